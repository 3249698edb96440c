"""Distances or durations from a table: a matrix, or a list with a row for each arc."""

import re
from collections.abc import Callable, Sequence
from math import inf, isnan, nan
from typing import Any

import numpy as np

from mipvrp.basics import checks
from mipvrp.basics.arrays import Floats, Ints
from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.draft import Draft
from mipvrp.io.files import limits
from mipvrp.io.tables.account import Account
from mipvrp.io.tables.instance.matrix_layouts import NO_ARC, find_grid, is_list, list_positions
from mipvrp.io.tables.layout.table import Row, Table, as_text
from mipvrp.io.tables.roles.columns import Roles
from mipvrp.io.tables.roles.headings import ARCS, has_word, name_and_unit, words
from mipvrp.io.tables.values.amounts import is_amount, known_unit, split_unit
from mipvrp.io.tables.values.speeds import is_on_earth, time_unit
from mipvrp.io.tables.values.times import parse_duration
from mipvrp.io.tables.values.units import KILOMETRE, MINUTE, Unit, factor, scaled, unit_of, units_spelled

# What programs and people write for "no arc": nines, a power of ten, or the largest whole number of a type.
_STAND_IN = re.compile(r"9{4,}|10{5,}|2147483647|4294967295|65535|32767")
_TIMES_THE_LONGEST = 50


def namings_of(draft: Draft) -> dict[str, list[str]]:
    """The stops' ids in the order of their rows under "", and under its heading each other column that is unique."""
    ids = draft.row_ids or draft.ids
    others = {heading: [texts.get(id, "") for id in ids] for heading, texts in draft.account.other_columns.items()}
    return {"": ids} | {heading: names for heading, names in others.items() if len(set(names) - {""}) == len(ids)}


def parse_matrix(table: Table, draft: Draft, name: str) -> Floats:
    """The "distances" or "durations" in the order of the stops' rows, and in the instance's unit."""
    account, namings, kind = draft.account, namings_of(draft), name.removesuffix("s")
    limits.check_size(len(namings[""]), limits.MATRIX_PLACES, "places for a matrix", table.name)
    account.note_table(table, name)
    cells = _Entries(table, kind)
    if is_list(table.header, namings[""], account):
        matrix = _from_list(table, namings, cells, account)
    else:
        matrix = _from_grid(table, namings, cells, account)
    matrix = _without_stand_ins(matrix, table, account)
    if cells.unit is None:
        return matrix
    account.stated_matrices.add(name)
    if kind == "duration":
        common = time_unit(draft, cells.unit)
    else:
        common = account.units["distance"] = KILOMETRE if is_on_earth(draft) else cells.unit
    if (by := factor(cells.unit, common)) == 1:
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
            for spelling in (inside, last * (stated and name.casefold() not in ("d", "mi", "day"))):
                if not self.unit and (unit := unit_of(spelling, self.kind)) and unit.quantity in ("time", "length"):
                    self.unit = unit
        if not self.unit and units_spelled(inside := name_and_unit(texts[0])[1]):
            checks.named(f"{self.table.header}: a {self.kind}", lambda text: known_unit(text, self.kind), inside)

    def parse(self, cell: Any) -> float:
        """NaN for a blank cell, and `inf` for a missing arc."""
        if cell is None or (isinstance(cell, str) and cell.lower() in NO_ARC):
            return nan if cell is None else inf
        if self.kind == "duration":
            moment = parse_duration(self.table, cell)
            value, unit = moment.value, None if moment.is_plain else MINUTE
        else:
            number, text = split_unit(cell)
            value, unit = self.table.number(number), known_unit(text, self.kind)
        if value < 0:
            raise InputError(f"must not be negative, got {shown(value)}; write - for a missing arc")
        self.unit = self.unit or unit
        return checks.limit(scaled(value, factor(unit, self.unit)) if unit and self.unit else value)


def _from_grid(table: Table, namings: dict[str, list[str]], cells: _Entries, account: Account) -> Floats:
    grid, ids = find_grid(table, namings, account), namings[""]
    cells.take_unit(
        grid.corner,
        *(as_text(cell) for row in table.above for cell in row.cells[:3] if not is_amount(cell)),
        table.sheet,
    )
    table.rows = grid.rows
    table.settle_decimal_mark(grid.columns)
    matrix = np.empty((len(ids), len(ids)))
    for index, row in enumerate(grid.rows):
        entries = list(map(row.cells.__getitem__, grid.columns))
        entries[index] = "0"
        plain = table.plain_numbers(entries)
        matrix[index] = _entries(row, entries, ids, cells.parse) if plain is None else plain
    account.lines.append(f"{cells.kind.capitalize()}s ({table.place}): a matrix {grid.how}.")
    ends = [found[0].role for word in words(grid.corner) if len(word) > 1 and (found := ARCS.matches(word))]
    if ends[:2] == ["to", "from"] and (matrix != matrix.T).any():
        account.note(table.place, f"the corner says {shown(grid.corner)}, but a row is taken as where an arc starts")
    if "order" in grid.how:
        account.note(table.place, f"the matrix is read {grid.how}")
    return _fill_blanks(table, matrix, np.array(grid.columns), account)


