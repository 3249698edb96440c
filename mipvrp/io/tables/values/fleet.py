"""What each row of a fleet says, by the kind of its columns."""

import re
from collections.abc import Collection, Sequence
from math import inf
from typing import Any

from mipvrp.io.draft import Draft
from mipvrp.io.tables.account import Account, Doubt
from mipvrp.io.tables.cells.row import as_text, yes_or_no
from mipvrp.io.tables.cells.times import HOURS_IN_A_DAY, parse_moment
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.fleet import SHIFT
from mipvrp.io.tables.roles.matching import Roles
from mipvrp.io.tables.values.amounts import read_amounts, read_loads, read_rates
from mipvrp.io.tables.values.speeds import read_speeds
from mipvrp.io.tables.values.time_columns import Entry, read_durations, read_entries, settle_times
from mipvrp.io.tables.values.windows import Window, hull, in_night_shift, read_shifts


def fleet_values(roles: Roles, draft: Draft) -> list[dict[str, Any]]:
    """Each row's values by role, without the blank ones. The draft has the places and the matrices."""
    rows, hours = len(roles.table.rows), hull([depot.window for depot in draft.depots])
    # A speed says in which unit times and distances count, so it comes first.
    values: dict[str, Sequence[Any]] = {"speed": read_speeds(draft, roles.read.get("speed"), rows)}
    values["capacity"] = read_loads(roles, "capacity", blank=inf)
    values |= {role: _values(c, draft, hours) for role, c in roles.read.items() if c.role not in (*values, *SHIFT)}
    shift = {SHIFT[role]: column for role, column in roles.read.items() if role in SHIFT}
    if shift:
        values["window"] = read_shifts(shift, roles.table.rows, hours, roles.account)
    return [{role: own[k] for role, own in values.items() if own[k] is not None} for k in range(rows)]


def _values(column: Column, draft: Draft, hours: Window) -> list[Any]:
    account = draft.account
    match column.kind:
        case "text":
            return column.read(as_text)
        case "mark":
            return column.read(yes_or_no)
        case "ids":
            known = set(draft.ids)
            return column.read(lambda cell: _ids(cell, known))
        case "share":
            return column.read(lambda cell: _share(column, cell))
        case "count":
            return column.read(column.notation.number)
        case "rate":
            return read_rates(column, account)
        case "duration":
            entries = read_durations(column, account)
            if column.role == "max_duration":
                _doubt_short_days(list(filter(None, entries)), account)
            return [entry.value if entry else None for entry in entries]
        case "moment":
            entries = read_entries(column, parse_moment)
            settle_times(list(filter(None, entries)), account, account.in_minutes)
            return [in_night_shift(entry.value, hours, account) if entry else None for entry in entries]
    return read_amounts(column, account)


def _share(column: Column, cell: Any) -> float:
    """A number, or a percentage by the cell or the heading."""
    if column.heading_unit() or as_text(cell).endswith("%"):
        return column.notation.number(as_text(cell).rstrip("% ")) / 100
    return column.notation.number(cell)


def _doubt_short_days(limits: list[Entry], account: Account) -> None:
    short = next((limit for limit in limits if limit.is_plain and 0 < limit.value <= HOURS_IN_A_DAY), None)
    if short and account.in_minutes:
        mend = "end the heading with (h) or (min)"
        refusal = short.error(f"{short.text} may be hours or minutes, and sets max_duration; {mend}")
        if not short.column.is_documented:
            raise refusal
        if not short.column.is_literal:
            account.doubts.append(Doubt(refusal, limit=lambda limit: limit * (60 if limit <= HOURS_IN_A_DAY else 1)))
        account.note(short.row, f"max_duration {short.text} is taken as minutes, not hours; {mend}")


def _ids(cell: Any, known: Collection[str]) -> list[str]:
    """A list of ids in one cell. Since an id may hold a comma or a space, a known one is not split further."""
    if isinstance(cell, list | tuple | set):
        return [as_text(item) for item in cell]
    ids = [as_text(cell)]
    for separator in (r"[;|\n]", ",", r"\s"):
        ids = [part.strip() for id in ids for part in ([id] if id in known else re.split(separator, id))]
    return [id for id in ids if id]
