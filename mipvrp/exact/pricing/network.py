"""An instance as the engine sees it: pricing graphs, fleet limits and the size of its costs."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property, partial
from math import ceil, floor, inf

import numpy as np

from mipvrp.basics.arrays import Floats, Indices, Ints, Mask
from mipvrp.basics.stopping import heed_limits, heeding
from mipvrp.exact.master.columns import Columns
from mipvrp.exact.pricing.graph import RouteGraph, build_graph
from mipvrp.exact.pricing.packing_sets import PackingSets
from mipvrp.kernels._exact import ArcRow, Exhausted, FlowRow
from mipvrp.model.network.fleets import Fleet, fleets
from mipvrp.model.network.rule_rows import legs_on, rule_row, without_banned_arcs
from mipvrp.model.network.shares import route_shares
from mipvrp.model.network.vehicle_limits import enough_vehicles
from mipvrp.model.runs.run import Limits, Run
from mipvrp.model.side_constraints.flow import Flow
from mipvrp.model.side_constraints.legs import LegIndex, Legs
from mipvrp.model.solution import Route, plain
from mipvrp.model.specs.building import spec_of

_JUMP, _HUGE = 1e4, 1e8
# A weight of a constraint, in the kernels' tables of several masters; and the share of the memory for all of them.
_BYTES_PER_WEIGHT, _SHARE_FOR_WEIGHTS = 64, 0.25

# A row with its lower and its upper side.
BoundedRow = tuple[FlowRow | ArcRow, float, float]


class Network:
    """`skip_costs` has an entry for each customer's row, `inf` if it must be met. No arc costs more than `dearest`.

    `fees` has an entry for each depot, or none if no depot costs anything.

    The `nodes` are the depot and the customers. A graph enters node i at vertex i, and leaves it from `exits[i]`.
    Where a subclass lets routes share a customer, it overrides `most_visits` and the methods that rest on it.
    """

    most_visits: float = 1

    def __init__(self, run: Run, dearest: float = inf) -> None:
        instance = self.instance = run.instance
        self.objective = run.objective
        self.spec, self.customers = spec_of(instance), len(instance.customers)
        self.nodes = self.vertices = self.customers + 1
        self.exits = np.arange(self.nodes)
        self.rules, self._known_fewest = run.rules, run.fewest_vehicles
        self._known_ceiling = run.ceiling
        self.graphs: list[RouteGraph] = []
        self.fleets: list[Fleet] = []
        with heeding(partial(_check_limits, run.limits)):
            self._add_graphs(without_banned_arcs(fleets(instance, run.objective), run.rules), dearest)
            self.rule_rows = self._binding_constraints()
        penalties = self.spec.skip_penalties[1:].tolist()
        self.skip_costs = np.array([run.objective.penalties * each if each < inf else inf for each in penalties])
        self.packing = PackingSets(self.spec)
        self.skip_costs[[choice.members[0] - 1 for choice in self.packing.merged if choice.required]] = inf
        self.optional = np.isfinite(self.skip_costs)
        fees = run.objective.cost * self.spec.fees
        self.fees = fees if fees.any() else fees[:0]
        self.total_delivery = sum(np.max([route.cargo[0].deliveries for route in self.spec.routes], axis=0).tolist())
        self.most_per_graph = [enough_vehicles(instance, graph.vehicle_type) for graph in self.graphs]
        limit = inf if instance.max_routes is None else instance.max_routes
        self.most_routes = int(
            min(self.most_visits * self.customers if self.customers else 0, sum(self.most_per_graph), limit)
        )

    def _add_graphs(self, candidates: list[Fleet], dearest: float) -> None:
        for whole in candidates:
            heed_limits()
            fleet = whole.within(dearest)
            graph = self._graph(fleet, len(self.graphs))
            if graph:
                self.graphs.append(graph)
                self.fleets.append(fleet)

    def _binding_constraints(self) -> list[BoundedRow]:
        """The user's constraints that can be broken on these arcs."""
        rows: list[BoundedRow] = []
        weights = 0
        for rule in self.rules.constraints.values():
            row = rule_row(rule, self.leg_index)
            if not row.always_holds:
                weights += len(row.at)
                heed_limits(_BYTES_PER_WEIGHT * weights)
                rows.append((self.arc_row(row.weights, row.at), row.lower, row.upper))
        return rows

    def _graph(self, fleet: Fleet, number: int) -> RouteGraph | None:
        return build_graph(fleet, number)

    @property
    def roads(self) -> list[RouteGraph]:
        """The graphs with a vertex for each node."""
        return self.graphs

    def flow_row(self, tails: Iterable[int], heads: Iterable[int], graphs: Iterable[int] = ()) -> FlowRow:
        """Counts the arcs from some nodes to others, on some graphs or on all."""
        return FlowRow(self.exits[list(tails)].tolist(), list(heads), list(graphs), directed=self.vertices > self.nodes)

    def arc_row(self, weights: Floats, at: Ints | None = None) -> ArcRow:
        """Adds a weight for each of `all_arcs`, or for those `at` some ascending positions."""
        if at is None:
            at = np.flatnonzero(weights)
            weights = weights[at]
        images = self._mirror_images[at]
        order = np.argsort(images)
        symmetric = np.array_equal(images[order], at) and np.array_equal(weights[order], weights)
        graphs, arcs = self.all_arcs
        return ArcRow(graphs[at], arcs[at], weights, not symmetric)

    def flows(self, columns: Columns, values: Floats) -> Floats:
        """The flow from each node to each other."""
        pairs = columns.tails.astype(np.int64) * self.vertices + columns.stops
        flows = np.bincount(pairs, values[columns.owners], self.vertices**2).astype(float).reshape(self.vertices, -1)
        return np.ascontiguousarray(flows[self.exits, : self.nodes])

    def visits(self, flows: Floats) -> Floats:
        """How often each node is visited."""
        return np.ones(self.nodes)

    def counted_tails(self, inside: Floats) -> Floats:
        """For sets of nodes as rows of 0 and 1: the tails of the arcs into a set that tell how often it is entered.

        With one visit to each customer, the flow inside does, and is sparser.
        """
        return inside

    def has_capacity_row(self, customers: list[int]) -> bool:
        """Whether `capacity_row` holds for a set."""
        return True

    def capacity_row(self, customers: list[int], trips: int, on_edges: bool) -> BoundedRow:
        """S packing sets that need k trips hold at most S − k arcs. On edges, many have a sparser `entering_row`."""
        most_arcs = self.packing.count(customers) - trips
        if on_edges and len(customers) > 8:
            return self.entering_row(customers, trips)
        if not self.has_reloads:
            return self.flow_row(customers, customers), -inf, most_arcs
        legs, inside = self.legs, np.isin(np.arange(self.nodes), customers)
        within_a_trip = inside[legs.tail] & inside[legs.head] & (legs.reloads == 0)
        return self.arc_row(within_a_trip.astype(float)), -inf, most_arcs

    def entering_row(self, customers: list[int], trips: int) -> BoundedRow:
        """A set that needs k trips is entered k times, if one of its customers must be served."""
        outside = sorted(set(range(self.nodes)).difference(customers))
        return self.flow_row(outside, customers), trips, inf

    def served_shares(self, columns: Columns, values: Floats) -> dict[int, float]:
        """The share of its order that each optional customer gets, where its visits do not tell."""
        return {}

    def share_row(self, customer: int) -> FlowRow | ArcRow:
        """Adds the share of a customer's order that a route leaves."""
        return FlowRow(range(self.vertices), [customer])

    @cached_property
    def only_counts_routes(self) -> bool:
        """Whether no arc between customers costs anything, as when vehicles are minimised."""
        return not any(graph.costs[(graph.arcs.tail > 0) & (graph.arcs.head > 0)].any() for graph in self.roads)

    @cached_property
    def has_reloads(self) -> bool:
        return any(graph.arcs.reloads.any() for graph in self.graphs)

    def trip_flows(self, columns: Columns, values: Floats) -> Floats:
        """As `flows`, but a reload goes by way of the depot."""
        if not self.has_reloads:
            return self.flows(columns, values)
        return Flow(self.instance, self.legs_of(columns), values[columns.owners]).matrix

    def neighbours(self, size: int) -> Indices:
        """For each vertex but the depot, the leaders of the nearest other packing sets."""
        packing = self.packing
        separation = packing.between_sets(self.separation, np.minimum)[1:, 1:].copy()
        np.fill_diagonal(separation, inf)
        nearest = np.argsort(separation, axis=1, kind="stable")[:, : min(size, len(separation) - 1)] + 1
        return packing.leader_of_set[nearest[packing.numbers[1:] - 1]]

    def elementary(self, columns: Columns) -> Mask:
        """Which columns visit no packing set twice."""
        return self.packing.by_set(columns).elementary()

    @property
    def usable_depots(self) -> set[int]:
        """No route starts at any other."""
        return {graph.depot for graph in self.graphs}

    def branching_arcs(self, graph: int) -> Ints:
        """For each arc of a graph, the first of those that a branch counts together with it."""
        return np.arange(len(self.graphs[graph].arcs))

    def graphs_from(self, depot: int) -> list[int]:
        return [number for number, graph in enumerate(self.graphs) if graph.depot == depot]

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

    @cached_property
    def leg_index(self) -> LegIndex:
        return LegIndex(self.legs)

    @cached_property
    def first_arcs(self) -> Ints:
        """Where each graph's arcs begin among `all_arcs`."""
        return np.cumsum([0, *(len(graph.arcs) for graph in self.graphs)])[:-1]

    @cached_property
    def _mirror_images(self) -> Ints:
        """For each of `all_arcs`, the position of its reverse; its own in a graph that is not symmetric."""
        images = np.arange(len(self.all_arcs[0]))
        for first, graph in zip(self.first_arcs, self.graphs, strict=True):
            if graph.reverse is not None:
                images[first : first + len(graph.arcs)] = first + graph.reverse
        return images

    def legs_of(self, columns: Columns) -> Legs:
        """The arcs of some columns, likewise."""
        at = self.first_arcs[columns.graph[columns.owners]] + columns.arcs
        return Legs(*(values[at] for values in self.legs))

    @cached_property
    def cheapest_route(self) -> float:
        """No route costs less: it has to leave, and to return."""
        ends = (
            graph.costs[graph.arcs.tail == 0].min() + graph.costs[graph.arcs.head == 0].min() for graph in self.graphs
        )
        return float(min(ends, default=0))

    def least_total(self, least: list[float], most_cost: float = inf) -> float:
        """The least sum over a solution's routes, if each graph's routes are worth at least `least`, 0 or less.

        It holds for the solutions that cost at most `most_cost`.
        """
        total, left = 0.0, self.most_routes
        if 0 <= most_cost < left * self.cheapest_route:
            left = floor(most_cost / self.cheapest_route + 1e-9)
        for lowest, most in sorted(zip(least, self.most_per_graph, strict=True)):
            total += lowest * min(most, left)
            left -= min(most, left)
        return total

    @cached_property
    def loads(self) -> tuple[Floats, Floats]:
        """The share of a trip that each node takes, by the two tightest limits; a leader's is that of its set."""
        shares = route_shares(self.instance, self.fleets, by_choice=True)
        first, second = np.sort(np.argsort(-shares.sum(axis=1), kind="stable")[:2])
        return shares[first], shares[second]

    @property
    def fewest_routes(self) -> int:
        """The routes that the customers who must be served need together."""
        trips = max((fleet.spec.most_trips for fleet in self.fleets), default=1)
        shares = self.loads if trips == 1 else route_shares(self.instance, self.fleets, trips, by_choice=True)
        return max(self._known_fewest, int(not self.optional.all()), *(ceil(each.sum() - 1e-10) for each in shares))

    @cached_property
    def separation(self) -> Floats:
        """How far apart two nodes are, for choosing neighbours: the shortest arc either way."""
        table: Floats = np.full((self.nodes, self.nodes), inf)
        for graph in self.roads:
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
            np.maximum.at(entering, graph.arcs.head, graph.costs + graph.most_charges)
        per_route = entering[0] + max((graph.most_extra for graph in self.graphs), default=0)
        dearest = entering[1:].sum() + self.most_routes * per_route + self.fees.sum()
        return min(float(1.01 * dearest + 0.01 * self.unit), self._known_ceiling)

    @cached_property
    def unit(self) -> float:
        """Roughly the cost of a route or, where routes are free, of a skip. Tolerances are relative to it."""
        typical = [
            _typical(graph.costs[graph.arcs.tail == 0]) + _typical(graph.costs[graph.arcs.head == 0])
            + _typical(graph.costs) / 2 + 0.01 * graph.most_extra
            for graph in self.roads
        ]  # fmt: skip
        penalties = self.skip_costs[self.optional]
        return float(np.mean(typical) if typical else 0) or (_typical(penalties) if len(penalties) else 0) or 1.0

    def columns(self, number: int, arcs: Indices, offsets: Ints) -> Columns:
        """Those paths of a graph that keep every limit."""
        graph = self.graphs[number]
        cost = graph.kernel.route_costs(arcs, offsets)
        columns = Columns(arcs, graph.arcs.head[arcs], offsets, np.full(len(cost), number, np.int32), cost)
        return columns if np.isfinite(cost).all() else columns.take(np.isfinite(cost))

    def columns_of(self, routes: Iterable[Route]) -> Columns:
        """The distinct routes as columns."""
        by_fleet: dict[tuple[int, int], dict[Route, None]] = defaultdict(dict)
        for route in routes:
            heed_limits()
            by_fleet[route.vehicle_type, route.depot][plain(route)] = None
        parts = []
        for number, graph in enumerate(self.graphs):
            paths = []
            for route in by_fleet.get((graph.vehicle_type, graph.depot), ()):
                heed_limits()
                arcs = graph.arcs_of(route)
                if arcs is not None:
                    paths.append(arcs)
            if paths:
                parts.append(self.columns(number, np.concatenate(paths), np.cumsum([0, *map(len, paths)])))
        return Columns.joined(parts)

    def routes(self, columns: Columns) -> list[Route]:
        return [self.graphs[number].route(columns.arcs[columns.span(k)]) for k, number in enumerate(columns.graph)]


def _check_limits(limits: Limits, wanted_bytes: float) -> None:
    if limits.remaining() == 0 or wanted_bytes > _SHARE_FOR_WEIGHTS * limits.memory:
        raise Exhausted


def _typical(costs: Floats) -> float:
    """The median, without the costs above a jump so large that they must stand for "no arc"."""
    ranked = np.sort(costs[:: 1 + len(costs) // 50_000])
    jumps = np.flatnonzero((ranked[1:] > _JUMP * ranked[:-1]) & (ranked[1:] >= _HUGE) & (ranked[:-1] > 0))
    return float(ranked[(jumps[0] + 1 if len(jumps) else len(ranked)) // 2])
