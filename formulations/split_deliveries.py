"""The time-windows formulation with split deliveries, and a relaxation of it that holds for any number of vehicles."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import floor

from mipvrp.formulations.parts import loads
from mipvrp.formulations.parts.arc_model import ArcModel
from mipvrp.formulations.parts.arc_variables import Arc, Graph, add_arcs, columns
from mipvrp.formulations.parts.program import Program, Terms, ones
from mipvrp.model.geometry import Floats
from mipvrp.model.instance import Instance
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.network.vehicle_limits import minimum_load
from mipvrp.model.objective import Objective
from mipvrp.model.solution import Route, Solution


def enough_vehicles(instance: Instance, kind: int) -> int:
    """A number of vehicles of one type that some optimal solution does not exceed.

    Given the routes, the quantities are a transportation problem. In a basic solution all routes but one for each
    customer are empty, full, or exactly at their minimum load; and an empty route is needed only for `min_count`, or
    as the one call at a customer without demand.
    """
    vehicle = instance.vehicle_types[kind]
    total = sum(customer.delivery for customer in instance.customers)
    tight_load = minimum_load(vehicle) or vehicle.capacity
    enough = len(instance.customers) + floor(total / tight_load + 1e-9) + vehicle.min_count
    return min(limit for limit in (enough, vehicle.count, instance.max_routes) if limit is not None)


class _Shared(ArcModel):
    """The rows on all vehicles together."""

    def _add_shared_rows(self) -> None:
        for number in range(1, len(self.instance.customers) + 1):
            self.program.at_least("visit", number, columns(self.graph.into[number]) | self.skip_term(number), 1)
        self.limit_fleet(self.graph.departures())
        loads.add_flows(self, self.graph)


class Pooled(_Shared):
    """Counts the vehicles on each arc without telling them apart. Goods may change vehicle, and nobody keeps time.

    It has `spare` more vehicles of each type than are enough.
    """

    def __init__(
        self, instance: Instance, objective: Objective, program: Program, fleets: Sequence[Fleet], spare: int = 0
    ) -> None:
        most = {fleet.kind: enough_vehicles(instance, fleet.kind) + spare for fleet in fleets}
        super().__init__(instance, objective, program, sum(most.values()))
        arcs = (arc for fleet in fleets for arc in add_arcs(program, fleet, upper=most[fleet.kind]))
        self.graph = Graph(program, arcs)
        self.graph.conserve()
        self._add_shared_rows()
        self.graph.limit_total("distance", lambda arc: arc.distance, lambda fleet: fleet.max_distance)
        self.graph.limit_total("time", lambda arc: arc.time, lambda fleet: fleet.max_duration)

    def decode(self, values: Floats) -> Solution:
        """Counts do not say which vehicle goes where."""
        return Solution(())


class SplitDeliveries(_Shared):
    """Each vehicle has its own arcs, quantities and times. `vehicles` says how many each fleet has.

    Identical vehicles are used first to last, in the order of their first customers, unless the program is editable.
    """

    def __init__(
        self, instance: Instance, objective: Objective, program: Program, vehicles: Mapping[Fleet, int]
    ) -> None:
        super().__init__(instance, objective, program, sum(vehicles.values()))
        self.quantities: dict[Graph, dict[int, int]] = {}
        self._garages: dict[tuple[int, int], list[Graph]] = defaultdict(list)
        for fleet, count in vehicles.items():
            garage = self._garages[fleet.kind, fleet.depot]
            garage += (self._add_vehicle(fleet, f"_v{len(self.quantities)}") for _ in range(count))
            for earlier, later in pairwise(() if program.editable else garage):
                terms = self._rank(earlier, 1) | self._rank(later, -1)
                program.at_least("symmetry", later.key(0), terms, 0)
        self.graph = Graph(program, (arc for graph in self.quantities for arc in graph.arcs))
        self.decisions = [*columns(self.graph.arcs), *self.skips.values(), *self.underloads.values()]
        for number, customer in enumerate(instance.customers, 1):
            shares = ones(left[number] for left in self.quantities.values() if number in left)
            program.equal("demand", number, shares | self.skip_term(number, customer.delivery), customer.delivery)
        self._add_shared_rows()

    def _add_vehicle(self, fleet: Fleet, suffix: str) -> Graph:
        program, customers = self.program, self.instance.customers
        graph = Graph(program, add_arcs(program, fleet, suffix), suffix)
        graph.conserve()
        graph.forbid_subtours(1 + len(customers), range(1, 1 + len(customers)), graph.customers)
        program.at_most("one_route", graph.key(0), columns(graph.out_of[0]), 1)
        left = self.quantities[graph] = {}
        for node in graph.customers:
            key, most = graph.key(node), min(customers[node - 1].delivery, fleet.capacity)
            program.at_most(
                "one_call", key, columns(graph.into[node]) | columns(graph.out_of[0], -1) | _direct(graph, node), 0
            )
            left[node] = program.continuous(f"quantity_{key}", "quantity", most)
            program.at_most("quantity", key, {left[node]: 1.0} | columns(graph.into[node], -most), 0)
        load = ones(left.values())
        program.at_most("capacity", graph.key(0), load | columns(graph.out_of[0], -fleet.capacity), 0)
        self.underloads |= loads.add_min_load(self, graph, None, load)
        self.add_limits(graph)
        return graph

    def _rank(self, graph: Graph, sign: int) -> Terms:
        """The number of a vehicle's first customer, or 0 if it stays home."""
        return {arc.column: sign * arc.head for arc in graph.out_of[0]}

    def decode(self, values: Floats) -> Solution:
        """See `Model`."""
        routes = []
        for graph, path in self.driven(values):
            left = (values[self.quantities[graph][arc.head]] for arc in path[:-1])
            routes.append(self.route_of(path, [max(0.0, round(float(quantity), 9)) for quantity in left]))
        return Solution(tuple(routes))

    def driven(self, values: Floats) -> list[tuple[Graph, Sequence[Arc]]]:
        """See `ArcModel`."""
        return [(graph, path) for graph in self.quantities for path in graph.paths(values)]

    def route_columns(self, solution: Solution) -> list[int]:
        """See `Model`."""
        parked: dict[tuple[int, int], list[Route]] = defaultdict(list)
        for route in sorted(solution.routes, key=lambda route: -route.visits[0]):
            parked[route.vehicle_type, route.depot].append(route)
        found: list[int] = []
        for home, routes in parked.items():
            garage = dict(enumerate(self._garages[home]))
            for number, route in enumerate(routes):
                found += self.columns_of(route, garage[number])
        return found


def _direct(graph: Graph, node: int) -> Terms:
    """An arc straight from the depot is both a call and a departure, which cancel."""
    return columns(graph.between.get((0, node), ()), 0.0)
