"""Arc variables for each vehicle."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from mipvrp.basics.arrays import Floats
from mipvrp.formulations.parts.arc_model import ArcModel
from mipvrp.formulations.parts.arc_variables import Arc, Graph, add_arcs, columns
from mipvrp.mip.model import driving_fleets
from mipvrp.mip.program import Program, Terms
from mipvrp.model.instance import Instance
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.network.vehicle_limits import enough_vehicles
from mipvrp.model.objective import Objective
from mipvrp.model.solution import Solution


def enough_of_each(instance: Instance, objective: Objective, program: Program) -> dict[Fleet, int]:
    """`enough_vehicles` for each fleet."""
    return {fleet: enough_vehicles(instance, fleet.kind) for fleet in driving_fleets(instance, objective, program)}


class EachVehicle(ArcModel):
    """`counts` says how many vehicles each fleet has. `vehicles` has the graph of each, with its fleet.

    Identical vehicles are used first to last, in the order of their first customers, unless the program is editable.
    """

    def __init__(self, instance: Instance, objective: Objective, program: Program, counts: Mapping[Fleet, int]) -> None:
        super().__init__(instance, objective, program, sum(counts.values()))
        self.vehicles: dict[Graph, Fleet] = {}
        for fleet, count in counts.items():
            suffixes = [f"_v{len(self.vehicles) + k}" for k in range(count)]
            alike = [Graph(program, add_arcs(program, fleet, suffix), suffix) for suffix in suffixes]
            self.vehicles |= dict.fromkeys(alike, fleet)
            for earlier, later in pairwise(() if program.editable else alike):
                program.at_least("symmetry", later.key(0), _first_customer(earlier, 1) | _first_customer(later, -1), 0)
        self.graph = Graph(program, (arc for graph in self.vehicles for arc in graph.arcs))

    def load_of(self, vehicle: Graph) -> Terms:
        """What a vehicle delivers."""
        deliveries = self.goods[0].deliveries.tolist()
        return {arc.column: deliveries[arc.tail] for arc in vehicle.arcs if arc.tail}

    def limit_load(self, name: str, vehicle: Graph) -> None:
        """A vehicle delivers at most its capacity. The stronger form gives it none unless it leaves the depot."""
        load, capacity = self.load_of(vehicle), self.vehicles[vehicle].capacity
        if self.program.strengthened:
            self.program.at_most(name, vehicle.key(0), load | columns(vehicle.out_of[0], -capacity), 0)
        else:
            self.program.at_most(name, vehicle.key(0), load, capacity)

    def driven(self, values: Floats) -> list[tuple[Graph, Sequence[Arc]]]:
        return [(graph, path) for graph in self.vehicles for path in graph.paths(values)]

    def route_columns(self, solution: Solution) -> list[int]:
        idle: dict[tuple[int, int], list[Graph]] = {}
        for graph, fleet in reversed(self.vehicles.items()):
            idle.setdefault((fleet.kind, fleet.depot), []).append(graph)
        routes = sorted(solution.routes, key=lambda route: -route.visits[0])
        return [x for route in routes for x in self.columns_of(route, idle[route.vehicle_type, route.depot].pop())]


def _first_customer(graph: Graph, sign: int) -> Terms:
    """The number of a vehicle's first customer, or 0 if it stays home."""
    return {arc.column: sign * arc.head for arc in graph.out_of[0]}
