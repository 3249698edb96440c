"""Korablev et al. (2016): vehicles with capacities, and a window at each customer. Each of Devi's links is one more x.

The numbers are those of the paper's equations. `split_time_windows.py` has the form in which vehicles share customers.
"""

from collections.abc import Callable

from mipvrp.formulations.parts import loads
from mipvrp.formulations.parts.arc_model import ArcModel
from mipvrp.formulations.parts.arc_variables import Graph, columns, shared_arcs
from mipvrp.formulations.parts.each_vehicle import EachVehicle, enough_of_each
from mipvrp.formulations.parts.times import Times, times_matter, waiting_matters
from mipvrp.mip.program import Program
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective

NAME = "time-windows"


class TimeWindowsByVehicle(EachVehicle):
    """The model as printed, with x_ijk and s_ik for each vehicle k."""

    load_rows = "korablev3", "korablev3"

    def __init__(self, instance: Instance, objective: Objective, program: Program) -> None:
        # (9) The binaries x_ijk. Their costs make up the objective (13): αZ (1) + βZ1 (10) + γZ2 (12) + δZ3 (11).
        super().__init__(instance, objective, program, enough_of_each(instance, objective, program))

        # (2) Σ_k Σ_j x_ijk = 1: one vehicle serves each customer.
        for i in self.customers:
            program.equal("korablev2_visit", i, columns(self.graph.out_of[i]) | self.skip_term(i), 1)

        for k in self.vehicles:
            # (3) Σ_i Σ_j d_i x_ijk ≤ q
            self.limit_load("korablev3_capacity", k)
            # (4) Σ_j x_0jk ≤ 1: a vehicle drives one route, or stays home.
            program.at_most("korablev4_one_route", k.key(0), columns(k.out_of[0]), 1)
            # (5) Σ_i x_i0k = Σ_j x_0jk: if it leaves, it returns.
            k.conserve("korablev5_return", [0])
            # (6) Σ_i x_ihk − Σ_j x_hjk = 0: it leaves each customer that it reaches.
            k.conserve("korablev6_leave", k.customers)
            # (7), (8) and (12), on its own s_ik.
            add_schedule(self, k)

        # (11) Z3 = Σ_k Σ_j x_0jk, within the size of the fleet.
        self.limit_fleet(self.graph.departures(), most="korablev4_fleet", total="korablev11_routes")

        # (7) forbids a cycle only if it takes time.
        self.forbid_subtours({i for times in self.schedules.values() for i in times.left_in_no_time()})


class TimeWindows(ArcModel):
    """The model without the index k. A customer is on one route, so identical vehicles can share their variables."""

    load_rows = "korablev3", "korablev3"

    def __init__(
        self,
        instance: Instance,
        objective: Objective,
        program: Program,
        carry: Callable[[ArcModel], None] = loads.hand_on,
    ) -> None:
        super().__init__(instance, objective, program, len(instance.customers))
        # (9) The binaries x_ij. Their costs make up the objective (13).
        self.graph = graph = shared_arcs(instance, objective, program)

        # (2) Σ_j x_ji = 1: each customer is served once.
        for i in self.customers:
            program.equal("korablev2_visit", i, columns(graph.into[i]) | self.skip_term(i), 1)

        # (3) Without k, the load is handed on as (7) hands on the time: x_ij = 1 ⇒ load_i ≥ load_j + d_i, load_i ≤ q.
        carry(self)
        self.forbid_subtours(loads.negligible(self))

        # (4) Σ_j x_0j ≤ |V|, and (11) Z3 = Σ_j x_0j.
        self.limit_fleet(graph.departures(), most="korablev4_fleet", total="korablev11_routes")
        # (5) Σ_i x_i0 = Σ_j x_0j: the vehicles that leave return.
        graph.conserve("korablev5_return", [0])
        # (6) Σ_i x_ih − Σ_j x_hj = 0, for each vehicle type and depot.
        graph.conserve("korablev6_leave", graph.customers)
        # (7), (8) and (12), on one s_i for each customer.
        if times_matter(graph):
            add_schedule(self, graph)


def add_schedule(model: ArcModel, graph: Graph) -> None:
    """(7), (8) and (12) for the routes of a graph."""
    program = model.program
    times = model.schedules[graph] = Times(graph)
    s = times.start

    # (7) x_ij (s_i + t_ij − s_j) ≤ 0, which is x_ij = 1 ⇒ s_j − s_i ≥ t_ij.
    for arc in times.between_customers:
        program.at_least("korablev7_travel", arc.key, {s[arc.head]: 1.0, s[arc.tail]: -1.0}, arc.time, arc.column)

    # (8) a_i ≤ s_i ≤ b_i are the variable's bounds. The arcs in and out narrow them, and bring in the depot's window.
    for i in s:
        a, b = program.columns[s[i]].lower, program.columns[s[i]].upper
        opens, closes = times.window_by_arc(i)
        later = {x: a - time for x, time in opens.items() if time > a}
        if later:
            program.at_least("korablev8_opens", graph.key(i), {s[i]: 1.0} | later, a)
        earlier = {x: b - time for x, time in closes.items() if time < b}
        if earlier:
            program.at_most("korablev8_closes", graph.key(i), {s[i]: 1.0} | earlier, b)

    # (12) Z2 = Z1 + Σ_j wait_j, where x_ij = 1 ⇒ wait_j ≥ s_j − s_i − t_ij.
    if waiting_matters(graph):
        wait = times.add_waits()
        for arc in times.between_customers:
            terms = {wait[arc.head]: 1.0, s[arc.head]: -1.0, s[arc.tail]: 1.0}
            program.define("korablev12_wait", arc.key, terms, -arc.time, arc.column)