def _entries(row: Row, cells: list[Any], ids: Sequence[str], parse: Callable[[Any], float]) -> list[float]:
    entries = []
    for id, cell in zip(ids, cells, strict=True):
        try:
            entries.append(cell if type(cell) in (int, float) and 0 <= cell < inf else parse(cell))
        except InputError as error:
            raise InputError(f"{row}: the entry for {shown(id)} {error}") from None
    return entries


def _fill_blanks(table: Table, matrix: Floats, columns: Ints, account: Account) -> Floats:
    """A table with one whole triangle blank or 0 is symmetric. Any other blank is a missing arc."""
    upper = columns[:, None] < columns[None, :]
    for triangle in (upper, upper.T):
        blank, zero = np.isnan(matrix[triangle]), matrix[triangle] == 0
        if blank.size and (blank.all() or (blank.size > 1 and (blank | zero).all() and (matrix.T[triangle] > 0).any())):
            what = "blank" if blank.all() else "all 0"
            account.note(table.place, f"one triangle is {what}, so the matrix is taken as symmetric")
            matrix = np.where(triangle, matrix.T, matrix)
            break
    if (blanks := np.isnan(matrix)).any():
        account.note(table.place, f"blank cells ({blanks.sum()}) are taken as missing arcs; write - to say so")
    if one_way := int(((matrix == 0) & (matrix.T > 0) & (inf > matrix.T)).sum()):
        account.note(table.place, f"{one_way} arcs are 0 in one direction only, and free; write - for a missing arc")
    return np.where(blanks, inf, matrix)


def _from_list(table: Table, namings: dict[str, list[str]], cells: _Entries, account: Account) -> Floats:
    roles = Roles.of(table, ARCS, account)
    if absent := [role for role in ("from", "to", cells.kind) if role not in roles.candidates]:
        raise InputError(f"{table.header}: no column gives {absent[0]}; name it with --column {absent[0]}=HEADING")
    columns = {role: roles.only(role) for role in ("from", "to", cells.kind)}
    column = columns[cells.kind]
    unit = checks.named(f"{table.header}: {column.heading}", lambda text: known_unit(text, cells.kind), column.unit)
    cells.unit = unit if unit and unit.quantity in ("time", "length") else None
    table.settle_decimal_mark([column.index])
    size = len(namings[""])
    matrix = np.full((size, size), nan)
    ends = list_positions(table, [columns["from"].index, columns["to"].index], namings, account)
    for row, (tail, head) in zip(table.rows, ends, strict=True):
        if min(tail, head) >= 0 and tail != head:
            value = checks.named(f"{row}: {column.heading}", cells.parse, row.cells[column.index])
            if not isnan(matrix[tail, head]) and matrix[tail, head] != value:
                raise InputError(f"{row}: this arc is listed again, with another {cells.kind}; keep one")
            matrix[tail, head] = value
    # The other of the two measures is for its own option.
    others = {role: found[0] for role, found in roles.candidates.items() if role not in columns}
    roles.ignored += others.values()
    roles.report(columns, account, f"{cells.kind.capitalize()}s")
    listed = ~np.isnan(matrix)
    if not (listed & listed.T).any():
        account.note(table.place, "no arc is listed in both directions, so each row counts for both")
        matrix = np.where(listed, matrix, matrix.T)
    np.fill_diagonal(matrix, 0)
    if missing := np.isnan(matrix).sum():
        account.note(table.place, f"{missing} arcs are not listed, and are taken as missing")
    return np.where(np.isnan(matrix), inf, matrix)


def _without_stand_ins(matrix: Floats, table: Table, account: Account) -> Floats:
    """A number that is too large to compute with, or a round one far above all others, is a missing arc."""
    finite = matrix[matrix <= checks.LARGEST]
    largest = finite.max()
    others = finite[finite < largest].max(initial=0)
    stands_in = (
        not table.from_python and _STAND_IN.fullmatch(f"{largest:.0f}") and 0 < others <= largest / _TIMES_THE_LONGEST
    )
    huge = (matrix < inf) & (matrix >= largest if stands_in else matrix > checks.LARGEST)
    if huge.any():
        account.note(table.place, f"entries such as {shown(matrix[huge][0])} ({huge.sum()}) are taken as missing arcs")
    return np.where(huge, inf, matrix)
