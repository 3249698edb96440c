"""CSV and its relatives."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress

from mipvrp.basics.errors import InputError
from mipvrp.io.files import limits
from mipvrp.io.files.text import Text, without_invisible
from mipvrp.io.tables.cells.row import Row

_DECLARED = re.compile(r'\s*"?sep=([^"\n])', re.IGNORECASE)
_LINE = re.compile(r"[^\n]+\n?|\n")


def possible_separators(text: Text, usual: str) -> list[str]:
    """The separator that a `sep=` line names, or else those of the `usual` ones that the text has."""
    if declared := _DECLARED.match(text.content):
        return [declared[1]]
    return [separator for separator in usual if separator in text.content] or [","]


def first_rows(text: Text, separator: str) -> Iterator[Row]:
    """The wrong separator, or a file that is no table, breaks the rules of quoting; that only ends these rows."""
    with suppress(InputError):
        yield from all_rows(text, separator)


def all_rows(text: Text, separator: str) -> Iterator[Row]:
    """A row for each line, or for several if a quoted cell spans them."""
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
