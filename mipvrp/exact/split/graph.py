"""A pricing graph in which a visit chooses its portion.

Customer i is entered at vertex i and left from vertex n + i. Between the two lies an arc for each portion.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mipvrp.basics.arrays import Floats, Indices, Ints
from mipvrp.exact.pricing.graph import RouteGraph, kernel_graph
from mipvrp.exact.pricing.sums import IDLE, Resource
from mipvrp.exact.split.portions import Portions
from mipvrp.model.goods import part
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

    def route(self, arcs: Indices) -> Route:
        """The route that drives these arcs, with the least that its portions stand for."""
        return replace(self.roads.route(arcs[::2]), quantities=tuple(self.amounts[arcs[1::2]].tolist()))

    def arcs_of(self, route: Route) -> Indices | None:
        """See `RouteGraph`."""
        if (driven := self.roads.arcs_of(route)) is None or route.quantities is None:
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
    costs, resources = np.r_[roads.costs, nothing], _resources(fleet, roads, amounts)
    # Rough portions look lighter than they are, so they cannot tell that a route is underloaded.
    knows_loads = all(
        each.exact or not customer.delivery for each, customer in zip(portions, fleet.instance.customers, strict=True)
    )
    kernel = kernel_graph(fleet, number, arcs, costs, resources, None, minds_min_load=knows_loads)
    first_portion = len(driven) + np.cumsum([0, *counts[:-1]])
    most_extra = roads.most_extra + (fleet.costs.underload if fleet.costs.underload < np.inf else 0)
    return SplitGraph(
        fleet.instance, fleet.kind, fleet.depot, arcs, costs, most_extra, tuple(resources), None, kernel,
        roads, portions, first_portion, amounts,
    )  # fmt: skip


def _resources(fleet: Fleet, roads: RouteGraph, amounts: Floats) -> list[Resource]:
    """The roads' own resources, and the load. Visits that leave next to nothing are counted, against long cycles."""
    customers, on_portion = len(fleet.instance.customers), np.arange(len(amounts)) >= len(roads.arcs)

    def of_portions(name: str, use: Floats, horizon: float) -> Resource:
        return Resource(name, use, np.zeros(2 * customers + 1), np.full(2 * customers + 1, horizon))

    def doubled(resource: Resource) -> Resource:
        if resource.name == IDLE:
            return of_portions(IDLE, (on_portion & (amounts < _LIGHT * load.horizon)).astype(float), customers + 0.5)
        use = np.r_[resource.use, np.zeros(on_portion.sum())]
        return Resource(resource.name, use, *(np.r_[ends, ends[1:]] for ends in (resource.low, resource.high)))

    capacity = min(part(fleet.vehicle.capacity), float(fleet.spec.cargo[0].deliveries.sum()))
    load = of_portions("delivery", amounts, capacity + fleet.problem.slack.of_load(capacity))
    resources = [doubled(resource) for resource in roads.resources]
    resources.insert(int(resources[0].has_windows), load)
    return resources
