"""The windows and service times of stops, and the shifts of vehicles, on a clock that runs on past midnight."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from math import inf
from statistics import median
from typing import Any

from mipvrp.basics.checks import shown
from mipvrp.io.tables.account import Account
from mipvrp.io.tables.cells.row import Row
from mipvrp.io.tables.cells.times import HOURS_IN_A_DAY, NOON, parse_moment, parse_windows
from mipvrp.io.tables.cells.units import MINUTE, unit_of
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.joined import Joined
from mipvrp.io.tables.values.amounts import read_hourly_rates
from mipvrp.io.tables.values.time_columns import EARLY_MORNING, Entry, read_durations, read_entries, settle_times
from mipvrp.model.parts import ALWAYS
from mipvrp.model.units import DAY

Window = tuple[float, float]

# The roles of a whole window, and of its two ends.
_SLOT = ("window", "earliest", "latest")
_OPENING_HOURS = ("hours", "opens", "closes")
_CLOSURE = ("closed", "closed_from", "closed_until")
# A window that closes before it opens is a night's only if it is no longer than this; otherwise its ends are swapped.
_LONGEST_NIGHT = 16 * 60
# A service of 15:00 is more likely minutes and seconds.
_LONGEST_SERVICE = 5 * 60


@dataclass
class _Slot:
    """One window of the row at position `owner`: its ends as they are written, and the `times` that they mean."""

    owner: int
    first: Entry | None = None
    last: Entry | None = None
    times: Window = (0.0, inf)

    def settle(self, is_depot: bool) -> None:
        """Sets the times once the ends count in minutes. A window may run past midnight."""
        last = self.last
        opens, closes = self.times = self.first.value if self.first else 0.0, last.value if last else inf
        if last and last.is_plain and 0 < closes < opens <= HOURS_IN_A_DAY:
            raise last.row.error(
                f"the window closes at {closes:g}, before it opens at {opens:g}; "
                "write hours of the day on the 24-hour clock, as in 8:00-17:00"
            )
        if not last or not last.is_clock or opens == inf or (closes >= opens and closes):
            return
        # 9:00-5:00 may lack its pm, and 14:00-9:00 may be the wrong way round.
        at_night = opens >= NOON + 60 and closes + DAY - opens <= _LONGEST_NIGHT
        into_night = (last.half == "a" or last.text.startswith("0")) and closes <= (6 if is_depot else 3) * 60
        if opens >= closes + DAY or (closes and not at_night and not into_night):
            raise last.row.error(
                f"the window closes at {_clock(closes)}, before it opens at {_clock(opens)}; "
                f"use the 24-hour clock, and write {_clock(closes + DAY)} for the next day"
            )
        self.times = opens, closes + DAY


def read_times(
    table: Joined, depots: Sequence[bool], hours: Sequence[Window], in_minutes: bool
) -> list[dict[str, Any]]:
    """Each row's windows, release and service time, as fields of a place.

    `hours` are those of the depots in other tables. Travel times may count `in_minutes`.
    """
    account, rows = table.account, len(depots)
    services = table.values("service", partial(read_durations, account=account))
    releases = table.values("release", partial(read_entries, parser=parse_moment))
    # For a slot, opening hours and closures: each table's windows for each row.
    wanted, opening, closed = (_slots_by_table(table, roles) for roles in (_SLOT, _OPENING_HOURS, _CLOSURE))
    slots = [slot for by_row in (*wanted, *opening, *closed) for own in by_row for slot in own]
    entries = [*_ends(slots), *filter(None, releases)]
    closes = [slot.last.value for slot in slots if slot.last and slot.last.value < inf]
    # A service that takes half the day cannot be in the unit of the windows, unless they count from 0.
    longest = max((service.value for service in services if service), default=0)
    outlasts = bool(closes) and min(closes) >= EARLY_MORNING and max(closes) <= min(2 * longest, HOURS_IN_A_DAY)
    outlasts &= all(entry.value and not entry.column.is_literal for entry in entries)
    settle_times(entries, account, in_minutes or account.in_minutes or outlasts)
    for slot in slots:
        slot.settle(depots[slot.owner])
    own_hours = (_common([*wanted, *opening], k, table.rows[k]) for k in range(rows) if depots[k])
    day = hull([*hours, *(window for own in own_hours for window in own)] or [ALWAYS])
    if account.clock and not any(entry.day for entry in entries):
        _meet_depot_hours([slot for slot in slots if not depots[slot.owner]], day, account)
        _note_first_night(slots, day, account)
    _check_services([service for service in services if service and service.value], account, closes)
    costs = {
        role: table.values(role, partial(read_hourly_rates, account=account)) for role in ("early_cost", "late_cost")
    }
    found = []
    for k, (row, service, release) in enumerate(zip(table.rows, services, releases, strict=True)):
        prices = {role: own[k] for role, own in costs.items() if own[k] is not None and not depots[k]}
        closures = [slot for by_row in closed for slot in by_row[k] if slot.first or slot.last]
        fields = _windows(_common(wanted, k, row), _common(opening, k, row), closures, prices, row)
        fields["service"] = service.value if service else 0.0
        fields["release"] = in_night_shift(release.value, day, account) if release and release.value else 0.0
        found.append(fields)
    return found


def _windows(
    wanted: list[Window], opening: list[Window], closures: Sequence[_Slot], prices: Mapping[str, float], row: Row
) -> dict[str, Any]:
    """A place's fields for what is wanted, within its opening hours and outside its closures."""
    fields: dict[str, Any] = {}
    if prices and hull(wanted) != ALWAYS:
        fields = {"soft_window": hull(wanted), **prices}
        wanted = _loosened(wanted, "early_cost" in prices, "late_cost" in prices)
    for closure in closures:
        if not closure.first or not closure.last:
            raise row.error("a closure needs both its start and its end")
        opening = _overlap(opening, [(0.0, closure.times[0]), (closure.times[1], inf)], row)
    windows = _overlap(wanted, opening, row)
    return fields | {"window": hull(windows), "windows": tuple(windows) if len(windows) > 1 else ()}


