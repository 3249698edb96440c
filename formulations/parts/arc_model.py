"""What the formulations on arcs share: cuts, and the ways between arcs and routes."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import pairwise

from mipvrp.basics.arrays import Floats
from mipvrp.formulations.parts.arc_variables import Arc, Graph, columns
from mipvrp.formulations.parts.capacity_cuts import CapacityCuts
from mipvrp.formulations.parts.times import Times
from mipvrp.mip.model import Model
from mipvrp.mip.program import Program, Row, Terms
from mipvrp.model.goods import part
from mipvrp.model.instance import Instance
from mipvrp.model.network.arcs import route_along, ways_of
from mipvrp.model.objective import Objective
from mipvrp.model.solution import Route, ScheduledRoute, Solution
from mipvrp.model.verification.verifier import TOLERANCE, Verification, check_route


class ArcModel(Model):
    """A model whose `graph` holds all its arcs. `underloads` maps an arc from the depot to its penalty's binary.

    `schedules` has the times of each graph of routes that has any, and `delivery_flow` the columns of that flow.
    `cut_name` names the rows that `separate` finds, and `load_rows` leads the names of those on balance and capacity.
    """

    graph: Graph
    load_rows: tuple[str, str]
    cut_name = "subtour"

    def __init__(self, instance: Instance, objective: Objective, program: Program, most_routes: int) -> None:
        super().__init__(instance, objective, program, most_routes)
        self.underloads: dict[int, int] = {}
        self.schedules: dict[Graph, Times] = {}
        self.delivery_flow: dict[tuple[int, int], int] | None = None

    def forbid_subtours(self, unguarded: Collection[int]) -> None:
        """See `Graph.forbid_subtours`; for customers that are served once."""
        self.graph.forbid_subtours(1 + len(self.customers), self.skips, sorted(unguarded))

    def decisions(self) -> list[int]:
        return [*columns(self.graph.arcs), *self.skips.values(), *self.underloads.values()]

    def inner_columns(self) -> set[int]:
        return {column for times in self.schedules.values() for column in times.inner}

    def decode(self, values: Floats) -> Solution:
        return Solution(tuple(self.route_of(path) for _, path in self.driven(values)))

    def legs(self) -> Iterator[tuple[int, int, int, int, int]]:
        return ((arc.column, *leg, arc.fleet.kind, arc.fleet.depot) for arc in self.graph.arcs for leg in arc.legs)

    def route_terms(self, values: Floats) -> list[Terms]:
        return [columns(path) for _, path in self.driven(values)]

    def exclude(self, values: Floats) -> list[Row]:
        """An infeasible route is cut off wherever it appears."""
        paths = [path for _, path in self.driven(values)]
        infeasible = [path for path in paths if check_route(self.instance, self.route_of(path))[1]]
        rows = [Row("infeasible_route", columns(path), upper=len(path) - 1) for path in infeasible]
        return rows or super().exclude(values)

    def driven(self, values: Floats) -> list[tuple[Graph, Sequence[Arc]]]:
        """The graph and the arcs of each route, in the order of `decode`."""
        return [(self.graph, path) for path in self.graph.paths(values)]

    def underloaded(self, values: Floats) -> set[int]:
        penalties = (self.underloads.get(path[0].column) for _, path in self.driven(values))
        return {position for position, column in enumerate(penalties) if column is not None and values[column] > 0.5}

    def agrees(self, values: Floats, verdict: Verification) -> bool:
        minimums = (self.spec.routes[route.vehicle_type].cargo[0].minimum for route in verdict.routes)
        light = {k for k, least in enumerate(minimums) if part(verdict.routes[k].load) + TOLERANCE < least}
        return super().agrees(values, verdict) and light == self.underloaded(values) and self._only_routes(values)

    def _only_routes(self, values: Floats) -> bool:
        """Whether the chosen arcs are those of whole routes and no others, as they need not be once rows are gone."""
        paths = [path for _, path in self.driven(values)]
        chosen = sum(abs(round(values[arc.column])) for arc in self.graph.arcs)
        return chosen == sum(map(len, paths)) and all(path[-1].head == 0 for path in paths)

    def separate(self, values: Floats) -> list[Row]:
        return self.cuts.separate(values)

    def route_columns(self, solution: Solution) -> list[int]:
        return [column for route in solution.routes for column in self.columns_of(route, self.graph)]

    @cached_property
    def cuts(self) -> CapacityCuts:
        variables = ((arc.column, *leg) for arc in self.graph.arcs for leg in arc.legs)
        return CapacityCuts(self.cut_name, self, self.graph.fleets, variables)

    def route_of(self, path: Sequence[Arc], quantities: Sequence[float] = ()) -> Route:
        """The route along some arcs."""
        fleet, visits, links = path[0].fleet, [arc.head for arc in path[:-1]], [arc.link for arc in path]
        detours = [arc.detour for arc in path]
        return route_along(self.instance, fleet.kind, fleet.depot, visits, links, quantities, detours)

    def columns_of(self, route: Route, graph: Graph) -> Iterator[int]:
        """The integer columns of a route in a graph. LookupError if an arc is missing."""
        load = sum(route.quantities or self.goods[0].deliveries[list(route.visits)])
        starts = [*(route.starts if isinstance(route, ScheduledRoute) else [0.0] * len(route.visits)), 0.0]
        for pair, way, start in zip(pairwise((0, *route.visits, 0)), ways_of(route), starts, strict=True):
            wanted = (route.vehicle_type, route.depot, *way)
            alike = [
                a for a in graph.between.get(pair, ()) if (a.fleet.kind, a.fleet.depot, a.link, a.detour) == wanted
            ]
            # Of the arcs into a customer's windows, the first that is still open.
            still_open = [arc for arc in alike if start <= arc.window[1] + TOLERANCE]
            arc = still_open[0]
            yield arc.column
            if arc.column in self.underloads and load + TOLERANCE < arc.fleet.spec.cargo[0].minimum:
                yield self.underloads[arc.column]
