"""Which rows of a table of stops are depots, and which are pickups.

A column such as Type joins the `columns` that are read only if it says something of this.
"""

from collections.abc import Sequence

from mipvrp.basics.checks import shown
from mipvrp.io.tables.account import Account
from mipvrp.io.tables.layout.table import Table, as_text, yes_or_no
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.headings import has_word, words
from mipvrp.model.goods import Load


def _is_called(text: str, name: str) -> bool:
    """Whether a type or a short name has a word of this list. A long name may have it by chance."""
    return not text.isdigit() and has_word(text, name) and len(words(text)) <= 2


def _rows_called(column: Column, name: str) -> list[bool]:
    texts = [text or "" for text in column.read(as_text)]
    called = {text for text in set(texts) if _is_called(text, name)}
    return [text in called for text in texts]


def drop_return_row(table: Table, ids: Column | None, axes: Sequence[Column], account: Account) -> None:
    """A list may end with its first row again, for the way back to the depot."""
    first, last = table.rows[0].cells, table.rows[-1].cells
    if ids and len(table.rows) > 2 and first[ids.index] is not None:
        same = all(first[column.index] == last[column.index] for column in (ids, *axes))
        if same and all(cell in (None, above) for above, cell in zip(first, last, strict=False)):
            account.note(table.rows.pop(), "this row repeats the first, so it is taken as the way back and skipped")


def marked_depots(columns: dict[str, Column], types: Sequence[Column], loaded: list[bool]) -> list[bool] | None:
    """Whether each row is a depot; None if no column says."""
    if "depot" in columns:
        marks = [bool(mark) for mark in columns["depot"].read(yes_or_no)]
        if not any(marks):
            raise columns["depot"].error("is empty or says no, so no row is marked as a depot")
        return marks
    for name in ("depot", "depot_like"):
        for column in types:
            marks = _rows_called(column, name)
            # A warehouse with a load is a kind of customer.
            if any(marks) and (name == "depot" or not any(map(min, marks, loaded))):
                columns["type"] = column
                return marks
    return None


def unmarked_depot(table: Table, ids: list[str], loaded: list[bool], account: Account) -> list[bool]:
    """The first row, unless it has a load and one other is called a depot."""
    named = [k for k, id in enumerate(ids) if not loaded[k] and _is_called(id, "depot")]
    if loaded[0] and not named:
        named = [k for k, id in enumerate(ids) if not loaded[k] and _is_called(id, "depot_like") and len(id) > 1]
    if loaded[0] and len(named) == 1:
        account.lines.append(f"{shown(ids[named[0]])} is taken as the depot, by its name.")
        return [k == named[0] for k in range(len(ids))]
    if others := [k for k in named if k]:
        remark = f"{shown(ids[others[0]])} is a customer, since only the first row is a depot"
        account.note(table.rows[others[0]], f"{remark}; to change that, mark the depots in a column 'depot'")
    return [k == 0 for k in range(len(ids))]


def _pickup_rows(column: Column) -> list[bool]:
    """A lone P is a pickup only beside a D, since letters may be any classes."""
    letters = [as_text(cell).upper() for cell in column.read(as_text)]
    if {letter for letter in letters if len(letter) == 1} == {"P", "D"}:
        return [letter == "P" for letter in letters]
    return _rows_called(column, "pickup")


def take_pickups(
    columns: dict[str, Column], types: Sequence[Column], amounts: dict[str, list[Load | None]], account: Account
) -> None:
    """With one column of loads, a type such as Pickup says which way each goes."""
    for column in types:
        if "delivery" in amounts and "pickup" not in amounts and any(backwards := _pickup_rows(column)):
            pairs = list(zip(amounts["delivery"], backwards, strict=True))
            amounts["pickup"] = [load if back else None for load, back in pairs]
            amounts["delivery"] = [None if back else load for load, back in pairs]
            columns["direction"] = column
            account.lines.append(f"The load is a pickup where {column.heading!r} says so.")
