"""Each paper's model with the additions that make it honour more than its paper does, and the gate of each."""

from collections.abc import Mapping, Sequence
from dataclasses import fields

import numpy as np

from mipvrp.formulations import load_flow, set_partitioning, subtour_cuts, time_windows
from mipvrp.formulations.additions import limits, min_load
from mipvrp.formulations.additions.breaks import add_breaks
from mipvrp.formulations.additions.clock import add_rest_of_clock
from mipvrp.formulations.additions.levels import add_levels, add_price_of_starts
from mipvrp.formulations.additions.ties import add_ties
from mipvrp.formulations.additions.working_day import add_ends, add_soft_windows
from mipvrp.formulations.parts import loads
from mipvrp.formulations.parts.arc_model import ArcModel
from mipvrp.formulations.parts.each_vehicle import EachVehicle
from mipvrp.formulations.split_time_windows import Pooled, SplitDeliveries
from mipvrp.mip.model import Model, driving_fleets
from mipvrp.mip.program import Program
from mipvrp.mip.spec_gate import SEVERAL_CARGOS, SIMPLE_ROUTES, SpecGate
from mipvrp.model.gate import EVERY_VARIANT, TIMED_OBJECTIVES, Gate
from mipvrp.model.instance import Instance
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.objective import Objective
from mipvrp.model.specs.building import spec_of
from mipvrp.model.specs.resources import DrivingLimit, Level, SoftWindows, TimedBreak
from mipvrp.model.specs.spec import Spec

# Without windows nobody waits, so `latest_start` and duration are plain.
_CAPACITATED = TIMED_OBJECTIVES | {"missing arcs", "min_count", "latest_start", "initial_load", "depot service"}
_BY_FLOWS = _CAPACITATED | {
    "pickups", "optional customers", "several depots", "several vehicle types", "parallel links", "open routes",
    "forbidden customers", "min_load_factor", "one_of", "opening_cost", "depot capacity", "skills",
    "allowed vehicle types", "at_most_one", "open_start",
}  # fmt: skip
_WHOLE_RECORDS = Level, TimedBreak, DrivingLimit, SoftWindows
_ANY_ROUTES = SIMPLE_ROUTES | {
    SEVERAL_CARGOS, "Cargo.shipped", "Clock.releases", "RouteSpec.most_trips", "Spec.divisible", "Spec.ties",
    "Ties.pairs", "Ties.together", "Ties.apart", "RouteSpec.levels", "Costs.per_level_cost", "Sum.per_leg",
    "Sum.source", "RouteSpec.reload_depots", "RouteSpec.empty_trips", "Cargo.initial", "Clock.regular_hours",
    "Clock.breaks", "Clock.driving_limits", "Clock.soft", "Costs.per_overtime", "Costs.per_soft_cost",
    *(f"{record.__name__}.{item.name}" for record in _WHOLE_RECORDS for item in fields(record)),
}  # fmt: skip
# The parts of the spec decide. Leaving out the variants that fill in others only lets a refusal speak of those.
_MODELLED_VARIANTS = EVERY_VARIANT - {"traffic", "stations", "batteries"}
_SIMPLE_VARIANTS = _MODELLED_VARIANTS - {
    "several capacities", "shipments", "release times", "several trips", "together", "apart", "resources",
    "load_cost", "latency objective", "reload_depots", "empty_trips", "overtime", "breaks with windows",
    "driving breaks", "soft windows",
}  # fmt: skip

GATES = {
    subtour_cuts.NAME: Gate(f"formulation {subtour_cuts.NAME}", _CAPACITATED),
    load_flow.NAME: Gate(f"formulation {load_flow.NAME}", _BY_FLOWS),
    time_windows.NAME: SpecGate(f"formulation {time_windows.NAME}", _MODELLED_VARIANTS, _ANY_ROUTES),
    set_partitioning.NAME: SpecGate(
        f"formulation {set_partitioning.NAME}", _SIMPLE_VARIANTS - {"split deliveries"}, SIMPLE_ROUTES
    ),
}
VEHICLE_INDEX = SpecGate("a model with a vehicle index", _SIMPLE_VARIANTS, SIMPLE_ROUTES | {"Spec.divisible"})


