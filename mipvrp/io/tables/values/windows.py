"""The windows and service times of a table of stops, on a clock that runs on past midnight."""

from collections.abc import Mapping, Sequence
from functools import partial
from math import inf
from statistics import median
from typing import Any

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.tables.account import Account, some
from mipvrp.io.tables.layout.table import Row
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.values.time_columns import EARLY_MORNING, HOURS_IN_A_DAY, Entry, read_durations, settle_times
from mipvrp.io.tables.values.times import DAY, NOON, Moment, parse_moment, parse_windows
from mipvrp.io.tables.values.units import MINUTE, unit_of

Window = tuple[float, float]
_Ends = tuple[Entry | None, Entry | None]

# A window that closes before it opens is a night's only if it is no longer than this; otherwise its ends are swapped.
_LONGEST_NIGHT = 16 * 60
# A service of 15:00 is more likely minutes and seconds.
_LONGEST_SERVICE = 5 * 60


def read_times(
    columns: Mapping[str, Column], rows: Sequence[Row], depots: Sequence[bool], account: Account, in_minutes: bool
) -> list[dict[str, Any]]:
    """Each row's windows, release and service time, as fields of a place.

    `in_minutes` says that travel times count in minutes.
    """
    services = read_durations(columns["service"], account) if "service" in columns else [None] * len(rows)
    by_row = _entries(columns, rows)
    ends, owners = [pair for pairs in by_row for pair in pairs], [k for k, pairs in enumerate(by_row) for _ in pairs]
    depots, releases = [depots[k] for k in owners], moment_entries(columns.get("release"), rows)
    entries = [entry for pair in (*ends, releases) for entry in pair if entry]
    closes = [entry.moment.value for _, entry in ends if entry and entry.moment.value < inf]
    # A service that takes half the day cannot be in the unit of the windows, unless they count from 0.
    longest = max((service.value for service in services if service), default=0)
    outlasts = bool(closes) and min(closes) >= EARLY_MORNING and max(closes) <= min(2 * longest, HOURS_IN_A_DAY)
    outlasts &= all(entry.moment.value and not entry.column.is_literal for entry in entries)
    settle_times(entries, account, in_minutes or account.in_minutes or outlasts)
    windows = [_window(*pair, is_depot) for pair, is_depot in zip(ends, depots, strict=True)]
    if account.clock and not any(entry.moment.day for entry in entries):
        windows = _in_depot_hours(windows, ends, depots, account)
    if "service" in columns:
        _check_services(columns["service"], services, account, closes)
    own: list[list[Window]] = [[] for _ in rows]
    for k, window in zip(owners, windows, strict=True):
        own[k].append(window)
    hours = [window for window, is_depot in zip(windows, depots, strict=True) if is_depot]
    return [
        {
            "window": (min(opens for opens, _ in each), max(closes for _, closes in each)),
            "windows": tuple(each) if len(each) > 1 else (),
            "service": service.value if service else 0.0,
            "release": in_night_shift(release.moment.value, hours, account)
            if release and release.moment.value
            else 0.0,
        }
        for each, service, release in zip(own, services, releases, strict=True)
    ]


def read_shifts(
    columns: Mapping[str, Column], rows: Sequence[Row], hours: Sequence[Window], account: Account
) -> list[Window]:
    """Each vehicle's shift, from columns named as for a stop's window. `hours` are the depots' windows."""
    by_row = _entries(columns, rows)
    for row, pairs in zip(rows, by_row, strict=True):
        if len(pairs) > 1:
            raise InputError(f"{row}: a vehicle has one shift; give each shift a row of its own")
    entries = [entry for (pair,) in by_row for entry in pair if entry]
    if dated := next((entry for entry in entries if entry.moment.day), None):
        raise dated.column.error("must be a time without a date; write 26:00 for 2:00 on the second day", dated.row)
    settle_times(entries, account, account.in_minutes)
    shifts = [_window(*pair, True) for (pair,) in by_row]
    # A shift that is over before the depots open belongs to the next day.
    days = [in_night_shift(closes, hours, account) - closes if closes < inf else 0 for _, closes in shifts]
    return [(opens + day * bool(opens), closes + day) for (opens, closes), day in zip(shifts, days, strict=True)]


def in_night_shift(time: float, hours: Sequence[Window], account: Account) -> float:
    """A clock time before the depots open is on the next day, if they are still open then."""
    opens, closes = zip(*hours, strict=True)
    return time + DAY * bool(account.clock and time < min(opens) and time + DAY <= max(closes) < inf)


def moment_entries(column: Column | None, rows: Sequence[Row]) -> list[Entry | None]:
    """Each row's time in a column that the table may lack."""
    if column is None:
        return [None] * len(rows)
    moments = column.read(lambda cell: parse_moment(column.table, cell))
    return [Entry(column, row, moment) if moment else None for row, moment in zip(rows, moments, strict=True)]


