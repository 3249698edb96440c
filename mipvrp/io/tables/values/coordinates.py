"""Where the stops are: x and y in a plane, or degrees."""

import re
from collections.abc import Mapping
from dataclasses import replace

from mipvrp.io.tables.account import Account
from mipvrp.io.tables.cells.numbers import parse_degrees, parse_pair
from mipvrp.io.tables.cells.units import unit_of, units_spelled
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.headings import AXES
from mipvrp.io.tables.roles.joined import Joined
from mipvrp.io.tables.values.amounts import read_amounts

Point = tuple[float | None, float | None]
_ORDERS = {"x, y": "x and y", "lon, lat": "longitude and latitude", "lat, lon": "latitude and longitude"}


def read_points(table: Joined, prefix: str = "") -> tuple[list[Point], bool | None]:
    """Each row's x and y, and whether they are its longitude and latitude; None if no row has any.

    The roles of a vehicle's end have a `prefix`.
    """
    points: list[Point] = [(None, None)] * len(table.rows)
    found = None
    for columns in reversed(table.by_table()):
        own, on_earth = _points(
            {role: columns[prefix + role] for role in AXES if prefix + role in columns}, table.account
        )
        if any(point != (None, None) for point in own):
            points = [old if new == (None, None) else new for old, new in zip(points, own, strict=True)]
            found = on_earth
    return points, found


def _points(columns: Mapping[str, Column], account: Account) -> tuple[list[Point], bool]:
    if "coordinates" in columns:
        return _pairs(columns["coordinates"], account)
    axes = [columns[role] for role in ("x", "y", "lon", "lat") if role in columns]
    if not axes:
        return [], False
    if list(columns) not in (["x", "y"], ["lat", "lon"]):
        raise axes[0].error("needs the other coordinate: x and y, or lat and lon")
    on_earth = "lat" in columns or any(units_spelled(axis.unit)[:1] == units_spelled("°") for axis in axes)
    xs, ys = (_degrees(axis) if on_earth else _positions(axis, account) for axis in axes)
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
    heading, given = column.unit if column.unit in _ORDERS else column.heading.lower(), [pair for pair in pairs if pair]
    in_range = all(abs(value) <= 180 for pair in given for value in pair)
    on_earth = bool(re.search("lat|gps|geo", heading)) or (in_range and any(round(a, 2) != a for a, _ in given))
    on_earth &= not re.search(r"\bx\b|\bxy\b", heading)
    is_wkt = column.unit not in _ORDERS and any(str(cell).lower().startswith("point") for cell in column.filled[:1])
    x_first = not on_earth or is_wkt or re.search("(lon|lng).*lat", heading)
    order = "x, y" if not on_earth else "lon, lat" if x_first else "lat, lon"
    account.units_taken[column.at] = order
    account.lines.append(f"{column.heading!r} is read as {_ORDERS[order]}.")
    return [(None, None) if pair is None else pair if x_first else (pair[1], pair[0]) for pair in pairs], on_earth
