"""A row of cells, and a cell as a text or a mark."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from numbers import Real
from typing import Any, TypeGuard

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.files.numerals import is_number, tidy
from mipvrp.io.files.text import visible
from mipvrp.io.tables.cells.words import has_word, spellings, words

# This stands in for a cell that only looks blank, and fails as a number or a time.
MERGED = "a cell merged with the one above; unmerge them"
_WORDS_OF_A_SENTENCE = 5


@dataclass(frozen=True)
class Uncalculated:
    """A formula whose result the workbook lacks. It could be anything, so it fits every role and is never a value."""

    address: str

    def __str__(self) -> str:
        return f"formula in {self.address}"

    @property
    def cause(self) -> str:
        """The end of a message, after the name of what the cell should give."""
        return (
            f"is a formula with no value yet, since {self.address} was never calculated; open the workbook in Excel "
            "and save it, or in LibreOffice press Ctrl+Shift+F9 before saving"
        )


@dataclass(frozen=True, slots=True)
class Row:
    """Cells, of which a blank one is None. As a string, a row is its place in the input."""

    where: str
    cells: Sequence[Any]
    hidden: bool = False
    after_gap: bool = False

    @classmethod
    def of(cls, where: str, cells: Iterable[Any], hidden: bool = False) -> "Row":
        """A row with its texts trimmed."""
        return cls(where, [(visible(cell) or None) if isinstance(cell, str) else cell for cell in cells], hidden)

    def __str__(self) -> str:
        return self.where

    @property
    def filled(self) -> list[Any]:
        """The cells that are not blank."""
        return [cell for cell in self.cells if cell is not None]

    @property
    def is_blank(self) -> bool:
        """Whether the row holds nothing, or only a comment."""
        filled = list(islice((cell for cell in self.cells if cell is not None), 2))
        first = self.cells[0] if filled and isinstance(self.cells[0], str) else ""
        if first.startswith("//"):
            # With numbers beside it, it may as well be the id of a stop.
            return not any(map(is_numeral, self.cells))
        return not filled or (len(filled) == 1 and first.startswith(("# ", "```")))

    def error(self, cause: str, kind: type[InputError] = InputError) -> InputError:
        """An error at this row."""
        return kind(f"{self}: {cause}")

    def require_calculated(self, name: str, *cells: Any) -> None:
        """Refuses the first of these cells that is a formula without a result. `name` is what they should give."""
        for cell in cells:
            if isinstance(cell, Uncalculated):
                raise self.error(f"{name} {cell.cause}")


def is_uncalculated(cell: Any) -> TypeGuard[Uncalculated]:
    """Whether a cell is a formula without a result."""
    return isinstance(cell, Uncalculated)


def is_numeral(cell: Any) -> bool:
    """Whether a cell is a number, or the text of one."""
    return is_number(cell) if isinstance(cell, str) else isinstance(cell, Real | Decimal) and not isinstance(cell, bool)


def as_text(cell: Any) -> str:
    """A cell as it was typed, as far as that can be told."""
    if isinstance(cell, float):
        return str(tidy(cell))
    return "" if cell is None else str(cell)


def is_mark(cell: Any) -> bool:
    """Whether a cell says yes or no."""
    return any(as_text(cell).lower() in spellings(answer) for answer in ("yes", "no"))


def yes_or_no(cell: Any) -> bool:
    """A cell as a mark."""
    if not is_mark(cell):
        raise InputError(f"must be yes or no, got {shown(cell)}")
    return as_text(cell).lower() in spellings("yes")


def is_footnote(row: Row) -> bool:
    """Whether a row begins with a remark, which a name would not be taken for."""
    text = as_text(row.filled[0])
    phrase = words(text)
    opens_so = (len(phrase) > 1 and has_word(phrase[0], "footnote")) or re.match(r"[*†¹]|\(?\d\) |--", text)
    return bool(opens_so or re.search(r"[^\W\d]:( |$)", text) or len(text.split()) >= _WORDS_OF_A_SENTENCE)
