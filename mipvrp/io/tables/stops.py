"""A table with a row for each place."""

import logging
import re
from typing import Any

from mipvrp.io.draft import Draft
from mipvrp.io.tables.columns import Columns
from mipvrp.io.tables.table import Row, Table, as_text, clock_minutes, yes_or_no
from mipvrp.model.checks import shown
from mipvrp.model.errors import InputError
from mipvrp.model.reading import Reading

logger = logging.getLogger(__name__)

_HOURS_IN_A_DAY = 24


def _window(table: Table, cell: Any) -> list[float | None]:
    ends = re.split(r"\s*[-–]\s*", cell) if isinstance(cell, str) else cell
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise InputError(f"must be two times, as in 8:00-12:00, got {shown(cell)}")
    return [None if end in (None, "") else table.minutes(end) for end in ends]


STOP_COLUMNS = Columns(
    parsers={
        "id": lambda _, cell: as_text(cell),
        "depot": lambda _, cell: yes_or_no(cell),
        **dict.fromkeys(("x", "y", "lat", "lon", "delivery", "pickup", "skip_penalty"), Table.number),
        **dict.fromkeys(("service", "earliest", "latest"), Table.minutes),
        "window": _window,
    },
    aliases={
        "name": "id",
        "demand": "delivery",
        "latitude": "lat",
        **dict.fromkeys(("longitude", "lng", "long"), "lon"),
        "service_time": "service",
        "time_window": "window",
    },
)


def parse_stops(table: Table) -> Draft:
    """The places of a table. The first is the depot, unless a `depot` column marks them."""
    columns = STOP_COLUMNS.positions(table)
    _check_header(table, columns)
    records = list(STOP_COLUMNS.records(table))
    _check_times_agree(table, [columns[key] for key in ("earliest", "latest") if key in columns])
    draft = Draft(table.name, {"name": table.title, "metric": "great-circle" if "lat" in columns else "euclidean"})
    without_load = []
    for index, (row, values) in enumerate(records):
        name = values.pop("id", "" if "id" in columns else str(index))
        is_depot = values.pop("depot", False) if "depot" in columns else index == 0
        if not is_depot and not values.keys() & {"delivery", "pickup"}:
            without_load.append(row)
        values.setdefault("window", (values.pop("earliest", None), values.pop("latest", None)))
        values |= {axis: values.pop(key) for key, axis in (("lon", "x"), ("lat", "y")) if key in values}
        draft.add_place(row, is_depot, name, **values)
        draft.row_ids.append(name)
    if not draft.depots:
        raise InputError(f"{table.header}: " + ("no row is marked as a depot" if records else "no rows follow"))
    if without_load:
        logger.warning("%s: no delivery or pickup, so 0 is taken (%d such rows)", without_load[0], len(without_load))
    draft.settings["reading"] = _reading(table, columns, draft.row_ids)
    return draft


def _reading(table: Table, columns: dict[str, int], ids: list[str]) -> Reading:
    headings = [as_text(cell) for cell in table.header.cells]
    others = {
        heading: {id: as_text(row.cells[index]) for id, row in zip(ids, table.rows, strict=True)}
        for index, heading in enumerate(headings)
        if heading and index not in columns.values()
    }
    times = [row.cells[columns[key]] for row in table.rows for key in columns.keys() & {"earliest", "latest", "window"}]
    clock = any(":" in as_text(cell) for cell in times)
    return Reading(
        lines=(f"Stops: {table.name}, with " + ", ".join(f"{k} from {headings[i]!r}" for k, i in columns.items()),),
        notes=(f"{table.header}: not used: {', '.join(map(repr, others))}",) if others else (),
        clock=clock,
        units=({"time": "min"} if clock else {}) | ({"distance": "km"} if "lat" in columns else {}),
        other_columns=others,
    )


def _check_header(table: Table, columns: dict[str, int]) -> None:
    for one, other in (("x", "y"), ("y", "x"), ("lat", "lon"), ("lon", "lat")):
        if one in columns and other not in columns:
            raise InputError(f"{table.header}: there is a column {one}, but none {other}")
    for one, other in (("x", "lat"), ("window", "earliest"), ("window", "latest")):
        if one in columns and other in columns:
            raise InputError(f"{table.header}: the columns {one} and {other} say the same in two ways; keep one")


def _check_times_agree(table: Table, columns: list[int]) -> None:
    """Among clock times, 9 or 8.30 is more likely an hour than the few minutes that it would count as."""
    cells: list[tuple[Row, Any]] = [(row, row.cells[index]) for row in table.rows for index in columns]
    plain = [(row, cell) for row, cell in cells if clock_minutes(cell) is None]
    if len(plain) < len(cells):
        for row, cell in plain:
            if cell is not None and 0 < table.number(cell) <= _HOURS_IN_A_DAY:
                raise InputError(f"{row}: {shown(cell)} is ambiguous among clock times; write hours:minutes")
