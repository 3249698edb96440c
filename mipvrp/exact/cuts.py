"""Finds violated cuts and turns them into rows."""

from math import inf

import numpy as np

from mipvrp.exact.columns import Columns
from mipvrp.exact.constraints import Constraint, Kind
from mipvrp.exact.context import Context
from mipvrp.kernels import _exact
from mipvrp.model.geometry import Floats

_MIN_VIOLATION = 0.02


def arc_flows(columns: Columns, values: Floats, vertices: int) -> Floats:
    """The flow from each vertex to each other."""
    pairs = columns.tails.astype(np.int64) * vertices + columns.stops
    return np.bincount(pairs, values[columns.owners], vertices**2).astype(float).reshape(vertices, vertices)


def capacity_cuts(context: Context, columns: Columns, values: Floats, *, on_edges: bool) -> list[Constraint]:
    """Rounded capacity cuts: a set S that needs k vehicles is entered k times, so it holds at most |S| − k arcs.

    The second form holds in every variant, since k counts only loads that must be carried, in the largest vehicle.
    The first needs every customer served, as on edges, where it is far sparser.
    """
    vertices = context.network.vertices
    flows = arc_flows(columns, values, vertices)
    found = _exact.separate_capacity_cuts(flows + flows.T, *context.network.loads, _MIN_VIOLATION, context.budget())
    sets = [(cut.customers, cut) for cut in found]
    sets.sort(
        key=lambda pair: (
            -min(pair[1].violation, 1) / min(len(pair[0]), vertices - len(pair[0])) ** context.tuning.size_power
        )
    )
    chosen: list[int] = []
    cuts = []
    for customers, cut in sets:
        members = sum(1 << customer for customer in customers)
        # Nearly equal sets cut off the same point.
        if any(
            (members ^ other).bit_count() <= 0.15 * min(len(customers), vertices - len(customers)) for other in chosen
        ):
            continue
        chosen.append(members)
        if on_edges and len(customers) > 8:
            outside = [vertex for vertex in range(vertices) if not members >> vertex & 1]
            cuts.append(Constraint(_exact.FlowRow(outside, customers), cut.vehicles, inf, Kind.CAPACITY))
        else:
            cuts.append(
                Constraint(_exact.FlowRow(customers, customers), -inf, len(customers) - cut.vehicles, Kind.CAPACITY)
            )
        if len(cuts) == context.tuning.capacity_per_round:
            break
    return cuts


def nearly_tight_sets(context: Context, columns: Columns, values: Floats) -> list[tuple[int, ...]]:
    """Sets entered by a fraction more than the vehicles they need. They are good to branch on."""
    flows = arc_flows(columns, values, context.network.vertices)
    found = _exact.separate_capacity_cuts(flows + flows.T, *context.network.loads, -0.7, context.budget())
    return [tuple(sorted(cut.customers)) for cut in found if cut.violation < -0.2 and len(cut.customers) > 2]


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
