"""Loads of one dimension or several, such as weight and pallets."""

from collections.abc import Iterable, Mapping

from mipvrp.basics.checks import Check, each
from mipvrp.basics.errors import InputError

# A number, or one for each dimension.
Load = float | tuple[float, ...]


def load_of(check: Check[float]) -> Check[Load]:
    """A check of a number, or of a list of them. A list of one is that number."""

    def checked(value: object) -> Load:
        if (
            isinstance(value, str | bytes | Mapping)
            or not isinstance(value, Iterable)
            or getattr(value, "ndim", 1) == 0
        ):
            return check(value)
        parts = each(check)(value)
        if not parts:
            raise InputError("must have at least one dimension, got an empty list")
        return parts if len(parts) > 1 else parts[0]

    return checked


def parts(load: Load, dimensions: int = 1) -> tuple[float, ...]:
    """A load's dimensions. A single number, which is then 0 or no limit, stands for all of them."""
    return load if isinstance(load, tuple) else (load,) * dimensions


def part(load: Load, dimension: int = 0) -> float:
    """One dimension of a load. Every limit of the first alone holds for all together."""
    return load[dimension] if isinstance(load, tuple) else load


def as_load(values: Iterable[float]) -> Load:
    """The load with these dimensions."""
    first, *others = values
    return (first, *others) if others else first
