"""Speeds as users give them, turned into the model's: units of distance for a unit of time."""

from collections.abc import Sequence
from math import inf

from mipvrp.basics.checks import shown
from mipvrp.io.draft import Draft
from mipvrp.io.tables.cells.numbers import Amount
from mipvrp.io.tables.cells.times import HOURS_IN_A_DAY
from mipvrp.io.tables.cells.units import HOUR, KILOMETRE, KM_AN_HOUR, MINUTE, Unit, scaled, unit_of
from mipvrp.io.tables.roles.column import Column

# No vehicle is this many times as fast as its matrix says, or covers this many km in a minute.
_TOO_FAST = 5
_LENGTHS = {"mph": "miles", "knots": "nmi"}


def time_unit(draft: Draft, stated: Unit) -> Unit:
    """The instance's unit of time: minutes, unless its plain windows can only be in the `stated` unit as well."""
    if "time" not in draft.account.units:
        ends = (end for place in draft.places for end in place.window if end < inf)
        last, minutes = max(ends, default=0.0), 2 * 60 * HOURS_IN_A_DAY
        alike = 0 < last <= 2 * HOURS_IN_A_DAY if stated == HOUR else stated.symbol == "s" and last > minutes
        draft.account.units["time"] = stated if alike else MINUTE
    return draft.account.units["time"]


def model_speed(draft: Draft, value: float, unit: Unit | None = None) -> float:
    """A speed in the instance's units. Without a unit it is km/h on the earth, or where nothing else makes sense."""
    account = draft.account
    if unit is None:
        if draft.has_durations:
            return value
        in_km = account.units.get("distance") == KILOMETRE and account.in_minutes and value >= _TOO_FAST
        if not draft.is_on_earth and not in_km:
            if account.clock and value >= _TOO_FAST:
                remark = f"the speed {shown(value)} is taken as units of distance a minute; for km/h, divide it by 60"
                account.note(draft.source, remark)
            return value
        unit = KM_AN_HOUR
    length = unit_of(_LENGTHS.get(unit.symbol, unit.symbol.partition("/")[0]), "distance") or KILOMETRE
    distance, time = account.units.setdefault("distance", length), time_unit(draft, HOUR)
    assert unit.size and distance.size and time.size
    return scaled(value, unit.size * time.size / distance.size)


def _check_factors(draft: Draft, column: Column, speeds: Sequence[Amount | None]) -> None:
    """Beside durations a speed is a divisor. A large one is likely km/h, which would make every window easy."""
    rows = zip(column.table.rows, speeds, strict=True)
    odd = [(row, *speed) for row, speed in rows if speed and (speed[1] or speed[0] >= _TOO_FAST)]
    if odd:
        row, value, _ = odd[0]
        cause = f"the given durations, which are travel times already; add --ignore {column.argument}"
        by_clock = draft.account.clock and not column.is_literal
        if by_clock or not column.is_documented or any(unit for *_, unit in odd):
            raise column.error(f"{shown(value)} would divide {cause}, or give each speed as a factor such as 0.8", row)
        draft.account.note(row, f"the speed {shown(value)} divides {cause} if it is in km/h")


def read_speeds(draft: Draft, column: Column) -> list[float | None]:
    """The speed of each row of a fleet."""
    speeds = column.amounts()
    if draft.has_durations:
        _check_factors(draft, column, speeds)
    known = {speed: model_speed(draft, *speed) for speed in dict.fromkeys(speeds) if speed and speed[0] > 0}
    return [speed and known.get(speed, speed[0]) for speed in speeds]


def fill_speeds(draft: Draft, speeds: list[float | None], column: Column | None) -> list[float | None]:
    """`--speed` fills in for blank cells, in the unit of the others."""
    default = draft.account.options.get("speed")
    if default is None or None not in speeds:
        return speeds
    unit = next((speed[1] for speed in column.amounts() if speed), None) if column else None
    return [model_speed(draft, default, unit) if speed is None else speed for speed in speeds]