def _entries(columns: Mapping[str, Column], rows: Sequence[Row]) -> list[list[_Ends]]:
    """Each row's windows, at least one. A further window's columns have keys such as "latest 2"."""
    found: list[list[_Ends]] = [[] for _ in rows]
    for suffix in ("", *(f" {number}" for number in range(2, 10))):
        if both := columns.get(f"window{suffix}"):
            for own, row, pairs in zip(found, rows, both.read(partial(parse_windows, both.table)), strict=True):
                own += [
                    (Entry(both, row, opens) if opens else None, Entry(both, row, closes) if closes else None)
                    for opens, closes in pairs or ()
                ]
        sides = (moment_entries(columns.get(role + suffix), rows) for role in ("earliest", "latest"))
        for own, *ends in zip(found, *sides, strict=True):
            # Programs fill an unused further window with zeros.
            if any(end and (end.moment.value or not suffix) for end in ends):
                own.append((ends[0], ends[1]))
    return [own or [(None, None)] for own in found]


def _clock(minutes: float) -> str:
    return f"{int(minutes // 60)}:{int(minutes % 60):02}"


def _window(first: Entry | None, last: Entry | None, is_depot: bool) -> Window:
    opens, closes = first.moment.value if first else 0.0, last.moment.value if last else inf
    if last and last.moment.is_plain and 0 < closes < opens <= HOURS_IN_A_DAY:
        raise InputError(
            f"{last.row}: the window closes at {closes:g}, before it opens at {opens:g}; "
            "write hours of the day on the 24-hour clock, as in 8:00-17:00"
        )
    if not last or not last.moment.is_clock or (closes >= opens and closes):
        return opens, closes
    # 9:00-5:00 may lack its pm, and 14:00-9:00 may be the wrong way round.
    at_night = opens >= NOON + 60 and closes + DAY - opens <= _LONGEST_NIGHT
    into_night = last.moment.half == "a" or last.moment.text.startswith("0")
    if opens < closes + DAY and (not closes or at_night or (into_night and closes <= (6 if is_depot else 3) * 60)):
        return opens, closes + DAY
    raise InputError(
        f"{last.row}: the window closes at {_clock(closes)}, before it opens at {_clock(opens)}; "
        f"use the 24-hour clock, and write {_clock(closes + DAY)} for the next day"
    )


def _in_depot_hours(windows: list[Window], ends: list[_Ends], depots: Sequence[bool], account: Account) -> list[Window]:
    """Moves each customer's window to the day on which it meets the depots' opening hours."""
    hours = [window for window, is_depot in zip(windows, depots, strict=True) if is_depot]
    start, end = min(opens for opens, _ in hours), max(closes for _, closes in hours)
    night = DAY < end <= start + DAY or (end == inf and start >= 16 * 60)
    moved, doubtful = [], []
    for index, ((opens, closes), (first, last)) in enumerate(zip(windows, ends, strict=True)):
        if depots[index] or not (entry := last or first):
            continue
        if night and opens + DAY < min(end, start + DAY) and (closes < start or (not last and opens < NOON)):
            windows[index] = (opens + DAY if first else 0.0, closes + DAY)
            moved.append(entry.row)
        elif night and closes - opens >= DAY - 1 and not opens:
            windows[index] = (0.0, inf)
        elif opens > end and DAY + start <= closes < inf:
            windows[index] = (0.0, closes - DAY)
        elif (
            closes < min(start, 7 * 60)
            and closes + NOON > start
            and not (entry.moment.half or entry.moment.text[0] == "0")
        ):
            raise entry.ambiguous("as a time before the depot opens, and may lack its pm")
        elif (night and end < inf and opens + DAY < end) or (start < closes - DAY < inf and opens < DAY and start):
            doubtful.append(entry.row)
    if moved:
        account.note(moved[0], f"a window before the depot opens is taken on the next day ({len(moved)} such rows)")
    if doubtful:
        account.note(doubtful[0], "the window meets the depot's hours on two days, and only the one written is used")
    early = [last.row for (_, closes), (_, last) in zip(windows, ends, strict=True) if last and closes <= 6 * 60]
    if early and not start and any(opens < DAY < closes < inf for opens, closes in windows):
        account.note(
            early[0],
            "this window is taken in the first night, while others run past midnight; for the next night, write "
            "1:00 as 25:00, or give the depot its opening hours",
        )
    return windows


def _check_services(column: Column, services: Sequence[Moment | None], account: Account, closes: list[float]) -> None:
    """Refuses service times whose unit is in doubt, since a wrong one makes up a proof."""
    given = [
        (row, service) for row, service in zip(column.table.rows, services, strict=True) if service and service.value
    ]
    if not given:
        return
    row, first = given[0]
    unit, typical = unit_of(column.unit, column.kind), median(service.value for _, service in given)
    within_a_day = account.clock and bool(closes) and max(closes) <= 2 * DAY
    if first.is_clock and typical >= _LONGEST_SERVICE and (unit == MINUTE or (unit is None and within_a_day)):
        raise column.error(
            f"{shown(first.text)} is ambiguous as a service time; write minutes as 15, or end the heading with (mm:ss) "
            "or (hh:mm)",
            row,
        )
    if account.clock and all(service.is_plain for _, service in given):
        values = [service.value for _, service in given]
        in_seconds = within_a_day and typical >= _LONGEST_SERVICE
        if max(values) <= 2 and min(values) < 1 and not column.is_literal:
            raise column.error(f"{first.text} may be hours or minutes; end the heading with (h) or (min)", row)
        if in_seconds and not column.is_literal:
            raise column.error(f"{first.text} may be seconds or minutes; end the heading with (s) or (min)", row)
        if max(values) <= 2 or in_seconds:
            other = "seconds" if in_seconds else "hours"
            account.note(row, f"service times such as {some(values[:1])} are taken as minutes, not {other}")
