"""Tables from files, records and data frames."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import asdict, is_dataclass, replace
from typing import Any

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.files import limits
from mipvrp.io.tables.layout.files import find_table, read_content
from mipvrp.io.tables.layout.header import Headings
from mipvrp.io.tables.layout.table import Row, Spelling, Table


def is_frame(source: object) -> bool:
    """Whether the source is a pandas data frame, which is told without importing pandas."""
    return hasattr(source, "itertuples") and hasattr(source, "isna")


def file_table(path: Any, headings: Headings, spelling: Spelling, expected: str, about: str = "") -> Table:
    """The table in a CSV or xlsx file. `expected` describes its header, for the error if there is none."""
    table = find_table(read_content(path, spelling.encoding), headings, spelling, about)
    if table is None:
        raise InputError(f"{os.fspath(path)}: none of the first rows is a header with {expected}")
    return table


def frame_table(name: str, frame: Any, with_index: bool, most: int = limits.PLACES) -> Table:
    """A data frame, in which a missing value is a blank cell."""
    cells = frame.astype(object).where(frame.notna(), None).itertuples(name=None)
    first = 0 if with_index else 1
    rows = (Row.of(f"{name}, row {shown(values[0])}", values[first:]) for values in cells)
    header = Row.of(name, [frame.index.name, *frame.columns][first:])
    return replace(Table.of(name, header, rows, most=most), from_python=True)


def records_table(name: str, records: Any) -> Table:
    """A data frame, or a mapping or dataclass for each row. A key that a record lacks is a blank cell."""
    if is_frame(records):
        return frame_table(name, records, with_index=records.index.name not in (None, *records.columns))
    if isinstance(records, str | Mapping) or not isinstance(records, Iterable):
        raise InputError(f"{name} must be a list of records or a data frame, got {shown(records)}")
    mappings = [asdict(item) if is_dataclass(item) and not isinstance(item, type) else item for item in records]
    for index, item in enumerate(mappings):
        if not isinstance(item, Mapping):
            raise InputError(f"{name}[{index}] must map column names to values, got {shown(item)}")
    keys = list(dict.fromkeys(key for item in mappings for key in item))
    rows = (Row.of(f"{name}[{index}]", map(item.get, keys)) for index, item in enumerate(mappings))
    return replace(Table.of(name, Row.of(name, keys), rows), from_python=True)
