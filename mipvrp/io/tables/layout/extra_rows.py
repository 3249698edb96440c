"""Rows below a header that are no data: the header again, totals, footnotes, and formulas without a source."""

import re
from collections.abc import Sequence
from math import isclose

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.tables.account import Account
from mipvrp.io.tables.layout.table import UNCALCULATED, Row, Table, as_text
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.headings import has_word, words
from mipvrp.io.tables.values.amounts import is_amount, split_unit

_WORDS_OF_A_SENTENCE = 5
# A quick look before the words are compared.
_MAY_BE_MEAN = re.compile("av[eg]|mittel|schnitt|moy|prom", re.IGNORECASE)
_MAY_BE_TOTAL = re.compile(f"tot|sum|som|samt|ergeb|{_MAY_BE_MEAN.pattern}", re.IGNORECASE)
_NOTHING = ("", "0", "-", "#N/A", "#REF!", "#VALUE!", "00:00:00", UNCALCULATED)


def is_footnote(row: Row) -> bool:
    """Whether a row begins with a remark, which a name would not be taken for."""
    text = as_text(next(cell for cell in row.cells if cell is not None))
    phrase = words(text)
    opens_so = (len(phrase) > 1 and has_word(phrase[0], "footnote")) or re.match(r"[*†¹]|\(?\d\) |--", text)
    return bool(opens_so or re.search(r"[^\W\d]:( |$)", text) or len(text.split()) >= _WORDS_OF_A_SENTENCE)


def drop_extra_rows(
    table: Table,
    account: Account,
    names: Sequence[Column],
    needed: Sequence[Column],
    amounts: Sequence[Column],
    axes: Sequence[Column] = (),
) -> None:
    """Leaves only the rows of data, and notes the others.

    `names` could be the ids, every row of data has the `needed` columns, and a total adds up some of the `amounts`.
    `axes` are the coordinates, if there are any.
    """
    header = [as_text(cell).casefold() for cell in table.header.cells]
    rows = [row for row in table.rows if not _repeats(row, header, table)]
    if len(rows) < len(table.rows):
        account.lines.append(f"Rows that repeat the header or the title are skipped ({len(table.rows) - len(rows)}).")
    kept: list[Row] = []
    footer = _footer(rows, needed, amounts)
    skipped: dict[str, list[Row]] = {"a footnote": rows[footer:]}
    since = 0
    for row in rows[:footer]:
        if all(cell is None or as_text(cell) == "-" for cell in row.cells):
            continue
        if kept and names and _is_filler(row, names, [*(axes or needed), *amounts]):
            skipped.setdefault("empty, since it has no id and no values", []).append(row)
        elif (
            kept
            and _is_total(row, (kept, kept[since:]), names, needed, amounts)
            and not _has_own_place(row, (kept, kept[since:]), axes)
        ):
            skipped.setdefault("a row of totals", []).append(row)
            since = len(kept)
        else:
            kept.append(row)
    for what, found in skipped.items():
        if found:
            first = next(cell for cell in found[0].cells if cell is not None)
            others = f" ({len(found)} such rows)" * (len(found) > 1)
            account.note(found[0], f"the row with {shown(as_text(first))} is skipped as {what}{others}")
    table.rows = kept


def _repeats(row: Row, header: list[str], table: Table) -> bool:
    if as_text(row.cells[-1]).casefold() == header[-1] and [as_text(c).casefold() for c in row.cells] == header:
        return True
    return any(_filled(title) == _filled(row) for title in table.above)


def _filled(row: Row) -> list[str]:
    return [as_text(cell) for cell in row.cells if cell is not None]


def _footer(rows: Sequence[Row], needed: Sequence[Column], amounts: Sequence[Column]) -> int:
    """Where the footnotes begin: among the last rows, which have no numbers, at a gap or a remark."""
    start = len(rows)
    while start > 1 and not any(is_amount(rows[start - 1].cells[c.index]) for c in (*needed, *amounts)):
        if any(
            c.kind in ("pair", "degrees") and re.search(r"\d[.°]", as_text(rows[start - 1].cells[c.index]))
            for c in needed
        ):
            break
        start -= 1
    for index in range(start, len(rows)):
        lone, remark = len(_filled(rows[index])) == 1, is_footnote(rows[index])
        remark = remark and all(len(_filled(row)) <= 2 for row in rows[index:])
        # Where a name alone makes a stop, it takes both signs.
        if (remark or (lone and rows[index].after_gap)) if needed else (remark and lone and _ends_so(rows, index)):
            return index
    return len(rows)


