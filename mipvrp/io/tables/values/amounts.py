"""Columns of loads, costs and distances, converted to the units of the instance."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from mipvrp.basics.checks import shown
from mipvrp.io.tables.account import Account
from mipvrp.io.tables.cells.units import MINUTE, Unit, factor, scaled, unit_of, units_spelled
from mipvrp.io.tables.cells.words import has_word
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.headings import Rank
from mipvrp.io.tables.roles.joined import Joined
from mipvrp.model.goods import Load, as_load
from mipvrp.model.units import load_kind

_WHOLE = {"ct": "€", "pence": "£"}


def _to_common_unit(account: Account, measure: str, unit: Unit | None, column: Column) -> Fraction:
    """The factor from a unit to the instance's unit of a measure. The first unit that is stated becomes that."""
    if unit is None:
        return Fraction(1)
    # A cost without a unit beside one in cents is in whole euros.
    common = account.units.setdefault(measure, units_spelled(_WHOLE[unit.symbol])[0] if unit.symbol in _WHOLE else unit)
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
    """A column in the instance's unit of its `measure`, which is by default its kind."""
    amounts = column.amounts()
    units = dict.fromkeys(amount[1] for amount in amounts if amount)
    factors = {unit: _to_common_unit(account, measure or column.kind, unit, column) for unit in units}
    return [amount and scaled(amount[0], factors[amount[1]]) for amount in amounts]


def read_loads(table: Joined, role: str) -> list[list[float | None]]:
    """For each kind of load, each row's amount."""

    def amounts(column: Column, dimension: int) -> list[float | None]:
        values = read_amounts(column, table.account, load_kind(dimension))
        if not column.times:
            return values
        counts = replace(table.named(column.times), kind="load", unit="", factor=1.0).amounts()
        for row, value, count in zip(table.rows, values, counts, strict=True):
            if (value is None) != (count is None) and (value or (count and count[0])):
                raise column.error(f"is multiplied by {shown(column.times)}, so it needs both cells", row)
        return [
            round(v * count[0], 9) if v is not None and count else None for v, count in zip(values, counts, strict=True)
        ]

    keys = (f"{role} {k + 1}" if k else role for k in range(table.account.dimensions))
    return [table.values(key, partial(amounts, dimension=k)) for k, key in enumerate(keys)]


def by_row(amounts: Sequence[Sequence[float | None]], blank: float) -> list[Load | None]:
    """Each row's load with all its dimensions, of which a `blank` one has that value; None if all are blank."""
    return [
        as_load(blank if value is None else value for value in values) if set(values) != {None} else None
        for values in zip(*amounts, strict=True)
    ]


def read_hourly_rates(column: Column, account: Account) -> list[float | None]:
    """A column of costs for a time, for the instance's unit of time. Without a unit, only Hourly says one."""
    stated = column.heading_unit()
    if not stated or stated.quantity != "cost per time":
        per = "h" if not column.is_documented and has_word(column.heading, "hourly") else ""
        stated = unit_of(f"{column.unit} per {per}".strip(), "hourly rate") if per else None

    def rate(value: float, unit: Unit | None) -> float:
        if not unit or unit.quantity != "cost per time":
            if stated is None and column.rank > Rank.OWN:
                raise column.error(f'needs its unit; add --column "{column.role}={column.heading} (per hour)"')
            if stated is None:
                return scaled(value, _to_common_unit(account, "cost", unit, column))
            unit = replace(stated, currency=unit or stated.currency)
        assert unit.size
        time = account.units.setdefault("time", MINUTE).size or 1
        return scaled(value, unit.size * time * _to_common_unit(account, "cost", unit.currency, column))

    return [amount and rate(*amount) for amount in column.amounts()]


def read_rates(column: Column, account: Account) -> list[float | None]:
    """A column of costs for a distance, for the instance's unit of distance."""
    per_heading = column.heading_unit()

    def rate(value: float, unit: Unit | None) -> float:
        if unit and unit.quantity != "cost per length" and per_heading and per_heading.quantity == "cost per length":
            unit = replace(per_heading, currency=unit)
        if unit is None or unit.quantity != "cost per length":
            return scaled(value, _to_common_unit(account, "cost", unit, column))
        length = unit_of(unit.symbol.partition("/")[2], "distance")
        assert length and unit.size
        per = account.units.setdefault("distance", length).size or 1
        return scaled(value, unit.size * per * _to_common_unit(account, "cost", unit.currency, column))

    return [amount and rate(*amount) for amount in column.amounts()]
