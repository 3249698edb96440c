"""Finds violated cuts and turns them into rows."""

from math import inf
from typing import NamedTuple

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.exact.context import Context
from mipvrp.exact.master.columns import Columns
from mipvrp.exact.master.rows import Constraint, Kind
from mipvrp.kernels import _exact


class _CapacitySet(NamedTuple):
    customers: list[int]
    vehicles: int
    violation: float


def capacity_cuts(context: Context, columns: Columns, values: Floats, *, on_edges: bool) -> list[Constraint]:
    """Rounded capacity cuts. They hold in every variant, since they count only loads that must be carried."""
    network = context.network

    def extent(cut: _CapacitySet) -> int:
        return min(len(cut.customers), network.nodes - len(cut.customers))

    found = _capacity_sets(context, columns, values, context.tuning.least_violation)
    chosen: dict[int, _CapacitySet] = {}
    for cut in sorted(found, key=lambda cut: -min(cut.violation, 1) / extent(cut) ** 0.5):
        members, alike = sum(1 << customer for customer in cut.customers), 0.15 * extent(cut)
        # Nearly equal sets cut off the same point.
        if all((members ^ other).bit_count() > alike for other in chosen):
            chosen[members] = cut
        if len(chosen) == context.tuning.capacity_cuts_per_round:
            break
    return [
        Constraint(
            *network.capacity_row(cut.customers, cut.vehicles, on_edges), Kind.CAPACITY, ("capacity", cut.customers)
        )
        for cut in chosen.values()
    ]


def nearly_tight_sets(context: Context, columns: Columns, values: Floats) -> list[tuple[int, ...]]:
    """Sets entered by a fraction more than the vehicles they need. They are good to branch on."""
    found = _capacity_sets(context, columns, values, -0.7)
    return [tuple(sorted(cut.customers)) for cut in found if cut.violation < -0.2 and len(cut.customers) > 2]


def rank_one_cuts(
    context: Context, columns: Columns, values: Floats, *, larger: bool, vertex_memory: bool
) -> list[Constraint]:
    """Chvátal-Gomory cuts on three rows, and if `larger` on four and five.

    They hold in every variant, since they only need that no packing set is visited twice.
    """
    network = context.network
    search = _exact.RankOneSearch(
        count=context.tuning.rank_one_cuts_per_round,
        per_customer=2 + 5 * context.tuning.rank_one_cuts_per_round // network.customers,
        min_violation=context.tuning.least_violation,
        seeds=int(context.tuning.rank_one_seeds * network.customers) if larger else 0,
        vertex_memory=vertex_memory,
    )
    packing = network.packing
    stops, separation = packing.by_set(columns).stops, packing.between_sets(network.separation, np.minimum)
    rows = _exact.separate_rank_one_cuts(stops, columns.offsets, values, separation, search, context.budget())
    return [
        Constraint(packing.on_nodes(row), -inf, sum(row.multipliers) // row.denominator, Kind.RANK_ONE) for row in rows
    ]


def with_memory(cut: Constraint, memory: list[int]) -> Constraint:
    """A rank-1 cut with another memory; an empty one is full. Other rows stay as they are."""
    row = cut.row
    if not isinstance(row, _exact.RankOneRow):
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


def _capacity_sets(context: Context, columns: Columns, values: Floats, violation: float) -> list[_CapacitySet]:
    network, packing = context.network, context.network.packing
    flows = network.trip_flows(columns, values)
    visits, first, second = (by_node[packing.leader_of_set] for by_node in (network.visits(flows), *network.loads))
    between = packing.between_sets(flows + flows.T, np.add)
    found = _exact.separate_capacity_cuts(between, visits, first, second, violation, context.budget())
    sets = (_CapacitySet(packing.nodes_in(cut.customers), cut.vehicles, cut.violation) for cut in found)
    return [cut for cut in sets if network.has_capacity_row(cut.customers)]
