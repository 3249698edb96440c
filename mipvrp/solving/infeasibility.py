"""Reasons for infeasibility that take no search. Each is certain: none assumes the triangle inequality."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import fsum, inf

import numpy as np

from mipvrp.model.goods import part, parts
from mipvrp.model.instance import Customer, Depot, Instance, VehicleType, end_of
from mipvrp.model.network.paths import cheapest_arcs, shortest_paths
from mipvrp.model.parts import ALWAYS, span
from mipvrp.model.reading import Reading
from mipvrp.model.specs.building import spec_of
from mipvrp.model.units import amounts, load_kind, moments
from mipvrp.model.verification.verifier import TOLERANCE

_MOST_NAMED = 5
# Of places × depots. Beyond it shortest paths take too long, and zero stands in as their lower bound.
_MOST_PATHS = 4000


@dataclass(frozen=True)
class _Way:
    """The least distance and the least duration, by any path, from a depot to a customer and back."""

    distance_out: float
    duration_out: float
    distance_back: float
    duration_back: float


def infeasibility_causes(instance: Instance) -> tuple[list[str], list[str]]:
    """Sentences that name causes, and the ids of the required customers that no route can serve."""
    obstacles = dict(_unservable(instance))
    sentences = [f"No vehicle can serve {spoken(name)}: {why}." for name, why in list(obstacles.items())[:_MOST_NAMED]]
    if len(obstacles) > _MOST_NAMED:
        sentences.append(f"No vehicle can serve {len(obstacles) - _MOST_NAMED} more customers.")
    return [*sentences, *_group_causes(instance), *_fleet_causes(instance)], list(obstacles)


def spoken(name: str) -> str:
    """An id in a sentence, where a bare number could be taken for a customer number or a count."""
    return f"id {name}" if name.isdigit() else name


def evidently_infeasible(instance: Instance) -> bool:
    """Whether the orders and the fleet alone rule out a solution, which is quick to see at any size."""
    types = instance.vehicle_types
    unfit = (all(_load_obstacle(instance, customer, vehicle) for vehicle in types) for customer in _required(instance))
    return any(_fleet_causes(instance)) or any(_group_causes(instance)) or any(unfit)


def _required(instance: Instance) -> list[Customer]:
    return [customer for customer in instance.customers if customer.skip_penalty is None]


def _fleet_causes(instance: Instance) -> Iterator[str]:
    types, required = instance.vehicle_types, _required(instance)
    counts = [inf if vehicle.count is None else vehicle.count for vehicle in types]
    vehicles = min(sum(counts), inf if instance.max_routes is None else instance.max_routes)
    for dimension in range(instance.dimensions):
        rooms = (part(vehicle.capacity, dimension) * vehicle.max_trips for vehicle in types)
        room, left = 0.0, vehicles
        for capacity, count in sorted(zip(rooms, counts, strict=True), reverse=True):
            if (used := min(count, left)) and capacity and room < inf:
                room, left = room + used * capacity, left - used
        # The verifier lets each load, and each split order, be off by its tolerance.
        allowed = room * (1 + 1e-12) + TOLERANCE * (vehicles + len(instance.customers))
        for name, key in (("deliveries", "delivery"), ("pickups", "pickup")):
            if (total := fsum(part(getattr(customer, key), dimension) for customer in required)) > allowed:
                ordered, carried = amounts(instance.reading, load_kind(dimension), total, room)
                which = _in_dimension(instance, dimension)
                yield f"There are too few vehicles: the {name} total {ordered}{which}, and the fleet carries {carried}."
    for group in instance.apart:
        if (needed := len({customer.id for customer in required}.intersection(group))) > vehicles:
            yield f"There are too few vehicles: {needed} customers must be apart, among them {spoken(group[0])}."
    least = sum(vehicle.min_count for vehicle in types)
    if least > len(instance.customers) and not instance.split_deliveries:
        yield f"min_count sends out {least} vehicles, more than there are customers to serve."


def _in_dimension(instance: Instance, dimension: int) -> str:
    return f" in dimension {dimension + 1}" * (instance.dimensions > 1)


def _group_causes(instance: Instance) -> Iterator[str]:
    """Customers who must be served on one route, and cannot be."""
    types = instance.vehicle_types
    for group in spec_of(instance).ties.companions:
        members = [instance.customers[number - 1] for number in group]
        ids = [customer.id for customer in members]
        if all(customer.skip_penalty is not None for customer in members):
            continue
        who = (
            f"{', '.join(map(spoken, ids[:_MOST_NAMED]))}{' and others' * (len(ids) > _MOST_NAMED)} must share a route"
        )
        if clash := next(
            (both for apart in instance.apart if len(both := [id for id in apart if id in ids]) > 1), None
        ):
            yield f"{who}, but {spoken(clash[0])} and {spoken(clash[1])} must be apart."
        elif all(set(vehicle.forbidden).intersection(ids) for vehicle in types):
            yield f"{who}, but each vehicle type is forbidden one of them."
        elif not any(_holds(instance, vehicle, members) for vehicle in types):
            yield f"{who}, but no vehicle has room for their loads."


def _holds(instance: Instance, vehicle: VehicleType, customers: list[Customer]) -> bool:
    """Whether all trips together have room for the deliveries and for the pickups, and one for each shipment."""
    ids = {customer.id for customer in customers}
    for dimension, capacity in enumerate(parts(vehicle.capacity, instance.dimensions)):
        totals = [fsum(part(getattr(each, key), dimension) for each in customers) for key in ("delivery", "pickup")]
        loads = [part(shipment.load, dimension) for shipment in instance.shipments if shipment.origin in ids]
        if max(max(totals) / vehicle.max_trips, *loads, 0) > capacity * (1 + 1e-12) + TOLERANCE:
            return False
    return True


def _unservable(instance: Instance) -> Iterator[tuple[str, str]]:
    ways = _ways(instance)
    for index, customer in enumerate(instance.customers):
        reasons = []
        for vehicle in instance.vehicle_types:
            for depot in instance.depots_of(vehicle):
                end, place = end_of(instance, vehicle, depot), len(instance.depots) + index
                way = _Way(*ways[depot][place][:2], *ways[end][place][2:])
                reason = _load_obstacle(instance, customer, vehicle) or _way_obstacle(
                    instance.reading, customer, vehicle, instance.depots[depot], instance.depots[end], way
                )
                reasons.append(reason and (f"{vehicle.id}: {reason}" if len(instance.vehicle_types) > 1 else reason))
        if customer.skip_penalty is None and all(reasons):
            yield customer.id, "; ".join(map(str, dict.fromkeys(reasons)))


def _load_obstacle(instance: Instance, customer: Customer, vehicle: VehicleType) -> str | None:
    if customer.id in vehicle.forbidden:
        return "it is forbidden to the vehicle"
    for name in ("pickup",) if instance.split_deliveries else ("delivery", "pickup"):
        for dimension, most in enumerate(parts(vehicle.capacity, instance.dimensions)):
            if (amount := part(getattr(customer, name), dimension)) > most + TOLERANCE:
                load, capacity = amounts(instance.reading, load_kind(dimension), amount, most)
                return f"its {name} of {load} exceeds the capacity {capacity}{_in_dimension(instance, dimension)}"
    return None


def _way_obstacle(
    reading: Reading, customer: Customer, vehicle: VehicleType, depot: Depot, last: Depot, way: _Way
) -> str | None:
    distance_back, time_back = (0.0, 0.0) if vehicle.open else (way.distance_back, way.duration_back / vehicle.speed)
    if way.distance_out == inf:
        return f"no path leads to it from depot {depot.id}"
    if distance_back == inf:
        return f"no path leads from it back to depot {last.id}"
    time_out, distance = way.duration_out / vehicle.speed, way.distance_out + distance_back
    leaves, (opens, closes) = max(depot.window[0], vehicle.window[0]), ALWAYS if vehicle.open else last.window
    arrival = max(leaves, customer.release) + time_out
    start = next((max(arrival, a) for a, b in customer.open_times if arrival <= b + TOLERANCE), arrival)
    end = max(start + customer.service + time_back, opens)
    duration = max(time_out + customer.service + time_back, end - max(vehicle.latest_start, leaves))
    cost = vehicle.fixed_cost + vehicle.distance_cost * distance
    first_release, due = customer.release * (vehicle.max_trips == 1), span(customer)[1]
    after_release = ", leaving after its release," * (customer.release > leaves)
    for kind, least, limit, template in (
        ("clock", depot.window[0], vehicle.latest_start, "depot {depot} opens at {0}, after the latest start {1}"),
        ("clock", vehicle.window[0], vehicle.latest_start, "the shift begins at {0}, after the latest start {1}"),
        ("clock", first_release, vehicle.latest_start, "it is released at {0}, after the latest start {1}"),
        ("clock", arrival, due, "its window closes at {1}, and no vehicle from {depot}{late} arrives before {0}"),
        ("clock", end, closes, "depot {last} closes at {1}, and no return is before {0}"),
        ("clock", end, vehicle.window[1], "the shift ends at {1}, and no route to it ends before {0}"),
        ("time", duration, vehicle.max_duration, "a route from {depot} takes at least {0}, over max_duration {1}"),
        ("distance", distance, vehicle.max_distance, "a route from {depot} covers at least {0}, over max_distance {1}"),
        ("cost", cost, vehicle.max_cost, "a route from {depot} costs at least {0}, over max_cost {1}"),
    ):  # fmt: skip
        if least > limit + TOLERANCE:
            pair = moments(reading, least, limit) if kind == "clock" else amounts(reading, kind, least, limit)
            return template.format(*pair, depot=depot.id, last=last.id, late=after_release)
    return None


def _ways(instance: Instance) -> list[list[list[float]]]:
    """For each depot and place, the fields of `_Way`."""
    if len(instance.places) * len(instance.depots) > _MOST_PATHS:
        return [[[0.0] * 4] * len(instance.places)] * len(instance.depots)
    distances, durations = cheapest_arcs(instance, 1, 0), cheapest_arcs(instance, 0, 1)
    matrices = (distances, durations, distances.T, durations.T)
    return [
        np.column_stack([shortest_paths(matrix, [depot]) for matrix in matrices]).tolist()
        for depot in range(len(instance.depots))
    ]
