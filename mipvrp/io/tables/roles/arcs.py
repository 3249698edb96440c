"""Where each arc stands in a matrix or a list of arcs, however it is labelled."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

from mipvrp.basics.checks import shown
from mipvrp.io.files.text import visible
from mipvrp.io.tables.cells.row import Row, as_text, is_numeral, is_uncalculated
from mipvrp.io.tables.cells.words import spellings
from mipvrp.io.tables.layout.header import Headings
from mipvrp.io.tables.layout.table import Table
from mipvrp.io.tables.roles.column import Column

# How well a row does as the header. The steps keep a sheet of stops from passing for a rival.
_WHOLE, _POSSIBLE = 12, 6
_ADDED, _NO_LETTER = re.compile(r"^# *|^x(?=\d)|(?<=\d)\.0+$"), re.compile(r"\W")


def _folded(label: Any) -> str:
    return visible(as_text(label)).casefold()


def _loose(label: Any) -> str:
    """Without what tools add or lose: a leading zero, a trailing .0, NumPy's # and R's X and dots."""
    text = _ADDED.sub("", _folded(label))
    return (text.lstrip("0") or "0") if text.isdigit() else _NO_LETTER.sub(".", text)


def _key_for(ids: Sequence[str], labels: Sequence[Any]) -> Callable[[Any], str]:
    """The strictest spelling by which the most labels are ids, of those that keep the ids apart."""
    keys = [key for key in (as_text, _folded, _loose) if len(set(map(key, ids))) == len(set(ids))]

    def matched(key: Callable[[Any], str]) -> int:
        known = set(map(key, ids))
        return sum(key(label) in known for label in labels)

    return max(keys, key=matched)


@dataclass(frozen=True)
class Names:
    """What the places may be called in a matrix: for each table that has some, by a heading, the names in its column.

    The ids are under "". If they are `numbered`, they only count the rows.
    """

    tables: list[dict[str, list[str]]]
    numbered: bool = False

    @property
    def ids(self) -> list[str]:
        """In the order of the tables and their rows."""
        return [id for table in self.tables for id in table[""]]

    def among(self, labels: Sequence[Any], header: Row) -> tuple[list[str], list[str]]:
        """The name of each place that these labels use, and the headings of the columns that hold them."""
        present, names, headings = set(map(_loose, labels)), [], []
        for table in self.tables:
            whole = [heading for heading, own in table.items() if set(map(_loose, own)) <= present]
            rivals = [heading for heading in whole if list(map(_loose, table[heading])) != table[""]]
            # Beside numbered stops, a table of depots may have names.
            is_numbered = self.numbered and all(map(str.isdecimal, table[""]))
            if is_numbered and "" in whole and rivals:
                raise header.error(
                    f"these labels may be the stops' row numbers or their column {shown(rivals[0])}; "
                    f'say which with --column id="{rivals[0]}" or --ignore "{rivals[0]}"'
                )
            # Where none is whole, the nearest names what is missing.
            heading = whole[0] if whole else max(table, key=lambda each: len(set(map(_loose, table[each])) & present))
            names += table[heading]
            headings += [heading] if heading else []
        return names, list(dict.fromkeys(headings))


def _is_entry(cell: Any) -> bool:
    if cell is None or is_numeral(cell) or is_uncalculated(cell):
        return True
    return _folded(cell) in (*spellings("no_arc"), "inf") or ":" in as_text(cell)


def _counts(labels: Sequence[Any]) -> bool:
    """Whether labels only count, as 0, 1, 2 or R's V1, V2, V3."""
    texts = [re.sub("^[vx]", "", _folded(label)) for label in labels]
    return any(texts == [str(number + first) for number in range(len(texts))] for first in (0, 1))