def _loosened(windows: list[Window], may_be_early: bool, may_be_late: bool) -> list[Window]:
    """Without the first opening or the last closing, where missing it has a price."""
    first, last = hull(windows)
    return [(0.0 if may_be_early and a == first else a, inf if may_be_late and b == last else b) for a, b in windows]


def _common(tables: Sequence[list[list[_Slot]]], index: int, row: Row) -> list[Window]:
    """The times that all these tables allow a row."""
    windows = [ALWAYS]
    for by_row in tables:
        windows = _overlap(windows, [slot.times for slot in by_row[index]], row)
    return windows


def _overlap(ones: list[Window], others: list[Window], row: Row) -> list[Window]:
    if [ALWAYS] in (ones, others):
        return others if ones == [ALWAYS] else ones
    both = [(max(one[0], other[0]), min(one[1], other[1])) for one in ones for other in others]
    windows = [(opens, closes) for opens, closes in both if opens <= closes]
    if not windows:
        raise row.error("its window lies outside the hours in which it is open; change one of them")
    return windows


def read_spans(table: Joined, roles: Sequence[str], hours: Window) -> list[Window]:
    """Each vehicle's shift, or the window of its break, from the `roles` of the whole and its two ends.

    `hours` are those of the depots.
    """
    account, tables = table.account, _slots_by_table(table, roles)
    spans = [slot for by_row in tables for own in by_row for slot in own]
    for further in (own[1] for by_row in tables for own in by_row if own[1:]):
        raise table.rows[further.owner].error(f"a vehicle has one {roles[0]}; give each a row of its own")
    settle_times(_ends(spans), account, account.in_minutes)
    for span in spans:
        span.settle(is_depot=True)
        opens, closes = span.times
        # A shift that is over before the depots open belongs to the next day.
        if in_night_shift(closes, hours, account) > closes:
            span.times = (opens + DAY if opens else 0.0, closes + DAY)
    return [_common(tables, k, row)[0] for k, row in enumerate(table.rows)]


def hull(windows: Sequence[Window]) -> Window:
    """From the first opening to the last closing."""
    return min(opens for opens, _ in windows), max(closes for _, closes in windows)


def in_night_shift(time: float, hours: Window, account: Account) -> float:
    """A clock time before the depots open is on the next day, if they are still open then."""
    return time + DAY if account.clock and time < hours[0] and time + DAY <= hours[1] < inf else time


def _slots_by_table(table: Joined, roles: Sequence[str]) -> list[list[list[_Slot]]]:
    having = [own for own in table.by_table() if any(column.role in roles for column in own.values())]
    return [_slots(columns, roles, len(table.rows)) for columns in having]


