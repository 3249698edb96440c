"""Where the stops are: x and y in a plane, or degrees in any of their usual spellings."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.tables.account import Account
from mipvrp.io.tables.layout.table import Table
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.values.amounts import read_amounts
from mipvrp.io.tables.values.units import unit_of, units_spelled

Point = tuple[float | None, float | None]

_NUMBER = r"\d+(?:[.,]\d+)?"
_DEGREES = re.compile(
    rf"([NSEWO])? ?([-+−])?({_NUMBER}) ?(?:[°º] ?(?:({_NUMBER}) ?['′’] ?(?:({_NUMBER}) ?(?:[\"″”]|''))?)?)? ?([NSEWO])?"
)
_APART = r" ?[;/] ?|, |(?<=\d) (?![NS]\b)|(?<=.[NS°]) (?![NS]\b)|,(?=[^,]*$)"
_PAIR = re.compile(rf"(?i:point)? ?[(\[]? ?(.+?)(?:{_APART})(.+?) ?[)\]]?")


def parse_degrees(table: Table, cell: Any) -> float:
    """52.09, 52,09°, 52.09 N or 52°05'24"N. No latitude has thousands, so either mark is the decimal one."""
    if not isinstance(cell, str) or not (match := _DEGREES.fullmatch(cell)):
        return table.number(cell)
    if "O" in (side := match[1] or match[6] or ""):
        raise InputError(f"{shown(cell)} is ambiguous, since O may be Ost or Ouest; write E or W")
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in match.group(3, 4, 5))
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if side in ("S", "W") or match[2] in ("-", "−") else 1)


def parse_pair(table: Table, cell: Any) -> tuple[float, float]:
    """Two coordinates in one cell, in the order in which they stand."""
    match = _PAIR.fullmatch(cell) if isinstance(cell, str) and len(cell) < 80 else None
    parts = match.groups() if match else cell
    if not isinstance(parts, list | tuple) or len(parts) != 2:
        raise InputError(f"must be two coordinates, as in 52.09, 5.12, got {shown(cell)}")
    return parse_degrees(table, parts[0]), parse_degrees(table, parts[1])


def read_points(columns: Mapping[str, Column], table: Table, account: Account) -> tuple[list[Point], bool]:
    """Each row's x and y, and whether they are its longitude and latitude."""
    if "coordinates" in columns:
        return _pairs(columns["coordinates"], account)
    in_degrees = "x" in columns and any(units_spelled(columns[axis].unit)[:1] == units_spelled("°") for axis in "xy")
    if "lat" in columns or in_degrees:
        axes = [columns[role] for role in (("x", "y") if in_degrees else ("lon", "lat"))]
        return list(zip(*(_degrees(axis, table) for axis in axes), strict=True)), True
    if "x" not in columns:
        return [(None, None)] * len(table.rows), False
    # Brackets may name a grid, such as UTM, and no unit.
    axes = [
        replace(axis, unit=axis.unit * bool(unit_of(axis.unit, "position"))) for axis in map(columns.__getitem__, "xy")
    ]
    return list(zip(*(read_amounts(replace(axis, table=table), account) for axis in axes), strict=True)), False


def _degrees(axis: Column, table: Table) -> list[float | None]:
    """A heading such as Longitude (W) gives the sign, unless the cells do."""
    values = axis.read(lambda cell: parse_degrees(table, cell))
    backwards = (
        axis.unit.strip("° ").lower() in ("w", "west", "s", "south") and min(filter(None, values), default=0) > 0
    )
    return [value and -value for value in values] if backwards else values


def _pairs(column: Column, account: Account) -> tuple[list[Point], bool]:
    pairs = column.read(lambda cell: parse_pair(column.table, cell))
    heading, given = column.heading.lower(), [pair for pair in pairs if pair]
    in_range = all(abs(value) <= 180 for pair in given for value in pair)
    on_earth = bool(re.search("lat|gps|geo", heading)) or (in_range and any(round(a, 2) != a for a, _ in given))
    on_earth &= not re.search(r"\bx\b|\bxy\b", heading)
    x_first = (
        not on_earth or re.search("(lon|lng).*lat", heading) or str(column.filled[:1]).lower().startswith("['point")
    )
    order = "x and y" if not on_earth else "longitude and latitude" if x_first else "latitude and longitude"
    account.lines.append(f"{column.heading!r} is read as {order}.")
    return [(None, None) if pair is None else pair if x_first else (pair[1], pair[0]) for pair in pairs], on_earth
