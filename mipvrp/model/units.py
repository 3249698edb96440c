"""Times, amounts and customers as people read them: on the clock, with units and by id, as in their table."""

from math import floor, isfinite

from mipvrp.model.instance import Instance
from mipvrp.model.reading import Reading

DAY = 24 * 60


def whole_minutes(minutes: float) -> int:
    """The nearest minute; halves round up."""
    return floor(minutes + 0.5)


def clock_time(minutes: float, second_digits: int | None = None) -> str:
    """Such as "09:30", or "01:30 +1d" on the next day. `second_digits` adds seconds with so many decimals."""
    seconds = ""
    if second_digits is not None:
        minutes, rest = divmod(round(minutes * 60, second_digits), 60)
        seconds = f":{rest:0{2 + second_digits + bool(second_digits)}.{second_digits}f}"
    days, minute = divmod(whole_minutes(minutes), DAY)
    return f"{minute // 60:02}:{minute % 60:02}{seconds}" + (f" {days:+}d" if days else "")


def hours_and_minutes(minutes: float) -> str:
    """A duration such as "3 h 05"."""
    hours, minute = divmod(whole_minutes(minutes), 60)
    return f"{hours} h {minute:02}"


def moments(reading: Reading, first: float, second: float) -> tuple[str, str]:
    """Two times that a message compares, with as many digits as tell them apart."""
    if reading.clock and isfinite(first) and isfinite(second):
        for digits in (None, 0, 2, 5):
            one, other = clock_time(first, digits), clock_time(second, digits)
            if one != other:
                return one, other
    return amounts(reading, "time", first, second)


def amounts(reading: Reading, kind: str, first: float, second: float) -> tuple[str, str]:
    """The same for two amounts of a kind in `Reading.units`. Without a unit, no digit is dropped."""
    unit = unit_of(reading, kind)
    if unit and min(first, second) >= 1 and abs(first - second) > 0.01:
        first, second = round(first, 2), round(second, 2)
    return f"{first:.12g} {unit}".rstrip(), f"{second:.12g} {unit}".rstrip()


def load_kind(dimension: int) -> str:
    """What `Reading.units` call a dimension of the load, counted from 0: "load", "load 2" and so on."""
    return f"load {dimension + 1}" if dimension else "load"


def unit_of(reading: Reading, kind: str) -> str:
    """The unit of "distance", "time", "load" or "cost", or "" if it is unknown."""
    return reading.units.get(kind, "min" if kind == "time" and reading.clock else "")


def with_unit(name: str, reading: Reading, kind: str) -> str:
    """A heading such as "distance (km)"."""
    unit = unit_of(reading, kind)
    return f"{name} ({unit})" if unit else name


def customer_name(instance: Instance, number: int) -> str:
    """Whoever keeps a table knows its ids, and not our numbers."""
    label = instance.customers[number - 1].id
    if label == str(number):
        return f"customer {number}"
    if instance.reading.lines:
        return f"customer id {label}" if label.isdigit() else f"customer {label}"
    return f"customer {number} (id {label})"