def _slots(columns: Mapping[str, Column], roles: Sequence[str], rows: int) -> list[list[_Slot]]:
    """Each row's windows, at least one. A further window's columns have keys such as "latest 2"."""
    found: list[list[_Slot]] = [[] for _ in range(rows)]
    for suffix in ("", *(f" {number}" for number in range(2, 10))):
        both, *sides = (columns.get(role + suffix) for role in roles)
        if both:
            for k, (row, pairs) in enumerate(zip(both.table.rows, both.parsed(parse_windows), strict=True)):
                found[k] += [_Slot(k, Entry.of(both, row, a), Entry.of(both, row, b)) for a, b in pairs or ()]
        if any(sides):
            entries = (read_entries(side, parse_moment) if side else [None] * rows for side in sides)
            for k, ends in enumerate(zip(*entries, strict=True)):
                # Programs fill an unused further window with zeros.
                if any(end and (end.value or not suffix) for end in ends):
                    found[k].append(_Slot(k, *ends))
    return [own or [_Slot(k)] for k, own in enumerate(found)]


def _ends(slots: Sequence[_Slot]) -> list[Entry]:
    return [end for slot in slots for end in (slot.first, slot.last) if end]


def _clock(minutes: float) -> str:
    return f"{int(minutes // 60)}:{int(minutes % 60):02}"


def _meet_depot_hours(slots: Sequence[_Slot], hours: Window, account: Account) -> None:
    """Moves each customer's window to the day on which it meets the depots' opening hours."""
    start, end = hours
    night = DAY < end <= start + DAY or (end == inf and start >= 16 * 60)
    moved, doubtful = [], []
    for slot in slots:
        (opens, closes), entry = slot.times, slot.last or slot.first
        if entry is None:
            continue
        if night and opens + DAY < min(end, start + DAY) and (closes < start or (not slot.last and opens < NOON)):
            slot.times = (opens + DAY if slot.first else 0.0, closes + DAY)
            moved.append(entry.row)
        elif night and closes - opens >= DAY - 1 and not opens:
            slot.times = (0.0, inf)
        elif opens > end and DAY + start <= closes < inf:
            slot.times = (0.0, closes - DAY)
        elif start - NOON < closes < min(start, 7 * 60) and not entry.half and not entry.text.startswith("0"):
            raise entry.ambiguous("as a time before the depot opens, and may lack its pm")
        elif (night and end < inf and opens + DAY < end) or (start < closes - DAY < inf and opens < DAY and start):
            doubtful.append(entry.row)
    account.note_rows(moved, "a window before the depot opens is taken on the next day")
    account.note_rows(doubtful[:1], "the window meets the depot's hours on two days, and only the one written is used")


def _note_first_night(slots: Sequence[_Slot], hours: Window, account: Account) -> None:
    if not hours[0] and any(slot.times[0] < DAY < slot.times[1] < inf for slot in slots):
        account.note_rows(
            [slot.last.row for slot in slots if slot.last and slot.times[1] <= 6 * 60][:1],
            "this window is taken in the first night, while others run past midnight; for the next night, write "
            "1:00 as 25:00, or give the depot its opening hours",
        )


def _check_services(services: Sequence[Entry], account: Account, closes: list[float]) -> None:
    """Refuses service times whose unit is in doubt, since a wrong one makes up a proof."""
    if not services:
        return
    first, values = services[0], [service.value for service in services]
    unit, is_long = unit_of(first.column.unit, "duration"), median(values) >= _LONGEST_SERVICE
    within_a_day = account.clock and bool(closes) and max(closes) <= 2 * DAY
    if first.is_clock and is_long and (unit == MINUTE or (unit is None and within_a_day)):
        mend = "write minutes as 15, or end the heading with (mm:ss) or (hh:mm)"
        raise first.error(f"{shown(first.text)} is ambiguous as a service time; {mend}")
    in_seconds = within_a_day and is_long
    if account.clock and all(service.is_plain for service in services) and (in_seconds or max(values) <= 2):
        other, symbol = ("seconds", "s") if in_seconds else ("hours", "h")
        if (in_seconds or min(values) < 1) and not first.column.is_literal:
            raise first.error(f"{first.text} may be {other} or minutes; end the heading with ({symbol}) or (min)")
        account.note(first.row, f"service times such as {shown(first.value)} are taken as minutes, not {other}")
