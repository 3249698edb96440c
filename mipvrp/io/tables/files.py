"""Finding a table in a file: its sheet or separator, and its header below any title."""

import os
from collections.abc import Callable

from mipvrp.io.paths import File
from mipvrp.io.tables.delimited import delimited_table
from mipvrp.io.tables.table import Row, Spelling, Table
from mipvrp.io.tables.workbook import Workbook, workbook_table
from mipvrp.io.text import Text, read_bytes

_ZIP = b"PK\x03\x04"


def read_content(path: File, encoding: str | None) -> Text | Workbook:
    """A file as a workbook if it is one, and else as text."""
    name, data = os.fspath(path), read_bytes(path)
    return Workbook(name, data) if data.startswith(_ZIP) else Text.decode(name, data, encoding)


def find_table(content: Text | Workbook, headings: Callable[[Row], int], spelling: Spelling) -> Table | None:
    """The table under the row with the most `headings`, or None if no row has any."""
    table = delimited_table(content, headings) if isinstance(content, Text) else workbook_table(content, headings)
    if table and spelling.decimal:
        table.mark, table.certain = spelling.decimal, True
    return table
