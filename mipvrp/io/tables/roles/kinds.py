"""Whether the cells of a column look like what a role holds."""

import re
from collections.abc import Callable
from typing import Any

from mipvrp.basics.errors import InputError
from mipvrp.io.tables.layout.table import MERGED, UNCALCULATED, Table, as_text, is_mark
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.headings import Rank, has_word
from mipvrp.io.tables.values.amounts import is_amount
from mipvrp.io.tables.values.coordinates import parse_degrees, parse_pair
from mipvrp.io.tables.values.times import Moment, parse_duration, parse_moment, parse_window
from mipvrp.io.tables.values.units import unit_of

_SAMPLE = 200


def _parsed(parse: Callable[[Table, Any], Any], table: Table, cell: Any) -> Any:
    try:
        return parse(table, cell)
    except InputError:
        return None


def _is_time(moment: Moment | None) -> bool:
    """A date at midnight is only a date."""
    return moment is not None and not (moment.day and not moment.value)


def is_clock_time(table: Table, cell: Any) -> bool:
    """Whether a cell is beyond doubt a time of day, or a window of them."""
    moments = [_parsed(parse_moment, table, cell), *(_parsed(parse_window, table, cell) or ())]
    return any(_is_time(moment) and moment.is_clock for moment in moments)


def _is_window(table: Table, cell: Any) -> bool:
    several = len(re.findall(r"\d\d?[:h.]\d\d", as_text(cell))) >= 4
    return several or (not _parsed(parse_moment, table, cell) and any(_parsed(parse_window, table, cell) or ()))


def _is_amount(table: Table, cell: Any) -> bool:
    return is_amount(cell)


_TESTS: dict[str, Callable[[Table, Any], bool]] = {
    **dict.fromkeys(("text", "ids"), lambda table, cell: True),
    "mark": lambda table, cell: is_mark(cell),
    "category": lambda table, cell: any(has_word(as_text(cell), name) for name in ("depot", "depot_like", "pickup")),
    "degrees": lambda table, cell: _parsed(parse_degrees, table, cell) is not None,
    "pair": lambda table, cell: _parsed(parse_pair, table, cell) is not None,
    "moment": lambda table, cell: _is_time(_parsed(parse_moment, table, cell)),
    "duration": lambda table, cell: _parsed(parse_duration, table, cell) is not None,
    "window": _is_window,
    "times": lambda table, cell: _is_window(table, cell) or _is_time(_parsed(parse_moment, table, cell)),
}


def fits(column: Column) -> bool:
    """Whether a column may have its role. One cell that fits is enough, so that a bad one is reported, not skipped.

    Under a vague heading, but for a load with its unit, most cells must fit, and more than 0 and 1.
    """
    cells, test = column.filled, _TESTS.get(column.kind, _is_amount)
    if column.kind == "category":
        return any(test(column.table, cell) for cell in set(map(as_text, cells)))
    cells = cells[:_SAMPLE]
    if column.kind == "mark":
        return all(is_mark(cell) for cell in cells)
    fitting = sum(cell in (MERGED, UNCALCULATED) or test(column.table, cell) for cell in map(_plain, cells))
    if column.rank < Rank.VAGUE or (column.kind == "load" and unit_of(column.unit, "load")):
        return bool(fitting) or not cells
    return 2 * fitting > len(cells) and not (column.kind == "moment" and all(map(is_mark, cells)))


def _plain(cell: Any) -> Any:
    """An array cannot be compared with a text."""
    return cell.tolist() if hasattr(cell, "tolist") else cell
