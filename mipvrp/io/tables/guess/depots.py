"""Which rows are depots: by their table, a mark, their name, or the fleet's word for them."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from mipvrp.basics.checks import shown
from mipvrp.io.tables.cells.row import as_text, is_mark, yes_or_no
from mipvrp.io.tables.cells.words import has_word
from mipvrp.io.tables.guess.candidates import Candidates
from mipvrp.io.tables.guess.finder import VEHICLES, Finder
from mipvrp.io.tables.guess.labels import is_word_for, loaded_rows
from mipvrp.io.tables.guess.links import keys_of, name_columns
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.headings import AXES, Rank
from mipvrp.io.tables.roles.joined import join_key


def idle_places(tables: Sequence[Candidates]) -> set[str]:
    """The keys of all names of the rows without a load."""
    found = set()
    for table in tables:
        loaded = loaded_rows(table)
        for column in name_columns(table) if table.kind == "depots" else _own_names(table):
            cells = zip(column.cells, loaded, strict=True)
            found |= {join_key(cell) for cell, has_load in cells if cell is not None and not has_load}
    return found


def _own_names(table: Candidates) -> list[Column]:
    return [column for column in (*table.all("id"), *table.read.values()) if column.kind == "text"]


def _bases(fleets: Sequence[Candidates]) -> set[str]:
    """The keys of the places where vehicles start or end."""
    columns = (column for fleet in fleets for column in fleet.reading("depots", "end_depot"))
    return {key for column in columns for key in keys_of(column)}


def choose_ids(table: Candidates, fleets: Sequence[Candidates]) -> None:
    """The ids of a table of depots are the names by which the fleet knows them."""
    columns = sorted(name_columns(table), key=lambda column: (not column.role, column.index))
    distinct = [column for column in columns if len(column.texts) == len(table.table.rows)]
    known = [column for column in distinct if not keys_of(column).isdisjoint(_bases(fleets))]
    headed = [column for column in distinct if has_word(column.heading, "depots_sheet")]
    if distinct and not any(column.rank <= Rank.OWN for column in table.all("id")):
        table.give((known or headed or distinct)[0], "id")


def mark_all(found: Finder) -> set[str]:
    """Says which rows of the stops and the customers are depots, where no column does. Returns the keys of all."""
    fleets = found.of_kind(*VEHICLES)
    bases, depots = _bases(fleets), {join_key(id) for table in found.of_kind("depots") for id in _ids(table)}
    roles = {column.role for table in (*fleets, *found.of_kind("settings")) for column in table.read.values()}
    has_some = bool(depots) or any(axis in roles or f"depots.{axis}" in roles for axis in AXES)
    for table in found.of_kind("customers"):
        if not _has_marks(table) and (table.surest(*AXES) or found.account.matrices):
            _mark_among_customers(table, found.of_kind("stops"), bases - depots, has_some)
        has_some = has_some or _has_marks(table) or bool(table.roles.depots)
    for table in found.of_kind("stops"):
        if not _has_marks(table):
            # A base may be known to the fleet and the matrix alone.
            are_all_orders = bool(bases) and "distances" in found.account.matrices and all(loaded_rows(table))
            _mark_among_stops(table, bases | depots, has_some or are_all_orders)
        has_some = True
    marked = (id for table in found.of_kind("stops", "customers") for id in (*table.roles.depots, *_marked(table)))
    return depots | set(map(join_key, marked))


def _ids(table: Candidates) -> list[str]:
    """Each row's id or key. Without them, rows count from 0."""
    column = table.read.get("id") or table.read.get("key")
    return list(map(as_text, column.cells)) if column else [str(number) for number in range(len(table.table.rows))]


def _has_marks(table: Candidates) -> bool:
    types = [column for column in table.read.values() if column.role == "type"]
    return "depot" in table.read or any(column.labels is None or "depot" in column.labels.values() for column in types)


def _marked(table: Candidates) -> list[str]:
    def says_depot(column: Column, cell: object) -> bool:
        if column.role == "type":
            return (column.labels or {}).get(as_text(cell)) == "depot"
        return column.role == "depot" and is_mark(cell) and yes_or_no(cell)

    rows = zip(_ids(table), table.table.rows, strict=True)
    return [id for id, row in rows if any(says_depot(c, row.cells[c.index]) for c in table.read.values())]


def _named(table: Candidates, known: Collection[str], idle: Sequence[bool], loosely: bool) -> list[str]:
    """The `idle` rows that other tables know as depots, or that are called so. `loosely`, Warehouse will do too."""
    ids, names = _ids(table), [list(map(as_text, column.cells)) for column in _own_names(table)]
    rows = [k for k in range(len(ids)) if idle[k]]
    found = [k for k in rows if join_key(ids[k]) in known or any(is_word_for(own[k], "depot") for own in names)]
    if loosely and not found:
        found = [k for k in rows if any(is_word_for(own[k], "depot_like") and len(own[k]) > 1 for own in names)]
    return [ids[k] for k in found]


def _mark_among_customers(table: Candidates, orders: Sequence[Candidates], known: set[str], has_others: bool) -> None:
    """Only a place that no order names can be a depot."""
    columns = (Column(other.table, k) for other in orders for k in range(len(other.table.header.cells)))
    ordered = {key for column in columns if column.name in table.roles.by for key in keys_of(column)}
    ids = _ids(table)
    idle = [join_key(id) not in ordered for id in ids]
    table.roles.depots = _named(table, known, idle, loosely=not has_others)
    if not table.roles.depots and not has_others and not orders:
        table.roles.depots = ids[:1]
        table.note(f"the first row, {shown(ids[0])}, is taken as the depot")


def _mark_among_stops(table: Candidates, known: Collection[str], has_others: bool) -> None:
    """It is the first, unless names or loads speak against that."""
    ids, loaded = _ids(table), loaded_rows(table)
    named = _named(table, known, [not has_load for has_load in loaded], loosely=loaded[0] and not has_others)
    if has_others or any(join_key(id) in known for id in named):
        table.roles.depots = named
    elif loaded[0] and len(named) == 1:
        table.roles.depots = named
        table.account.lines.append(f"{shown(named[0])} is taken as the depot, by its name.")
    else:
        table.roles.depots = ids[:1]
        others = [id for id in named if id != ids[0]]
        if others and "id" in table.read:
            guess = f"names several depots: {shown(others[0])} is a customer, since only the first row is a depot"
            mend = "to change that, mark the depots in a column 'depot'"
            table.read["id"] = replace(table.read["id"], guess=f"{guess}; {mend}")
