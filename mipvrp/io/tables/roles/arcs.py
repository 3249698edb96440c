"""Where each arc stands in a matrix or a list of arcs, however it is labelled."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from mipvrp.basics.checks import shown
from mipvrp.io.files import limits
from mipvrp.io.files.paths import is_file
from mipvrp.io.files.text import visible
from mipvrp.io.tables.account import Account
from mipvrp.io.tables.cells.row import Row, as_text, is_numeral, is_uncalculated
from mipvrp.io.tables.cells.words import spellings
from mipvrp.io.tables.layout.header import Headings, Subject
from mipvrp.io.tables.layout.sources import check_sheet, file_table, frame_table, is_frame
from mipvrp.io.tables.layout.table import Table
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.headings import ARCS
from mipvrp.io.tables.roles.matching import heading_counter

# The stops' ids in the order of their rows under "", and under its heading each other column that tells them apart.
Namings = dict[str, list[str]]

# How well a row does as the header. The steps keep a sheet of stops from passing for a rival.
_WHOLE, _POSSIBLE = 12, 6
_LIST_COLUMNS = 30
_ADDED, _NO_LETTER = re.compile(r"^# *|^x(?=\d)|(?<=\d)\.0+$"), re.compile(r"\W")


def _folded(label: Any) -> str:
    return visible(as_text(label)).casefold()


def _loose(label: Any) -> str:
    """Without what tools add or lose: a leading zero, a trailing .0, NumPy's # and R's X and dots."""
    text = _ADDED.sub("", _folded(label))
    return (text.lstrip("0") or "0") if text.isdigit() else _NO_LETTER.sub(".", text)


def _key_for(ids: Sequence[str], labels: Sequence[Any]) -> Callable[[Any], str]:
    """The strictest spelling by which the labels hold the most ids, of those that keep the ids apart."""
    keys = [key for key in (as_text, _folded, _loose) if len(set(map(key, ids))) == len(set(ids))]
    return max(keys, key=lambda key: len(set(map(key, ids)) & set(map(key, labels))))


def _is_entry(cell: Any) -> bool:
    if cell is None or is_numeral(cell) or is_uncalculated(cell):
        return True
    return _folded(cell) in (*spellings("no_arc"), "inf") or ":" in as_text(cell)


def _counts(labels: Sequence[Any]) -> bool:
    """Whether labels only count, as 0, 1, 2 or R's V1, V2, V3."""
    texts = [re.sub("^[vx]", "", _folded(label)) for label in labels]
    return any(texts == [str(number + first) for number in range(len(texts))] for first in (0, 1))


def is_list(row: Row, ids: Sequence[str], account: Account) -> bool:
    """Whether a row is the header of a list with a row for each arc, and not of a matrix with ids such as A and D."""
    if len(row.cells) > _LIST_COLUMNS or set(map(_loose, ids)) <= set(map(_loose, row.cells)):
        return False
    return all(heading_counter(ARCS, account, (end,))(row) >= 2 for end in ("from", "to"))


def find_arcs(name: str, namings: Namings, account: Account) -> Table | None:
    """The table of `--distances` or `--durations`; None for an array."""
    source, ids = account.options[name], namings[""]
    if is_file(source):
        expected = f"the places' ids, such as {shown(ids[0])}, or with from and to"
        return file_table(source, Subject(name, _arc_headings(namings, account)), account, expected)
    if not is_frame(source):
        return None
    # An index that only counts the rows says nothing, if the columns have ids.
    counts = list(source.index) == list(range(len(source)))
    is_idle = counts and set(ids) <= set(map(str, source.columns)) and not set(ids) <= set(map(str, source.index))
    with_index = not is_idle and not is_list(Row.of(name, source.columns), ids, account)
    table = frame_table(name, source, with_index, limits.SHEET_ROWS)
    check_sheet(table, name, account)
    return table


def _arc_headings(namings: Namings, account: Account) -> Headings:
    """Finds the first row of a matrix or a list. A row below it can at best do as well."""
    known, size = [set(map(_loose, ids)) for ids in namings.values()], len(namings[""])

    def count(row: Row) -> int:
        filled = row.filled
        labels = set(map(_loose, filled))
        found = max(len(ids & labels) for ids in known)
        if any(ids <= labels for ids in known) or is_list(row, namings[""], account):
            return _WHOLE
        if sum(map(is_uncalculated, filled)) >= size:
            return _WHOLE
        unlabelled = len(filled) >= size and (all(map(_is_entry, filled[1:])) or _counts(filled[-size:]))
        return _POSSIBLE if unlabelled or found > 1 else found

    return count


@dataclass(frozen=True)
class Grid:
    """For each place, its row and the position of its column. `how` says how they were matched."""

    rows: list[Row]
    columns: list[int]
    corner: str
    how: str


