"""What each row of a table of stops says: its id, where and when it is, its loads, and whether it is a depot.

A column such as Type joins the columns that are read only if it marks depots or pickups.
"""

from dataclasses import dataclass
from typing import Any

from mipvrp.basics.checks import shown
from mipvrp.io.tables.cells.row import Row, yes_or_no
from mipvrp.io.tables.cells.words import has_word, words
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.matching import Roles
from mipvrp.io.tables.roles.stops import LOADS
from mipvrp.io.tables.values.amounts import read_amounts, read_loads
from mipvrp.io.tables.values.coordinates import read_points
from mipvrp.io.tables.values.windows import read_times
from mipvrp.model.goods import parts


@dataclass
class Stop:
    """A row, and the `fields` of its place."""

    row: Row
    id: str
    is_depot: bool
    fields: dict[str, Any]


def stop_values(roles: Roles) -> tuple[list[Stop], bool]:
    """The stops, and whether their x and y are longitude and latitude."""
    points, on_earth = read_points(roles)
    ids = _ids(roles)
    amounts: dict[str, list[Any]] = {role: read_loads(roles, role, blank=0) for role in LOADS}
    loaded = [any(any(parts(load or 0)) for load in loads) for loads in zip(*amounts.values(), strict=True)]
    if "skip_penalty" in roles.read:
        amounts["skip_penalty"] = read_amounts(roles.read["skip_penalty"], roles.account)
    depots = _marked_depots(roles, loaded) or _unmarked_depot(roles, ids, loaded)
    for k in _pickup_rows(roles):
        amounts["pickup"][k], amounts["delivery"][k] = amounts["delivery"][k], None
    times = read_times(roles, depots, in_minutes=on_earth and "durations" not in roles.account.options)
    stops = []
    for k, (row, (x, y)) in enumerate(zip(roles.table.rows, points, strict=True)):
        given = {role: values[k] for role, values in amounts.items() if values[k] is not None}
        stops.append(Stop(row, ids[k], depots[k], {"x": x, "y": y, **times[k], **given}))
    return stops, on_earth


def _ids(roles: Roles) -> list[str]:
    account, rows = roles.account, roles.table.rows
    account.numbered = "id" not in roles.read
    ids = [str(number) for number in range(len(rows))] if account.numbered else roles.read["id"].as_texts()
    for row, id in zip(rows, ids, strict=True):
        if id.startswith("//"):
            account.note(row, f"{shown(id)} has numbers beside it, so it is a stop and no comment")
            break
    return ids


def _is_called(text: str, name: str) -> bool:
    """Whether a type or a short name has a word of this list. A long name may have it by chance."""
    return not text.isdigit() and has_word(text, name) and len(words(text)) <= 2


def _rows_called(column: Column, name: str) -> list[bool]:
    called = {text for text in column.texts if _is_called(text, name)}
    return [text in called for text in column.as_texts()]


def _marked_depots(roles: Roles, loaded: list[bool]) -> list[bool] | None:
    """Whether each row is a depot; None if no column says."""
    if "depot" in roles.read:
        marks = [bool(mark) for mark in roles.read["depot"].read(yes_or_no)]
        if not any(marks):
            raise roles.read["depot"].error("is empty or says no, so no row is marked as a depot")
        return marks
    for name in ("depot", "depot_like"):
        for column in roles.all("type"):
            marks = _rows_called(column, name)
            # A warehouse with a load is a kind of customer.
            if any(marks) and (name == "depot" or not any(map(min, marks, loaded))):
                roles.read["type"] = column
                return marks
    return None


def _unmarked_depot(roles: Roles, ids: list[str], loaded: list[bool]) -> list[bool]:
    """The first row, unless it has a load and one other is called a depot."""
    depot, named = 0, [k for k, id in enumerate(ids) if not loaded[k] and _is_called(id, "depot")]
    if loaded[0] and not named:
        named = [k for k, id in enumerate(ids) if not loaded[k] and _is_called(id, "depot_like") and len(id) > 1]
    if loaded[0] and len(named) == 1:
        (depot,) = named
        roles.account.lines.append(f"{shown(ids[depot])} is taken as the depot, by its name.")
    elif any(named):
        other = next(k for k in named if k > 0)
        remark = f"{shown(ids[other])} is a customer, since only the first row is a depot"
        roles.account.note(roles.table.rows[other], f"{remark}; to change that, mark the depots in a column 'depot'")
    return [k == depot for k in range(len(ids))]


def _pickup_rows(roles: Roles) -> list[int]:
    """With one column of loads, a type such as Pickup says which way each goes."""
    if {column.role for column in roles.read.values()} & set(LOADS) != {"delivery"}:
        return []
    for column in roles.all("type"):
        # A lone P is a pickup only beside a D, since letters may be any classes.
        by_letter = {text.upper() for text in column.texts if len(text) == 1} == {"P", "D"}
        marks = [text.upper() == "P" for text in column.as_texts()] if by_letter else _rows_called(column, "pickup")
        if any(marks):
            roles.read["direction"] = column
            roles.account.lines.append(f"The load is a pickup where {column.heading!r} says so.")
            return [k for k, mark in enumerate(marks) if mark]
    return []