def on_shared_arcs(instance: Instance, objective: Objective, program: Program, directed: bool) -> Model:
    """The formulation that a program is named after, without a vehicle index. It has no edges if `directed`."""
    if program.name == subtour_cuts.NAME:
        return _subtour_cuts(instance, objective, program, directed)
    model: ArcModel
    if program.name == load_flow.NAME:
        model = load_flow.LoadFlow(instance, objective, program)
    else:
        carry = load_flow.add_flows if _flows_are_better(spec_of(instance), program) else loads.hand_on
        model = time_windows.TimeWindows(instance, objective, program, carry)
        for times in model.schedules.values():
            add_rest_of_clock(times)
            add_price_of_starts(model, times)
            add_soft_windows(model, times)
            add_ends(times)
            add_breaks(times)
        add_levels(model.graph)
        if program.strengthened:
            limits.limit_totals(model.graph)
        limits.limit_each_route(model.graph)
        add_ties(model)
    if any(fleet.min_load for fleet in model.graph.fleets):
        if model.delivery_flow is None and _fits_flows(model.spec):
            load_flow.add_flows(model)
        min_load.add_min_load_by_first_customer(model)
    return model


def by_vehicle(instance: Instance, objective: Objective, program: Program) -> Model:
    """The formulation that a program is named after, with a vehicle index."""
    if program.name == subtour_cuts.NAME:
        return subtour_cuts.SubtourCutsByVehicle(instance, objective, program)
    model = time_windows.TimeWindowsByVehicle(instance, objective, program)
    _add_to_each_vehicle(model)
    if model.goods[0].pickups.any():
        loads.hand_on(model)
    return model


def split(instance: Instance, objective: Objective, program: Program, counts: Mapping[Fleet, int]) -> SplitDeliveries:
    """The model of split deliveries, with so many vehicles of each fleet."""
    model = SplitDeliveries(instance, objective, program, counts)
    _add_to_each_vehicle(model)
    return model


def pooled(
    instance: Instance, objective: Objective, program: Program, fleets: Sequence[Fleet], spare: int = 0
) -> Pooled:
    """Its relaxation for any number of vehicles."""
    model = Pooled(instance, objective, program, fleets, spare)
    limits.limit_totals(model.graph)
    return model


def _add_to_each_vehicle(model: EachVehicle) -> None:
    for times in model.schedules.values():
        add_rest_of_clock(times)
    for vehicle in model.vehicles:
        limits.limit_totals(vehicle)
    min_load.add_min_load_by_vehicle(model)


def _subtour_cuts(instance: Instance, objective: Objective, program: Program, directed: bool) -> Model:
    """On edges where that will do. Only the model on arcs is complete without cuts."""
    symmetric = all(np.array_equal(m, m.T) for m in (instance.distance_matrix, instance.duration_matrix))
    if symmetric and not (directed or program.editable or program.has_circuits):
        fleet = next(driving_fleets(instance, objective, program), None)
        if fleet is not None:
            return subtour_cuts.SubtourCutsOnEdges(instance, objective, program, fleet)
    return subtour_cuts.SubtourCuts(instance, objective, program)


def _fits_flows(spec: Spec) -> bool:
    return not spec.ties.pairs and all(len(route.cargo) == 1 and route.most_trips == 1 for route in spec.routes)


def _flows_are_better(spec: Spec, program: Program) -> bool:
    """Loads that are handed on are weak or inexact in these cases, and give a user's rows no load on an arc."""
    cargo = spec.routes[0].cargo[0]
    wanted = program.editable or len(spec.routes) > 1 or cargo.minimum > 0 or bool(cargo.pickups.any())
    return wanted and _fits_flows(spec) and not program.has_circuits
