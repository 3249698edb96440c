"""A table of distances or durations, with ids on both edges."""

import logging
from collections.abc import Callable, Sequence
from math import inf, nan
from typing import Any

import numpy as np

from mipvrp.io import limits
from mipvrp.io.tables.table import Row, Table, as_text
from mipvrp.io.text import visible
from mipvrp.model import checks
from mipvrp.model.checks import shown
from mipvrp.model.errors import InputError
from mipvrp.model.geometry import Floats, Ints

logger = logging.getLogger(__name__)

_NO_ARC = ("-", "–", "null", "none")


def _folded(label: Any) -> str:
    return visible(as_text(label)).casefold()


def heading_counter(ids: Sequence[str]) -> Callable[[Row], int]:
    """Counts the ids in a row, by which the header is found. A row below it can at best have as many."""
    known = set(map(_folded, ids))
    return lambda row: len(known.intersection(map(_folded, row.cells)))


def parse_matrix(table: Table, ids: Sequence[str], clock_times: bool) -> Floats:
    """The matrix from each row's id to each column's, in the order of `ids`. Other ids are left alone."""
    limits.check_size(len(ids), limits.MATRIX_PLACES, "places for a matrix", table.name)
    headings, known = table.header.cells, set(map(_folded, ids))
    edge = len(headings) - 1 if _folded(headings[0]) in known and _folded(headings[-1]) not in known else 0
    columns = _positions(
        table, "column", [(table.header, None if k == edge else c) for k, c in enumerate(headings)], ids
    )
    rows = [table.rows[k] for k in _positions(table, "row", [(row, row.cells[edge]) for row in table.rows], ids)]
    table.settle_decimal_mark(columns)
    parse = table.minutes if clock_times else table.number
    matrix = np.empty((len(ids), len(ids)))
    for index, row in enumerate(rows):
        cells = list(map(row.cells.__getitem__, columns))
        cells[index] = "0"
        plain = table.plain_numbers(cells)
        matrix[index] = _entries(row, cells, ids, parse) if plain is None else plain
    return _fill_blanks(table.name, matrix, np.array(columns))


def _positions(table: Table, edge: str, labels: list[tuple[Row, Any]], ids: Sequence[str]) -> list[int]:
    """Where each id stands on an edge. Letter case counts only if it tells two ids, or two labels, apart."""
    names = (ids, [as_text(cell) for _, cell in labels])
    key = _folded if all(len(set(map(_folded, group))) == len(set(group)) for group in names) else as_text
    found: dict[str, int] = {}
    for index, (row, cell) in enumerate(labels):
        if cell is not None and found.setdefault(key(cell), index) != index:
            raise InputError(f"{row}: the {edge} {shown(as_text(cell))} is repeated")
    if absent := [id for id in ids if key(id) not in found]:
        others = f" or {len(absent) - 1} other ids" * (len(absent) > 1)
        raise InputError(f"{table.header}: the matrix has no {edge} for {shown(absent[0])}{others}")
    return [found[key(id)] for id in ids]


def _entries(row: Row, cells: list[Any], ids: Sequence[str], parse: Callable[[Any], float]) -> list[float]:
    """NaN stands for a blank cell."""
    entries = []
    for id, cell in zip(ids, cells, strict=True):
        try:
            if cell is None or (isinstance(cell, str) and cell.lower() in _NO_ARC):
                entries.append(nan if cell is None else inf)
            else:
                entries.append(checks.limit(parse(cell)))
        except InputError as error:
            raise InputError(f"{row}: the entry for {shown(id)} {error}") from None
    return entries


def _fill_blanks(name: str, matrix: Floats, columns: Ints) -> Floats:
    """A table with one whole triangle blank is symmetric. Any other blank is a missing arc."""
    blank = np.isnan(matrix)
    upper = columns[:, None] < columns[None, :]
    if blank.any() and (blank[upper].all() or blank[upper.T].all()):
        logger.warning("%s: one triangle is blank, so the matrix is taken as symmetric", name)
        matrix = np.where(blank, matrix.T, matrix)
        blank = np.isnan(matrix)
    if blank.any():
        logger.warning("%s: blank cells (%d) are taken as missing arcs; write - to say so", name, blank.sum())
    return np.where(blank, inf, matrix)
