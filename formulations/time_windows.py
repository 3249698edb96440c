"""Korablev et al. (2016), with Devi's parallel links: the general formulation, which honours every feature.

The numbers are those of the paper's equations. `split_deliveries.py` has the form in which vehicles share customers.
"""

from math import inf

from mipvrp.formulations.load_flow import add_flows
from mipvrp.formulations.parts import loads
from mipvrp.formulations.parts.arc_model import ArcModel
from mipvrp.formulations.parts.arc_variables import Graph, columns, shared_arcs
from mipvrp.formulations.parts.each_vehicle import EachVehicle, enough_of_each
from mipvrp.formulations.parts.groups import add_groups
from mipvrp.formulations.parts.schedule import Times, limit_routes, may_wait
from mipvrp.mip.program import Program
from mipvrp.model.gate import TIMED_OBJECTIVES, variants_of
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective

NAME = "time-windows"
HONOURED = TIMED_OBJECTIVES | {
    "time windows", "several windows", "release times", "pickups", "several capacities", "optional customers",
    "split deliveries", "several depots", "several vehicle types", "parallel links", "missing arcs",
    "matrices of vehicle types", "open routes", "end depots", "forbidden customers", "min_count", "min_load_factor",
    "shifts", "latest_start", "max_duration", "max_distance", "max_cost", "max_stops", "shipments", "together", "apart",
    "several trips",
}  # fmt: skip
# With these, loads handed from customer to customer are inexact or much weaker than flows on the arcs.
_BETTER_BY_FLOWS = {"pickups", "several vehicle types", "min_load_factor"}
# The flows know none of these.
_BEYOND_FLOWS = frozenset(("several capacities", "several trips", "shipments"))


class TimeWindowsByVehicle(EachVehicle):
    """The model as printed, with x_ijk and s_ik for each vehicle k."""

    def __init__(self, instance: Instance, objective: Objective, program: Program) -> None:
        # (9) The binaries x_ijk. Their costs make up the objective (13): αZ (1) + βZ1 (10) + γZ2 (12) + δZ3 (11).
        super().__init__(instance, objective, program, enough_of_each(instance, objective))

        # (2) Σ_k Σ_j x_ijk = 1: one vehicle serves each customer.
        for i in self.customers:
            program.equal("korablev2_visit", i, columns(self.graph.out_of[i]) | self.skip_term(i), 1)

        for k, fleet in self.vehicles.items():
            # (3) Σ_i Σ_j d_i x_ijk ≤ q
            load = loads.delivered(instance, k)
            program.at_most("korablev3_capacity", k.key(0), load | columns(k.out_of[0], -fleet.capacity), 0)
            # (4) Σ_j x_0jk ≤ 1: a vehicle drives one route, or stays home.
            program.at_most("korablev4_one_route", k.key(0), columns(k.out_of[0]), 1)
            # (5) Σ_i x_i0k = Σ_j x_0jk: if it leaves, it returns.
            k.conserve("korablev5_return", [0])
            # (6) Σ_i x_ihk − Σ_j x_hjk = 0: it leaves each customer that it reaches.
            k.conserve("korablev6_leave", k.customers)
            # (7) and (8), on its own s_ik.
            add_schedule(self, k, always=True)
            # Beyond the paper's equations: the limits on a route, and its minimum load.
            limit_routes(instance, k)
            self.underloads |= loads.add_min_load(k, None, load)

        # (11) Z3 = Σ_k Σ_j x_0jk, within the size of the fleet.
        self.limit_fleet(self.graph.departures(), most="korablev4_fleet", total="korablev11_routes")

        # (7) forbids a cycle only if it takes time, and (3) knows nothing of pickups.
        self.forbid_subtours({i for times in self.schedules.values() for i in times.left_in_no_time()})
        if "pickups" in variants_of(instance):
            loads.propagate(self, "korablev3", "korablev3")


