"""Where each arc stands in a matrix or a list of arcs, however it is labelled."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.files.text import visible
from mipvrp.io.tables.account import Account
from mipvrp.io.tables.layout.header import Headings
from mipvrp.io.tables.layout.table import Row, Table, as_text, is_numeral
from mipvrp.io.tables.roles.columns import heading_counter
from mipvrp.io.tables.roles.headings import ARCS

NO_ARC = ("-", "–", "null", "none", "x", "na", "n/a", "nan")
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


def key_for(ids: Sequence[str], labels: Sequence[Any]) -> Callable[[Any], str]:
    """The strictest spelling by which the labels hold the most ids, of those that keep the ids apart."""
    keys = [key for key in (as_text, _folded, _loose) if len(set(map(key, ids))) == len(set(ids))]
    return max(keys, key=lambda key: len(set(map(key, ids)) & set(map(key, labels))))


def _is_entry(cell: Any) -> bool:
    return cell is None or is_numeral(cell) or _folded(cell) in (*NO_ARC, "inf") or ":" in as_text(cell)


def _counts(labels: Sequence[Any]) -> bool:
    """Whether labels only count, as 0, 1, 2 or R's V1, V2, V3."""
    texts = [re.sub("^[vx]", "", _folded(label)) for label in labels]
    return any(texts == [str(number + first) for number in range(len(texts))] for first in (0, 1))


def is_list(row: Row, ids: Sequence[str], account: Account) -> bool:
    """Whether a row is the header of a list with a row for each arc, and not of a matrix with ids such as A and D."""
    if len(row.cells) > _LIST_COLUMNS or set(map(_loose, ids)) <= set(map(_loose, row.cells)):
        return False
    return all(heading_counter(ARCS, account, (end,))(row) >= 2 for end in ("from", "to"))


def arc_headings(namings: Sequence[Sequence[str]], account: Account) -> Headings:
    """Finds the first row of a matrix or a list. A row below it can at best do as well."""
    known, size = [set(map(_loose, ids)) for ids in namings], len(namings[0])

    def count(row: Row) -> int:
        filled = [cell for cell in row.cells if cell is not None]
        labels = set(map(_loose, filled))
        found = max(len(ids & labels) for ids in known)
        if any(ids <= labels for ids in known) or is_list(row, namings[0], account):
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


def find_grid(table: Table, namings: dict[str, list[str]], account: Account) -> Grid:
    """Matches a matrix to the stops. `namings` hold their ids under "", and under its heading any other naming."""
    size, headings = len(namings[""]), list(table.header.cells)
    block = [*(row for row in table.above if _is_entries(row, len(headings))), table.header, *table.rows]
    if _is_square(block, size, margin=0):
        return Grid(block, list(range(size)), "", "without ids, so in the order of the stops")
    if _is_square(block, size, margin=1):
        headings = [None, *(row.cells[0] for row in block)]
        table = replace(table, header=replace(table.header, cells=headings), rows=block)
    heading = _naming(table, namings, headings, account)
    ids = namings[heading]
    key = key_for(ids, headings)
    known = set(map(key, ids))
    # With as many columns as rows, and ids or counts from the first on, no column is left for the rows' ids.
    edge: int | None = len(headings) - 1 if key(headings[0]) in known and key(headings[-1]) not in known else 0
    if (
        len(headings) == len(table.rows)
        and headings[0] is not None
        and (key(headings[0]) in known or _counts(headings))
    ):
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


def _naming(table: Table, namings: dict[str, list[str]], labels: Sequence[Any], account: Account) -> str:
    """The naming that the labels follow. Rows' numbers must not pass for ids that another column holds."""
    present = set(map(_loose, labels))
    whole = [heading for heading, ids in namings.items() if set(map(_loose, ids)) <= present]
    rivals = [heading for heading in whole if list(map(_loose, namings[heading])) != namings[""]]
    if account.numbered and "" in whole and rivals:
        raise InputError(
            f"{table.header}: these labels may be the stops' row numbers or their column {shown(rivals[0])}; "
            f'say which with --column id="{rivals[0]}" or --ignore "{rivals[0]}"'
        )
    return whole[0] if whole else ""


def list_positions(
    table: Table, ends: Sequence[int], namings: dict[str, list[str]], account: Account
) -> list[list[int]]:
    """For both ends of each row of a list, the place's position, or -1 for an id that is not among the stops."""
    labels = list({as_text(row.cells[end]) for row in table.rows for end in ends})
    ids = namings[_naming(table, namings, labels, account)]
    key = key_for(ids, labels)
    index = {key(id): position for position, id in enumerate(ids)}
    places = {label: index.get(key(label), -1) for label in labels}
    if absent := sorted(set(range(len(ids))) - set(places.values())):
        raise InputError(f"{table.header}: the list has no row for {shown(ids[absent[0]])}")
    return [[places[as_text(row.cells[end])] for end in ends] for row in table.rows]


def _positions(table: Table, edge: str, labels: list[tuple[Row, Any]], ids: Sequence[str]) -> list[int]:
    """Where each id stands on an edge."""
    key = key_for(ids, [cell for _, cell in labels if cell is not None])
    found: dict[str, int] = {}
    for index, (row, cell) in enumerate(labels):
        if cell is not None and found.setdefault(key(cell), index) != index:
            raise InputError(f"{row}: the {edge} {shown(as_text(cell))} is repeated")
    if absent := [id for id in ids if key(id) not in found]:
        others = f" or {len(absent) - 1} other ids" * (len(absent) > 1)
        bare = f"; without ids, it must be {len(ids)} by {len(ids)}" * (2 * len(absent) > len(ids))
        raise InputError(f"{table.header}: the matrix has no {edge} for {shown(absent[0])}{others}{bare}")
    return [found[key(id)] for id in ids]
