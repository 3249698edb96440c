"""The time-windows formulation with split deliveries, and a relaxation of it that holds for any number of vehicles."""

from collections.abc import Mapping, Sequence
from math import inf

from mipvrp.basics.arrays import Floats
from mipvrp.formulations.load_flow import add_flows
from mipvrp.formulations.parts import loads
from mipvrp.formulations.parts.arc_model import ArcModel
from mipvrp.formulations.parts.arc_variables import Graph, add_arcs, columns
from mipvrp.formulations.parts.each_vehicle import EachVehicle
from mipvrp.formulations.parts.schedule import limit_routes
from mipvrp.formulations.time_windows import add_schedule
from mipvrp.mip.program import Program, ones
from mipvrp.model.goods import part
from mipvrp.model.instance import Instance
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.network.vehicle_limits import enough_vehicles
from mipvrp.model.objective import Objective
from mipvrp.model.solution import Solution


class SplitDeliveries(EachVehicle):
    """Korablev's model, in which vehicle k also has a variable for the quantity that it leaves at each customer."""

    def __init__(self, instance: Instance, objective: Objective, program: Program, counts: Mapping[Fleet, int]) -> None:
        # (9) The binaries x_ijk. Their costs make up the objective (13).
        super().__init__(instance, objective, program, counts)
        self.quantities: dict[Graph, dict[int, int]] = {}
        for k, fleet in self.vehicles.items():
            # A vehicle calls at a customer once at most, and leaves goods only where it calls.
            left = self.quantities[k] = {}
            for i in k.customers:
                most = min(part(instance.customers[i - 1].delivery), fleet.capacity)
                left[i] = program.continuous(f"quantity_{k.key(i)}", "quantity", most)
                program.at_most("quantity", k.key(i), {left[i]: 1.0} | columns(k.into[i], -most), 0)
                # An arc straight from the depot is both a call and a departure, which cancel.
                calls = columns(k.into[i]) | columns(k.out_of[0], -1) | columns(k.between.get((0, i), ()), 0.0)
                program.at_most("one_call", k.key(i), calls, 0)
            # (3) Σ_i quantity_ik ≤ q
            load = ones(left.values())
            program.at_most("korablev3_capacity", k.key(0), load | columns(k.out_of[0], -fleet.capacity), 0)
            # (4) Σ_j x_0jk ≤ 1. (5) follows from (6).
            program.at_most("korablev4_one_route", k.key(0), columns(k.out_of[0]), 1)
            # (6) Σ_i x_ihk − Σ_j x_hjk = 0
            k.conserve("korablev6_leave", k.customers)
            k.forbid_subtours(1 + len(self.customers), self.customers, k.customers)
            # (7) and (8); then the limits on a route, and its minimum load.
            add_schedule(self, k)
            limit_routes(instance, k)
            self.underloads |= loads.add_min_load(k, None, load)

        # (2) becomes Σ_k quantity_ik = d_i.
        for i, customer in enumerate(instance.customers, 1):
            shares = ones(left[i] for left in self.quantities.values() if i in left)
            program.equal(
                "korablev2_demand", i, shares | self.skip_term(i, part(customer.delivery)), part(customer.delivery)
            )
        _add_rows_on_all_vehicles(self)

    def decode(self, values: Floats) -> Solution:
        """See `Model`."""
        routes = []
        for graph, path in self.driven(values):
            left = (values[self.quantities[graph][arc.head]] for arc in path[:-1])
            routes.append(self.route_of(path, [max(0.0, round(float(quantity), 9)) for quantity in left]))
        return Solution(tuple(routes))


class Pooled(ArcModel):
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
        self.graph.conserve("korablev6_leave", self.graph.customers)
        _add_rows_on_all_vehicles(self)
        self.graph.limit_total(
            "distance", lambda arc: arc.distance, lambda fleet: fleet.sum_limits.get("distance", inf)
        )
        self.graph.limit_total("time", lambda arc: arc.time, lambda fleet: fleet.duration_limit)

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
    add_flows(model, "korablev3", "korablev3", tighten=False)
