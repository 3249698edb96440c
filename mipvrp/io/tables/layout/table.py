"""A header and rows of cells, and what a cell means as a number, an id or a yes or no."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import islice
from math import inf
from numbers import Real
from typing import Any

from mipvrp.basics import checks
from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.files import limits
from mipvrp.io.files.numerals import decimal_marks, is_number, parse_marked, parse_number, parse_plain, tidy
from mipvrp.io.files.text import visible

# With more numbers than this, one quick look for the other decimal mark saves a look at each.
_MANY = 1000
_YES = ("1", "yes", "y", "true", "t", "x", "depot", "ja", "wahr", "oui", "vrai", "si", "sí", "j", "verdadero", "✓")
_NO = ("0", "no", "n", "false", "f", "-", "customer", "nein", "falsch", "non", "faux", "falso")
_UNLIMITED = ("inf", "infinity", "unlimited", "∞", "no limit", "unbegrenzt", "illimité", "ilimitado")
# These stand in for cells that only look blank, and fail as a number or a time if their column is read.
UNCALCULATED = "a formula with no value yet; save it from a spreadsheet"
MERGED = "a cell merged with the one above; unmerge them"
_NUMERAL = re.compile(r"[-+]?\d[\d.,]*")


@dataclass(frozen=True)
class Spelling:
    """What the user says about files that cannot say it themselves. `sheets` are those that the user named."""

    encoding: str | None = None
    decimal: str | None = None
    sheets: tuple[str, ...] = ()


class NumberWithUnit(float):
    """A number whose unit is not in its cell, but in its format or in another column."""

    unit: str

    @classmethod
    def of(cls, value: float, unit: str) -> "NumberWithUnit":
        """The value with that unit."""
        number = cls(value)
        number.unit = unit
        return number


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
    def is_blank(self) -> bool:
        """Whether the row holds nothing, or only a comment."""
        filled = list(islice((cell for cell in self.cells if cell is not None), 2))
        first = self.cells[0] if filled and isinstance(self.cells[0], str) else ""
        if first.startswith("//"):
            # With numbers beside it, it may as well be the id of a stop.
            return not any(map(is_numeral, self.cells))
        return not filled or (len(filled) == 1 and first.startswith(("# ", "```")))


@dataclass
class Table:
    """A header and the rows below it that are not blank, whatever they are about.

    `mark` is the decimal mark that the kind of file suggests; if `certain`, the other can only group thousands.
    `above` are the rows before the header, such as a title. Of a workbook, `sheet` is the one of its `sheets` that
    was read, and `rivals` fit about as well. `from_python` is for records and data frames.
    """

    name: str
    header: Row
    rows: list[Row]
    mark: str | None = "."
    certain: bool = False
    title: str = field(default="", kw_only=True)
    above: list[Row] = field(default_factory=list, kw_only=True)
    sheet: str = field(default="", kw_only=True)
    sheets: Sequence[str] = field(default=(), kw_only=True)
    rivals: Sequence[str] = field(default=(), kw_only=True)
    hidden_columns: Sequence[range] = field(default=(), kw_only=True)
    from_python: bool = field(default=False, kw_only=True)

    @classmethod
    def of(cls, name: str, header: Row, rows: Iterable[Row], title: str = "", most: int = limits.PLACES) -> "Table":
        """A table of the rows that are not blank, of which there may be `most`."""
        kept, cells, gap = [], 0, False
        for row in rows:
            if not (blank := row.is_blank):
                kept.append(replace(row, after_gap=True) if gap else row)
                cells += len(row.cells)
                if len(kept) > most or cells > limits.VALUES:
                    raise InputError(f"{row}: too large; the limit is {most:,} rows and {limits.VALUES:,} cells")
            gap = blank
        return cls(name, header, kept, title=title)

    @property
    def place(self) -> str:
        """The file, and the sheet if it has any."""
        return f"{self.name}, sheet {self.sheet!r}" if self.sheet else self.name

    @property
    def width(self) -> int:
        """How many columns there are up to the last heading."""
        return max(index for index, cell in enumerate(self.header.cells, 1) if cell is not None)

    def crop(self, margin: int = 0) -> None:
        """Gives every row the cells from `margin` to the last heading."""
        width = self.width
        limits.check_size(width * len(self.rows), limits.VALUES, "cells", self.name)
        self.header, *self.rows = (
            row
            if len(row.cells) == width and not margin
            else replace(row, cells=[*row.cells, *[None] * (width - len(row.cells))][margin:width])
            for row in (self.header, *self.rows)
        )

    def settle_decimal_mark(self, columns: Sequence[int], coordinates: Sequence[int] = ()) -> None:
        """Lets the numbers in these columns confirm or overrule the suggested mark.

        `coordinates` can only confirm it, since they are often pasted from a map with a mark of their own.
        """
        if self.certain:
            return
        found = self._marks_in(columns) or self._marks_in(coordinates) & ({self.mark} if self.mark else {","})
        self.certain = found == {self.mark}
        if found:
            self.mark = found.pop() if len(found) == 1 else None

    def _marks_in(self, columns: Sequence[int]) -> set[str]:
        texts = {cell for row in self.rows for index in columns if isinstance(cell := row.cells[index], str)}
        if self.mark and ("," if self.mark == "." else ".") not in "".join(texts) and len(texts) > _MANY:
            return {self.mark}
        return decimal_marks(match[0] for text in texts if ":" not in text and (match := _NUMERAL.search(text)))

    def number(self, cell: Any) -> float:
        """A cell as a number."""
        if not isinstance(cell, str):
            return checks.number(cell)
        if cell.lower() in _UNLIMITED:
            return inf
        return parse_marked(cell, self.mark) if self.certain and self.mark else parse_number(cell, self.mark)

    def plain_numbers(self, cells: Sequence[Any]) -> list[float] | None:
        """All the cells at once, if each is only digits and the decimal mark; this makes a large matrix quick."""
        if self.mark is None or set(map(type, cells)) != {str}:
            return None
        joined = " ".join(cells)
        values = parse_plain(joined.replace(",", ".")) if re.fullmatch(f"[0-9{self.mark} ]+", joined) else None
        return values if values and len(values) == len(cells) else None

    def share(self, cell: Any) -> float:
        """A cell as a number or a percentage."""
        percent = isinstance(cell, str) and cell.endswith("%")
        return self.number(cell[:-1].strip()) / 100 if percent else self.number(cell)


def is_numeral(cell: Any) -> bool:
    """Whether a cell is a number, or the text of one."""
    return is_number(cell) if isinstance(cell, str) else isinstance(cell, Real | Decimal) and not isinstance(cell, bool)


def is_mark(cell: Any) -> bool:
    """Whether a cell says yes or no."""
    return as_text(cell).lower() in (*_YES, *_NO)


def as_text(cell: Any) -> str:
    """A cell as it was typed, as far as that can be told."""
    if isinstance(cell, float):
        return str(tidy(cell))
    return "" if cell is None else str(cell)


def yes_or_no(cell: Any) -> bool:
    """A cell as a mark."""
    if not is_mark(cell):
        raise InputError(f"must be yes or no, got {shown(cell)}")
    return as_text(cell).lower() in _YES
