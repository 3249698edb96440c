"""Excel's .xlsx."""

import io
import logging
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from mipvrp.io import limits
from mipvrp.io.tables.table import Row, Table, find_header
from mipvrp.io.text import file_stem, located
from mipvrp.model.errors import InputError

logger = logging.getLogger(__name__)

_SHEET_ROWS = 2**20
# These stand in for cells that only look blank, and fail as a number or a time if their column is read.
_UNCALCULATED = "a formula with no value yet; save it from a spreadsheet"
_MERGED = "a cell merged with the one above; unmerge them"
_MERGE = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')


@dataclass(frozen=True)
class Workbook:
    """A zip file's name and bytes."""

    name: str
    data: bytes


def workbook_table(workbook: Workbook, headings: Callable[[Row], int]) -> Table | None:
    """The table on the sheet that shows the most headings; among equals, the first."""
    try:
        _check_size(workbook)
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions, which change no value.
            warnings.simplefilter("ignore")
            return _best_table(workbook, headings)
    except InputError:
        raise
    except Exception as error:
        # openpyxl has no error class of its own for a damaged file.
        raise InputError(f"{workbook.name}: not a readable .xlsx workbook ({error})") from None


def _check_size(workbook: Workbook) -> None:
    with zipfile.ZipFile(io.BytesIO(workbook.data)) as archive, located(workbook.name):
        limits.check_size(sum(part.file_size for part in archive.infolist()), limits.FILE_BYTES, "bytes when unpacked")
        for part in archive.namelist():
            if "worksheets/" in part:
                # Counting is hundreds of times as fast as parsing. A row of only styles has no value.
                content = archive.read(part)
                filled = content.count(b"</v></c></row>") + content.count(b"</is></c></row>")
                limits.check_size(filled, limits.PLACES, "rows")


def _best_table(workbook: Workbook, headings: Callable[[Row], int]) -> Table | None:
    from openpyxl import load_workbook

    values, formulas = (load_workbook(io.BytesIO(workbook.data), read_only=True, data_only=on) for on in (True, False))
    sheets = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
    found = {sheet.title: find_header(_rows(workbook, sheet, formulas), headings) for sheet in sheets}
    most = max((count for count, _ in found.values()), default=0)
    if not most:
        return None
    title, *rivals = (title for title, (count, _) in found.items() if count == most)
    if rivals:
        logger.warning("%s: reading the sheet %r, not %s", workbook.name, title, " or ".join(map(repr, rivals)))
    rows = islice(_rows(workbook, values[title], formulas), found[title][1], None)
    table = Table.of(workbook.name, next(rows), rows, file_stem(workbook.name))
    # A table need not begin in column A.
    margins = (next(k for k, cell in enumerate(row.cells) if cell is not None) for row in (table.header, *table.rows))
    table.crop(min(margins))
    return table


def _rows(workbook: Workbook, sheet: Any, formulas: Any) -> Iterator[Row]:
    twin = formulas[sheet.title]
    # The size that a sheet claims is often wrong.
    sheet.reset_dimensions()
    twin.reset_dimensions()
    written, passed, merges = twin.iter_rows(), 0, _vertical_merges(workbook, sheet)
    merged_until: dict[int, int] = {}
    for number, cells in enumerate(islice(sheet.iter_rows(), _SHEET_ROWS), 1):
        where = f"{workbook.name}, sheet {sheet.title!r}, row {number}"
        values = [_value(cell) for cell in cells]
        # A formula that no spreadsheet has calculated looks blank. The second view is read only as far as needed.
        if blanks := [k for k, cell in enumerate(cells) if _is_stored_blank(cell)]:
            as_written, passed = next(islice(written, number - passed - 1, None)), number
            for index in blanks:
                if as_written[index].data_type == "f":
                    values[index] = _UNCALCULATED
        merged_until = {index: last for index, last in merged_until.items() if last >= number}
        if merged_until and any(value is not None for value in values):
            values += [None] * (max(merged_until) + 1 - len(values))
            values = [_MERGED if index in merged_until else value for index, value in enumerate(values)]
        merged_until |= merges.get(number, {})
        yield Row.of(where, values or [None])


def _vertical_merges(workbook: Workbook, sheet: Any) -> dict[int, dict[int, int]]:
    """For the first row of each merged range, its column's index and its last row. Streaming does not show them."""
    from openpyxl.utils import range_boundaries

    with zipfile.ZipFile(io.BytesIO(workbook.data)) as archive:
        ranges = _MERGE.findall(archive.read(sheet._worksheet_path))
    merges: dict[int, dict[int, int]] = {}
    for column, first, _, last in (range_boundaries(cells.decode()) for cells in ranges):
        merges.setdefault(first, {})[column - 1] = last
    return merges


def _is_stored_blank(cell: Any) -> bool:
    return cell.value is None and cell.data_type == "n" and hasattr(cell, "row")


def _value(cell: Any) -> Any:
    """A number that is shown with leading zeros is kept as shown, since it may be an id."""
    if type(cell.value) is int and cell.has_style and re.fullmatch("00+", cell.number_format):
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value
