"""The table in a CSV file, a workbook, records or a data frame."""

import logging
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, is_dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.files import limits
from mipvrp.io.files.paths import File
from mipvrp.io.files.text import Text, file_stem
from mipvrp.io.tables.account import MATRICES, such_rows
from mipvrp.io.tables.cells import delimited
from mipvrp.io.tables.cells.content import read_content
from mipvrp.io.tables.cells.numbers import Notation
from mipvrp.io.tables.cells.row import Row, as_text, is_footnote, is_uncalculated
from mipvrp.io.tables.cells.units import states_no_unit, units_spelled
from mipvrp.io.tables.cells.words import has_word, spellings
from mipvrp.io.tables.cells.xlsx import Sheet, Workbook
from mipvrp.io.tables.layout.header import ROWS_TO_HEADER, Subject, find_header, table_from
from mipvrp.io.tables.layout.table import Table

logger = logging.getLogger(__name__)

# A sheet with this many headings fewer than the best may still be the one that is meant.
_CLOSE = 2
# What a sheet's name is that of, from worst to best.
_OTHER_SUBJECT, _EXAMPLE, _NOTHING, _THIS_SUBJECT = range(4)


@dataclass(frozen=True, eq=False)
class Page:
    """Where one table may be: a text file, or a sheet of a workbook."""

    content: Text | Workbook
    sheet: Sheet | None = None

    @property
    def title(self) -> str:
        """The name of the sheet, or else of the file."""
        return self.sheet.title if self.sheet else file_stem(self.content.name)

    def __str__(self) -> str:
        return f"{self.content.name}, sheet {self.title!r}" if self.sheet else self.content.name

    def is_called(self, name: str) -> bool:
        """Whether it is the sheet of this name. Excel does not tell letter case apart."""
        return self.sheet is not None and self.title.strip().casefold() == name.strip().casefold()

    @cached_property
    def first_rows(self) -> list[Row]:
        """Enough rows to find a header among, and to see what stands below it."""
        if isinstance(self.content, Text):
            text, separators = self.content, delimited.possible_separators(self.content, ",;\t|")
            ways = (list(islice(delimited.first_rows(text, each), 2 * ROWS_TO_HEADER)) for each in separators)
            return max(ways, key=lambda rows: sum(len(row.cells) > 1 for row in rows))
        assert self.sheet
        return list(islice(self.content.first_rows(self.sheet), 2 * ROWS_TO_HEADER))

    def headings(self, subject: Subject) -> int:
        """The most headings of a subject that any of the first rows has."""
        return find_header(self.first_rows, subject)[0]

    def table(self, subject: Subject, decimal: str | None = None) -> Table | None:
        """The table under the row with the most headings of the subject, or None if no row has any."""
        if isinstance(self.content, Text):
            table = _delimited_table(self.content, subject)
        else:
            table = self._sheet_table(self.content, subject)
        if table and decimal:
            table.notation = Notation(decimal, certain=True)
        return table

    def _sheet_table(self, book: Workbook, subject: Subject) -> Table | None:
        assert self.sheet
        count, position = find_header(self.first_rows, subject)
        if count < 2:
            self.require_calculated_header()
        if not count:
            return None
        table = table_from(book.name, book.all_rows(self.sheet, subject.most_rows), position, subject)
        table.sheet = self.title
        # Numbers have cells of their own, so a number that is stored as text may have come with either mark.
        table.notation = Notation(mark=None)
        # A table need not begin in column A.
        rows = (table.header, *table.rows)
        margin = min(next(k for k, cell in enumerate(row.cells) if cell is not None) for row in rows)
        table.crop(margin)
        hidden = book.hidden_columns(self.sheet)
        table.hidden_columns = [range(span.start - margin, span.stop - margin) for span in hidden]
        return table

    def require_calculated_header(self) -> None:
        """Where no row is much of a header, a row of formulas may be the one."""
        for row in self.first_rows[:ROWS_TO_HEADER]:
            if len(row.filled) > 1 and all(map(is_uncalculated, row.filled)):
                row.require_calculated("what may be a heading", *row.filled)


def pages_of(content: Text | Workbook) -> list[Page]:
    """A text file's one page, or a workbook's sheets."""
    return [Page(content)] if isinstance(content, Text) else [Page(content, sheet) for sheet in content.sheets]


class Files:
    """Opens each file once, so that a workbook which serves for several tables has the same pages for each."""

    def __init__(self, encoding: str | None) -> None:
        self._encoding = encoding
        self.opened: dict[str, list[Page]] = {}

    def add(self, content: Text | Workbook) -> list[Page]:
        """The pages of a file that has been read already."""
        return self.opened.setdefault(os.path.realpath(content.name), pages_of(content))

    def pages(self, path: File) -> list[Page]:
        """The pages of a file."""
        return self.opened.get(os.path.realpath(path)) or self.add(read_content(path, self._encoding))


def best_pages(pages: Sequence[Page], subject: Subject) -> list[Page]:
    """The visible page that fits best, by its headings and its name, and then those that fit about as well."""
    if len(pages) == 1 and not pages[0].sheet:
        return list(pages)
    visible = [page for page in pages if not page.sheet or page.sheet.visible]
    counts = {page: page.headings(subject) for page in visible}
    most = max(counts.values(), default=0)
    for page in visible if most < 2 else ():
        page.require_calculated_header()
    if not most:
        return []
    close = [page for page in visible if counts[page] >= max(most - _CLOSE, min(2, most))]
    best = max(close, key=lambda page: (_name_fit(page, subject), counts[page]))
    others = (page for page in visible if page is not best and (page in close or 2 * counts[page] > most))
    return [best, *(page for page in others if _name_fit(page, subject) > _OTHER_SUBJECT)]


