"""Finds violated cuts and turns them into rows."""

from math import inf

import numpy as np

from mipvrp.exact.columns import Columns
from mipvrp.exact.constraints import Constraint, Kind
from mipvrp.exact.context import Context
from mipvrp.kernels import _exact
from mipvrp.model.geometry import Floats

_CAPACITY_PER_ROUND = 40
_MIN_VIOLATION = 0.02


def arc_flows(columns: Columns, values: Floats, vertices: int) -> Floats:
    """The flow from each vertex to each other."""
    pairs = columns.tails.astype(np.int64) * vertices + columns.stops
    return np.bincount(pairs, values[columns.owners], vertices**2).astype(float).reshape(vertices, vertices)


def capacity_cuts(context: Context, columns: Columns, values: Floats) -> list[Constraint]:
    """Rounded capacity cuts: k routes through a set S use at most |S| − k arcs inside it.

    They hold in every variant, since k counts only loads that must be carried, in the largest vehicle.
    """
    flows = arc_flows(columns, values, context.network.vertices)
    found = _exact.separate_capacity_cuts(flows + flows.T, *context.network.loads, _MIN_VIOLATION, context.budget())
    chosen: list[set[int]] = []
    cuts = []
    for cut in found:
        members = set(cut.customers)
        # Nearly equal sets cut off the same point.
        if all(len(members ^ other) > 0.15 * min(len(members), len(flows) - len(members)) for other in chosen):
            chosen.append(members)
            row = _exact.FlowRow(cut.customers, cut.customers)
            cuts.append(Constraint(row, -inf, len(members) - cut.vehicles, Kind.CAPACITY))
        if len(cuts) == _CAPACITY_PER_ROUND:
            break
    return cuts


def rank_one_cuts(context: Context, columns: Columns, values: Floats, *, larger: bool) -> list[Constraint]:
    """Chvátal-Gomory cuts on three rows, and if `larger` on four and five.

    They hold in every variant, since they only need that no customer is visited twice.
    """
    tuning, network = context.tuning, context.network
    search = _exact.RankOneSearch(
        count=tuning.rank_one_per_round,
        per_customer=2 + 5 * tuning.rank_one_per_round // network.customers,
        min_violation=_MIN_VIOLATION,
        seeds=4 * network.customers if larger else 0,
        vertex_memory=tuning.vertex_memory,
    )
    rows = _exact.separate_rank_one_cuts(
        columns.stops, columns.offsets, values, network.separation, search, context.budget()
    )
    return [Constraint(row, -inf, sum(row.multipliers) // row.denominator, Kind.RANK_ONE) for row in rows]


def with_memory(cut: Constraint, memory: list[int]) -> Constraint:
    """A rank-1 cut with another memory; an empty one is full. Other rows stay as they are."""
    row = cut.row
    if isinstance(row, _exact.FlowRow):
        return cut
    lifted = _exact.RankOneRow(row.customers, row.multipliers, row.denominator, memory)
    return Constraint(lifted, cut.lower, cut.upper, cut.kind)


def merge_memories(cuts: list[Constraint], present: list[Constraint]) -> list[Constraint]:
    """Gives a cut that was found again its former memory too, so that the old row goes slack."""

    def key(row: _exact.RankOneRow) -> tuple[int, frozenset[tuple[int, int]]]:
        return row.denominator, frozenset(zip(row.customers, row.multipliers, strict=True))

    former = {key(c.row): c.row for c in present if isinstance(c.row, _exact.RankOneRow)}
    return [
        with_memory(cut, sorted({*cut.row.memory, *former[key(cut.row)].memory}))
        if isinstance(cut.row, _exact.RankOneRow) and key(cut.row) in former
        else cut
        for cut in cuts
    ]