class TimeWindows(ArcModel):
    """The model without the index k. A customer is on one route, so identical vehicles can share their variables."""

    def __init__(self, instance: Instance, objective: Objective, program: Program) -> None:
        super().__init__(instance, objective, program, len(instance.customers))
        # (9) The binaries x_ij. Their costs make up the objective (13).
        self.graph = graph = shared_arcs(instance, objective, program)

        # (2) Σ_j x_ji = 1: each customer is served once.
        for i in self.customers:
            program.equal("korablev2_visit", i, columns(graph.into[i]) | self.skip_term(i), 1)

        # (3) Without k, the load is handed on as (7) hands on the time: x_ij = 1 ⇒ load_i ≥ load_j + d_i, load_i ≤ q.
        # A user's rows may ask for the load on an arc, which only Zhu's flows give.
        if _BEYOND_FLOWS.intersection(variants_of(instance)):
            loads.propagate(self, "korablev3", "korablev3")
            if "min_load_factor" in variants_of(instance):
                loads.add_route_totals(self)
        elif not program.has_circuits and (program.editable or _BETTER_BY_FLOWS & set(variants_of(instance))):
            add_flows(self, "korablev3", "korablev3")
        else:
            loads.propagate(self, "korablev3", "korablev3")
            if "min_load_factor" in variants_of(instance):
                add_flows(self, "korablev3", "korablev3")
        self.forbid_subtours(loads.negligible(self))

        # (4) Σ_j x_0j ≤ |V|, and (11) Z3 = Σ_j x_0j.
        self.limit_fleet(graph.departures(), most="korablev4_fleet", total="korablev11_routes")
        # (5) Σ_i x_i0 = Σ_j x_0j: the vehicles that leave return.
        graph.conserve("korablev5_return", [0])
        # (6) Σ_i x_ih − Σ_j x_hj = 0, for each vehicle type and depot.
        graph.conserve("korablev6_leave", graph.customers)
        # (7) and (8), on one s_i for each customer.
        add_schedule(self, graph)
        # Beyond the paper's equations: the limits on a route, shipments and groups.
        limit_routes(instance, graph)
        add_groups(self)


def add_schedule(model: ArcModel, graph: Graph, always: bool = False) -> None:
    """Adds the times of a graph's routes, if a window, a limit, the objective or a user's row can depend on them."""
    program = model.program
    # A user's row can make a vehicle wait anywhere.
    waits = program.editable or may_wait(model.instance, graph)
    duration_limited = waits and any(fleet.duration_limit < inf for fleet in graph.fleets)
    waiting_costs = waits and model.objective.duration > 0
    windows_close = any(arc.fleet.latest[arc.head] < inf for arc in graph.arcs)
    released = any(fleet.releases.max() > fleet.earliest[0] for fleet in graph.fleets)
    windows_close = windows_close or any(arc.reloads and arc.fleet.depot_window[1] < inf for arc in graph.arcs)
    windows_close = windows_close or any(arc.window[1] < inf for arc in graph.arcs)
    needed = always or program.editable or duration_limited or waiting_costs or windows_close or released
    if not graph.arcs or not needed:
        return
    times = model.schedules[graph] = Times(model.instance, graph)
    s = times.start

    # (7) x_ij (s_i + t_ij − s_j) ≤ 0, which is x_ij = 1 ⇒ s_j − s_i ≥ t_ij.
    for arc in times.arcs:
        if arc.tail and arc.head:
            program.at_least("korablev7_travel", arc.key, {s[arc.head]: 1.0, s[arc.tail]: -1.0}, arc.time, arc.column)

    # (8) a_i ≤ s_i ≤ b_i are the variable's bounds. The arcs in and out narrow them, and bring in the depot's window.
    for i in s:
        a, b, (opens, closes) = program.columns[s[i]].lower, program.columns[s[i]].upper, times.window_by_arc(i)
        if later := {x: a - time for x, time in opens.items() if time > a}:
            program.at_least("korablev8_opens", graph.key(i), {s[i]: 1.0} | later, a)
        if earlier := {x: b - time for x, time in closes.items() if time < b}:
            program.at_most("korablev8_closes", graph.key(i), {s[i]: 1.0} | earlier, b)

    # Beyond the paper's equations: several windows, and releases.
    times.add_closings()
    if released:
        times.add_releases()

    if duration_limited or (program.editable and waiting_costs):
        times.add_departures()
    # (12) Z2 = Z1 + Σ_j wait_j, where x_ij = 1 ⇒ wait_j ≥ s_j − s_i − t_ij.
    if waiting_costs or (program.editable and duration_limited):
        times.add_waiting("korablev12_wait", model.objective.duration)
