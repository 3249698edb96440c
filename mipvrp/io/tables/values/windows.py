"""The windows and service times of stops, and the shifts of vehicles, on a clock that runs on past midnight."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf
from statistics import median
from typing import Any

from mipvrp.basics.checks import shown
from mipvrp.io.tables.account import Account
from mipvrp.io.tables.cells.row import Row
from mipvrp.io.tables.cells.times import HOURS_IN_A_DAY, NOON, parse_moment, parse_windows
from mipvrp.io.tables.cells.units import MINUTE, unit_of
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.matching import Roles
from mipvrp.io.tables.values.time_columns import EARLY_MORNING, Entry, read_durations, read_entries, settle_times
from mipvrp.model.units import DAY

Window = tuple[float, float]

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


def read_times(roles: Roles, depots: Sequence[bool], in_minutes: bool) -> list[dict[str, Any]]:
    """Each row's windows, release and service time, as fields of a place. Travel times may count `in_minutes`."""
    columns, account, blank = roles.read, roles.account, [None] * len(depots)
    services = read_durations(columns["service"], account) if "service" in columns else blank
    by_row = _slots(columns, len(depots))
    releases = read_entries(columns["release"], parse_moment) if "release" in columns else blank
    slots = [slot for own in by_row for slot in own]
    entries = [*_ends(slots), *filter(None, releases)]
    closes = [slot.last.value for slot in slots if slot.last and slot.last.value < inf]
    # A service that takes half the day cannot be in the unit of the windows, unless they count from 0.
    longest = max((service.value for service in services if service), default=0)
    outlasts = bool(closes) and min(closes) >= EARLY_MORNING and max(closes) <= min(2 * longest, HOURS_IN_A_DAY)
    outlasts &= all(entry.value and not entry.column.is_literal for entry in entries)
    settle_times(entries, account, in_minutes or account.in_minutes or outlasts)
    for slot in slots:
        slot.settle(depots[slot.owner])
    hours = hull([slot.times for slot in slots if depots[slot.owner]])
    if account.clock and not any(entry.day for entry in entries):
        _meet_depot_hours([slot for slot in slots if not depots[slot.owner]], hours, account)
        _note_first_night(slots, hours, account)
    _check_services([service for service in services if service and service.value], account, closes)
    return [
        {
            "window": hull([slot.times for slot in own]),
            "windows": tuple(slot.times for slot in own) if len(own) > 1 else (),
            "service": service.value if service else 0.0,
            "release": in_night_shift(release.value, hours, account) if release and release.value else 0.0,
        }
        for own, service, release in zip(by_row, services, releases, strict=True)
    ]


def read_shifts(columns: Mapping[str, Column], rows: Sequence[Row], hours: Window, account: Account) -> list[Window]:
    """Each vehicle's shift, from columns named as for a stop's window. `hours` are those of the depots."""
    shifts = []
    for shift, *further in _slots(columns, len(rows)):
        if further:
            raise rows[shift.owner].error("a vehicle has one shift; give each shift a row of its own")
        shifts.append(shift)
    for end in _ends(shifts):
        if end.day:
            raise end.error("must be a time without a date; write 26:00 for 2:00 on the second day")
    settle_times(_ends(shifts), account, account.in_minutes)
    for shift in shifts:
        shift.settle(is_depot=True)
        opens, closes = shift.times
        # A shift that is over before the depots open belongs to the next day.
        if in_night_shift(closes, hours, account) > closes:
            shift.times = (opens + DAY if opens else 0.0, closes + DAY)
    return [shift.times for shift in shifts]


def hull(windows: Sequence[Window]) -> Window:
    """From the first opening to the last closing."""
    return min(opens for opens, _ in windows), max(closes for _, closes in windows)


def in_night_shift(time: float, hours: Window, account: Account) -> float:
    """A clock time before the depots open is on the next day, if they are still open then."""
    return time + DAY if account.clock and time < hours[0] and time + DAY <= hours[1] < inf else time


def _slots(columns: Mapping[str, Column], rows: int) -> list[list[_Slot]]:
    """Each row's windows, at least one. A further window's columns have keys such as "latest 2"."""
    found: list[list[_Slot]] = [[] for _ in range(rows)]
    for suffix in ("", *(f" {number}" for number in range(2, 10))):
        both, *sides = (columns.get(role + suffix) for role in ("window", "earliest", "latest"))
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
