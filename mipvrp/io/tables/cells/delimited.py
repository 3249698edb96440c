"""CSV and its relatives."""

import csv
import logging
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.files import limits
from mipvrp.io.files.text import Text, without_invisible
from mipvrp.io.tables.layout.extra_rows import is_footnote
from mipvrp.io.tables.layout.header import Headings, find_header, table_from
from mipvrp.io.tables.layout.table import Row, Table

logger = logging.getLogger(__name__)

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'\s*"?sep=([^"\n])', re.IGNORECASE)
_LINE = re.compile(r"[^\n]+\n?|\n")
# A spreadsheet that is saved with all its empty rows has 2²⁰ lines.
_MAX_LINES = limits.SHEET_ROWS + 1


def delimited_table(text: Text, headings: Headings, of_arcs: bool = False) -> Table | None:
    """The table with the separator that a `sep=` line names, or else the one that shows the most headings.

    A table `of_arcs` may have more rows, and spaces between its cells, as NumPy and R write them.
    """
    declared = _DECLARED.match(text.content)
    present = [separator for separator in _SEPARATORS + " " * of_arcs if separator in text.content] or [","]
    separators = [declared[1]] if declared else present
    found = {separator: find_header(_first_rows(text, separator), headings) for separator in separators}
    separator = max(found, key=lambda separator: found[separator][0])
    count, position = found[separator]
    if not count:
        return None
    if text.content.count("\n") > _MAX_LINES:
        raise InputError(f"{text.name}: too many lines; the limit is {limits.PLACES:,} rows")
    limits.check_size(text.content.count(separator), limits.VALUES, "cells", text.name)
    table = table_from(text.name, _rows(text, separator), position, headings, of_arcs)
    _add_corner(table, text)
    table.mark, other = (",", ".") if separator == ";" else (".", ",")
    # If no cell can hold the other mark, there is no need to look at a million of them.
    table.certain = ('"' if other == separator else other) not in text.content
    _check_widths(table, complete=text.content.rstrip(" ").endswith("\n"))
    table.crop()
    return table


def _first_rows(text: Text, separator: str) -> Iterator[Row]:
    """The wrong separator, or a file that is no table, breaks the rules of quoting; that only ends the search."""
    with suppress(InputError):
        yield from _rows(text, separator)


def _rows(text: Text, separator: str) -> Iterator[Row]:
    space_after_quote = re.compile(rf'" +(?={re.escape(separator)}|$)')

    def lines() -> Iterator[str]:
        for line in _LINE.finditer(text.content):
            limits.check_size(line.end() - line.start(), limits.ROW_CHARACTERS, "characters in a row")
            content = without_invisible(line[0])
            yield content.strip(" \n#") + "\n" if separator == " " else space_after_quote.sub('"', content)

    # Without `strict`, a stray quote would swallow the rows after it.
    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True, strict=True)
    number = 1
    try:
        for cells in reader:
            yield Row(f"{text.name}, line {number}", [cell.strip() or None for cell in cells or [""]])
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{text.name}, line {number}: a quote is not closed where its cell ends ({error})") from None
    except InputError as error:
        raise InputError(f"{text.name}, line {number}: {error}") from None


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
    # A last line of text alone is a footnote.
    if short and short[-1] is table.rows[-1] and not complete and not is_footnote(short[-1]):
        raise InputError(f"{short[-1]}: {len(short[-1].cells)} cells under {width} headings; is the file cut short?")
    if short:
        logger.warning("%s: fewer cells than headings, so the last are blank (%d such rows)", short[0], len(short))
    for row in table.rows:
        if extra := [cell for cell in row.cells[width:] if cell is not None]:
            raise InputError(
                f"{row}: {shown(extra[0])} stands beyond the {width} headings; "
                "put quotes around a cell that holds the separator, such as a decimal comma"
            )
