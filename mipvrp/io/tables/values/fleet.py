"""What each row of a fleet says, by the kind of its columns."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain
from math import inf
from typing import Any

from mipvrp.io.draft import Draft
from mipvrp.io.tables.account import Account, Doubt
from mipvrp.io.tables.cells.row import as_text
from mipvrp.io.tables.cells.times import HOURS_IN_A_DAY, parse_moment
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.joined import Joined
from mipvrp.io.tables.values.amounts import by_row, read_amounts, read_hourly_rates, read_loads, read_rates
from mipvrp.io.tables.values.speeds import fill_speeds, read_speeds
from mipvrp.io.tables.values.stops import read_skills
from mipvrp.io.tables.values.time_columns import Entry, read_durations, read_entries, settle_times
from mipvrp.io.tables.values.windows import Window, hull, in_night_shift, read_spans
from mipvrp.model.parts import ALWAYS

# The fields that are two times, with the roles of the whole and of its ends.
_SPANS = {
    "window": ("shift", "shift_start", "shift_end"),
    "break_window": ("break_window", "break_earliest", "break_latest"),
}
_READ_ELSEWHERE = ("id", "group", "key", "depots", "end_depot")
_OTHER_KINDS = ("mark", "position", "degrees", "pair")


def fleet_values(table: Joined, draft: Draft) -> list[dict[str, Any]]:
    """Each row's values by role, without the blank ones. The draft has the places and the matrices."""
    hours = hull([depot.window for depot in draft.depots])
    # A speed says in which unit times and distances count, so it comes first.
    speeds = table.values("speed", partial(read_speeds, draft))
    values: dict[str, Sequence[Any]] = {"speed": fill_speeds(draft, speeds, table.read.get("speed"))}
    values["capacity"] = by_row([_guess_gaps(table, *pair) for pair in _capacities(table)], blank=inf)
    for name, roles in _SPANS.items():
        values[name] = [None if span == ALWAYS else span for span in read_spans(table, roles, hours)]
    values |= {role: table.marks(role) for role in ("available", "open", "partial_charging")}
    values["skills"] = read_skills(table)
    for key, column in table.read.items():
        is_done = column.role in (*values, *chain(*_SPANS.values()), *_READ_ELSEWHERE) or column.kind in _OTHER_KINDS
        if not is_done:
            own = table.values(key, partial(_values, draft=draft, hours=hours))
            values[key] = _guess_gaps(table, key, own, table.vocabulary.roles[column.role])
    return [{role: own[k] for role, own in values.items() if own[k] is not None} for k in range(len(table.rows))]


def _capacities(table: Joined) -> Iterator[tuple[str, list[Any], Mapping[str, Any]]]:
    """Each kind of capacity, with what is guessed for a gap in it. A vehicle needs at least one."""
    guesses = {"blank": inf, "dash": 0} if table.account.dimensions > 1 else {}
    amounts = read_loads(table, "capacity")
    has_any = [any(value is not None for value in own) for own in zip(*amounts, strict=True)]
    for k, own in enumerate(amounts):
        yield f"capacity {k + 1}" if k else "capacity", own, guesses if all(has_any) else {}


def _guess_gaps(table: Joined, key: str, values: list[Any], guesses: Mapping[str, Any]) -> list[Any]:
    """Fills the cells that are blank or a dash among filled ones, and says that it is a guess."""
    columns = [column for column in table.columns if column.key == key and column.filled]
    if not columns or columns[0].is_literal:
        return values
    in_use = [mark is not False for mark in table.marks("available")]
    for k in (k for k, value in enumerate(values) if value is None):
        gap = "blank" if all(column.cells[k] is None for column in columns) else "dash"
        if gap in guesses:
            values[k] = guesses[gap]
            taken = "no limit" if values[k] == inf else values[k]
            mend = f"fill it in, or give {key} a default in the job file"
            if in_use[k]:
                cell = "blank" if gap == "blank" else "a dash"
                table.note_guess(columns[0], f"is {cell}, so {taken} is taken; {mend}", columns[0].table.rows[k])
    return values


def _values(column: Column, draft: Draft, hours: Window) -> list[Any]:
    account = draft.account
    match column.kind:
        case "text":
            return column.read(as_text)
        case "ids":
            known = set(draft.ids)
            return column.read(lambda cell: listed_ids(cell, known))
        case "share":
            return column.read(lambda cell: read_share(column, cell))
        case "count":
            return column.read(lambda cell: column.scaled(column.notation.number(cell)))
        case "hourly rate":
            return read_hourly_rates(column, account)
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


def read_share(column: Column, cell: Any) -> float:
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


def listed_ids(cell: Any, known: Collection[str]) -> list[str]:
    """A list of ids in one cell. Since an id may hold a comma or a space, a known one is not split further."""
    if isinstance(cell, list | tuple | set):
        return [as_text(item) for item in cell]
    ids = [as_text(cell)]
    for separator in (r"[;|\n]", ",", r"\s"):
        ids = [part.strip() for id in ids for part in ([id] if id in known else re.split(separator, id))]
    return [id for id in ids if id]
