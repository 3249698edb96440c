"""Choosing the sheet of an Excel workbook that holds a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from mipvrp.basics.errors import InputError
from mipvrp.io.files import limits
from mipvrp.io.tables.layout.header import Headings, find_header, table_from
from mipvrp.io.tables.layout.table import Table
from mipvrp.io.tables.roles.headings import has_word

if TYPE_CHECKING:
    from mipvrp.io.tables.cells.xlsx import Sheet, Xlsx

SUBJECTS = ("stops", "fleet", "distances", "durations")
# A sheet with this many headings fewer than the best may still be the one that is meant.
_CLOSE = 2


@dataclass(frozen=True)
class Workbook:
    """A zip file's name and bytes."""

    name: str
    data: bytes


def workbook_table(
    workbook: Workbook, headings: Headings, named: Sequence[str] = (), about: str = "", of_arcs: bool = False
) -> Table | None:
    """The table on the sheet that fits best, by its headings and its name. A `named` sheet that fits comes first."""
    from mipvrp.io.tables.cells.xlsx import Xlsx

    try:
        return _best_table(Xlsx(workbook.name, workbook.data), headings, named, about, of_arcs)
    except InputError:
        raise
    except Exception as error:
        # A damaged file can fail in zipfile, zlib or the XML parser, or lack any part.
        raise InputError(f"{workbook.name}: not a readable .xlsx workbook ({error})") from None


def same_sheet(one: str, other: str) -> bool:
    """Whether two names are of one sheet; Excel does not tell letter case apart."""
    return one.strip().casefold() == other.strip().casefold()


def _best_table(book: "Xlsx", headings: Headings, named: Sequence[str], about: str, of_arcs: bool) -> Table | None:
    wanted = [sheet for sheet in book.sheets if any(same_sheet(sheet.title, name) for name in named)]
    found = {sheet: find_header(book.first_rows(sheet), headings) for sheet in book.sheets if sheet.visible or wanted}
    counts = {sheet: count for sheet, (count, _) in found.items() if count and (sheet.visible or sheet in wanted)}
    if not counts:
        return None
    most = max(counts.values())
    # A sheet that was named for another table has at most a heading or so of this one.
    chosen = [sheet for sheet in wanted if counts.get(sheet, 0) >= min(2, most)]
    close = chosen or [sheet for sheet, count in counts.items() if count >= max(most - _CLOSE, min(2, most))]
    sheet = max(close, key=lambda sheet: (_name_fit(sheet, about), counts[sheet]))
    rows = book.all_rows(sheet, limits.SHEET_ROWS if of_arcs else limits.PLACES)
    table = table_from(book.name, rows, found[sheet][1], headings, of_arcs)
    table.sheet, table.sheets = sheet.title, [other.title for other in book.sheets]
    others = close if chosen else [other for other, count in counts.items() if other in close or 2 * count > most]
    table.rivals = [other.title for other in others if other != sheet and _name_fit(other, about) > -2]
    # Numbers have cells of their own, so a number that is stored as text may have come with either mark.
    table.mark = None
    # A table need not begin in column A.
    margins = (next(k for k, cell in enumerate(row.cells) if cell is not None) for row in (table.header, *table.rows))
    table.crop(margin := min(margins))
    table.hidden_columns = [range(span.start - margin, span.stop - margin) for span in book.hidden_columns(sheet)]
    return table


def _name_fit(sheet: "Sheet", about: str) -> int:
    """1 for a name of this subject, -1 for that of an example, -2 for that of another subject, and else 0."""
    if has_word(sheet.title, "example_sheet"):
        return -1
    subjects = [subject for subject in SUBJECTS if has_word(sheet.title, f"{subject}_sheet")]
    return 1 if about in subjects else -2 if subjects and about else 0
