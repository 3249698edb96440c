"""One column of a table, in a role."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from mipvrp.basics.errors import InputError
from mipvrp.io.tables.layout.table import NumberWithUnit, Row, Table, as_text, is_numeral
from mipvrp.io.tables.roles.headings import Rank

T = TypeVar("T")

_DASHES = ("-", "–", "—", "--")


@dataclass(frozen=True)
class Column:
    """`kind` is what the cells of its `role` hold, and `unit` the text of the unit that its heading states.

    `units_at` is the index of a column that gives each row's unit.
    """

    table: Table
    index: int
    role: str = ""
    kind: str = ""
    rank: Rank = Rank.VAGUE
    unit: str = ""
    units_at: int | None = None

    @property
    def heading(self) -> str:
        """The heading, or the column's number if it has none."""
        return " ".join(as_text(self.table.header.cells[self.index]).split()) or f"column {self.index + 1}"

    @property
    def is_documented(self) -> bool:
        """Whether the heading is the role's own name, under which plain numbers have a documented meaning."""
        return self.rank == Rank.OWN

    @property
    def is_literal(self) -> bool:
        """Whether a program gave the column under such a name, so that its numbers are never second-guessed."""
        return self.is_documented and self.table.from_python

    @property
    def filled(self) -> list[Any]:
        """The cells that are not blank."""
        return [cell for row in self.table.rows if not self.is_blank(cell := row.cells[self.index])]

    def is_blank(self, cell: Any) -> bool:
        """Whether a cell is empty, or holds the dash that people type for nothing."""
        return cell is None or (isinstance(cell, str) and cell in _DASHES and self.kind != "text")

    def read(self, parse: Callable[[Any], T]) -> list[T | None]:
        """Each row's value, or None for a blank cell. An error gets the row and the heading."""
        values = []
        for row in self.table.rows:
            try:
                values.append(None if self.is_blank(row.cells[self.index]) else parse(self._cell(row)))
            except InputError as error:
                raise self.error(str(error), row) from None
        return values

    def _cell(self, row: Row) -> Any:
        cell = row.cells[self.index]
        if self.units_at is None or self.is_blank(unit := row.cells[self.units_at]) or not is_numeral(cell):
            return cell
        return f"{cell} {unit}" if isinstance(cell, str) else NumberWithUnit.of(cell, as_text(unit))

    def error(self, cause: str, row: Row | None = None) -> InputError:
        """An error about a cell, or about the whole column."""
        return InputError(f"{row or self.table.header}: {self.heading} {cause}")
