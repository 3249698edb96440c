"""Distances or durations from a table: a matrix, or a list with a row for each arc."""

import re
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from math import inf, isnan, nan
from typing import Any

import numpy as np

from mipvrp.basics import checks
from mipvrp.basics.arrays import Floats
from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.io.draft import Draft
from mipvrp.io.files import limits
from mipvrp.io.files.json_document import looks_like_json
from mipvrp.io.files.text import Text, file_stem
from mipvrp.io.tables.account import Account
from mipvrp.io.tables.cells.numbers import is_amount
from mipvrp.io.tables.cells.row import Row, as_text, is_uncalculated
from mipvrp.io.tables.cells.times import parse_duration
from mipvrp.io.tables.cells.units import KILOMETRE, MINUTE, Unit, factor, known_unit, scaled, unit_of, units_spelled
from mipvrp.io.tables.cells.words import has_word, spellings, words
from mipvrp.io.tables.layout.header import Subject
from mipvrp.io.tables.layout.osrm import reply_table
from mipvrp.io.tables.layout.sources import Page, frame_table
from mipvrp.io.tables.layout.table import Table
from mipvrp.io.tables.roles.arcs import Names, find_grid, grid_headings, list_positions
from mipvrp.io.tables.roles.column import Column
from mipvrp.io.tables.roles.headings import ARCS, name_and_unit
from mipvrp.io.tables.roles.job import Matrix, Roles
from mipvrp.io.tables.values.speeds import time_unit
from mipvrp.model.geometry import measure

# What programs and people write for "no arc": nines, a power of ten, or the largest whole number of a type.
_STAND_IN = re.compile(r"9{4,}|10{5,}|2147483647|4294967295|65535|32767")
_TIMES_THE_LONGEST = 50
# As shares of the straight line in km: that line in miles, and the shortest that rounding could make a road.
_A_KM_IN_MILES, _SHORTEST_ROAD = 0.6, 0.95
# Places lie apart from this share of a usual distance on. With more zeros than so many for each place, they are meant.
_APART, _FEW_FAILURES = 0.2, 50


def matrix_values(source: Matrix | Roles, name: str, names: Names, draft: Draft) -> Floats:
    """The "distances" or "durations" in the order of the stops' rows, and in the instance's unit."""
    account, kind = draft.account, name.removesuffix("s")
    table = source.table if isinstance(source, Roles) else _grid_table(source, names)
    limits.check_size(len(names.ids), limits.MATRIX_PLACES, "places for a matrix", table.name)
    table.note_hidden_rows(account)
    cells = _Entries(table, kind)
    if isinstance(source, Roles):
        column = next(column for column in source.columns if column.role == kind)
        matrix, label, by, gaps = _from_list(source, column, names, cells, account), column.heading, column.factor, ""
    else:
        matrix, label, by, gaps = _from_grid(source, table, names, cells, account), name, source.factor, source.gaps
    matrix = _without_stand_ins(matrix, table, account)
    points = _points(draft, names.ids)

    def note_guess(guess: str) -> None:
        account.note_guess(table.place, guess, name, label)

    if gaps != "free" and not table.from_python:
        matrix = _without_failed_look_ups(matrix, points, names.ids, None if gaps else note_guess)
    if cells.unit is None and kind == "distance" and by == 1:
        if "miles" in words(file_stem(table.name)):
            cells.unit = unit_of("miles", kind)
        elif draft.is_on_earth and _are_miles(matrix, points):
            cells.unit = unit_of("miles", kind)
            mend = "write the unit in the matrix's corner or the column's heading"
            note_guess(
                f"as km the distances would be shorter than the straight lines, so they are taken as miles; {mend}"
            )
    matrix = matrix if by == 1 else np.round(matrix * by, 10)
    if cells.unit is None:
        return matrix
    account.stated_matrices.add(name)
    if kind == "duration":
        common = time_unit(draft, cells.unit)
    else:
        common = account.units["distance"] = KILOMETRE if draft.is_on_earth else cells.unit
    ratio = factor(cells.unit, common)
    if ratio == 1:
        return matrix
    account.lines.append(f"The {name} are converted from {cells.unit.symbol} to {common.symbol}.")
    return np.round(matrix * ratio.numerator / ratio.denominator, 10)