def _name_fit(page: Page, subject: Subject) -> int:
    if has_word(page.title, "example_sheet"):
        return _EXAMPLE
    subjects = [name for name in ("stops", "fleet", *MATRICES) if has_word(page.title, f"{name}_sheet")]
    return _THIS_SUBJECT if subject.name in subjects else _OTHER_SUBJECT if subjects else _NOTHING


def turned_table(page: Page, decimal: str | None) -> Table | None:
    """Rows of a name, a value and perhaps a unit, turned into a header and one row."""
    rows = [row for row in page.first_rows if len(row.filled) > 1 and not row.is_blank]
    if not rows:
        return None
    if len(page.first_rows) == 2 * ROWS_TO_HEADER:
        raise rows[-1].error(f"too many settings; the limit is {2 * ROWS_TO_HEADER - 1} rows")
    margin = min(next(k for k, cell in enumerate(row.cells) if cell is not None) for row in rows)
    settings = [[*row.cells[margin:], None, None][:3] for row in rows]
    if as_text(settings[0][1]).casefold() in spellings("value"):
        del settings[0]
    names, values = [], []
    for name, value, unit in settings:
        has_unit = isinstance(unit, str) and units_spelled(unit) and not states_no_unit(unit)
        names.append(f"{as_text(name)} ({unit})" if has_unit else as_text(name).rstrip(": ") or None)
        values.append(value)
    notation = Notation(decimal, certain=True) if decimal else Notation(None if page.sheet else ".")
    sheet = page.title if page.sheet else ""
    return Table(
        page.content.name, Row(str(page), names), [Row(str(page), values)], notation, sheet=sheet, is_turned=True
    )


def _delimited_table(text: Text, subject: Subject) -> Table | None:
    """The table with the separator that shows the most headings. NumPy and R write a matrix with spaces."""
    separators = delimited.possible_separators(text, ",;\t| " if subject.name in MATRICES else ",;\t|")
    found = {each: find_header(delimited.first_rows(text, each), subject) for each in separators}
    separator = max(found, key=lambda each: found[each][0])
    count, position = found[separator]
    if not count:
        return None
    # A spreadsheet may be saved with all its empty rows.
    if text.content.count("\n") > limits.SHEET_ROWS + 1:
        raise InputError(f"{text.name}: too many lines; the limit is {limits.PLACES:,} rows")
    limits.check_size(text.content.count(separator), limits.VALUES, "cells", text.name)
    table = table_from(text.name, delimited.all_rows(text, separator), position, subject)
    _add_corner(table, text)
    mark, other = (",", ".") if separator == ";" else (".", ",")
    # If no cell can hold the other mark, there is no need to look at a million of them.
    table.notation = Notation(mark, certain=('"' if other == separator else other) not in text.content)
    _check_widths(table, complete=text.content.rstrip(" ").endswith("\n"))
    table.crop()
    return table


def _add_corner(table: Table, text: Text) -> None:
    """R writes a name before each row, and no heading for them: the header's own ids, or numbers in quotes."""
    header, names = table.header, [row.cells[0] for row in table.rows]
    if names and all(len(row.cells) == len(header.cells) + 1 for row in table.rows):
        counted = names == [str(number + 1) for number in range(len(names))] and '\n"1"' in text.content
        if counted or set(names) == set(header.cells):
            table.header = replace(header, cells=[None, *header.cells])


def _check_widths(table: Table, complete: bool) -> None:
    """Cells beyond the header mean that a row's columns have shifted."""
    width = table.width
    short = [row for row in table.rows if len(row.cells) < width]
    if short and short[-1] is table.rows[-1] and not complete and not is_footnote(short[-1]):
        raise short[-1].error(f"{len(short[-1].cells)} cells under {width} headings; is the file cut short?")
    if short:
        logger.warning("%s: fewer cells than headings, so the last are blank%s", short[0], such_rows(short))
    for row in table.rows:
        extra = next(filter(None, row.cells[width:]), None)
        if extra:
            raise row.error(
                f"{shown(extra)} stands beyond the {width} headings; "
                "put quotes around a cell that holds the separator, such as a decimal comma"
            )


def is_frame(source: object) -> bool:
    """Whether the source is a pandas data frame, which is told without importing pandas."""
    return hasattr(source, "itertuples") and hasattr(source, "isna")


def frame_table(name: str, frame: Any, with_index: bool, most: int) -> Table:
    """A data frame, in which a missing value is a blank cell."""
    cells = frame.astype(object).where(frame.notna(), None).itertuples(name=None)
    first = 0 if with_index else 1
    rows = (Row.of(f"{name}, row {shown(values[0])}", values[first:]) for values in cells)
    header = Row.of(name, [frame.index.name, *frame.columns][first:])
    return replace(Table.of(name, header, rows, most), from_python=True)


def records_table(name: str, records: Any) -> Table:
    """A data frame, or a mapping or dataclass for each row. A key that a record lacks is a blank cell."""
    if is_frame(records):
        return frame_table(name, records, records.index.name not in (None, *records.columns), limits.PLACES)
    if isinstance(records, str | Mapping) or not isinstance(records, Iterable):
        raise InputError(f"{name} must be a list of records or a data frame, got {shown(records)}")
    mappings = [asdict(item) if is_dataclass(item) and not isinstance(item, type) else item for item in records]
    for index, item in enumerate(mappings):
        if not isinstance(item, Mapping):
            raise InputError(f"{name}[{index}] must map column names to values, got {shown(item)}")
    keys = list(dict.fromkeys(key for item in mappings for key in item))
    rows = (Row.of(f"{name}[{index}]", map(item.get, keys)) for index, item in enumerate(mappings))
    return replace(Table.of(name, Row.of(name, keys), rows, limits.PLACES), from_python=True)
