"""Several kinds of load, such as weight and volume. A stop's column and a fleet's pair up by what they measure."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from mipvrp.basics.errors import InputError
from mipvrp.io.tables.account import Account
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.columns import Roles
from mipvrp.io.tables.roles.headings import Rank
from mipvrp.io.tables.values.amounts import amounts_with_units, heading_unit, read_amounts
from mipvrp.model.goods import Load, as_load
from mipvrp.model.units import load_kind


def quantity_of(column: Column) -> str:
    """What a column measures by its heading or its cells, such as mass; or ""."""
    with suppress(InputError):
        units = (
            [heading_unit(column)]
            if heading_unit(column)
            else [amount[1] for amount in amounts_with_units(column) if amount]
        )
        return next((unit.quantity for unit in units if unit), "")
    return ""


def take_dimensions(roles: Roles, role: str, quantities: Sequence[str]) -> dict[str, Column]:
    """Takes the column of each quantity out of a role's candidates, and names it by `_key`."""
    taken = {}
    for dimension, quantity in enumerate(quantities):
        alike = [column for column in roles.candidates.get(role, ()) if quantity_of(column) == quantity]
        if alike:
            taken[_key(role, dimension)] = replace(
                Roles(roles.table, roles.vocabulary, {role: alike}).only(role), rank=Rank.OWN
            )
    return taken


def read_loads(columns: Mapping[str, Column], role: str, account: Account, blank: float) -> list[Load | None] | None:
    """Each row's load with all its dimensions, of which a `blank` one has that value. None without any column."""
    keys = [_key(role, dimension) for dimension in range(max(len(account.load_quantities), 1))]
    cells = {key: read_amounts(columns[key], account, load_kind(k)) for k, key in enumerate(keys) if key in columns}
    if not cells:
        return None
    rows = (dict(zip(cells, row, strict=True)) for row in zip(*cells.values(), strict=True))
    given = [{key: value for key, value in row.items() if value is not None} for row in rows]
    for key in cells if role != "pickup" else ():
        if gaps := [row for row, own in zip(columns[key].table.rows, given, strict=True) if own and key not in own]:
            taken = "no limit" if blank else "0"
            account.note(gaps[0], f"{columns[key].heading} is blank, so {taken} is taken ({len(gaps)} such rows)")
    return [as_load(row.get(key, blank) for key in keys) if row else None for row in given]


def _key(role: str, dimension: int) -> str:
    return f"{role} {dimension + 1}" if dimension else role
