"""A pricing graph in which a visit chooses its portion.

Customer i is entered at vertex i and left from vertex n + i. Between the two lies an arc for each portion.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mipvrp.basics.arrays import Floats, Indices, Ints
from mipvrp.exact.pricing.graph import RouteGraph, kernel_graph, most_extra
from mipvrp.exact.pricing.resources import clock_of, quota_of
from mipvrp.exact.pricing.sums import Role, WindowedSum
from mipvrp.exact.split.portions import Portions
from mipvrp.model.network.arcs import MATRIX, Arcs
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.solution import Route

# A share of the capacity.
_LIGHT = 0.004


@dataclass(frozen=True, eq=False)
class SplitGraph(RouteGraph):
    """The arcs of `roads` come first, and keep their numbers. Customer i's portions start at `first_portion[i - 1]`."""

    roads: RouteGraph
    portions: Sequence[Portions]
    first_portion: Ints
    amounts: Floats

    @property
    def is_kept_by_capacity_cuts(self) -> bool:
        """Here those cuts watch the load alone."""
        return super().is_kept_by_capacity_cuts and all(each.role is not Role.VISITS for each in self.sums)

    def most_visits(self, routes: int) -> int:
        """See `RouteGraph`."""
        return routes

    def route(self, arcs: Indices) -> Route:
        """The route that drives these arcs, with the least that its portions stand for."""
        return replace(self.roads.route(arcs[::2]), quantities=tuple(self.amounts[arcs[1::2]].tolist()))

    def arcs_of(self, route: Route) -> Indices | None:
        """See `RouteGraph`."""
        driven = self.roads.arcs_of(route)
        if driven is None or route.quantities is None:
            return None
        arcs = np.repeat(driven, 2)[:-1]
        arcs[1::2] = [
            self.first_portion[number - 1] + self.portions[number - 1].of(np.array(amount))
            for number, amount in zip(route.visits, route.quantities, strict=True)
        ]
        return arcs

    def with_visits(self, driven: Indices) -> tuple[Indices, Ints]:
        """See `RouteGraph`."""
        heads = self.arcs.head[driven]
        pairs = np.column_stack([driven, np.where(heads, self.first_portion[heads - 1], -1)])
        return pairs[pairs >= 0].astype(np.int32), 1 + (heads > 0).astype(np.int64)


def with_portions(fleet: Fleet, roads: RouteGraph, portions: Sequence[Portions], number: int) -> SplitGraph:
    """A fleet's graph, from the one that it has without any load."""
    customers, counts = len(portions), [each.largest + 1 for each in portions]
    entries = np.repeat(np.arange(1, customers + 1), counts)
    nothing, driven = np.zeros(len(entries)), roads.arcs
    arcs = replace(driven, tail=np.where(driven.tail, driven.tail + customers, 0).astype(np.int32))
    arcs += Arcs.direct(entries, entries + customers, np.full(len(entries), MATRIX), nothing, nothing)
    amounts: Floats = np.concatenate(
        [np.zeros(len(driven)), *(each.size * np.arange(each.largest + 1) for each in portions)]
    )
    costs, sums = np.r_[roads.costs, nothing], _sums(fleet, roads, amounts)
    # Rough portions look lighter than they are, so they cannot tell that a route is underloaded.
    orders = fleet.spec.cargo[0].deliveries[1:]
    knows_loads = all(each.exact or not order for each, order in zip(portions, orders, strict=True))
    others = [clock_of(fleet, arcs, sums), quota_of(fleet, amounts) if knows_loads else None]
    kernel = kernel_graph(number, arcs, costs, None, sums, others)
    first_portion = len(driven) + np.cumsum([0, *counts[:-1]])
    return SplitGraph(
        fleet.instance, fleet.kind, fleet.depot, arcs, costs, most_extra(fleet, sums), sums, None, kernel,
        roads, portions, first_portion, amounts,
    )  # fmt: skip


def _sums(fleet: Fleet, roads: RouteGraph, amounts: Floats) -> list[WindowedSum]:
    """The roads' own sums, and the load. Visits that leave next to nothing are counted, against long cycles."""
    customers, cargo = fleet.nodes - 1, fleet.spec.cargo[0]
    vertices, on_portion = 2 * customers + 1, np.arange(len(amounts)) >= len(roads.arcs)
    capacity = min(cargo.capacity, float(cargo.deliveries.sum()))
    capacity += fleet.problem.slack.of_load(capacity)

    def doubled(own: WindowedSum) -> WindowedSum:
        if own.role is Role.IDLE:
            light = on_portion & (amounts < _LIGHT * capacity)
            return WindowedSum.up_to(own.role, own.name, light.astype(float), customers + 0.5, vertices)
        use = np.r_[own.use, np.zeros(on_portion.sum())]
        return replace(own, use=use, low=np.r_[own.low, own.low[1:]], high=np.r_[own.high, own.high[1:]])

    sums = [doubled(each) for each in roads.sums]
    load = WindowedSum.up_to(Role.DELIVERY, "delivery", amounts, capacity, vertices)
    return [sums[0], load, *sums[1:]] if sums[0].has_windows else [load, *sums]
