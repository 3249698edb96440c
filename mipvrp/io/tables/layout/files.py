"""Finding a table in a file: its sheet or separator, and its header below any title."""

import os

from mipvrp.io.files.paths import File
from mipvrp.io.files.text import Text, read_bytes
from mipvrp.io.tables.cells.delimited import delimited_table
from mipvrp.io.tables.layout.header import Headings
from mipvrp.io.tables.layout.table import Spelling, Table
from mipvrp.io.tables.layout.workbook import Workbook, workbook_table

_ZIP = b"PK\x03\x04"


def read_content(path: File, encoding: str | None) -> Text | Workbook:
    """A file as a workbook if it is one, and else as text."""
    name, data = os.fspath(path), read_bytes(path)
    return Workbook(name, data) if data.startswith(_ZIP) else Text.decode(name, data, encoding)


def find_table(content: Text | Workbook, headings: Headings, spelling: Spelling, about: str = "") -> Table | None:
    """The table under the row with the most `headings`, or None if no row has any.

    `about` is "stops", "fleet", "distances" or "durations", if it is one of these; a sheet of such a name is preferred.
    """
    of_arcs = about in ("distances", "durations")
    if isinstance(content, Text):
        table = delimited_table(content, headings, of_arcs)
    else:
        table = workbook_table(content, headings, spelling.sheets, about, of_arcs)
    if table and spelling.decimal:
        table.mark, table.certain = spelling.decimal, True
    return table
