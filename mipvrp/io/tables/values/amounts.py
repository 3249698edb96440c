"""Columns of loads, costs and distances, converted to the units of the instance."""

from dataclasses import replace
from fractions import Fraction

from mipvrp.io.tables.account import Account
from mipvrp.io.tables.cells.units import Unit, factor, scaled, unit_of, units_spelled
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.matching import Roles, load_key
from mipvrp.model.goods import Load, as_load
from mipvrp.model.units import load_kind


def _to_common_unit(account: Account, measure: str, unit: Unit | None, column: Column) -> Fraction:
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
    """A column in the instance's unit of its `measure`, which is by default its kind."""
    amounts = column.amounts()
    units = dict.fromkeys(amount[1] for amount in amounts if amount)
    factors = {unit: _to_common_unit(account, measure or column.kind, unit, column) for unit in units}
    return [amount and scaled(amount[0], factors[amount[1]]) for amount in amounts]


def read_loads(roles: Roles, role: str, blank: float) -> list[Load | None]:
    """Each row's load with all its dimensions, of which a `blank` one has that value; None if all are blank."""
    account, rows = roles.account, roles.table.rows
    columns = [roles.read.get(load_key(role, k)) for k in range(len(account.load_quantities) or 1)]
    cells = [read_amounts(c, account, load_kind(k)) if c else [None] * len(rows) for k, c in enumerate(columns)]
    loads = [
        as_load(blank if value is None else value for value in values) if set(values) != {None} else None
        for values in zip(*cells, strict=True)
    ]
    for column, values in zip(columns, cells, strict=True):
        if column and role != "pickup":
            gaps = [row for k, row in enumerate(rows) if values[k] is None and loads[k] is not None]
            account.note_rows(gaps, f"{column.heading} is blank, so {'no limit' if blank else 0} is taken")
    return loads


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