def find_grid(table: Table, namings: Namings, account: Account) -> Grid:
    """Matches a matrix to the stops."""
    size, headings = len(namings[""]), list(table.header.cells)
    block = [*(row for row in table.above if _is_entries(row, len(headings))), table.header, *table.rows]
    if _is_square(block, size, margin=0):
        return Grid(block, list(range(size)), "", "without ids, so in the order of the stops")
    if _is_square(block, size, margin=1):
        headings = [None, *(row.cells[0] for row in block)]
        table = replace(table, header=replace(table.header, cells=headings), rows=block)
    heading = _naming(table, namings, headings, account)
    ids = namings[heading]
    key = _key_for(ids, headings)
    known = set(map(key, ids))
    starts_with_id, ends_with_id = key(headings[0]) in known, key(headings[-1]) in known
    edge: int | None = len(headings) - 1 if starts_with_id and not ends_with_id else 0
    # With as many columns as rows, and ids or counts from the first on, no column is left for the rows' ids.
    if len(headings) == len(table.rows) and headings[0] is not None and (starts_with_id or _counts(headings)):
        edge = None
    top_labels = [None if k == edge else cell for k, cell in enumerate(headings)]
    side_labels = top_labels if edge is None else [row.cells[edge] for row in table.rows]
    corner = "" if edge is None else as_text(headings[edge])
    counted = [k for k in range(len(headings)) if k != edge]
    found = known & set(map(key, top_labels))
    numbered = len(counted) == len(table.rows) == size and _counts([headings[k] for k in counted])
    # Labels that miss only some of the ids are a fault, unless the ids count too, from another start.
    if numbered and _counts(side_labels) and found != known and (not found or _counts(ids)):
        return Grid(table.rows, counted, corner, "with numbers in place of the ids, so in the order of the stops")
    columns = _positions(table, "column", [(table.header, cell) for cell in top_labels], ids)
    rows = _positions(table, "row", list(zip(table.rows, side_labels, strict=True)), ids)
    return Grid([table.rows[k] for k in rows], columns, corner, f"by {heading!r}" if heading else "by id")


def _is_entries(row: Row, width: int) -> bool:
    return len(row.cells) == width and row.cells[-1] is not None and all(map(_is_entry, row.cells[1:]))


def _is_square(block: Sequence[Row], size: int, margin: int) -> bool:
    """Whether the rows are all entries, right of a `margin` of ids. Only its diagonal tells it from a cut matrix."""
    first = block[0].cells
    if not len(block) == size == len(first) - margin or not all(map(_is_entry, first[margin:])):
        return False
    return len({as_text(row.cells[k + margin]).strip("0.,e+-") for k, row in enumerate(block)}) == 1


def _naming(table: Table, namings: Namings, labels: Sequence[Any], account: Account) -> str:
    """The naming that the labels follow. Rows' numbers must not pass for ids that another column holds."""
    present = set(map(_loose, labels))
    whole = [heading for heading, ids in namings.items() if set(map(_loose, ids)) <= present]
    rivals = [heading for heading in whole if list(map(_loose, namings[heading])) != namings[""]]
    if account.numbered and "" in whole and rivals:
        raise table.header.error(
            f"these labels may be the stops' row numbers or their column {shown(rivals[0])}; "
            f'say which with --column id="{rivals[0]}" or --ignore "{rivals[0]}"'
        )
    return whole[0] if whole else ""


def list_positions(ends: Sequence[Column], namings: Namings, account: Account) -> list[list[int]]:
    """For both ends, each row's place by its position, or -1 for an id that is not among the stops."""
    table, texts = ends[0].table, [end.as_texts() for end in ends]
    labels = list({*texts[0], *texts[1]})
    ids = namings[_naming(table, namings, labels, account)]
    key = _key_for(ids, labels)
    index = {key(id): position for position, id in enumerate(ids)}
    places = {label: index.get(key(label), -1) for label in labels}
    absent = set(range(len(ids))) - set(places.values())
    if absent:
        raise table.header.error(f"the list has no row for {shown(ids[min(absent)])}")
    return [[places[label] for label in end] for end in texts]


def _positions(table: Table, edge: str, labels: list[tuple[Row, Any]], ids: Sequence[str]) -> list[int]:
    """Where each id stands on an edge."""
    key = _key_for(ids, [cell for _, cell in labels if cell is not None])
    found: dict[str, int] = {}
    for index, (row, cell) in enumerate(labels):
        if cell is not None and found.setdefault(key(cell), index) != index:
            raise row.error(f"the {edge} {shown(as_text(cell))} is repeated")
    absent = [id for id in ids if key(id) not in found]
    if not absent:
        return [found[key(id)] for id in ids]
    for row, cell in labels:
        row.require_calculated(f"the id of a {edge}", cell)
    others = f" or {len(absent) - 1} other ids" if len(absent) > 1 else ""
    bare = f"; without ids, it must be {len(ids)} by {len(ids)}" if 2 * len(absent) > len(ids) else ""
    raise table.header.error(f"the matrix has no {edge} for {shown(absent[0])}{others}{bare}")
