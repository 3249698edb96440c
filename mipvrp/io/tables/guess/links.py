"""How tables belong together: which lists the depots, and which is looked up by another's column."""

from collections.abc import Sequence
from typing import NamedTuple

from mipvrp.io.tables.cells.words import has_word, stem, words
from mipvrp.io.tables.guess.candidates import Candidates
from mipvrp.io.tables.guess.loads import is_per_item, shared_name
from mipvrp.io.tables.guess.near_misses import holds_clock_times
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.headings import AXES, Rank
from mipvrp.io.tables.roles.job import TEXT, UNREAD
from mipvrp.io.tables.roles.joined import join_key


def has_loads(table: Candidates) -> bool:
    """Whether some row has something to carry."""
    return any(column.filled and not is_per_item(column) for column in (*table.all("delivery"), *table.all("pickup")))


def keys_of(column: Column) -> set[str]:
    """A column's texts as another table may spell them."""
    return set(map(join_key, column.texts))


def name_columns(table: Candidates) -> list[Column]:
    """The columns that could hold names or keys."""
    named = [column for role in ("id", "key", "place", "from.place", "to.place") for column in table.all(role)]
    return [column for column in (*named, *table.unknown()) if column.filled]


def lists_depots(table: Candidates, title: str) -> bool:
    """Whether a table is one of depots, by its name, the heading of its ids, or the ids themselves."""
    if has_loads(table):
        return False
    first = name_columns(table)[:1] if table.all("id") else table.unknown()[:1]
    leftmost = min(name_columns(table), key=lambda column: column.index, default=None)
    by_heading = leftmost is not None and has_word(leftmost.heading, "depots_sheet")
    by_ids = any(all(has_word(text, "depots_sheet") for text in column.texts) for column in first)
    return has_word(title, "depots_sheet") or (by_heading and not has_word(title, "stops_sheet")) or by_ids


def join(other: Candidates, title: str, kind: str, tables: Sequence[Candidates], fleets: Sequence[Candidates]) -> bool:
    """Makes `other` a list to look up, if one of the `tables` has its keys and it has something to give."""
    roles = [column for column in other.with_cells() if column.role != "id" and column.filled]
    theirs = {shared_name(column.heading) for fleet in fleets for column in fleet.unknown()}
    is_tied = any(shared_name(c.heading) in theirs and not has_word(c.heading, "descriptive") for c in other.unknown())
    is_named = has_word(title, "stops_sheet") and any(table.kind == "shipments" for table in tables)
    gives_something = any(c.rank < Rank.VAGUE or c.role in AXES or holds_clock_times(c) for c in roles)
    if not (is_tied or is_named or other.kind == kind or gives_something):
        return False
    keys = other.all("key") or [c for c in name_columns(other) if len(keys_of(c)) == len(other.table.rows)]
    pairs = [(table, pointer, key) for table in tables for pointer in name_columns(table) for key in keys]
    fits = [_fit(pointer, key, title) for _, pointer, key in pairs]
    if not any(fit.holds_keys for fit in fits):
        return False
    _, best, key = pairs[fits.index(max(fits))]
    for (table, pointer, own_key), fit in zip(pairs, fits, strict=True):
        is_an_end = pointer.role.endswith(".place") and fit.holds_keys
        if own_key is key and (pointer.name == best.name or is_an_end):
            other.roles.by.append(pointer.name)
            table.verdicts[pointer.index] = TEXT
        elif own_key is key and fit.holds_keys and not pointer.role and pointer.cells != best.cells:
            # A second place in a row, such as where its goods come from.
            table.verdicts[pointer.index] = UNREAD
    other.kind = kind
    other.give(key, "key")
    return True


class _Fit(NamedTuple):
    """Whether a column's cells are another's keys, and then how likely that is to be more than chance."""

    holds_keys: bool
    is_named: bool
    share: float
    position: int


def _fit(pointer: Column, key: Column, title: str) -> _Fit:
    held, known = keys_of(pointer), keys_of(key)
    said = set(map(stem, words(pointer.heading)))
    is_named = said == set(map(stem, words(key.heading))) or not said.isdisjoint(map(stem, words(title)))
    share = len(held & known) / len(held)
    # Small numbers are found in any list of numbers.
    is_telling = is_named or bool(pointer.role) or not pointer.only_numbers
    is_telling = is_telling or (share == 1 and min(map(len, held)) > 2)
    covers = share > 0.5 or (known <= held and bool(pointer.role))
    return _Fit(covers and is_telling, is_named, share, pointer.index)