def _grid_table(matrix: Matrix, names: Names) -> Table:
    source, ids = matrix.source, names.ids
    if not isinstance(source, Page):
        # An index that only counts the rows says nothing, if the columns have ids.
        counts = list(source.index) == list(range(len(source)))
        is_idle = counts and set(ids) <= set(map(str, source.columns)) and not set(ids) <= set(map(str, source.index))
        return frame_table(matrix.kind, source, not is_idle, limits.SHEET_ROWS)
    if isinstance(source.content, Text) and looks_like_json(source.content):
        return reply_table(source.content, matrix.kind, ids)
    table = source.table(Subject(matrix.kind, grid_headings(names)), matrix.decimal)
    if table is None:
        expected = f"the places' ids, such as {shown(ids[0])}, or with from and to"
        raise InputError(f"{source}: none of the first rows is a header with {expected}")
    return table


def _points(draft: Draft, ids: list[str]) -> Floats | None:
    places = {place.id: (place.x, place.y) for place in draft.places}
    points = np.array([places[id] for id in ids], dtype=float)
    return None if np.isnan(points).any() else points


def _are_miles(matrix: Floats, points: Floats | None) -> bool:
    """No road is shorter than the straight line."""
    if points is None:
        return False
    straight = measure(points[0], points, "great-circle", "exact")
    usable = (straight > 0.5) & (matrix[0] > 0) & (matrix[0] < inf)
    return bool(usable.any()) and _A_KM_IN_MILES <= np.median(matrix[0][usable] / straight[usable]) < _SHORTEST_ROAD


def _without_failed_look_ups(
    matrix: Floats, points: Floats | None, ids: list[str], note_guess: Callable[[str], None] | None
) -> Floats:
    """A 0 between places that lie apart is a missing arc: programs save it where they found no road."""
    tails, heads = np.nonzero(matrix == 0)
    tails, heads = tails[tails != heads], heads[tails != heads]
    positive = matrix[(matrix > 0) & (matrix < inf)]
    if not tails.size or not positive.size or tails.size > _FEW_FAILURES * len(ids):
        return matrix
    if points is None:
        # Places at one address are equally far from every other.
        known = np.where((matrix > 0) & (matrix < inf), matrix, nan)
        apart = np.nan_to_num(np.abs(known[tails] - known[heads])).max(axis=1) > _APART * np.median(positive)
    else:
        usual = np.median(np.linalg.norm(points - points.mean(axis=0), axis=1))
        apart = np.linalg.norm(points[tails] - points[heads], axis=1) > _APART * usual / 2
    # Zeros from everywhere to one place are how people write that routes need not return.
    apart &= (matrix != 0).any(axis=0)[heads] | (matrix == 0).all(axis=1)[heads]
    if apart.any() and note_guess:
        ends = f"from {shown(ids[tails[apart][0]])} to {shown(ids[heads[apart][0]])}"
        mend = "enter the value or -, or say in the job file what the gaps are"
        note_guess(f"0 between places that lie apart ({apart.sum()}), as {ends}, is taken as a missing arc; {mend}")
    matrix = matrix.copy()
    matrix[tails[apart], heads[apart]] = inf
    return matrix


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


