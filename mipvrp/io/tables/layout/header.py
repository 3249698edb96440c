"""Finding a table's header among the first rows, where it may take two of them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice, zip_longest
from typing import Any

from mipvrp.io.files import limits
from mipvrp.io.tables.account import MATRICES
from mipvrp.io.tables.cells.row import MERGED, Row, as_text, is_numeral
from mipvrp.io.tables.cells.units import states_no_unit, units_spelled
from mipvrp.io.tables.layout.table import Table

# How well a row does as the header of the table that is looked for: the number of its headings that are known.
Headings = Callable[[Row], int]

ROWS_TO_HEADER = 30


@dataclass(frozen=True)
class Subject:
    """What a table is looked for: such as "stops", "distances" or "plan", and how to tell its header."""

    name: str
    headings: Headings

    @property
    def most_rows(self) -> int:
        """A table of arcs may have a row for each."""
        return limits.SHEET_ROWS if self.name in MATRICES else limits.PLACES


def find_header(rows: Iterable[Row], subject: Subject) -> tuple[int, int]:
    """The most headings in any of the first rows, and the position of the first row with that many."""
    first = list(islice(rows, ROWS_TO_HEADER))
    # A title may have one known word too.
    scores = [(0 if row.is_blank else subject.headings(row), len(row.filled) > 1) for row in first] or [(0, False)]
    return max(scores)[0], scores.index(max(scores))


def table_from(name: str, rows: Iterator[Row], position: int, subject: Subject) -> Table:
    """The table whose header is the row at `position`, joined with a second row of headings or of units."""
    above, headings = list(islice(rows, position)), subject.headings
    table = Table.of(name, next(rows), rows, subject.most_rows)
    table.above = [row for row in above if not row.is_blank]
    if subject.name in MATRICES:
        return table
    if above and _only_words(above[-1]):
        both = _joined(above[-1], table.header, headings)
        # The row above may be a title, so it counts only if it completes the header.
        if headings(both) > headings(table.header) or MERGED in table.header.cells:
            table.header = both
    if table.rows and _only_words(table.rows[0]):
        both = _joined(table.header, table.rows[0], headings)
        gain = headings(both) - headings(table.header)
        # An id may spell a unit, but its heading takes none.
        if gain > 0 or (gain == 0 and _holds_units(table.rows[0])):
            table.header = both
            del table.rows[0]
    return table


def _typed(row: Row) -> list[Any]:
    return [cell for cell in row.cells if cell not in (None, MERGED)]


def _only_words(row: Row) -> bool:
    cells = _typed(row)
    return any(cell is not None for cell in row.cells[1:]) and all(
        isinstance(cell, str) and not is_numeral(cell) and (_is_unit(cell) or not cell[0].isdigit()) for cell in cells
    )


def _is_unit(cell: str) -> bool:
    return bool(units_spelled(cell.strip("()[]")))


def _holds_units(row: Row) -> bool:
    cells = [as_text(cell).strip("()[]") for cell in _typed(row) if cell != "-"]
    known = [cell for cell in cells if _is_unit(cell)]
    # A stop may be called T or M, so the first column proves nothing.
    stated = [cell for cell in known if not states_no_unit(cell) and cell != row.cells[0]]
    return bool(stated) and 2 * len(known) >= len(cells)


def _joined(upper: Row, lower: Row, headings: Headings) -> Row:
    """One header from two rows. An upper heading also stands over the blank cells to its right."""

    def known(cell: str) -> bool:
        return bool(headings(Row("", [cell])))

    tops, bottoms = ([as_text(None if cell == MERGED else cell) for cell in row.cells] for row in (upper, lower))
    pairs, units = list(zip_longest(tops, bottoms, fillvalue="")), _holds_units(lower)
    cells, group = [], ""
    for (top, bottom), (next_top, next_bottom) in zip(pairs, [*pairs[1:], ("", "")], strict=True):
        group = top or (group if bottom else "")
        spans = not top or (not next_top and next_bottom)
        says_it_again = bool(top) and top.rstrip(")]").endswith((f"({bottom}", f"[{bottom}"))
        if not group or not bottom or says_it_again:
            cells.append(top or bottom)
        elif (units and top) or (_is_unit(bottom) and not known(f"{group} {bottom}")):
            cells.append(f"{group} ({bottom.strip('()[]')})")
        elif spans and known(bottom) and not known(f"{group} {bottom}"):
            cells.append(bottom)
        else:
            cells.append(f"{group} {bottom}")
    return replace(upper, cells=[cell or None for cell in cells])
