"""An instance as the engine sees it: pricing graphs, fleet limits and the size of its costs."""

from collections.abc import Iterable
from functools import cached_property
from math import ceil, inf

import numpy as np

from mipvrp.exact.master.columns import Columns
from mipvrp.exact.pricing.graph import RouteGraph, build_graph
from mipvrp.kernels._exact import Exhausted
from mipvrp.model.geometry import Floats, Ints
from mipvrp.model.network.arcs import Indices, per_vertex
from mipvrp.model.network.fleets import fleets
from mipvrp.model.network.rule_rows import legs_on, without_banned_arcs
from mipvrp.model.network.slack import widened
from mipvrp.model.rules.expressions import Legs
from mipvrp.model.run import Run
from mipvrp.model.solution import Route


class Network:
    """`skip_costs` has an entry for each customer, `inf` if it must be served."""

    def __init__(self, run: Run) -> None:
        instance = self.instance = run.instance
        self.customers = len(instance.customers)
        self.vertices = self.customers + 1
        self.rules = run.rules
        self.graphs: list[RouteGraph] = []
        for fleet in without_banned_arcs(fleets(instance, run.objective), run.rules):
            if run.limits.remaining() == 0:
                raise Exhausted
            if graph := build_graph(fleet, len(self.graphs)):
                self.graphs.append(graph)
        penalties = (customer.skip_penalty for customer in instance.customers)
        self.skip_costs = np.array([inf if penalty is None else run.objective.cost * penalty for penalty in penalties])
        self.optional = np.isfinite(self.skip_costs)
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
        """Each vertex's delivery and pickup in units of the largest vehicle; nothing if it may be skipped."""
        largest = max((self.instance.vehicle_types[graph.vehicle_type].capacity for graph in self.graphs), default=inf)
        share = np.r_[0, ~self.optional] / widened(self.instance, largest)
        return per_vertex(self.instance, "delivery") * share, per_vertex(self.instance, "pickup") * share

    @property
    def fewest_routes(self) -> int:
        """Every load that must be carried is on board at the depot, going out or coming home."""
        return max(int(not self.optional.all()), *(ceil(loads.sum() - 1e-10) for loads in self.loads))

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
            _median(graph.costs[graph.arcs.tail == 0]) + _median(graph.costs[graph.arcs.head == 0])
            + _median(graph.costs) / 2 + 0.01 * graph.most_extra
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


def _median(values: Floats) -> float:
    """numpy's own median loads numpy.ma, which a short solve would notice."""
    return float(np.partition(values, len(values) // 2)[len(values) // 2])
