"""What the formulations on arcs share: variables, cuts, and the ways between arcs and routes."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise

from mipvrp.formulations.parts import loads
from mipvrp.formulations.parts.arc_variables import Arc, Graph, add_arcs, columns
from mipvrp.formulations.parts.capacity_cuts import CapacityCuts
from mipvrp.formulations.parts.model import Model
from mipvrp.formulations.parts.program import Program, Row
from mipvrp.formulations.parts.schedule import Times, add_limits
from mipvrp.model.geometry import Floats
from mipvrp.model.instance import Instance
from mipvrp.model.network.arcs import MATRIX, route_along
from mipvrp.model.network.fleets import fleets_with_arcs
from mipvrp.model.network.vehicle_limits import minimum_load
from mipvrp.model.objective import Objective
from mipvrp.model.solution import Route, Solution
from mipvrp.model.verifier import TOLERANCE, Verification, check_route


class ArcModel(Model):
    """A model whose `graph` holds all its arcs. `underloads` maps an arc from the depot to its penalty's binary.

    `schedules` has the times of each graph of routes that has any.
    """

    graph: Graph

    def __init__(self, instance: Instance, objective: Objective, program: Program, most_routes: int) -> None:
        super().__init__(instance, objective, program, most_routes)
        self.underloads: dict[int, int] = {}
        self.schedules: dict[Graph, Times] = {}

    def add_limits(self, graph: Graph) -> None:
        """Adds the windows and the limits on the routes of a graph."""
        if graph.arcs and (times := add_limits(self.instance, self.objective, graph)):
            self.schedules[graph] = times

    def driven(self, values: Floats) -> list[tuple[Graph, Sequence[Arc]]]:
        """The graph and the arcs of each route, in the order of `decode`."""
        return [(self.graph, path) for path in self.graph.paths(values)]

    def underloaded(self, values: Floats) -> set[int]:
        """See `Model`."""
        penalties = (self.underloads.get(path[0].column) for _, path in self.driven(values))
        return {position for position, column in enumerate(penalties) if column is not None and values[column] > 0.5}

    def agrees(self, values: Floats, verdict: Verification) -> bool:
        """See `Model`."""
        minimums = (minimum_load(self.instance.vehicle_types[route.vehicle_type]) for route in verdict.routes)
        light = {k for k, least in enumerate(minimums) if verdict.routes[k].load + TOLERANCE < least}
        return super().agrees(values, verdict) and light == self.underloaded(values)

    def separate(self, values: Floats) -> list[Row]:
        """See `Model`."""
        return self._cuts.separate(values)

    def route_columns(self, solution: Solution) -> list[int]:
        """See `Model`."""
        return [column for route in solution.routes for column in self.columns_of(route, self.graph)]

    @cached_property
    def _cuts(self) -> CapacityCuts:
        return CapacityCuts(
            self.instance, self.graph.capacity, ((arc.column, arc.tail, arc.head) for arc in self.graph.arcs)
        )

    def route_of(self, path: Sequence[Arc], quantities: Sequence[float] = ()) -> Route:
        """The route along some arcs."""
        fleet, visits, links = path[0].fleet, [arc.head for arc in path[:-1]], [arc.link for arc in path]
        return route_along(self.instance, fleet.kind, fleet.depot, visits, links, quantities)

    def columns_of(self, route: Route, graph: Graph) -> Iterator[int]:
        """The integer columns of a route in a graph. KeyError if an arc is missing."""
        links = {leg: link for leg, link in enumerate(route.links or ()) if link is not None}
        quantities = route.quantities or [self.instance.customers[number - 1].delivery for number in route.visits]
        for leg, pair in enumerate(pairwise((0, *route.visits, 0))):
            ways = {(arc.fleet.kind, arc.fleet.depot, arc.link): arc for arc in graph.between.get(pair, ())}
            arc = ways[route.vehicle_type, route.depot, links.get(leg, MATRIX)]
            yield arc.column
            if arc.column in self.underloads and sum(quantities) + TOLERANCE < minimum_load(arc.fleet.vehicle):
                yield self.underloads[arc.column]


class VisitOnce(ArcModel):
    """Each customer is on one route, so identical vehicles can share their variables. Capacity is part of it."""

    def __init__(self, instance: Instance, objective: Objective, program: Program) -> None:
        super().__init__(instance, objective, program, len(instance.customers))
        arcs = (arc for fleet in fleets_with_arcs(instance, objective) for arc in add_arcs(program, fleet))
        self.graph = graph = Graph(program, arcs)
        self.decisions = [arc.column for arc in graph.arcs]
        for number in range(1, len(instance.customers) + 1):
            program.equal("visit", number, columns(graph.into[number]) | self.skip_term(number), 1)
        graph.conserve()
        self.limit_fleet(graph.departures())
        graph.forbid_subtours(1 + len(instance.customers), self.skips, loads.negligible(self, graph))
        self._add_loads()
        self.decisions += self.underloads.values()

    def _add_loads(self) -> None:
        graph = self.graph
        if self.program.has_circuits:
            loads.add_customer_loads(self, graph)
        if not self.program.has_circuits or any(fleet.min_load for fleet in graph.fleets):
            deliveries = loads.add_flows(self, graph)
            for first in dict.fromkeys(arc.head for arc in graph.out_of[0]):
                load = {deliveries[0, first]: 1.0} if deliveries else {}
                self.underloads |= loads.add_min_load(self, graph, first, load)

    def decode(self, values: Floats) -> Solution:
        """See `Model`."""
        return Solution(tuple(self.route_of(path) for path in self.graph.paths(values)))

    def exclude(self, values: Floats) -> list[Row]:
        """An infeasible route is cut off wherever it appears."""
        infeasible = [path for path in self.graph.paths(values) if check_route(self.instance, self.route_of(path))[1]]
        rows = [Row("infeasible_route", columns(path), upper=len(path) - 1) for path in infeasible]
        return rows or super().exclude(values)
