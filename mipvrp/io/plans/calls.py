"""A plan's rows as calls at places, gathered by route and put in order."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from mipvrp.basics.checks import finite, shown
from mipvrp.basics.errors import InputError
from mipvrp.io.files.text import located
from mipvrp.io.plans.columns import ORDINAL, PlanColumn, PlanColumns, is_own
from mipvrp.io.plans.places import loosely
from mipvrp.io.tables.account import such_rows
from mipvrp.io.tables.cells.row import Row, as_text, is_numeral
from mipvrp.io.tables.cells.times import parse_moment
from mipvrp.io.tables.cells.words import has_word, spellings
from mipvrp.io.tables.layout.table import Table
from mipvrp.model.units import DAY

Key = tuple[str, ...]


@dataclass(frozen=True)
class Call:
    """A row's visit to a place, which is given by its position in `Instance.places`."""

    row: Row
    place: int

    def text(self, column: PlanColumn | None) -> str:
        """The row's cell in a column that the plan may lack."""
        return as_text(self.row.cells[column.index]) if column else ""


def calls_by_route(table: Table, columns: PlanColumns, depots: int, notes: list[str]) -> dict[Key, list[Call]]:
    """Each route's calls, in the order of the rows."""
    routes: dict[Key, list[Call]] = defaultdict(list)
    unplanned, placeless, deciding = [], [], columns.deciding()
    for row, key in zip(table.rows, _keys(table, columns), strict=True):
        if is_own(table) and as_text(row.cells[columns.roles["kind"].index]) in ("break", "halt"):
            continue
        texts = filter(None, (as_text(row.cells[column.index]) for column in columns.places))
        names = [name for text in texts for name in _names(columns, text)]
        known = bool(names) and all(map(columns.directory.matches, names))
        if not known and not (names and _is_numbered(row, columns)) and _says_total(row):
            continue
        for column in deciding:
            row.require_calculated(str(column), row.cells[column.index])
        if not names and _is_numbered(row, columns):
            raise row.error(f"the stop has nothing under {columns.places[0]}")
        if not names:
            placeless.append(row)
        with located(row):
            calls = [Call(row, columns.directory.find(name)) for name in names]
        if key is None:
            kind = columns.roles.get("kind")
            unplanned += [row for call in calls if call.place >= depots and call.text(kind) != "skipped"]
        elif calls:
            routes[key] += calls
    for rows, cause in ((unplanned, "names no route"), (placeless, "names no place")):
        if rows:
            notes.append(f"{rows[0]}: left out, since it {cause}{such_rows(rows)}.")
    return routes


def _says_total(row: Row) -> bool:
    return any(isinstance(cell, str) and has_word(cell, "total") for cell in row.cells)


def _is_numbered(row: Row, columns: PlanColumns) -> bool:
    return "sequence" in columns.roles and is_numeral(row.cells[columns.roles["sequence"].index])


def _names(columns: PlanColumns, text: str) -> list[str]:
    """The places in a cell. A numbered stop is one place, and a misspelt name is better reported whole."""
    names = [text] if "sequence" in columns.roles else columns.directory.split(text)
    return names if any(map(columns.directory.matches, names)) else [text]


def _keys(table: Table, columns: PlanColumns) -> Iterator[Key | None]:
    """Each row's route, or None. A blank means "as above" if routes are named only once, or the stop has a number."""
    if not columns.keys:
        yield from (() for _ in table.rows)
        return
    keys = list(zip(*(column.cells for column in columns.keys), strict=True))
    named = [key for key in keys if any(key)]
    once = len(set(named)) == len(named)
    numbers = columns.roles["sequence"].cells if "sequence" in columns.roles else None
    latest: dict[str, Key] = {}
    above: Key | None = None
    for position, key in enumerate(keys):
        if not any(key):
            yield above if (numbers[position] if numbers else once) else None
        elif loosely(key[0]) in spellings("no_route"):
            above = None
            yield None
        else:
            # A driver may stand only beside the route's first stop, and a route only beside its driver's first.
            earlier = latest.get(loosely(key[0])) if key[0] else above
            if earlier and all(loosely(part) in ("", loosely(old)) for part, old in zip(key, earlier, strict=True)):
                key = earlier
            latest[loosely(key[0])] = above = key
            yield key


def in_order(table: Table, calls: list[Call], column: PlanColumn, timed: bool, depots: int) -> list[Call]:
    """The calls by their numbers or times. A depot needs neither."""
    ranked: list[tuple[float, Call]] = []
    for call in calls:
        cell = call.row.cells[column.index]
        if cell is None and call.place >= depots and any(other.text(column) for other in calls):
            raise call.row.error(f"{column} is blank, so the stop has no place in its route")
        ordinal = ORDINAL.fullmatch(cell) if isinstance(cell, str) else None
        try:
            if cell is not None:
                rank = _moment(table, cell) if timed else finite(table.notation.number(ordinal[1] if ordinal else cell))
                ranked.append((rank, call))
        except InputError as error:
            if call.place >= depots:
                raise call.row.error(f"{column} {error}") from None
    if not ranked:
        return calls
    drops = [before - after for (before, _), (after, _) in pairwise(ranked) if after < before]
    if timed and len(drops) == 1 and drops[0] > DAY / 2:
        # The rows are in order, and pass midnight.
        return calls
    ranked.sort(key=lambda entry: entry[0])
    for (before, first), (after, second) in pairwise(ranked):
        if before == after and not timed and min(first.place, second.place) >= depots and first.row is not second.row:
            raise second.row.error(
                f"{column} is {second.text(column)} for a second stop of this route; "
                "number the stops again, or tell the routes apart in a column 'route'"
            )
    if timed and not drops:
        return calls
    placed = {id(call) for _, call in ranked}
    return [*(call for call in calls if id(call) not in placed), *(call for _, call in ranked)]


def _moment(table: Table, cell: object) -> float:
    """Minutes, which only need to be in the right order."""
    later = re.fullmatch(r"(.+) \+(\d{1,3})d", cell) if isinstance(cell, str) else None
    moment = parse_moment(table.notation, later[1] if later else cell)
    if moment is None:
        raise InputError(f"must be a time, got {shown(cell)}")
    day = moment.day.toordinal() if isinstance(moment.day, date) else int(later[2]) if later else 0
    return DAY * day + moment.value
