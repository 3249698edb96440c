"""A table of speeds by the time of day becomes the instance's traffic."""

from itertools import pairwise
from math import ceil, inf
from typing import NamedTuple

from mipvrp.basics.errors import InputError
from mipvrp.io.draft import Draft
from mipvrp.io.tables.cells.row import Row
from mipvrp.io.tables.cells.times import parse_moment, parse_window
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.job import NO_ROLES, Job, Roles
from mipvrp.io.tables.values.fleet import read_share
from mipvrp.io.tables.values.speeds import model_speed
from mipvrp.io.tables.values.time_columns import Entry, read_entries, settle_times
from mipvrp.model.parts import Window, span
from mipvrp.model.units import DAY
from mipvrp.model.variants.traffic.traffic import Traffic

_MEASURES = ("speed", "speed_factor", "time_factor")
# If nothing closes, a day's traffic is repeated on so many.
_OPEN_DAYS, _MOST_DAYS = 2, 14


class _Period(NamedTuple):
    begins: float
    ends: float
    factor: float
    row: Row


def gives_speeds(job: Job) -> bool:
    """Whether the vehicles need no speed of their own."""
    return any(column.role == "speed" for roles in job.of_kind("traffic") for column in roles.columns)


def set_traffic(draft: Draft, job: Job) -> None:
    """Outside the table's periods, vehicles have their own speed. Clock times come again each day."""
    tables = job.of_kind("traffic")
    if not tables:
        return
    if len(tables) > 1 or draft.settings.get("traffic"):
        raise tables[-1].table.header.error("the traffic is given twice; keep one")
    read = {column.role: column for column in tables[0].columns if column.role not in NO_ROLES}
    measure = _measure(tables[0], read)
    periods = _periods(draft, tables[0], read, _factors(draft, measure))

    otherwise = 1.0
    speeds = (
        c for roles in job.tables for c in roles.columns if c.role in ("speed", "fleet.speed") and c is not measure
    )
    if measure.role == "speed" and draft.row_ids and "speed" not in draft.account.options and not any(speeds):
        otherwise = max(period.factor for period in periods)
        _note_gap(draft, periods, measure)
    factor_from = {0.0: otherwise} | {period.ends: otherwise for period in periods if period.ends < inf}
    factor_from |= {period.begins: period.factor for period in periods}
    starts = sorted(factor_from)
    try:
        draft.settings["traffic"] = Traffic(tuple(starts), (tuple(map(factor_from.__getitem__, starts)),))
    except InputError as error:
        raise measure.error(f"is out of scale: {error}") from None


def _measure(roles: Roles, read: dict[str, Column]) -> Column:
    given = [read[role] for role in _MEASURES if role in read]
    if len(given) != 1:
        mend = "leave the others out with --ignore" if given else "name it with --column speed_factor=HEADING"
        raise roles.table.header.error(f"traffic needs one column of {', '.join(_MEASURES)}; {mend}")
    return given[0]


def _factors(draft: Draft, column: Column) -> list[float]:
    if column.role == "speed":
        values = _speeds_as_factors(draft, column)
    else:
        values = column.read(lambda cell: read_share(column, cell))
    factors = []
    for row, value in zip(column.table.rows, values, strict=True):
        if value is None or not 0 < value < inf:
            raise column.error("needs a number above 0 in each row", row)
        factors.append(1 / value if column.role == "time_factor" else value)
    return factors


def _speeds_as_factors(draft: Draft, column: Column) -> list[float | None]:
    own = {vehicle.speed for vehicle in draft.vehicle_types}
    if draft.has_durations or len(own) > 1:
        beside = "travel times" if draft.has_durations else "vehicles of different speeds"
        raise column.error(f"cannot be read beside {beside}; give a column 'speed factor', such as 0.5 for half")
    return [speed and model_speed(draft, *speed) / min(own) for speed in column.amounts()]


def _periods(draft: Draft, roles: Roles, read: dict[str, Column], factors: list[float]) -> list[_Period]:
    """In order. One without an end lasts until the next begins."""
    rows, account = roles.table.rows, draft.account
    ends = _written_ends(roles, read)
    settle_times([entry for pair in ends for entry in pair if entry], account, account.in_minutes)
    periods = []
    for (first, last), factor, row in zip(ends, factors, rows, strict=True):
        begins, stops = first.value if first else 0.0, last.value if last else inf
        stops += DAY if last and last.is_clock and stops <= begins else 0
        # 07:00-08:59 leaves no minute out.
        stops += 1 if last and last.is_clock and stops % 15 == 14 else 0
        if stops <= begins or not (first or last):
            raise row.error("a period of traffic must begin, and end after that")
        periods.append(_Period(begins, stops, factor, row))
    if account.clock and all(period.begins < DAY for period in periods):
        periods = _on_each_day(periods, _working_time(draft)[1])
    periods.sort(key=lambda period: period.begins)
    for earlier, later in pairwise(periods):
        if later.begins == earlier.begins or later.begins < earlier.ends < inf:
            raise later.row.error("this period of traffic overlaps another; all roads and days share one table")
    following = [*(period.begins for period in periods[1:]), inf]
    closed = (period._replace(ends=min(period.ends, time)) for period, time in zip(periods, following, strict=True))
    return [period._replace(begins=max(period.begins, 0.0)) for period in closed if period.ends > 0]


def _written_ends(roles: Roles, read: dict[str, Column]) -> list[tuple[Entry | None, Entry | None]]:
    rows = roles.table.rows
    if "period" in read:
        column = read["period"]
        pairs = zip(rows, (pair or (None, None) for pair in column.parsed(parse_window)), strict=True)
        return [(Entry.of(column, row, first), Entry.of(column, row, last)) for row, (first, last) in pairs]
    if "start" not in read:
        raise roles.table.header.error("no column says when each period begins; name it with --column start=HEADING")
    lasts = read_entries(read["end"], parse_moment) if "end" in read else [None] * len(rows)
    return list(zip(read_entries(read["start"], parse_moment), lasts, strict=True))


def _on_each_day(periods: list[_Period], last_end: float) -> list[_Period]:
    """The day before counts only with a period that is written to end after midnight."""
    days = _OPEN_DAYS if last_end == inf else min(ceil(last_end / DAY) or 1, _MOST_DAYS)
    return [
        period._replace(begins=period.begins + day * DAY, ends=period.ends + day * DAY)
        for period in periods
        for day in range(-1 if period.ends < inf else 0, days)
    ]


def _working_time(draft: Draft) -> Window:
    """No vehicle drives outside it."""
    shifts, hours = [vehicle.window for vehicle in draft.vehicle_types], list(map(span, draft.depots))
    all_return = not any(vehicle.open for vehicle in draft.vehicle_types)
    opens = max(min(begins for begins, _ in windows) for windows in (shifts, hours))
    return opens, min(max(ends for _, ends in windows) for windows in (shifts, hours if all_return else shifts))


def _note_gap(draft: Draft, periods: list[_Period], column: Column) -> None:
    covered, closes = _working_time(draft)
    for period in periods:
        if period.begins <= covered:
            covered = max(covered, period.ends)
    if covered < closes:
        guess = "outside these periods, vehicles are taken to have the highest of the speeds; give theirs with --speed"
        draft.account.note_guess(column.table.header, guess, "traffic", column.heading)
