"""A header and the rows below it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from mipvrp.basics.stopping import heed_limits
from mipvrp.io.files import limits
from mipvrp.io.tables.account import Account
from mipvrp.io.tables.cells.numbers import Notation
from mipvrp.io.tables.cells.row import Row


@dataclass
class Table:
    """A header and the rows below it that are not blank, whatever they are about.

    `above` are the rows before the header, such as a title. `from_python` is for records and data frames.
    """

    name: str
    header: Row
    rows: list[Row]
    notation: Notation = field(default_factory=Notation)
    # Coordinates take their decimal mark from any column, but do not settle that of the others.
    axis_notation: Notation | None = None
    above: Sequence[Row] = ()
    sheet: str = ""
    hidden_columns: Sequence[range] = ()
    from_python: bool = False
    # Whether its headings stand down the first column, with one value beside each.
    is_turned: bool = False

    @classmethod
    def of(cls, name: str, header: Row, rows: Iterable[Row], most: int) -> "Table":
        """A table of the rows that are not blank, of which there may be `most`."""
        kept, cells, after_gap = [], 0, False
        for row in rows:
            heed_limits()
            if row.is_blank:
                after_gap = True
                continue
            kept.append(replace(row, after_gap=True) if after_gap else row)
            cells, after_gap = cells + len(row.cells), False
            if len(kept) > most or cells > limits.VALUES:
                raise row.error(f"too large; the limit is {most:,} rows and {limits.VALUES:,} cells")
        return cls(name, header, kept)

    @property
    def place(self) -> str:
        """The file, and the sheet if it has any."""
        return f"{self.name}, sheet {self.sheet!r}" if self.sheet else self.name

    @property
    def width(self) -> int:
        """How many columns there are up to the last heading."""
        return max(index for index, cell in enumerate(self.header.cells, 1) if cell is not None)

    def note_hidden_rows(self, account: Account) -> None:
        """Notes what a workbook could keep from a reader's eye."""
        account.note_rows([row for row in self.rows if row.hidden], "a hidden or filtered row is read like any other")

    def _is_mostly_filled(self, index: int) -> bool:
        filled = sum(index < len(row.cells) and row.cells[index] is not None for row in self.rows)
        return filled > 1 and 2 * filled > len(self.rows)

    def crop(self, margin: int = 0) -> None:
        """Gives every row the cells from `margin` to the last heading, and on a sheet any data that adjoin them."""
        width = self.width
        while self.sheet and self._is_mostly_filled(width):
            width += 1
        limits.check_size(width * len(self.rows), limits.VALUES, "cells", self.name)

        def cropped(row: Row) -> Row:
            blanks = [None] * (width - len(row.cells))
            return replace(row, cells=[*row.cells, *blanks][margin:width]) if margin or len(row.cells) != width else row

        self.header, self.rows = cropped(self.header), list(map(cropped, self.rows))

    def settle_decimal_mark(self, columns: Sequence[int], axes: Sequence[int] = ()) -> None:
        """Lets the numbers in these columns, and the coordinates in the `axes`, confirm or overrule the likely mark."""
        if not self.notation.certain:
            numbers, coordinates = self._texts_in(columns), self._texts_in(axes)
            self.axis_notation = self.notation.settled_by(numbers | coordinates) if axes else None
            self.notation = self.notation.settled_by(numbers, coordinates)

    def _texts_in(self, columns: Sequence[int]) -> set[str]:
        return {row.cells[index] for row in self.rows for index in columns if isinstance(row.cells[index], str)}