def _from_grid(source: Matrix, table: Table, names: Names, cells: _Entries, account: Account) -> Floats:
    grid, ids = find_grid(table, names), names.ids
    account.naming_columns.update(grid.headings)
    if source.unit:
        cells.unit = checks.named(f"{table.place}: the job's unit", partial(known_unit, kind=cells.kind), source.unit)
    titles = [as_text(cell) for row in table.above for cell in row.cells[:3] if not is_amount(cell)]
    cells.take_unit(grid.corner, *titles, table.sheet)
    table.rows = grid.rows
    table.settle_decimal_mark(grid.columns)
    matrix = np.empty((len(ids), len(ids)))
    sharing = defaultdict(list)
    for index, position in enumerate(grid.columns):
        sharing[position].append(index)
    for index, row in enumerate(grid.rows):
        entries = list(map(row.cells.__getitem__, grid.columns))
        for same_place in sharing[grid.columns[index]]:
            entries[same_place] = "0"
        matrix[index] = table.notation.plain_numbers(entries) or cells.of_row(row, entries, ids)
    account.lines.append(f"{cells.kind.capitalize()}s ({table.place}): a matrix {grid.how}.")
    ends = [match.role for word in words(grid.corner) if len(word) > 1 for match in ARCS.matches(word)[:1]]
    if ends[:2] == ["to", "from"] and (matrix != matrix.T).any():
        account.note(table.place, f"the corner says {shown(grid.corner)}, but a row is taken as where an arc starts")
    if "order" in grid.how:
        account.note(table.place, f"the matrix is read {grid.how}")
    return _fill_blanks(source, table, matrix, grid.columns, account)


def _fill_blanks(source: Matrix, table: Table, matrix: Floats, columns: list[int], account: Account) -> Floats:
    """A table with one whole triangle blank or 0 is symmetric. Any other blank is a missing arc."""
    upper = np.less.outer(columns, columns)
    for triangle in (upper, upper.T):
        blank, zero = np.isnan(matrix[triangle]), matrix[triangle] == 0
        if blank.size and (blank.all() or (blank.size > 1 and (blank | zero).all() and (matrix.T[triangle] > 0).any())):
            what = "blank" if blank.all() else "all 0"
            account.note(table.place, f"one triangle is {what}, so the matrix is taken as symmetric")
            matrix = np.where(triangle, matrix.T, matrix)
            break
    blanks = np.isnan(matrix)
    if blanks.any() and not source.gaps:
        guess = f"blank cells ({blanks.sum()}) are taken as missing arcs; write - to say so"
        account.note_guess(table.place, guess, source.kind, source.kind)
    return np.where(blanks, 0 if source.gaps == "free" else inf, matrix)


def _from_list(roles: Roles, column: Column, names: Names, cells: _Entries, account: Account) -> Floats:
    table = roles.table
    ends = [next(column for column in roles.columns if column.role == role) for role in ("from", "to")]
    ids, headings = names.among([text for end in ends for text in end.texts], table.header)
    account.naming_columns.update(headings)
    unit = column.heading_unit()
    cells.unit = unit if unit and unit.quantity in ("time", "length") else None
    table.settle_decimal_mark([column.index])
    matrix = np.full((len(ids), len(ids)), nan)
    (tails, heads), listed_as = list_positions(ends, ids)
    for row, tail, head in zip(table.rows, tails, heads, strict=True):
        if min(tail, head) >= 0 and tail != head:
            value = checks.named(f"{row}: {column.heading}", cells.parse, row.cells[column.index])
            if not isnan(matrix[tail, head]) and matrix[tail, head] != value:
                raise row.error(f"this arc is listed again, with another {cells.kind}; keep one")
            matrix[tail, head] = value
    listed = ~np.isnan(matrix)
    if not (listed & listed.T).any():
        account.note(table.place, "no arc is listed in both directions, so each row counts for both")
        matrix = np.where(listed, matrix, matrix.T)
    np.fill_diagonal(matrix, 0)
    matrix = matrix[np.ix_(listed_as, listed_as)]
    missing = np.isnan(matrix)
    remark = f"{missing.sum()} arcs are not listed, and are taken as missing"
    strangers = [
        (end, row)
        for end, own in zip(ends, (tails, heads), strict=True)
        for row, k in zip(table.rows, own, strict=True)
        if k < 0
    ]
    if missing.any() and strangers:
        end, row = strangers[0]
        stranger = shown(as_text(row.cells[end.index]))
        account.note_guess(
            row, f"{remark}, while {stranger} is no stop; is it misspelt?", f"{cells.kind}s", end.heading
        )
    elif missing.any():
        account.note(table.place, remark)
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
