"""What each row of a table of places says: its id, where and when it is, its loads, and what it needs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from mipvrp.basics.checks import shown
from mipvrp.io.tables.cells.row import Row, yes_or_no
from mipvrp.io.tables.cells.words import label_key
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.headings import LOADS
from mipvrp.io.tables.roles.joined import Joined, day_or_text, join_key, labels_in
from mipvrp.io.tables.values.amounts import by_row, read_amounts, read_loads
from mipvrp.io.tables.values.coordinates import read_points
from mipvrp.io.tables.values.windows import Window, read_times

_TYPES = ("depot", *LOADS)


@dataclass(eq=False)
class Stop:
    """The row at an `index` of its table, and the `fields` of its place."""

    table: Joined
    index: int
    id: str
    is_depot: bool
    fields: dict[str, Any]

    @property
    def row(self) -> Row:
        """Where it stands."""
        return self.table.rows[self.index]

    @property
    def position(self) -> tuple[float | None, float | None]:
        """Its x and y."""
        return self.fields["x"], self.fields["y"]


def stop_values(table: Joined, hours: Sequence[Window], on_earth: bool | None) -> tuple[list[Stop], bool | None]:
    """The stops, and whether their x and y are longitude and latitude; None if neither they nor earlier ones have any.

    `hours` are those of the depots in earlier tables.
    """
    ids, types = row_ids(table), _types(table)
    depots = depot_rows(table)
    table.fill("depots", depots)
    table.fill("stops", [not is_depot for is_depot in depots])
    points, in_degrees = read_points(table)
    if None not in (on_earth, in_degrees) and on_earth != in_degrees:
        raise table.table.header.error(
            "one table has latitudes and longitudes, and another x and y; use one of the two"
        )
    on_earth = in_degrees if on_earth is None else on_earth
    amounts = _loads(table, types, depots)
    for role in ("skip_penalty", "opening_cost"):
        amounts[role] = table.values(role, partial(read_amounts, account=table.account))
    _settle_required(table, amounts["skip_penalty"], depots)
    amounts["skills"] = read_skills(table)
    if table.roles.kind == "depots":
        amounts["capacity"] = by_row(read_loads(table, "capacity"), blank=float("inf"))
    in_minutes = bool(on_earth) and "durations" not in table.account.matrices
    times = read_times(table, depots, hours, in_minutes)
    stops = []
    for k, (x, y) in enumerate(points):
        given = {role: values[k] for role, values in amounts.items() if values[k] is not None}
        given.pop("skills" if depots[k] else "opening_cost", None)
        stops.append(Stop(table, k, ids[k], depots[k], {"x": x, "y": y, **times[k], **given}))
    return stops, on_earth


def row_ids(table: Joined) -> list[str]:
    """Each row's id. Without any, stops count from 0."""
    read = table.read
    role = "key" if table.roles.kind == "customers" else "id"
    if role not in read:
        start = {"depots": "depot ", "shipments": "shipment "}.get(table.roles.kind, "")
        return [f"{start}{number + bool(start)}" for number in table.numbers]
    return read[role].as_texts()


def _types(table: Joined) -> list[set[str]]:
    """What each row's columns of types say."""
    found: list[set[str]] = [set() for _ in table.rows]
    for column in table.all("type"):
        for own, row, text in zip(found, column.table.rows, column.as_texts(), strict=True):
            if text and text.lower() not in _TYPES:
                raise column.error(f"must be depot, delivery or pickup, got {shown(text)}; give it labels", row)
            own.add(text.lower())
    return found


def depot_rows(table: Joined) -> list[bool]:
    """Whether each row is a depot: by its table, a mark, its type, or the job's list."""
    roles, ids = table.roles, row_ids(table)
    if roles.kind in ("depots", "shipments"):
        return [roles.kind == "depots"] * len(ids)
    listed = set(map(join_key, roles.depots))
    for name in roles.depots:
        if join_key(name) not in map(join_key, ids):
            raise table.table.header.error(f"the job has {shown(name)} as a depot, but no row has that id")
    signs = zip(ids, table.marks("depot"), _types(table), strict=True)
    return [bool(mark) or "depot" in types or join_key(id) in listed for id, mark, types in signs]


def _loads(table: Joined, types: Sequence[set[str]], depots: Sequence[bool]) -> dict[str, list[Any]]:
    """With one column of loads, a row's type says which way each goes."""
    amounts = {role: read_loads(table, role) for role in LOADS}
    loads: dict[str, list[Any]] = {role: by_row(amounts[role], blank=0) for role in LOADS}
    for dimension, own in enumerate(amounts["delivery"]):
        column = table.read.get(f"delivery {dimension + 1}" if dimension else "delivery")
        gaps = [k for k, value in enumerate(own) if value is None and not depots[k] and loads["pickup"][k] is None]
        blanks = [k for k in gaps if column and column.cells[k] is None]
        if column and blanks and not column.is_documented and column.filled and not table.all("shipment_to"):
            table.note_guess(column, "is blank, so 0 is taken; write 0 to say so", column.table.rows[blanks[0]])
        elif column and blanks:
            table.account.note_rows([table.rows[k] for k in blanks], f"{column.heading} is blank, so 0 is taken")
    for k, own_types in enumerate(types):
        if "pickup" in own_types and loads["pickup"][k] is None:
            loads["pickup"][k], loads["delivery"][k] = loads["delivery"][k], None
    return loads


def _settle_required(table: Joined, penalties: list[Any], depots: Sequence[bool]) -> None:
    """A stop that is required has no price for leaving it out. One that is not needs such a price."""
    marks = table.marks("required")
    for k, is_required in enumerate(marks):
        if is_required or (depots[k] and not penalties[k]):
            penalties[k] = None
    unpriced = [k for k, mark in enumerate(marks) if mark is False and penalties[k] is None and not depots[k]]
    for column in [*table.all("required"), *table.all("optional")] if unpriced else ():
        guess = "lets this stop be left out, but it has no skip_penalty, so it is served"
        table.note_guess(column, guess, column.table.rows[unpriced[0]])


def read_skills(table: Joined) -> list[tuple[str, ...] | None]:
    """Each row's skills, from labels and from marks, in one spelling."""

    def named(column: Column) -> list[list[str] | None]:
        if column.role == "skill":
            return column.read(lambda cell: [column.part or column.heading] if yes_or_no(cell) else [])
        return column.read(lambda cell: labels_in(cell if isinstance(cell, list | tuple | set) else day_or_text(cell)))

    columns = [named(column) for column in (*table.all("skills"), *table.all("skill"))]
    spelled = table.account.skills
    found = (
        dict.fromkeys(spelled.setdefault(label_key(skill), skill) for own in columns for skill in own[k] or ())
        for k in range(len(table.rows))
    )
    return [tuple(own) or None for own in found]
