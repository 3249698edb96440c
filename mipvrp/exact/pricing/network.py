"""An instance as the engine sees it: pricing graphs, fleet limits and the size of its costs."""

from collections.abc import Iterable
from functools import cached_property
from math import ceil, inf

import numpy as np

from mipvrp.exact.master.columns import Columns
from mipvrp.exact.pricing.graph import RouteGraph, build_graph
from mipvrp.kernels._exact import Exhausted
from mipvrp.model.geometry import Floats, Ints
from mipvrp.model.network.arcs import Indices
from mipvrp.model.network.fleets import fleets
from mipvrp.model.network.rule_rows import legs_on, without_banned_arcs
from mipvrp.model.network.shares import route_shares
from mipvrp.model.rules.expressions import Legs
from mipvrp.model.run import Run
from mipvrp.model.solution import Route

_JUMP, _HUGE = 1e4, 1e8


class Network:
    """`skip_costs` has an entry for each customer, `inf` if it must be served. No arc costs more than `dearest`."""

    def __init__(self, run: Run, dearest: float = inf) -> None:
        instance = self.instance = run.instance
        self.customers = len(instance.customers)
        self.vertices = self.customers + 1
        self.rules, self._known_fewest = run.rules, run.fewest_vehicles
        self.graphs: list[RouteGraph] = []
        self._fleets = []
        for whole in without_banned_arcs(fleets(instance, run.objective), run.rules):
            if run.limits.remaining() == 0:
                raise Exhausted
            if graph := build_graph(fleet := whole.within(dearest), len(self.graphs)):
                self.graphs.append(graph)
                self._fleets.append(fleet)
        penalties = (customer.skip_penalty for customer in instance.customers)
        self.skip_costs = np.array([inf if penalty is None else run.objective.cost * penalty for penalty in penalties])
        self.optional = np.isfinite(self.skip_costs)
        self.total_delivery = sum(customer.delivery for customer in instance.customers)
        counts = (instance.vehicle_types[graph.vehicle_type].count for graph in self.graphs)
        self.most_per_graph = [self.customers if count is None else count for count in counts]
        limit = inf if instance.max_routes is None else instance.max_routes
        self.most_routes = int(min(self.customers, sum(self.most_per_graph), limit))

    def graphs_of(self, vehicle_type: int) -> list[int]:
        return [number for number, graph in enumerate(self.graphs) if graph.vehicle_type == vehicle_type]

    @cached_property
    def all_arcs(self) -> tuple[Indices, Indices]:
        """The arcs of all graphs end to end: each one's graph, and its number there."""
        sizes = [len(graph.arcs) for graph in self.graphs]
        numbers = np.concatenate([np.empty(0, np.int32), *(np.arange(size, dtype=np.int32) for size in sizes)])
        return np.repeat(np.arange(len(sizes), dtype=np.int32), sizes), numbers

    @cached_property
    def legs(self) -> Legs:
        """`all_arcs` as a user's rules see them."""
        return legs_on([(graph.arcs, graph.vehicle_type, graph.depot) for graph in self.graphs])

    def legs_of(self, columns: Columns) -> Legs:
        """The arcs of some columns, likewise."""
        at = np.searchsorted(self.all_arcs[0], columns.graph[columns.owners]) + columns.arcs
        return Legs(*(values[at] for values in self.legs))

    def least_total(self, least: list[float]) -> float:
        """The least sum over a solution's routes, if each graph's routes are worth at least `least`, 0 or less."""
        total, left = 0.0, self.most_routes
        for lowest, most in sorted(zip(least, self.most_per_graph, strict=True)):
            total += lowest * min(most, left)
            left -= min(most, left)
        return total

    @cached_property
    def loads(self) -> tuple[Floats, Floats]:
        """The share of a route that each vertex takes, by the two tightest limits; nothing if it may be skipped."""
        shares = route_shares(self.instance, self._fleets)
        first, second = np.sort(np.argsort(-shares.sum(axis=1), kind="stable")[:2])
        return shares[first], shares[second]

    @property
    def fewest_routes(self) -> int:
        """The routes that the customers who must be served need together."""
        return max(
            self._known_fewest, int(not self.optional.all()), *(ceil(loads.sum() - 1e-10) for loads in self.loads)
        )

    @cached_property
    def separation(self) -> Floats:
        """How far apart two vertices are, for choosing neighbours: the shortest arc either way."""
        table: Floats = np.full((self.vertices, self.vertices), inf)
        for graph in self.graphs:
            np.minimum.at(table, (graph.arcs.tail, graph.arcs.head), graph.arcs.distance)
        table = np.minimum(table, table.T)
        table[np.isinf(table)] = 2 * table[np.isfinite(table)].max(initial=0) + 1
        np.fill_diagonal(table, 0)
        return table

    @cached_property
    def ceiling(self) -> float:
        """More than any solution can cost: a bound above it proves that there is none."""
        entering = np.r_[0, np.where(self.optional, self.skip_costs, 0)]
        for graph in self.graphs:
            np.maximum.at(entering, graph.arcs.head, graph.costs)
        per_route = entering[0] + max((graph.most_extra for graph in self.graphs), default=0)
        return float(1.01 * (entering[1:].sum() + self.most_routes * per_route) + 0.01 * self.unit)

    @cached_property
    def unit(self) -> float:
        """Roughly the cost of a route. Tolerances are relative to it."""
        typical = [
            _typical(graph.costs[graph.arcs.tail == 0]) + _typical(graph.costs[graph.arcs.head == 0])
            + _typical(graph.costs) / 2 + 0.01 * graph.most_extra
            for graph in self.graphs
        ]  # fmt: skip
        return float(np.mean(typical) if typical else 0) or 1.0

    def columns(self, number: int, arcs: Indices, offsets: Ints) -> Columns:
        """Those paths of a graph that keep every limit."""
        graph = self.graphs[number]
        cost = graph.kernel.route_costs(arcs, offsets)
        columns = Columns(arcs, graph.arcs.head[arcs], offsets, np.full(len(cost), number, np.int32), cost)
        return columns if np.isfinite(cost).all() else columns.take(np.isfinite(cost))

    def columns_of(self, routes: Iterable[Route]) -> Columns:
        """The distinct routes as columns."""
        distinct = dict.fromkeys(Route(r.visits, r.vehicle_type, r.depot, links=r.links) for r in routes)
        parts = []
        for number, graph in enumerate(self.graphs):
            own = (
                route for route in distinct if (route.vehicle_type, route.depot) == (graph.vehicle_type, graph.depot)
            )
            if paths := [arcs for arcs in map(graph.arcs_of, own) if arcs is not None]:
                parts.append(self.columns(number, np.concatenate(paths), np.cumsum([0, *map(len, paths)])))
        return Columns.joined(parts)

    def routes(self, columns: Columns) -> list[Route]:
        return [self.graphs[number].route(columns.arcs[columns.span(k)]) for k, number in enumerate(columns.graph)]


def _typical(costs: Floats) -> float:
    """The median, without the costs above a jump so large that they must stand for "no arc"."""
    ranked = np.sort(costs[:: 1 + len(costs) // 50_000])
    jumps = np.flatnonzero((ranked[1:] > _JUMP * ranked[:-1]) & (ranked[1:] >= _HUGE) & (ranked[:-1] > 0))
    return float(ranked[(jumps[0] + 1 if len(jumps) else len(ranked)) // 2])
