"""One self-contained HTML page: the summary, the pictures and the stop list."""

from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files
from itertools import groupby
from string import Template

from mipvrp.model.instance import Instance
from mipvrp.model.result import Result
from mipvrp.report.layout import number, printable
from mipvrp.report.pictures import colour, headline, picture
from mipvrp.report.stops import ROUTE_COLUMNS, STOP_COLUMNS, Cell, Row, route_rows, stop_rows
from mipvrp.report.text import summary


def page(instance: Instance, result: Result, views: Sequence[str] | None = None) -> bytes:
    """The page. It loads nothing, and pointing at a route anywhere highlights it everywhere."""
    svg = picture(instance, result, "svg", views).decode()
    pairs = [*summary(result), *(("note", note) for note in result.notes)]
    template = Template(files("mipvrp.report").joinpath("page.html").read_text("utf-8"))
    return template.substitute(
        title=_text(headline(result)),
        summary="".join(f"<div><dt>{name}</dt><dd>{_text(value)}</dd></div>" for name, value in pairs),
        picture=svg[svg.index("<svg") :],
        routes=_table("routes", ROUTE_COLUMNS, route_rows(instance, result)),
        stops=_table("stops", [name for name in STOP_COLUMNS if name not in ("x", "y")], stop_rows(instance, result)),
    ).encode()


def _table(name: str, columns: Sequence[str], rows: Iterable[Row]) -> str:
    head = "".join(f"<th>{column.replace('_', ' ')}</th>" for column in columns)
    bodies = []
    for route, group in groupby(rows, lambda row: row["route"]):
        marks = f' id="route-{route}-{name}" style="--route: {colour(route)}"' if isinstance(route, int) else ""
        lines = ("".join(f"<td>{_text(row[column])}</td>" for column in columns) for row in group)
        bodies.append(f"<tbody{marks}>{''.join(f'<tr>{line}</tr>' for line in lines)}</tbody>")
    return "\n".join([f"<table><thead><tr>{head}</tr></thead>", *bodies, "</table>"])


def _text(cell: Cell) -> str:
    if cell is None:
        return ""
    return escape(printable(cell)) if isinstance(cell, str) else number(cell)
