"""Which column of a plan holds what: by its heading, and by its cells where the heading leaves that open."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.plans.places import Directory, loosely
from mipvrp.io.tables.cells.row import Row, as_text
from mipvrp.io.tables.cells.words import LONGEST, words
from mipvrp.io.tables.layout.table import Table
from mipvrp.io.tables.roles.headings import PLAN, STOPS
from mipvrp.model.instance import Instance

_OWN_HEADER = ["route", "vehicle_type", "stop", "kind", "id", "arrival", "start", "departure", "delivery"]
_OWN_ROLES = {
    "type": "vehicle_type",
    "sequence": "stop",
    "kind": "kind",
    "quantity": "delivery",
    "link": "link",
    "depot": "home_depot",
}
_KEY_ROLES = ("route", "trip", "vehicle", "driver")
ORDINAL = re.compile(r"(?:stop|#)? ?([-\d.,]*\d)(?:st|nd|rd|th|e|er|º|\.)?", re.IGNORECASE)
_NUMBER = re.compile(r"[-\d.,]*")


@dataclass(frozen=True)
class PlanColumn:
    """A column that is not empty, with its cells as text. `role` is what its heading suggests."""

    index: int
    heading: str
    role: str | None
    cells: list[str]

    def __str__(self) -> str:
        return shown(self.heading) if self.heading else f"column {self.index + 1}"


@dataclass
class PlanColumns:
    """`keys` together tell the routes apart. `places` has several if each holds one stop of a row's route."""

    places: list[PlanColumn]
    directory: Directory
    keys: list[PlanColumn]
    roles: dict[str, PlanColumn] = field(default_factory=dict)
    unread: list[PlanColumn] = field(default_factory=list)

    def deciding(self) -> list[PlanColumn]:
        """The columns that are read, and those that would be if their cells were others."""
        by_cells = ("type", "depot") if "sequence" in self.roles else ("type", "depot", "stop", "order")
        may_name_routes = [column for column in self.unread if not self.keys and not column.role and not column.index]
        read = [column for role, column in self.roles.items() if role != "kind"]
        return [*self.places, *self.keys, *read, *may_name_routes, *(c for c in self.unread if c.role in by_cells)]


def _role_of(heading: object) -> str | None:
    """What a heading means, without a number at its end as in "Stop 2"."""
    text = re.sub(r"(?<=\D)[\s#_]*\d+$", "", as_text(heading)[:LONGEST])
    if matches := PLAN.matches(text):
        return matches[0].role
    return "place" if any(match.role == "id" and not match.unit for match in STOPS.matches(text)) else None


def count_headings(row: Row) -> int:
    """How well a row would do as a plan's header. Routes beside places tell it from a list of stops, or a title."""
    roles = list(filter(None, (_role_of(cell) for cell in row.cells if isinstance(cell, str))))
    routed = not set(roles).isdisjoint(_KEY_ROLES) and not set(roles).isdisjoint(("place", "stop"))
    return len(set(roles)) + (len(roles) > 1) + 3 * routed


def is_own(table: Table) -> bool:
    """Whether the table is one that we wrote."""
    return list(table.header.cells[: len(_OWN_HEADER)]) == _OWN_HEADER


def find_columns(table: Table, instance: Instance) -> PlanColumns:
    """Raises InputError if the places, the routes or the order cannot be told."""
    columns = [
        PlanColumn(index, as_text(heading), _role_of(heading), [as_text(row.cells[index]) for row in table.rows])
        for index, heading in enumerate(table.header.cells)
    ]
    if is_own(table):
        # The user's own columns follow ours, and may well be called "Driver" or "Name".
        own = {column.heading: column for column in columns}
        roles = {role: own[heading] for role, heading in _OWN_ROLES.items() if heading in own}
        return PlanColumns([own["id"]], Directory(instance), [own["route"]], roles)
    columns = [column for column in columns if any(column.cells)]
    places, directory = _place_columns(columns, instance)
    others = [column for column in columns if column not in places]
    found = PlanColumns(places, directory, [column for role in _KEY_ROLES for column in others if column.role == role])
    for column in (column for column in others if column not in found.keys):
        role = _by_cells(column, instance) if column.role in (None, "type", "depot") else column.role
        if role == "sequence" and role in found.roles:
            raise InputError(f"both {found.roles[role]} and {column} give the order of the stops; remove one")
        if role in (None, "place", "stop", "order") or role in found.roles:
            found.unread.append(column)
        else:
            found.roles[role] = column
    if not found.keys:
        _settle_routes(found)
    if "sequence" not in found.roles and len(places) == 1:
        _settle_sequence(found)
    return found


