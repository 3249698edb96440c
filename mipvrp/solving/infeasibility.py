"""Reasons for infeasibility that take no search. Each is certain: none assumes the triangle inequality."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import fsum, inf

import numpy as np

from mipvrp.model.instance import Customer, Depot, Instance, VehicleType
from mipvrp.model.network.paths import cheapest_arcs, shortest_paths
from mipvrp.model.reading import Reading
from mipvrp.model.units import amounts, moments
from mipvrp.model.verifier import TOLERANCE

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
    return [*sentences, *_fleet_causes(instance)], list(obstacles)


def spoken(name: str) -> str:
    """An id in a sentence, where a bare number could be taken for a customer number or a count."""
    return f"id {name}" if name.isdigit() else name


def evidently_infeasible(instance: Instance) -> bool:
    """Whether the orders and the fleet alone rule out a solution, which is quick to see at any size."""
    types = instance.vehicle_types
    unfit = (all(_load_obstacle(instance, customer, vehicle) for vehicle in types) for customer in _required(instance))
    return any(_fleet_causes(instance)) or any(unfit)


def _required(instance: Instance) -> list[Customer]:
    return [customer for customer in instance.customers if customer.skip_penalty is None]


def _fleet_causes(instance: Instance) -> Iterator[str]:
    types, required = instance.vehicle_types, _required(instance)
    counts = [inf if vehicle.count is None else vehicle.count for vehicle in types]
    vehicles = min(sum(counts), inf if instance.max_routes is None else instance.max_routes)
    room, left = 0.0, vehicles
    for capacity, count in sorted(zip((vehicle.capacity for vehicle in types), counts, strict=True), reverse=True):
        if (used := min(count, left)) and room < inf:
            room, left = room + used * capacity, left - used
    # The verifier lets each load, and each split order, be off by its tolerance.
    allowed = room * (1 + 1e-12) + TOLERANCE * (vehicles + len(required))
    for name, key in (("deliveries", "delivery"), ("pickups", "pickup")):
        if (total := fsum(getattr(customer, key) for customer in required)) > allowed:
            ordered, carried = amounts(instance.reading, "load", total, room)
            yield f"There are too few vehicles: the {name} total {ordered}, and the fleet carries {carried}."
    least = sum(vehicle.min_count for vehicle in types)
    if least > len(instance.customers) and not instance.split_deliveries:
        yield f"min_count sends out {least} vehicles, more than there are customers to serve."


def _unservable(instance: Instance) -> Iterator[tuple[str, str]]:
    ways = _ways(instance)
    for index, customer in enumerate(instance.customers):
        reasons = []
        for vehicle in instance.vehicle_types:
            for depot in instance.depots_of(vehicle):
                start, way = instance.depots[depot], _Way(*ways[depot][len(instance.depots) + index])
                reason = _load_obstacle(instance, customer, vehicle) or _way_obstacle(
                    instance.reading, customer, vehicle, start, way
                )
                reasons.append(reason and (f"{vehicle.id}: {reason}" if len(instance.vehicle_types) > 1 else reason))
        if customer.skip_penalty is None and all(reasons):
            yield customer.id, "; ".join(map(str, dict.fromkeys(reasons)))


def _load_obstacle(instance: Instance, customer: Customer, vehicle: VehicleType) -> str | None:
    if customer.id in vehicle.forbidden:
        return "it is forbidden to the vehicle"
    for name, amount in (
        ("delivery", 0 if instance.split_deliveries else customer.delivery),
        ("pickup", customer.pickup),
    ):
        if amount > vehicle.capacity + TOLERANCE:
            load, capacity = amounts(instance.reading, "load", amount, vehicle.capacity)
            return f"its {name} of {load} exceeds the capacity {capacity}"
    return None


def _way_obstacle(reading: Reading, customer: Customer, vehicle: VehicleType, depot: Depot, way: _Way) -> str | None:
    distance_back, time_back = (0.0, 0.0) if vehicle.open else (way.distance_back, way.duration_back / vehicle.speed)
    if way.distance_out == inf:
        return f"no path leads to it from depot {depot.id}"
    if distance_back == inf:
        return f"no path leads from it back to depot {depot.id}"
    time_out, distance = way.duration_out / vehicle.speed, way.distance_out + distance_back
    arrival = depot.window[0] + time_out
    end = max(arrival, customer.window[0]) + customer.service + time_back
    duration = max(time_out + customer.service + time_back, end - max(vehicle.latest_start, depot.window[0]))
    cost = vehicle.fixed_cost + vehicle.distance_cost * distance
    closes = inf if vehicle.open else depot.window[1]
    for kind, least, limit, template in (
        ("clock", depot.window[0], vehicle.latest_start, "depot {depot} opens at {0}, after the latest start {1}"),
        (
            "clock",
            arrival,
            customer.window[1],
            "its window closes at {1}, and no vehicle from {depot} arrives before {0}",
        ),
        ("clock", end, closes, "depot {depot} closes at {1}, and no return is before {0}"),
        ("time", duration, vehicle.max_duration, "a route from {depot} takes at least {0}, over max_duration {1}"),
        ("distance", distance, vehicle.max_distance, "a route from {depot} covers at least {0}, over max_distance {1}"),
        ("cost", cost, vehicle.max_cost, "a route from {depot} costs at least {0}, over max_cost {1}"),
    ):
        if least > limit + TOLERANCE:
            pair = moments(reading, least, limit) if kind == "clock" else amounts(reading, kind, least, limit)
            return template.format(*pair, depot=depot.id)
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
