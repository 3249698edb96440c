"""Distances or durations from a table: a matrix, or a list with a row for each arc."""

import re
from math import inf, isnan, nan
from typing import Any

import numpy as np

from mipvrp.basics import checks
from mipvrp.basics.arrays import Floats
from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.draft import Draft
from mipvrp.io.files import limits
from mipvrp.io.tables.account import Account
from mipvrp.io.tables.cells.numbers import is_amount
from mipvrp.io.tables.cells.row import Row, as_text, is_uncalculated
from mipvrp.io.tables.cells.times import parse_duration
from mipvrp.io.tables.cells.units import KILOMETRE, MINUTE, Unit, factor, known_unit, scaled, unit_of, units_spelled
from mipvrp.io.tables.cells.words import has_word, spellings, words
from mipvrp.io.tables.layout.table import Table
from mipvrp.io.tables.roles.arcs import Namings, find_grid, is_list, list_positions
from mipvrp.io.tables.roles.headings import ARCS, name_and_unit
from mipvrp.io.tables.roles.matching import Roles
from mipvrp.io.tables.values.speeds import time_unit

# What programs and people write for "no arc": nines, a power of ten, or the largest whole number of a type.
_STAND_IN = re.compile(r"9{4,}|10{5,}|2147483647|4294967295|65535|32767")
_TIMES_THE_LONGEST = 50


def matrix_values(table: Table, name: str, namings: Namings, draft: Draft) -> Floats:
    """The "distances" or "durations" in the order of the stops' rows, and in the instance's unit."""
    account, kind = draft.account, name.removesuffix("s")
    limits.check_size(len(namings[""]), limits.MATRIX_PLACES, "places for a matrix", table.name)
    table.note_unseen(name, account)
    cells = _Entries(table, kind)
    read = _from_list if is_list(table.header, namings[""], account) else _from_grid
    matrix = _without_stand_ins(read(table, namings, cells, account), table, account)
    if cells.unit is None:
        return matrix
    account.stated_matrices.add(name)
    if kind == "duration":
        common = time_unit(draft, cells.unit)
    else:
        common = account.units["distance"] = KILOMETRE if draft.is_on_earth else cells.unit
    by = factor(cells.unit, common)
    if by == 1:
        return matrix
    account.lines.append(f"The {name} are converted from {cells.unit.symbol} to {common.symbol}.")
    return np.round(matrix * by.numerator / by.denominator, 10)


class _Entries:
    """Reads entries in one `unit`: that of the heading, or else of the first cell that has one."""

    def __init__(self, table: Table, kind: str) -> None:
        self.table, self.kind = table, kind
        self.unit: Unit | None = None

    def take_unit(self, *texts: str) -> None:
        """Takes the first unit that these texts name, such as the corner, the title and the sheet's name."""
        for text in texts:
            name, inside = name_and_unit(text)
            *before, last = words(name) or [""]
            # "Time in hours" states a unit, and "Rush hours" does not.
            lead = before[-1] if before else "in"
            stated = lead in ("in", "en", "matrix", "to") or has_word(lead, f"{self.kind}s_sheet")
            names_unit = stated and name.casefold() not in ("d", "mi", "day")
            for unit in (unit_of(spelling, self.kind) for spelling in (inside, last if names_unit else "")):
                if not self.unit and unit and unit.quantity in ("time", "length"):
                    self.unit = unit
        in_corner = name_and_unit(texts[0])[1]
        if not self.unit and units_spelled(in_corner):
            checks.named(f"{self.table.header}: a {self.kind}", lambda text: known_unit(text, self.kind), in_corner)

    def of_row(self, row: Row, cells: list[Any], ids: list[str]) -> list[float]:
        """A matrix's entries from one place to those of these ids."""
        entries = []
        for id, cell in zip(ids, cells, strict=True):
            try:
                entries.append(cell if type(cell) in (int, float) and 0 <= cell < inf else self.parse(cell))
            except InputError as error:
                raise row.error(f"the entry for {shown(id)} {error}") from None
        return entries

    def parse(self, cell: Any) -> float:
        """NaN for a blank cell, and `inf` for a missing arc."""
        if is_uncalculated(cell):
            raise InputError(cell.cause)
        if cell is None or (isinstance(cell, str) and cell.lower() in spellings("no_arc")):
            return nan if cell is None else inf
        if self.kind == "duration":
            moment = parse_duration(self.table.notation, cell)
            value, unit = moment.value, None if moment.is_plain else MINUTE
        else:
            value, unit = self.table.notation.amount(cell, self.kind)
        if value < 0:
            raise InputError(f"must not be negative, got {shown(value)}; write - for a missing arc")
        self.unit = self.unit or unit
        return checks.limit(scaled(value, factor(unit, self.unit)) if unit and self.unit else value)