def _place_columns(columns: list[PlanColumn], instance: Instance) -> tuple[list[PlanColumn], Directory]:
    """The column that names the most customers, by their ids or by another column of the stop list."""
    ids = Directory(instance)
    numbered = [column for column in columns if re.search(r"\d$", column.heading)]
    routes = [column for column in numbered if column.role in _KEY_ROLES]
    if len(routes) > 1:
        raise InputError(f"{routes[0]} and {routes[1]} look like routes; give each stop a row, with 'route' and 'id'")
    numbered = [column for column in numbered if column.role in ("stop", "place")]
    if len(numbered) > 1 and all(_customers(column, ids, instance) for column in numbered[:2]):
        return [column for column in numbered if column.role == numbered[0].role], ids
    named = {loosely(heading): Directory(instance, names) for heading, names in instance.reading.other_columns.items()}
    headed = [column for column in columns if column.role == "place"]
    candidates = []
    for column in columns:
        # Counts and amounts pass for numeric ids by chance, so those need a heading that says so.
        numeric = all(map(_NUMBER.fullmatch, column.cells))
        if column.role == "place" or (column.role == "stop" and not (headed and _numbers_stops(column))):
            suited = True
        else:
            suited = not numeric and column.role in (None, "order", "sequence", "route")
        twin = named.get(loosely(column.heading))
        directories = [ids, *(each for each in named.values() if each is twin or not numeric)]
        for directory in directories if suited else ():
            found = _customers(column, directory, instance)
            if found:
                rank = (len(found), column.role == "place", directory is twin, directory is ids, -column.index)
                candidates.append((rank, column, directory, found))
    if not candidates:
        guesses = headed or [column for column in columns if column.role == "stop" and not _numbers_stops(column)]
        if guesses:
            return guesses[:1], ids
        raise InputError("no column names the customers; give their ids under the heading 'id'")
    _, best, directory, found = max(candidates, key=lambda candidate: candidate[0])
    for _, column, _, theirs in candidates:
        if column is not best and column.role in (None, "route") and not theirs & found:
            raise InputError(f"both {best} and {column} hold customers; give each stop a row, with 'route' and 'id'")
    return [best], directory


def _customers(column: PlanColumn, directory: Directory, instance: Instance) -> set[int]:
    """The customers in the cells that hold nothing but places."""
    found: set[int] = set()
    for cell in set(column.cells) - {""}:
        matches = [directory.matches(name) for name in directory.split(cell)]
        if all(len(match) == 1 for match in matches):
            found.update(match[0] for match in matches)
    return {place for place in found if place >= len(instance.depots)}


def _numbers_stops(column: PlanColumn) -> bool:
    """Whether a column counts along routes: its numbers ascend, or come again."""
    cells = [cell for cell in column.cells if cell]
    if not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
        return False
    return cells == sorted(cells, key=int) or (cells.count("1") > 1 and _counts_up(list(set(cells))))


def _counts_up(cells: list[str]) -> bool:
    """Whether the cells hold each whole number once, from 0 or 1 on."""
    names = {loosely(cell) for cell in cells}
    return any(names == set(map(str, range(first, first + len(cells)))) for first in (0, 1))


def _by_cells(column: PlanColumn, instance: Instance) -> str | None:
    """A column with the names of vehicle types or depots gives those. Any other "type" is that of a stop."""
    names = {loosely(cell) for cell in column.cells if cell}
    for role, parts in (("type", instance.vehicle_types), ("depot", instance.depots)):
        known = {loosely(part.id) for part in parts}
        if names & known if column.role == role else names <= known and not all(map(str.isdigit, names)):
            return role
    return None


def _settle_routes(found: PlanColumns) -> None:
    """Without a heading that names the routes, a first column whose cells repeat does. Any other one leaves doubt."""
    for column in found.unread:
        if column.role is None and len(set(column.cells)) < len(column.cells):
            if column.index:
                raise InputError(f"no heading names the routes; if {column} does, head it 'route', or else remove it")
            found.keys.append(column)
            found.unread.remove(column)
            return


def _settle_sequence(found: PlanColumns) -> None:
    """Without a heading that says so, the order is in a column of stop numbers, or one that counts along each route."""
    (places,), matches = found.places, found.directory.matches
    for column in (column for role in ("stop", "order", None) for column in found.unread if column.role == role):
        routes: dict[tuple[str, ...], list[str]] = defaultdict(list)
        key: tuple[str, ...] = ()
        for cell, place, *parts in zip(column.cells, places.cells, *(key.cells for key in found.keys), strict=True):
            key = tuple(parts) if any(parts) else key
            routes[key] += [cell] if cell and place else []
        runs = list(routes.values())
        cells = [cell for run in runs for cell in run]
        if 2 * sum(map(bool, map(ORDINAL.fullmatch, cells))) <= len(cells):
            continue
        if all(matches(cell) == matches(place) for cell, place in zip(column.cells, places.cells, strict=True)):
            continue
        counts = all(map(_counts_up, runs))
        # The numbers of customers' orders neither count from 1 nor come again in another route.
        ordinal = counts or _counts_up(cells) or len(set(cells)) < sum(len(set(run)) for run in runs)
        numbers_stops = column.role == "stop" and {"id", "code"}.isdisjoint(words(column.heading))
        if numbers_stops or (column.role and ordinal):
            found.roles["sequence"] = column
            found.unread.remove(column)
            return
        if column.role is None and counts and any(run != sorted(run, key=lambda n: int(loosely(n))) for run in runs):
            raise InputError(f"{column} may be the order of the stops; if so, head it 'sequence', or else remove it")
