"""Where the stops are: x and y in a plane, or degrees."""

import re
from dataclasses import replace

from mipvrp.io.tables.account import Account
from mipvrp.io.tables.cells.numbers import parse_degrees, parse_pair
from mipvrp.io.tables.cells.units import unit_of, units_spelled
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.matching import Roles
from mipvrp.io.tables.values.amounts import read_amounts

Point = tuple[float | None, float | None]


def read_points(roles: Roles) -> tuple[list[Point], bool]:
    """Each row's x and y, and whether they are its longitude and latitude."""
    if "coordinates" in roles.read:
        return _pairs(roles.read["coordinates"], roles.account)
    axes = [roles.read[role] for role in ("x", "y", "lon", "lat") if role in roles.read]
    if not axes:
        return [(None, None)] * len(roles.table.rows), False
    on_earth = "lat" in roles.read or any(units_spelled(axis.unit)[:1] == units_spelled("°") for axis in axes)
    xs, ys = (_degrees(axis) if on_earth else _positions(axis, roles.account) for axis in axes)
    return list(zip(xs, ys, strict=True)), on_earth


def _positions(axis: Column, account: Account) -> list[float | None]:
    """Brackets may name a grid, such as UTM, and no unit."""
    return read_amounts(axis if unit_of(axis.unit, "position") else replace(axis, unit=""), account, "distance")


def _degrees(axis: Column) -> list[float | None]:
    """A heading such as Longitude (W) gives the sign, unless the cells do."""
    values = axis.parsed(parse_degrees)
    backwards = axis.unit.strip("° ").lower() in ("w", "west", "s", "south")
    return [value and -value for value in values] if backwards and min(filter(None, values), default=0) > 0 else values


def _pairs(column: Column, account: Account) -> tuple[list[Point], bool]:
    pairs = column.parsed(parse_pair)
    heading, given = column.heading.lower(), [pair for pair in pairs if pair]
    in_range = all(abs(value) <= 180 for pair in given for value in pair)
    on_earth = bool(re.search("lat|gps|geo", heading)) or (in_range and any(round(a, 2) != a for a, _ in given))
    on_earth &= not re.search(r"\bx\b|\bxy\b", heading)
    is_wkt = any(str(cell).lower().startswith("point") for cell in column.filled[:1])
    x_first = not on_earth or is_wkt or re.search("(lon|lng).*lat", heading)
    order = "x and y" if not on_earth else "longitude and latitude" if x_first else "latitude and longitude"
    account.lines.append(f"{column.heading!r} is read as {order}.")
    return [(None, None) if pair is None else pair if x_first else (pair[1], pair[0]) for pair in pairs], on_earth