def _from_grid(table: Table, namings: Namings, cells: _Entries, account: Account) -> Floats:
    grid, ids = find_grid(table, namings, account), namings[""]
    titles = [as_text(cell) for row in table.above for cell in row.cells[:3] if not is_amount(cell)]
    cells.take_unit(grid.corner, *titles, table.sheet)
    table.rows = grid.rows
    table.settle_decimal_mark(grid.columns)
    matrix = np.empty((len(ids), len(ids)))
    for index, row in enumerate(grid.rows):
        entries = list(map(row.cells.__getitem__, grid.columns))
        entries[index] = "0"
        matrix[index] = table.notation.plain_numbers(entries) or cells.of_row(row, entries, ids)
    account.lines.append(f"{cells.kind.capitalize()}s ({table.place}): a matrix {grid.how}.")
    ends = [match.role for word in words(grid.corner) if len(word) > 1 for match in ARCS.matches(word)[:1]]
    if ends[:2] == ["to", "from"] and (matrix != matrix.T).any():
        account.note(table.place, f"the corner says {shown(grid.corner)}, but a row is taken as where an arc starts")
    if "order" in grid.how:
        account.note(table.place, f"the matrix is read {grid.how}")
    return _fill_blanks(table, matrix, grid.columns, account)


def _fill_blanks(table: Table, matrix: Floats, columns: list[int], account: Account) -> Floats:
    """A table with one whole triangle blank or 0 is symmetric. Any other blank is a missing arc."""
    upper = np.less.outer(columns, columns)
    for triangle in (upper, upper.T):
        blank, zero = np.isnan(matrix[triangle]), matrix[triangle] == 0
        if blank.size and (blank.all() or (blank.size > 1 and (blank | zero).all() and (matrix.T[triangle] > 0).any())):
            what = "blank" if blank.all() else "all 0"
            account.note(table.place, f"one triangle is {what}, so the matrix is taken as symmetric")
            matrix = np.where(triangle, matrix.T, matrix)
            break
    blanks, one_way = np.isnan(matrix), ((matrix == 0) & (matrix.T > 0) & (inf > matrix.T)).sum()
    if blanks.any():
        account.note(table.place, f"blank cells ({blanks.sum()}) are taken as missing arcs; write - to say so")
    if one_way:
        account.note(table.place, f"{one_way} arcs are 0 in one direction only, and free; write - for a missing arc")
    return np.where(blanks, inf, matrix)


def _from_list(table: Table, namings: Namings, cells: _Entries, account: Account) -> Floats:
    roles, needed = Roles(table, ARCS, account), ("from", "to", cells.kind)
    for role in needed:
        if not roles.all(role):
            raise roles.error(f"no column gives {role}; name it with --column {role}=HEADING")
    # The other of the two measures is for its own option.
    others = [role for role in roles.candidates if role not in needed]
    roles.ignored += roles.surest(*others)
    roles.choose_others(but=others)
    *ends, column = (roles.read[role] for role in needed)
    unit = column.heading_unit()
    cells.unit = unit if unit and unit.quantity in ("time", "length") else None
    table.settle_decimal_mark([column.index])
    size = len(namings[""])
    matrix = np.full((size, size), nan)
    for row, tail, head in zip(table.rows, *list_positions(ends, namings, account), strict=True):
        if min(tail, head) >= 0 and tail != head:
            value = checks.named(f"{row}: {column.heading}", cells.parse, row.cells[column.index])
            if not isnan(matrix[tail, head]) and matrix[tail, head] != value:
                raise row.error(f"this arc is listed again, with another {cells.kind}; keep one")
            matrix[tail, head] = value
    roles.report(f"{cells.kind}s")
    listed = ~np.isnan(matrix)
    if not (listed & listed.T).any():
        account.note(table.place, "no arc is listed in both directions, so each row counts for both")
        matrix = np.where(listed, matrix, matrix.T)
    np.fill_diagonal(matrix, 0)
    missing = np.isnan(matrix)
    if missing.any():
        account.note(table.place, f"{missing.sum()} arcs are not listed, and are taken as missing")
    return np.where(missing, inf, matrix)


def _without_stand_ins(matrix: Floats, table: Table, account: Account) -> Floats:
    """A number that is too large to compute with, or a round one far above all others, is a missing arc."""
    finite = matrix[matrix <= checks.LARGEST]
    largest = finite.max()
    others = finite[finite < largest].max(initial=0)
    is_round = not table.from_python and _STAND_IN.fullmatch(f"{largest:.0f}")
    stands_in = is_round and 0 < others <= largest / _TIMES_THE_LONGEST
    huge = (matrix < inf) & (matrix >= largest if stands_in else matrix > checks.LARGEST)
    if huge.any():
        account.note(table.place, f"entries such as {shown(matrix[huge][0])} ({huge.sum()}) are taken as missing arcs")
    return np.where(huge, inf, matrix)
