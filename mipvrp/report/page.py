"""One self-contained HTML page: the summary, the pictures, and a stop list for each route, which prints as a sheet."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from importlib.resources import files
from itertools import groupby
from string import Template

from mipvrp.model.instance import Instance
from mipvrp.model.reading import Reading
from mipvrp.model.runs.result import Result
from mipvrp.model.units import clock_time, hours_and_minutes, with_unit
from mipvrp.report.layout import labelled_notes, number, printable
from mipvrp.report.sketch import colour, headline
from mipvrp.report.stops import (
    COST_PART,
    LENGTH_COLUMNS,
    LEVEL,
    TIME_COLUMNS,
    Row,
    load_columns,
    name_of,
    other_columns,
    route_rows,
    says_something,
    stop_rows,
    visit_columns,
)
from mipvrp.report.text import summary

_ROUTE_COLUMNS = ("route", "vehicle_type", "depot", "stops", "load", "distance", "departure", "end", "duration", "cost")
_SHEET_COLUMNS = (
    "stop", "id", "earliest", "latest", "arrival", "start", "departure", "delivery", "pickup", "load", "leg_distance",
)  # fmt: skip
_NAMES = ("id", "vehicle_type", "depot")
_KINDS = {
    **dict.fromkeys(("delivery", "pickup", "load"), "load"),
    **dict.fromkeys(("distance", "leg_distance"), "distance"),
    **dict.fromkeys((*TIME_COLUMNS, *LENGTH_COLUMNS), "time"),
    "cost": "cost",
}


def page(instance: Instance, result: Result, svg: str) -> bytes:
    """The page around a picture. It loads nothing, and pointing at a route anywhere highlights it everywhere."""
    routes = list(route_rows(instance, result))
    columns = load_columns(instance, _ROUTE_COLUMNS)
    bodies = (_body(row["route"], "routes", [_line(instance.reading, columns, row)]) for row in routes)
    remarks = labelled_notes(result.notes, result.reading)
    template = Template(files("mipvrp.report").joinpath("page.html").read_text("utf-8"))
    return template.substitute(
        title=_text(headline(result)),
        summary="".join(f"<div><dt>{name}</dt><dd>{_text(v)}</dd></div>" for name, v in summary(instance, result)),
        notes="".join(f"<p><span>{label}:</span> {_text(remark)}</p>" for label, remark in remarks),
        picture=svg[svg.index("<svg") :],
        routes=_table(instance.reading, columns, bodies),
        sheets="\n".join(_sheets(instance, result, routes)),
    ).encode()


def _sheets(instance: Instance, result: Result, routes: Sequence[Row]) -> Iterator[str]:
    reading, others, further = instance.reading, other_columns(instance, result), visit_columns(result)
    for route, group in groupby(stop_rows(instance, result), lambda row: row["route"]):
        rows = list(group)
        columns = [name for name in load_columns(instance, _SHEET_COLUMNS) if any(row[name] for row in rows)]
        columns += [name for name in further if any(says_something(row, name) for row in rows)]
        rows = [row | {"id": name_of(row)} for row in rows]
        lines = (_line(reading, columns, row) + _details(others, row, len(columns)) for row in rows)
        title, figures = "Skipped customers", ""
        if isinstance(route, int):
            totals = routes[route - 1]
            title = f"Route {route}: {_shown(reading, 'vehicle_type', totals)} from {_shown(reading, 'depot', totals)}"
            always = load_columns(instance, _ROUTE_COLUMNS)
            shown = [*always[3:], *(name for name in totals if name not in always and totals[name])]
            figures = " · ".join(
                f"<span>{_heading(reading, name)}</span> {_shown(reading, name, totals)}" for name in shown
            )
        yield (
            f'<section class="sheet"><p class="instance">{_text(result.instance)}</p><h2>{title}</h2><p>{figures}</p>'
            f"{_table(reading, columns, [_body(route, 'stops', lines)])}</section>"
        )


def _details(others: dict[str, str], row: Row, width: int) -> str:
    """The user's own columns go below the stop, where any number of them fit on the paper."""
    parts = [f"<span>{_text(heading)}:</span> {_text(str(row[name]))}" for name, heading in others.items() if row[name]]
    if not parts:
        return ""
    indent, span = ("", width) if row["stop"] is None else ("<td></td>", width - 1)
    return f'<tr class="details">{indent}<td class="text" colspan="{span}">{" · ".join(parts)}</td></tr>'


def _table(reading: Reading, columns: Sequence[str], bodies: Iterable[str]) -> str:
    head = "".join(f"<th{_alignment(name)}>{_heading(reading, name)}</th>" for name in columns)
    return "\n".join([f"<table><thead><tr>{head}</tr></thead>", *bodies, "</table>"])


def _body(route: object, table: str, lines: Iterable[str]) -> str:
    marks = f' id="route-{route}-{table}" style="--route: {colour(route)}"' if isinstance(route, int) else ""
    return f"<tbody{marks}>{''.join(lines)}</tbody>"


def _line(reading: Reading, columns: Sequence[str], row: Row) -> str:
    return f"<tr>{''.join(f'<td{_alignment(name)}>{_shown(reading, name, row)}</td>' for name in columns)}</tr>"


def _alignment(column: str) -> str:
    return ' class="text"' if column in _NAMES else ""


def _kind(column: str) -> str:
    if column.startswith(LEVEL):
        return ""
    if column.endswith(COST_PART):
        return "cost"
    name, _, dimension = column.rpartition("_")
    return f"{_KINDS[name]} {dimension}" if dimension.isdigit() else _KINDS.get(column, "")


def _heading(reading: Reading, column: str) -> str:
    kind, words = _kind(column), column if column.startswith(LEVEL) else column.replace("_", " ")
    return _text(with_unit(words, reading, "" if kind == "time" and reading.clock else kind))


def _shown(reading: Reading, column: str, row: Row) -> str:
    cell = row[column]
    if cell is None or isinstance(cell, str):
        return _text(cell or "")
    if reading.clock and _KINDS.get(column) == "time":
        return hours_and_minutes(cell) if column in LENGTH_COLUMNS else clock_time(cell)
    return number(round(cell, 2) if cell > 1 and not _kind(column).startswith("load") else cell)


def _text(text: str) -> str:
    return escape(printable(text))
