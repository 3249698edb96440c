"""The two-index relaxation, as set partitioning over round trips on single edges.

A solution that uses an edge x times is x/2 of the cycle i-j-i, which has the same coefficient in every undirected
row. So the master, capacity cuts and branching serve branch-and-cut unchanged.
"""

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.exact.context import Context
from mipvrp.exact.master.columns import Columns
from mipvrp.exact.master.restricted_master import INTEGRALITY
from mipvrp.exact.master.rows import model_constraints
from mipvrp.exact.pricing.inspection import PoolPricer
from mipvrp.exact.pricing.network import Network
from mipvrp.kernels._exact import ArcRow
from mipvrp.model.network.paths import tours_on_edges
from mipvrp.model.solution import Route, Solution


class EdgePricer(PoolPricer):
    """Prices the edges by inspection, which keeps most of them out of the master."""

    least_value = 0.5

    @classmethod
    def of(cls, context: Context) -> "EdgePricer":
        """The edges of a network that `suits_edges`."""
        return cls(context, _round_trips(context.network))

    def _total(self, least: list[float]) -> float:
        network = self._context.network
        visits = network.customers * network.graphs[0].most_visits(network.most_routes)
        return least[0] * (visits + network.most_routes) / 2


def suits_edges(network: Network) -> bool:
    """Whether whole edge flows that violate no capacity cut are a solution: always, or with split deliveries often."""
    if len(network.graphs) != 1 or network.optional.any() or network.rules.has_functions:
        return False
    if any(isinstance(row.row, ArcRow) and row.row.directed for row in model_constraints(network)):
        return False
    return network.roads[0].reverse is not None and network.graphs[0].is_kept_by_capacity_cuts


def whole_edges(values: Floats) -> bool:
    return bool(np.abs(2 * values - np.rint(2 * values)).max(initial=0) < INTEGRALITY)


def solution_on_edges(network: Network, columns: Columns, values: Floats) -> Solution | None:
    """The routes that the edge flows form, if those are whole and have no subtour or overload."""
    if not whole_edges(values):
        return None
    graph, times = network.graphs[0], np.rint(2 * values).astype(int).tolist()
    tours = tours_on_edges(zip(columns.stops[::2].tolist(), columns.stops[1::2].tolist(), times, strict=True))
    routes = tuple(Route(tour, graph.vehicle_type, graph.depot) for tour in tours)
    has_subtour = sum(len(tour) + 1 for tour in tours) < sum(times)
    return None if has_subtour or len(network.columns_of(routes)) < len(routes) else Solution(routes)


def _round_trips(network: Network) -> Columns:
    """The graph is symmetric, so one arc of each pair stands for the edge."""
    (roads,) = network.roads
    assert roads.reverse is not None
    kept = roads.arcs.tail > roads.arcs.head
    arcs = np.column_stack([roads.reverse[kept], np.flatnonzero(kept)]).ravel().astype(np.int32)
    arcs, lengths = network.graphs[0].with_visits(arcs)
    offsets = np.r_[0, np.cumsum(lengths)[1::2]]
    return Columns(
        arcs, network.graphs[0].arcs.head[arcs], offsets, np.zeros(kept.sum(), np.int32), 2 * roads.costs[kept]
    )
