"""Rows below a header that are no data: the header again, totals, footnotes, and formulas without a source."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import isclose

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.tables.account import Account
from mipvrp.io.tables.cells.numbers import is_amount, split_unit
from mipvrp.io.tables.cells.row import Row, as_text, is_footnote, is_uncalculated
from mipvrp.io.tables.cells.words import any_of, has_word, words
from mipvrp.io.tables.layout.table import Table
from mipvrp.io.tables.roles.column import Column

# A quick look before the words are compared.
_MAY_BE_TOTAL = re.compile(any_of("total", "words"), re.IGNORECASE)
_AMOUNTS = ("load", "cost", "rate", "hourly rate", "duration", "distance", "speed", "count", "share")
_NOTHING = ("", "0", "-", "#N/A", "#REF!", "#VALUE!", "00:00:00")

# What a total may be of: all rows above it, or those since the last total.
_Blocks = tuple[list[Row], list[Row]]


def keep_rows_of_data(table: Table, columns: Sequence[Column], account: Account) -> None:
    """Settles the decimal mark and drops the other rows, by the columns that have or may have a role."""
    axes = [column for column in columns if column.kind in ("position", "degrees", "pair")]
    amounts = [column for column in columns if column.kind in _AMOUNTS]
    names = [column for column in columns if column.role in ("id", "key")]
    table.settle_decimal_mark([column.index for column in amounts], [column.index for column in axes])
    needed = [] if "distances" in account.matrices else axes
    if not any(column.role in ("delivery", "pickup") for column in columns):
        needed = needed or [column for column in columns if column.role == "capacity"][:1]
    _drop_extra_rows(table, _Signs(names, needed, amounts, axes), account)
    if not table.rows:
        return
    # A list may end with its first row again, for the way back to the depot.
    first, last = table.rows[0].cells, table.rows[-1].cells
    has_load = any(as_text(first[column.index]).strip("0.,-") for column in amounts if column.kind == "load")
    if names and len(table.rows) > 2 and first[names[0].index] is not None and not has_load:
        same = all(first[column.index] == last[column.index] for column in (names[0], *axes))
        if same and all(cell in (None, above) for above, cell in zip(first, last, strict=False)):
            account.note(table.rows.pop(), "this row repeats the first, so it is taken as the way back and skipped")


def _drop_extra_rows(table: Table, signs: "_Signs", account: Account) -> None:
    header = [as_text(cell).casefold() for cell in table.header.cells]
    rows = [row for row in table.rows if not _repeats(row, header, table)]
    if len(rows) < len(table.rows):
        account.lines.append(f"Rows that repeat the header or the title are skipped ({len(table.rows) - len(rows)}).")
    kept: list[Row] = []
    footer, since = signs.footer(rows), 0
    skipped = defaultdict(list, {"a footnote": rows[footer:]} if rows[footer:] else {})
    for row in rows[:footer]:
        if all(as_text(cell) == "-" for cell in row.filled):
            continue
        if kept and signs.is_filler(row):
            skipped["empty, since it has no id and no values"].append(row)
        elif kept and signs.is_total(row, kept, since):
            skipped["a row of totals"].append(row)
            since = len(kept)
        else:
            kept.append(row)
    for what, found in skipped.items():
        account.note_rows(found, f"the row with {shown(as_text(found[0].filled[0]))} is skipped as {what}")
    table.rows = kept


def _repeats(row: Row, header: list[str], table: Table) -> bool:
    if as_text(row.cells[-1]).casefold() == header[-1] and [as_text(c).casefold() for c in row.cells] == header:
        return True
    return any(list(map(as_text, title.filled)) == list(map(as_text, row.filled)) for title in table.above)


def _cells(row: Row, columns: Iterable[Column]) -> list[object]:
    return [row.cells[column.index] for column in columns]


@dataclass(frozen=True)
class _Signs:
    """`names` could be the ids, every row of data has the `needed` columns, and a total adds up some `amounts`."""

    names: Sequence[Column]
    needed: Sequence[Column]
    amounts: Sequence[Column]
    axes: Sequence[Column]

    def footer(self, rows: Sequence[Row]) -> int:
        """Where the footnotes begin: among the last rows, which have no numbers, at a gap or a remark."""
        start = len(rows)
        while start > 1 and not self._has_numbers(rows[start - 1]):
            start -= 1
        for index, row in enumerate(rows[start:], start):
            is_lone = len(row.filled) == 1
            is_remark = is_footnote(row) and all(len(below.filled) <= 2 for below in rows[index:])
            if self.needed and (is_remark or (is_lone and row.after_gap)):
                return index
            # Where a name alone makes a stop, it takes all signs.
            if is_remark and is_lone and (row.after_gap or len(rows[index - 1].filled) > 1):
                return index
        return len(rows)

    def _has_numbers(self, row: Row) -> bool:
        degrees = _cells(row, (column for column in self.needed if column.kind in ("pair", "degrees")))
        has_degrees = any(re.search(r"\d[.°]", as_text(cell)) for cell in degrees)
        return has_degrees or any(map(is_amount, _cells(row, (*self.needed, *self.amounts)))) or self._may_be_data(row)

    def _may_be_data(self, row: Row) -> bool:
        """Whether formulas without a result stand in the cells that would make the row one of data."""
        return any(map(is_uncalculated, _cells(row, self.needed or self.names)))

    def is_filler(self, row: Row) -> bool:
        """Whether the row has only what formulas give that were filled down past the data."""
        values = [*(self.axes or self.needed), *self.amounts]
        if not self.names or not all(map(_is_nothing, _cells(row, (*self.names, *values)))) or self._may_be_data(row):
            return False
        # A place called 0 may lie at 0,0, if something else marks it.
        unnamed = "0" not in map(as_text, _cells(row, self.names))
        return unnamed or (len(values) > 2 and all(map(_is_nothing, row.cells)))

    def is_total(self, row: Row, above: list[Row], since: int) -> bool:
        """A label alone does not make a total, since a petrol station may be called Total."""
        names, axes = _cells(row, self.names), _cells(row, (c for c in self.needed if c.kind != "load"))
        unnamed = bool(names) and all(cell is None for cell in names)
        unplaced = bool(axes) and all(cell is None for cell in axes)
        may_label = row.cells if unnamed or unplaced else (row.cells[0], *names)
        texts = [cell for cell in may_label if isinstance(cell, str)]
        labels = [words(text) for text in texts if _MAY_BE_TOTAL.search(text) and has_word(text, "total")]
        # Adding up for every row of a long table with a gap in each would take quadratic time.
        if not labels and not ((unplaced or (unnamed and not axes)) and _is_sparser(row, above[-1])):
            return False
        blocks = above, above[since:]
        if self._has_own_place(row, blocks):
            return False
        sums = max(sum(_adds_up(row, block, column) for column in self.amounts) for block in blocks)
        if not labels:
            # One sum may be chance, if the row has a name or others have none either.
            return sums > (0 if unnamed and above[-1].cells[self.names[0].index] is not None else 1)
        bare = any(all(has_word(word, "total") or word in ("grand", "sub") for word in label) for label in labels)
        return bool(sums) or unplaced or bare or (not axes and bool(self.needed))

    def _has_own_place(self, row: Row, blocks: _Blocks) -> bool:
        """Whether a row has coordinates that are not the sum or the mean of those above, so that any sum is chance."""
        cells = _cells(row, self.axes)
        if not all(re.search(r"\d", as_text(cell)) for cell in cells) or all(map(_is_nothing, cells)):
            return False
        return not any(all(_sums_up(row, block, axis) for axis in self.axes) for block in blocks if len(block) > 1)


def _is_nothing(cell: object) -> bool:
    return as_text(cell) in _NOTHING or is_uncalculated(cell)


def _is_sparser(row: Row, above: Row) -> bool:
    return any(cell is None and other is not None for cell, other in zip(row.cells, above.cells, strict=True))


def _number(row: Row, column: Column) -> float:
    try:
        return column.notation.number(split_unit(row.cells[column.index])[0])
    except InputError:
        return 0.0


def _adds_up(row: Row, block: Sequence[Row], column: Column) -> bool:
    parts = [_number(above, column) for above in block]
    return sum(map(bool, parts)) > 1 and isclose(_number(row, column), sum(parts), rel_tol=1e-6)


def _sums_up(row: Row, block: Sequence[Row], axis: Column) -> bool:
    """A sum or a mean, which a sheet may show rounded."""
    value, total = _number(row, axis), sum(_number(above, axis) for above in block)
    last_digit = 10.0 ** -len(as_text(value).partition(".")[2])
    says_mean = any(has_word(as_text(cell), "mean") for cell in row.filled)
    is_mean = says_mean and abs(value - total / len(block)) <= last_digit / 2
    return bool(value) and (is_mean or isclose(value, total, rel_tol=1e-2))
