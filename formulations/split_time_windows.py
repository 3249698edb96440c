"""The time-windows formulation with split deliveries, and a relaxation of it that holds for any number of vehicles."""

from collections.abc import Mapping, Sequence

from mipvrp.basics.arrays import Floats
from mipvrp.formulations.load_flow import add_flows
from mipvrp.formulations.parts.arc_model import ArcModel
from mipvrp.formulations.parts.arc_variables import Graph, add_arcs, columns
from mipvrp.formulations.parts.each_vehicle import EachVehicle
from mipvrp.formulations.parts.times import times_matter
from mipvrp.formulations.time_windows import add_schedule
from mipvrp.mip.program import Program, Terms, ones
from mipvrp.mip.routes.quantities import SharedOrders
from mipvrp.model.instance import Instance
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.network.vehicle_limits import enough_vehicles
from mipvrp.model.objective import Objective
from mipvrp.model.solution import Solution


class SplitDeliveries(SharedOrders, EachVehicle):
    """Korablev's model, in which vehicle k also has a variable for the quantity that it leaves at each customer."""

    load_rows = "korablev3", "korablev3"

    def __init__(self, instance: Instance, objective: Objective, program: Program, counts: Mapping[Fleet, int]) -> None:
        # (9) The binaries x_ijk. Their costs make up the objective (13).
        super().__init__(instance, objective, program, counts)
        d = self.goods[0].deliveries.tolist()
        self.quantities: dict[Graph, dict[int, int]] = {}
        for k, fleet in self.vehicles.items():
            # A vehicle calls at a customer once at most, and leaves goods only where it calls.
            left = self.quantities[k] = {}
            for i in k.customers:
                most = min(d[i], fleet.capacity)
                left[i] = program.continuous(f"quantity_{k.key(i)}", "quantity", most)
                program.at_most("quantity", k.key(i), {left[i]: 1.0} | columns(k.into[i], -most), 0)
                # An arc straight from the depot is both a call and a departure, which cancel.
                calls = columns(k.into[i]) | columns(k.out_of[0], -1) | columns(k.between.get((0, i), ()), 0.0)
                program.at_most("one_call", k.key(i), calls, 0)
            # (3) Σ_i quantity_ik ≤ q
            self.limit_load("korablev3_capacity", k)
            # (4) Σ_j x_0jk ≤ 1. (5) follows from (6).
            program.at_most("korablev4_one_route", k.key(0), columns(k.out_of[0]), 1)
            # (6) Σ_i x_ihk − Σ_j x_hjk = 0
            k.conserve("korablev6_leave", k.customers)
            k.forbid_subtours(1 + len(self.customers), self.customers, k.customers)
            # (7), (8) and (12), on its own s_ik.
            if times_matter(k):
                add_schedule(self, k)

        # (2) becomes Σ_k quantity_ik = d_i.
        for i in self.customers:
            shares = ones(left[i] for left in self.quantities.values() if i in left)
            program.equal("korablev2_demand", i, shares | self.skip_term(i, d[i]), d[i])
        _add_rows_on_all_vehicles(self)

    def load_of(self, vehicle: Graph) -> Terms:
        return ones(self.quantities[vehicle].values())

    def decode(self, values: Floats) -> Solution:
        routes = []
        for graph, path in self.driven(values):
            left = (values[self.quantities[graph][arc.head]] for arc in path[:-1])
            routes.append(self.route_of(path, [max(0.0, round(float(quantity), 9)) for quantity in left]))
        return Solution(tuple(routes))


class Pooled(SharedOrders, ArcModel):
    """Counts the vehicles on each arc without telling them apart. Goods may change vehicle, and nobody keeps time.

    It has `spare` more vehicles of each type than are enough.
    """

    load_rows = "korablev3", "korablev3"

    def __init__(
        self, instance: Instance, objective: Objective, program: Program, fleets: Sequence[Fleet], spare: int = 0
    ) -> None:
        most = {fleet.kind: enough_vehicles(instance, fleet.kind) + spare for fleet in fleets}
        super().__init__(instance, objective, program, sum(most.values()))
        arcs = (arc for fleet in fleets for arc in add_arcs(program, fleet, upper=most[fleet.kind]))
        self.graph = Graph(program, arcs)
        self.graph.conserve("korablev6_leave", self.graph.customers)
        _add_rows_on_all_vehicles(self)

    def decisions(self) -> list[int]:
        """None: counts are not binaries, so no solution can be cut off by them."""
        return []

    def decode(self, values: Floats) -> Solution:
        """Counts do not say which vehicle goes where."""
        return Solution(())


def _add_rows_on_all_vehicles(model: ArcModel) -> None:
    """(2) as at least one call, (4) and (11) on the whole fleet, and (3) as one flow of goods."""
    for i in model.customers:
        model.program.at_least("korablev2_visit", i, columns(model.graph.into[i]) | model.skip_term(i), 1)
    model.limit_fleet(model.graph.departures(), most="korablev4_fleet", total="korablev11_routes")
    if model.program.strengthened:
        add_flows(model, tighten=False, unit="quantity", most=sum(model.goods[0].deliveries.tolist()))
