"""The matrices of a job: from grids, lists of arcs, data frames or arrays."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby
from math import inf
from typing import Any

import numpy as np

from mipvrp.basics import checks
from mipvrp.basics.arrays import Floats
from mipvrp.io.draft import Draft
from mipvrp.io.tables.account import MATRICES
from mipvrp.io.tables.cells.numbers import is_amount
from mipvrp.io.tables.cells.row import as_text
from mipvrp.io.tables.layout.sources import Page, is_frame
from mipvrp.io.tables.roles.arcs import Names
from mipvrp.io.tables.roles.job import TEXT, UNREAD, Job, Matrix, Roles
from mipvrp.io.tables.values.matrices import matrix_values
from mipvrp.io.tables.values.stops import Stop


def set_matrices(draft: Draft, job: Job, stops: Sequence[Stop]) -> None:
    """Gives the draft its distances and durations, with the depots first."""
    ids = draft.ids
    sources: dict[str, Matrix | Roles] = {matrix.kind: matrix for matrix in job.matrices}
    sources |= {f"{c.role}s": roles for roles in job.of_kind("arcs") for c in roles.columns if f"{c.role}s" in MATRICES}
    # Building the draft reports a repeated id with its line.
    if not sources or len(set(ids)) < len(ids):
        return
    names = _names(draft, stops)
    rows = {id: index for index, id in enumerate(names.ids)}
    order = [rows[id] for id in ids]
    for name, source in sorted(sources.items()):
        is_array = isinstance(source, Matrix) and not isinstance(source.source, Page)
        if is_array or (isinstance(source, Roles) and source.table.from_python):
            draft.account.stated_matrices.add(name)
        if isinstance(source, Matrix) and is_array and not is_frame(source.source):
            matrix = checks.named(name, lambda given: _array(given, names.ids), source.source)
        else:
            matrix = matrix_values(source, name, names, draft)
        draft.settings[name] = matrix[np.ix_(order, order)]


def _names(draft: Draft, stops: Sequence[Stop]) -> Names:
    """The places in the order of their rows. The vehicles' own bases come last."""
    tables = [_names_in(list(own)) for _, own in groupby(stops, key=lambda stop: stop.table)]
    listed = {stop.id for stop in stops}
    others = [id for id in draft.ids if id not in listed]
    if others:
        columns = {
            heading: [texts.get(id, "") for id in others] for heading, texts in draft.account.other_columns.items()
        }
        tables.append(
            {"": others} | {heading: own for heading, own in columns.items() if len(set(own) - {""}) == len(own)}
        )
    numbered = any(stop.table.roles.kind == "stops" and "id" not in stop.table.read for stop in stops[-1:])
    return Names(tables, numbered)


def _names_in(stops: Sequence[Stop]) -> dict[str, list[str]]:
    """By each heading whose column could name these stops. Several at one address have the same name."""
    found = {"": [stop.id for stop in stops]}
    columns = [column for column in stops[0].table.columns if column.role in ("place", "id", "key", TEXT, UNREAD)]
    for column in sorted(columns, key=lambda column: column.role != "place"):
        cells = column.cells
        names = [as_text(cells[stop.index]) or stop.id for stop in stops]
        # Small numbers that come again are found on the edge of any numbered matrix.
        is_telling = len(set(names)) == len(names) or column.role != UNREAD or not all(map(is_amount, names))
        if is_telling and names != found[""]:
            found[column.name] = names
    return found


def _array(rows: Any, ids: list[str]) -> Floats:
    """Programs write the largest whole number for a missing arc."""
    with suppress(TypeError, ValueError):
        huge = np.asarray(rows) > checks.LARGEST
        rows = np.where(huge, inf, rows) if huge.any() else rows
    return checks.matrix(rows, ids)
