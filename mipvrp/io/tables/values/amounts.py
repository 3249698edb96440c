"""Numbers with units: loads, costs, distances and speeds, converted to the units of the instance."""

import re
from dataclasses import replace
from fractions import Fraction
from typing import Any

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.tables.account import Account
from mipvrp.io.tables.layout.table import NumberWithUnit, is_numeral
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.values.units import Unit, factor, implied_unit, scaled, states_no_unit, unit_of, units_spelled

_WITH_UNIT = re.compile(r"([€$£]|[A-Z]{3}|US\$)?\s*([-+−]?[\d.,][\d.,'’\s]*?)(?:[,.]-)?\s*([^\d\s.,].{0,30})?")
# A bare number among others with a unit is taken in that unit, unless it is this many times larger or smaller.
_OUT_OF_SCALE = 20


def is_plain(text: str) -> bool:
    """Whether a text is only digits and a point, as most cells are; they skip the slower patterns."""
    return text.replace(".", "", 1).isdigit()


def split_unit(cell: Any) -> tuple[Any, str]:
    """A cell's number, and the text of a known unit beside it, as in `10 kg` or `€0.50/km`."""
    if isinstance(cell, NumberWithUnit):
        return float(cell), cell.unit
    if isinstance(cell, str) and not is_plain(cell) and len(cell) < 60 and (match := _WITH_UNIT.fullmatch(cell)):
        unit = f"{match[1] or ''} {match[3] or ''}".strip()
        # A unit's spelling ignores hyphens, but one at either end may be a trailing minus.
        suffix = (match[3] or "").strip()
        if unit and units_spelled(unit) and suffix == suffix.strip("-"):
            return match[2], unit
    return cell, ""


def is_amount(cell: Any) -> bool:
    """Whether a cell is a number, with or without a unit."""
    return is_numeral(split_unit(cell)[0])


def known_unit(text: str, kind: str) -> Unit | None:
    """The unit that a text states, or None if it states none. A load or a cost may have a unit of the user's own."""
    if states_no_unit(text):
        return None
    if unit := unit_of(text, kind):
        return unit
    if kind in ("load", "cost", "rate") and not units_spelled(text) and not re.search(r"/|\bper\b|\d", text):
        return Unit(text, text.casefold())
    raise InputError(f"cannot be in {shown(text)}; write it in a unit that docs/tables.md lists")


def heading_unit(column: Column) -> Unit | None:
    """The unit that a column's heading states or implies."""
    try:
        unit = known_unit(column.unit, column.kind)
    except InputError as error:
        raise column.error(str(error)) from None
    return unit or (implied_unit(column.heading) if column.kind == "load" else None)


def amounts_with_units(column: Column) -> list[tuple[float, Unit | None] | None]:
    """Each cell's number with its own unit, or else that of the heading or of the other cells."""
    default = heading_unit(column)

    def parse(cell: Any) -> tuple[float, Unit | None]:
        number, unit = split_unit(cell)
        return column.table.number(number), known_unit(unit, column.kind)

    amounts = column.read(parse)
    stated = [(amount[0], amount[1]) for amount in amounts if amount and amount[1]]
    if stated and not (default and default.size):
        default, sizes = stated[0][1], [value for value, _ in stated]
        low, high = min(sizes) / _OUT_OF_SCALE, max(sizes) * _OUT_OF_SCALE
        several = len({unit for _, unit in stated}) > 1
        for row, amount in zip(column.table.rows, amounts, strict=True):
            if amount and not amount[1] and 0 < amount[0] < float("inf") and (several or not low <= amount[0] <= high):
                raise column.error(f"{shown(amount[0])} has no unit, while other cells have one; add it", row)
    return [amount and (amount[0], amount[1] or default) for amount in amounts]


def to_common_unit(account: Account, measure: str, unit: Unit | None, column: Column) -> Fraction:
    """The factor from a unit to the instance's unit of a measure. The first unit that is stated becomes that."""
    if unit is None:
        return Fraction(1)
    # A cost without a unit beside one in cents is in whole euros.
    common = account.units.setdefault(measure, units_spelled("€")[0] if unit.quantity == "euros" else unit)
    if common.quantity != unit.quantity:
        here, there = (known.symbol or known.quantity for known in (unit, common))
        raise column.error(
            f"is in {here}, which cannot be converted to the {there} of the other {measure}s; give them one unit, "
            f"or read another column with --column {column.role}=HEADING"
        )
    if common.size is None:
        account.units[measure] = unit
    return factor(unit, common)


def read_amounts(column: Column, account: Account, measure: str = "") -> list[float | None]:
    """A column of loads, costs or distances, in the instance's unit of its `measure`, which is by default its kind."""
    amounts = amounts_with_units(column)
    units = dict.fromkeys(amount[1] for amount in amounts if amount)
    measure = measure or ("distance" if column.kind == "position" else column.kind)
    factors = {unit: to_common_unit(account, measure, unit, column) for unit in units}
    return [amount and scaled(amount[0], factors[amount[1]]) for amount in amounts]


def read_rates(column: Column, account: Account) -> list[float | None]:
    """A column of costs for a distance, for the instance's unit of distance."""

    def rate(value: float, unit: Unit | None) -> float:
        if unit is None or unit.quantity != "cost per length":
            if unit and per_heading and per_heading.quantity == "cost per length":
                return rate(value, replace(per_heading, currency=unit))
            return scaled(value, to_common_unit(account, "cost", unit, column))
        length = unit_of(unit.symbol.partition("/")[2], "distance")
        assert length and unit.size
        per = account.units.setdefault("distance", length).size or 1
        return scaled(value, unit.size * per * to_common_unit(account, "cost", unit.currency, column))

    per_heading = heading_unit(column)
    return [amount and rate(*amount) for amount in amounts_with_units(column)]
