"""Checks of single values. Each returns the value in the form that the model stores, or raises InputError."""

import reprlib
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import MISSING, fields
from decimal import Decimal
from difflib import get_close_matches
from math import inf
from numbers import Real
from typing import Any, TypeVar

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.basics.errors import InputError
from mipvrp.basics.stopping import heed_limits

T = TypeVar("T")
Check = Callable[[Any], T]

# Beyond this, a float no longer holds every whole number of a sum.
LARGEST = 1e15
# A limit from here on is no limit, as in MIP solvers.
UNLIMITED = 1e20


def shown(value: object) -> str:
    """A value for a message, cut short if it is long."""
    if isinstance(value, float | np.floating):
        return f"{value:.15g}"
    if isinstance(value, str):
        return repr(value if len(value) <= 60 else value[:57] + "...")
    return str(value) if isinstance(value, np.generic) else reprlib.repr(value)


def suggestion(word: str, known: Collection[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, or else all."""
    nearest = get_close_matches(word, known, n=1)
    return f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(known)}"


def named(name: str, check: Check[T], value: object) -> T:
    """Runs a check, and puts the value's name before its message."""
    try:
        return check(value)
    except InputError as error:
        raise InputError(f"{name} {error}") from None


def check_fields(part: object, kind: str, checks: Mapping[str, Check[object]]) -> None:
    """Replaces each field of a frozen dataclass by its checked form."""
    heed_limits()
    values = vars(part)
    for name, check in checks.items():
        try:
            values[name] = check(values[name])
        except InputError as error:
            label = f"{kind} {shown(values['id'])}" if "id" in values and name != "id" else kind
            raise InputError(f"{label}: {name} {error}") from None


def part_of_type(kind: type[T]) -> Check[T]:
    """The check of a dataclass, or of a mapping with its fields, in which None is a key left out."""
    items = fields(kind)  # type: ignore[arg-type]
    known = [item.name for item in items]
    needed = [item.name for item in items if item.default is MISSING]

    def check(value: object) -> T:
        if isinstance(value, kind):
            return value
        if not isinstance(value, Mapping):
            others = ", ".join(name for name in known if name not in needed)
            raise _must(f"have {' and '.join(needed)}, and may have {others}", value)
        for name in value:
            if name not in known:
                raise InputError(f"has no key {shown(name)}; {suggestion(str(name), known)}")
        given = {name: field for name, field in value.items() if field is not None}
        for name in needed:
            if name not in given:
                raise InputError(f"needs {name}")
        try:
            return kind(**given)
        except InputError as error:
            # The caller names the part.
            raise InputError(str(error).removeprefix(f"{kind.__name__.lower()}: ")) from None

    return check


def _must(be: str, value: object) -> InputError:
    return InputError(f"must {be}, got {shown(value)}")


def number(value: Any) -> float:
    """Any number but NaN."""
    if type(value) is not float:
        if isinstance(value, bool) or not isinstance(value, int | Real | Decimal):
            raise _must("be a number", value)
        try:
            value = float(value)
        except OverflowError:
            raise _must(f"be at most {LARGEST:g} in size", value) from None
    if value != value:
        raise _must("be a number", value)
    return float(value)


def finite(value: object) -> float:
    """A number of either sign."""
    result = number(value)
    if abs(result) > LARGEST:
        raise _must(f"be finite and at most {LARGEST:g} in size", value)
    return result


def limit(value: object) -> float:
    """A number of 0 or more, where `inf` is no limit."""
    result = number(value)
    if result < 0:
        raise _must("not be negative", value)
    return inf if result >= UNLIMITED else result


def amount(value: object) -> float:
    """A finite number of 0 or more."""
    return limit(finite(value))


def positive(check: Check[T]) -> Check[T]:
    """The same check, but for 0."""

    def checked(value: object) -> T:
        if number(value) < 1 / LARGEST:
            raise _must("be more than 0", value)
        return check(value)

    return checked


def share(value: object) -> float:
    """A number from 0 to 1."""
    if amount(value) > 1:
        raise _must("be from 0 to 1", value)
    return amount(value)


def whole(value: object) -> int:
    """A whole number of 0 or more."""
    result = amount(value)
    if not result.is_integer():
        raise _must("be a whole number", value)
    return int(result)


def flag(value: object) -> bool:
    """True or False."""
    if not isinstance(value, bool | np.bool_):
        raise _must("be true or false", value)
    return bool(value)


def text(value: object) -> str:
    """Any text that can be written to a file."""
    if not isinstance(value, str) or (not value.isascii() and any("\ud800" <= c <= "\udfff" for c in value)):
        raise _must("be text", value)
    return str(value)


def identifier(value: object) -> str:
    """Text that is not blank. A whole number becomes its digits."""
    if isinstance(value, int | np.integer) and not isinstance(value, bool):
        return str(value)
    if not text(value).strip():
        raise _must("not be blank", value)
    return str(value)


def optional(check: Check[T]) -> Check[T | None]:
    """The same check, but None passes."""
    return lambda value: None if value is None else check(value)


def each(check: Check[T]) -> Check[tuple[T, ...]]:
    """A check of every item of a list."""

    def checked(values: object) -> tuple[T, ...]:
        if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
            raise _must("be a list", values)
        return tuple(map(check, values))

    return checked


def of_type(kind: type[T]) -> Check[T]:
    """A check that the value is of a class."""

    def checked(value: object) -> T:
        if not isinstance(value, kind):
            raise _must(f"be of the class {kind.__name__}", value)
        return value

    return checked


def one_of(names: Collection[str]) -> Check[str]:
    """A check that the value is one of some names, in any letter case."""

    def checked(value: object) -> str:
        name = text(value).strip().lower()
        if name not in names:
            raise InputError(f"{shown(value)} is unknown; {suggestion(name, names)}")
        return name

    return checked


def choice(kind: str, value: object, names: Collection[str]) -> str:
    """An option that is one of some names, in any letter case."""
    name = value.strip().lower() if isinstance(value, str) else None
    if name is None or name not in names:
        raise InputError(f"unknown {kind} {shown(value)}; choose from {', '.join(names)}")
    return name


def listed(given: Any) -> list[Any]:
    """The items of an option that takes one value, a list, or text with commas. None has no items."""
    if isinstance(given, str):
        return given.split(",")
    return [] if given is None else list(given) if isinstance(given, Iterable) else [given]


def window(value: Any) -> tuple[float, float]:
    """An opening and a closing time; None leaves that end open."""
    if not isinstance(value, tuple | list | np.ndarray) or len(value) != 2:
        raise _must("be a pair of times", value)
    opens = 0.0 if value[0] is None else amount(value[0])
    closes = inf if value[1] is None else limit(value[1])
    if closes < opens:
        raise InputError(f"closes at {shown(closes)}, before it opens at {shown(opens)}")
    return opens, closes


def matrix(values: Any, ids: Sequence[str], order: str = "depots and then customers") -> Floats:
    """A read-only square of floats over the ids, with 0 on the diagonal and `inf` for a missing arc or None."""
    size = len(ids)
    array = _floats(values)
    if array.shape != (size, size):
        raise InputError(f"must be {size} by {size}, for {order}, but has the shape {array.shape}")
    if array.flags.writeable or not array.flags.owndata or array.diagonal().any():
        array = array.copy()
        np.fill_diagonal(array, 0)
        array.flags.writeable = False
    bad = ~(array >= 0) | ((array > LARGEST) & (array < inf))
    if bad.any():
        row, column = np.argwhere(bad)[0]
        named(f"from {shown(ids[row])} to {shown(ids[column])}", amount, array[row, column])
    return array


def _floats(values: Any) -> Floats:
    try:
        array = np.asarray(values)
        if array.dtype == object:
            array = np.where(np.equal(array, np.array(None)), inf, array)
        elif array.dtype.kind not in "iuf":
            raise TypeError
        return np.asarray(array, dtype=float, order="C")
    except (TypeError, ValueError, OverflowError):
        raise _must("be rows of numbers, all of one length", values) from None
