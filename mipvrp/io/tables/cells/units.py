"""The units that a heading or a cell may state, and conversion between them."""

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import isfinite

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.tables.cells.words import WORDS, any_of, spellings, unaccented

_PER = re.compile(rf"/|\b{any_of('per')}\b")


@dataclass(frozen=True)
class Unit:
    """`size` is None if only the quantity is known, as under the heading Weight. A rate has its `currency`."""

    symbol: str
    quantity: str
    size: Fraction | None = Fraction(1)
    currency: "Unit | None" = None


def _key(text: str) -> str:
    return re.sub(r"^(?:in|en) |[-\s._:^]", "", text.strip())


def _by_spelling() -> dict[str, list[Unit]]:
    found: dict[str, list[Unit]] = {}
    for quantity, units in WORDS["units"].items():
        for size, names in units.items():
            unit = Unit(names.split()[0], quantity, Fraction(size))
            for spelling in names.lower().split():
                found.setdefault(_key(spelling), []).append(unit)
    return found


_SPELLED = _by_spelling()
MINUTE, HOUR, KILOMETRE, KM_AN_HOUR = (_SPELLED[spelling][0] for spelling in ("min", "h", "km", "kmh"))


@lru_cache(maxsize=1024)
def units_spelled(text: str) -> tuple[Unit, ...]:
    """Every unit that a text may name: `m` is metres or minutes. A remark such as `optional` has no quantity."""
    text = unaccented(text).casefold()
    key = _key(text)
    if not key:
        return (Unit("", ""),)
    for spelling in (key, key.removesuffix("s") if len(key) > 3 else key):
        if spelling in _SPELLED:
            return tuple(_SPELLED[spelling])
    parts = _PER.split(text)
    if len(parts) != 2:
        return ()
    above, below = units_spelled(parts[0]), _key(parts[1])
    if below in spellings("for_each"):
        return above
    times = 100 if below.startswith("100") else 1
    ratios = (_ratio(upper, lower, times) for upper in above for lower in units_spelled(below.removeprefix("100")))
    return tuple(filter(None, ratios))


def _ratio(above: Unit, below: Unit, times: int) -> Unit | None:
    assert above.size and below.size
    symbol, size = f"{above.symbol}/{below.symbol}", above.size / below.size / times
    if (above.quantity, below.quantity) == ("length", "time"):
        return Unit(symbol, "speed", size)
    if above.quantity in ("", *WORDS["quantities"]["cost"]) and below.quantity in ("length", "time"):
        return Unit(symbol, f"cost per {below.quantity}", 1 / below.size / times, above if above.quantity else None)
    return None


def unit_of(text: str, kind: str) -> Unit | None:
    """The unit that a text names for a kind of column; None if it names none, or one of another kind."""
    return next((unit for unit in units_spelled(text) if unit.quantity in WORDS["quantities"].get(kind, ())), None)


def states_no_unit(text: str) -> bool:
    """Whether the text is blank, or only a remark."""
    return any(not unit.quantity for unit in units_spelled(text))


def known_unit(text: str, kind: str) -> Unit | None:
    """The unit that a text states, or None if it states none. A load or a cost may have a unit of the user's own."""
    if states_no_unit(text):
        return None
    if unit := unit_of(text, kind):
        return unit
    if kind in ("load", "cost", "rate") and not units_spelled(text) and not re.search(r"/|\bper\b|\d", text):
        return Unit(text, text.casefold())
    raise InputError(f"cannot be in {shown(text)}; write it in a unit that docs/reference/tables.md lists")


def implied_unit(heading: str) -> Unit | None:
    """The quantity of a load that a heading such as Weight or Pallet spaces names without a unit."""
    for word in re.findall(r"[^\W\d_]{5,}", _PER.split(heading)[0]):
        if unit := unit_of(word, "load"):
            return unit
    found = [quantity for quantity in ("mass", "volume") if re.search(any_of(f"implies_{quantity}"), heading.lower())]
    return Unit("", found[0], size=None) if len(found) == 1 else None


def factor(unit: Unit, target: Unit) -> Fraction:
    """What turns an amount in one unit into another of the same quantity; 1 if either size is unknown."""
    return unit.size / target.size if unit.size and target.size else Fraction(1)


def scaled(value: float, by: Fraction) -> float:
    """The product, worked out in decimals so that 1.1 t is exactly 1100 kg."""
    return float(Fraction(repr(value)) * by) if by != 1 and isfinite(value) and abs(value) < 1e100 else value