def looks_like_matrix(rows: Sequence[Row]) -> bool:
    """Whether the first rows of a page have the same labels on both edges, or only entries around an empty diagonal."""
    rows = [row for row in rows if len(row.filled) > 1]
    if len(rows) < 2:
        return False
    margin = min(next(k for k, cell in enumerate(row.cells) if cell is not None) for row in rows)
    for first, header in enumerate(rows[:3]):
        top, side = set(map(_loose, header.filled)), [_loose(row.cells[margin]) for row in rows[first + 1 :]]
        if len(top & set(side)) > max(1, len(side) / 2) and len(set(side)) == len(side):
            return all(map(_is_entry, rows[-1].cells[margin + 1 :]))
    block = [row.cells[margin:] for row in rows if all(map(_is_entry, row.cells[margin + 1 :]))]
    if len(block) < max(3, len(rows) - 2) or len(block[0]) < len(block):
        return False
    diagonals = ([cells[k + shift : k + shift + 1] for k, cells in enumerate(block)] for shift in (0, 1))
    return any(all(not as_text(cell).strip("0.,-") for own in diagonal for cell in own) for diagonal in diagonals)


def grid_headings(names: Names) -> Headings:
    """Finds the first row of a matrix. A row below it can at best do as well."""
    known = [[set(map(_loose, own)) for own in table.values()] for table in names.tables]
    size = len(names.ids)

    def count(row: Row) -> int:
        filled = row.filled
        labels = set(map(_loose, filled))
        found = sum(max(len(ids & labels) for ids in table) for table in known)
        if all(any(ids <= labels for ids in table) for table in known) or sum(map(is_uncalculated, filled)) >= size:
            return _WHOLE
        unlabelled = len(filled) >= size and (all(map(_is_entry, filled[1:])) or _counts(filled[-size:]))
        return _POSSIBLE if unlabelled or found > 1 else found

    return count


def has_ids(row: Row, ids: Collection[str]) -> bool:
    """Whether a row holds all of these ids, as the header of a matrix does."""
    return 0 < len(set(ids)) <= len(row.cells) and set(map(_loose, ids)) <= set(map(_loose, row.cells))


@dataclass(frozen=True)
class Grid:
    """For each place, its row and the position of its column. `how` says how they were matched, and
    `headings` by which of the stops' columns.
    """

    rows: list[Row]
    columns: list[int]
    corner: str
    how: str
    headings: Sequence[str] = ()


def find_grid(table: Table, names: Names) -> Grid:
    """Matches a matrix to the stops."""
    size, headings = len(names.ids), list(table.header.cells)
    block = [*(row for row in table.above if _is_entries(row, len(headings))), table.header, *table.rows]
    if _is_square(block, size, margin=0):
        return Grid(block, list(range(size)), "", "without ids, so in the order of the stops")
    if _is_square(block, size, margin=1):
        headings = [None, *(row.cells[0] for row in block)]
        table = replace(table, header=replace(table.header, cells=headings), rows=block)
    ids, named_by = names.among(headings, table.header)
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
    how = "by " + (" and ".join(map(repr, named_by)) or "id")
    return Grid([table.rows[k] for k in rows], columns, corner, how, named_by)


def _is_entries(row: Row, width: int) -> bool:
    return len(row.cells) == width and row.cells[-1] is not None and all(map(_is_entry, row.cells[1:]))


def _is_square(block: Sequence[Row], size: int, margin: int) -> bool:
    """Whether the rows are all entries, right of a `margin` of ids. Only its diagonal tells it from a cut matrix."""
    first = block[0].cells
    if not len(block) == size == len(first) - margin or not all(map(_is_entry, first[margin:])):
        return False
    return len({as_text(row.cells[k + margin]).strip("0.,e+-") for k, row in enumerate(block)}) == 1


def list_positions(ends: Sequence[Column], ids: Sequence[str]) -> tuple[list[list[int]], list[int]]:
    """For both ends, each row's place by its position, or -1 for a name that no stop has.

    Also, for each stop, the position under which it is listed, which is another's if they share a name.
    """
    texts = [end.as_texts() for end in ends]
    labels = list({*texts[0], *texts[1]})
    key = _key_for(ids, labels)
    index = {key(id): position for position, id in enumerate(ids)}
    places = {label: index.get(key(label), -1) for label in labels}
    absent = set(index.values()) - set(places.values())
    if absent:
        raise ends[0].table.header.error(f"the list has no row for {shown(ids[min(absent)])}")
    return [[places[label] for label in end] for end in texts], [index[key(id)] for id in ids]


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
