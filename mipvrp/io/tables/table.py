"""A header and rows of cells, and what a cell means as a number, a time, an id or a yes or no."""

import datetime as dt
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from math import inf
from typing import Any

from mipvrp.io import limits
from mipvrp.io.numerals import decimal_marks, parse_clock, parse_marked, parse_number, parse_plain, tidy
from mipvrp.io.text import visible
from mipvrp.model import checks
from mipvrp.model.checks import shown
from mipvrp.model.errors import InputError

_ROWS_TO_HEADER = 30
_YES = ("1", "yes", "y", "true", "t", "x", "depot", "ja", "wahr", "oui", "vrai", "si", "sí")
_NO = ("0", "no", "n", "false", "f", "-", "customer", "nein", "falsch", "non", "faux")
_UNLIMITED = ("inf", "infinity", "unlimited", "∞")
# A spreadsheet stores 25:00 as an hour of its calendar's first day.
_DAY_ZERO = dt.datetime(1899, 12, 31)


@dataclass(frozen=True)
class Spelling:
    """What the user says about files that cannot say it themselves."""

    encoding: str | None = None
    decimal: str | None = None


@dataclass(frozen=True, slots=True)
class Row:
    """Cells, of which a blank one is None. As a string, a row is its place in the input."""

    where: str
    cells: Sequence[Any]

    @classmethod
    def of(cls, where: str, cells: Iterable[Any]) -> "Row":
        """A row with its texts trimmed."""
        return cls(where, [(visible(cell) or None) if isinstance(cell, str) else cell for cell in cells])

    def __str__(self) -> str:
        return self.where

    @property
    def is_blank(self) -> bool:
        """Whether the row holds nothing, or only a comment."""
        filled = list(islice((cell for cell in self.cells if cell is not None), 2))
        comments = ("//", "# ") if len(filled) == 1 else ("//",)
        return not filled or (isinstance(self.cells[0], str) and self.cells[0].startswith(comments))


@dataclass
class Table:
    """`mark` is the decimal mark that the kind of file suggests; if `certain`, the other can only group thousands."""

    name: str
    header: Row
    rows: list[Row]
    mark: str | None = "."
    certain: bool = False
    title: str = field(default="", kw_only=True)

    @classmethod
    def of(cls, name: str, header: Row, rows: Iterable[Row], title: str = "") -> "Table":
        """A table of the rows that are not blank, within the limits on size."""
        kept, cells = [], 0
        for row in rows:
            if not row.is_blank:
                kept.append(row)
                cells += len(row.cells)
                if len(kept) > limits.PLACES or cells > limits.VALUES:
                    raise InputError(
                        f"{row}: too large; the limit is {limits.PLACES:,} rows and {limits.VALUES:,} cells"
                    )
        return cls(name, header, kept, title=title)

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
            else Row(row.where, [*row.cells, *[None] * (width - len(row.cells))][margin:width])
            for row in (self.header, *self.rows)
        )

    def settle_decimal_mark(self, columns: Sequence[int]) -> None:
        """Lets the numbers in these columns confirm or overrule the suggested mark."""
        if self.certain:
            return
        other = "," if self.mark == "." else "."
        texts = [cell for row in self.rows for index in columns if isinstance(cell := row.cells[index], str)]
        found = decimal_marks(set(texts)) if other in "".join(texts) else {self.mark or "."}
        self.certain = found == {self.mark}
        if found:
            self.mark = found.pop() if len(found) == 1 else None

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

    def minutes(self, cell: Any) -> float:
        """A cell as a number or a clock time."""
        clock = clock_minutes(cell)
        return self.number(cell) if clock is None else clock


def clock_minutes(cell: Any) -> float | None:
    """The minutes of a typed clock time or a time cell; None for any other cell."""
    if isinstance(cell, dt.datetime) and cell.tzinfo is None and cell.year <= _DAY_ZERO.year + 1:
        cell = cell - _DAY_ZERO if cell >= _DAY_ZERO else cell.time()
    if isinstance(cell, dt.date):
        raise InputError(f"must be a time without a date, got {cell}")
    if isinstance(cell, dt.time):
        cell = dt.timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond)
    if isinstance(cell, dt.timedelta):
        return cell.total_seconds() / 60
    return parse_clock(cell) if isinstance(cell, str) else None


def as_text(cell: Any) -> str:
    """A cell as it was typed, as far as that can be told."""
    if isinstance(cell, float):
        return str(tidy(cell))
    return "" if cell is None else str(cell)


def yes_or_no(cell: Any) -> bool:
    """A cell as a mark."""
    word = as_text(cell).lower()
    if word not in (*_YES, *_NO):
        raise InputError(f"must be yes or no, got {shown(cell)}")
    return word in _YES


def find_header(rows: Iterable[Row], headings: Callable[[Row], int]) -> tuple[int, int]:
    """The most headings in any of the first rows, and the position of the first row with that many."""
    counts = [0 if row.is_blank else headings(row) for row in islice(rows, _ROWS_TO_HEADER)] or [0]
    return max(counts), counts.index(max(counts))