def _ends_so(rows: Sequence[Row], index: int) -> bool:
    return rows[index].after_gap or len(_filled(rows[index - 1])) > 1


def _is_filler(row: Row, names: Sequence[Column], values: Sequence[Column]) -> bool:
    if any(as_text(row.cells[column.index]) not in _NOTHING for column in (*names, *values)):
        return False
    # A place called 0 may lie at 0,0, if something else marks it.
    unnamed = all(as_text(row.cells[column.index]) != "0" for column in names)
    return unnamed or (len(values) > 2 and all(as_text(cell) in _NOTHING for cell in row.cells))


def _is_total(
    row: Row,
    blocks: tuple[list[Row], list[Row]],
    names: Sequence[Column],
    needed: Sequence[Column],
    amounts: Sequence[Column],
) -> bool:
    """A label alone does not make a total, since a petrol station may be called Total."""
    cells = [row.cells[0], *(row.cells[column.index] for column in names)]
    unnamed = bool(names) and all(cell is None for cell in cells[1:])
    placed = [column for column in needed if column.kind != "load"]
    unplaced = bool(placed) and all(row.cells[column.index] is None for column in placed)
    texts = [cell for cell in (row.cells if unnamed or unplaced else cells) if isinstance(cell, str)]
    labels = [words(text) for text in texts if _MAY_BE_TOTAL.search(text) and has_word(text, "total")]
    # Adding up for every row of a long table with a gap in each would take quadratic time.
    if not labels and not ((unplaced or (unnamed and not placed)) and _is_sparser(row, blocks[0][-1])):
        return False
    sums = max(sum(_adds_up(row, block, column) for column in amounts) for block in blocks)
    if not labels:
        # One sum may be chance, if the row has a name or others have none either.
        return sums > (0 if unnamed and blocks[0][-1].cells[names[0].index] is not None else 1)
    bare = any(all(has_word(word, "total") or word in ("grand", "sub") for word in label) for label in labels)
    return bool(sums) or unplaced or (not placed and (bare or bool(needed)))


def _has_own_place(row: Row, blocks: tuple[list[Row], list[Row]], axes: Sequence[Column]) -> bool:
    """Whether a row has coordinates that are not the sum or the mean of those above, so that any sum is chance."""
    texts = [as_text(row.cells[axis.index]) for axis in axes]
    if not all(re.search(r"\d", text) for text in texts) or all(text in _NOTHING for text in texts):
        return False
    return not any(all(_sums_up(row, block, axis) for axis in axes) for block in blocks if len(block) > 1)


def _sums_up(row: Row, block: Sequence[Row], axis: Column) -> bool:
    """A sum or a mean, which a sheet may show rounded."""
    value, total = _number(row, axis), sum(_number(above, axis) for above in block)
    last_digit = 10.0 ** -len(as_text(value).partition(".")[2])
    is_mean = any(map(_MAY_BE_MEAN.search, _filled(row))) and abs(value - total / len(block)) <= last_digit / 2
    return bool(value) and (is_mean or isclose(value, total, rel_tol=1e-2))


def _is_sparser(row: Row, above: Row) -> bool:
    return any(cell is None and other is not None for cell, other in zip(row.cells, above.cells, strict=True))


def _number(row: Row, column: Column) -> float:
    try:
        return column.table.number(split_unit(row.cells[column.index])[0])
    except InputError:
        return 0.0


def _adds_up(row: Row, block: Sequence[Row], column: Column) -> bool:
    parts = [value for above in block if (value := _number(above, column))]
    return len(parts) > 1 and isclose(_number(row, column), sum(parts), rel_tol=1e-6)
