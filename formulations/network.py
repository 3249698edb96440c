"""The arcs that each vehicle can drive. All arc formulations and both back ends start from here.

Node 0 is the vehicle's depot, and nodes 1..n are the customers. An arc is dropped only if no feasible route has it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import floor, inf, log10

import numpy as np
from numpy.typing import ArrayLike

from mipvrp.model.arcs import Arcs, Mask, drivable_arcs, per_vertex
from mipvrp.model.geometry import Floats
from mipvrp.model.instance import Instance, VehicleType
from mipvrp.model.objective import Objective
from mipvrp.model.paths import earliest_starts
from mipvrp.model.slack import load_slack, time_slack
from mipvrp.model.vehicles import can_leave, distance_limit, minimum_load, widened_distance_limit
from mipvrp.model.verifier import TOLERANCE


@dataclass(frozen=True, eq=False)
class Fleet:
    """The vehicles of one type at one depot.

    `earliest` and `latest` bound the start of service at each node; at node 0 they are the departure and the return.
    The limits include the verifier's tolerance wherever the data are fine enough to make use of it.
    """

    kind: int
    depot: int
    vehicle: VehicleType
    arcs: Arcs
    service: Floats
    earliest: Floats
    latest: Floats
    capacity: float
    min_load: float
    max_distance: float
    max_duration: float

    @cached_property
    def times(self) -> Floats:
        """For each arc, the service at its tail and the travel."""
        return _times(self.arcs, self.service)

    def values(self, objective: Objective) -> Floats:
        """Each arc's share of the objective, without waiting and penalties."""
        per_route = objective.cost * self.vehicle.fixed_cost + objective.vehicles
        travel = objective.cost * self.vehicle.distance_cost * self.arcs.distance
        time = (objective.time + objective.duration) * self.times
        return np.asarray(travel + time + per_route * (self.arcs.tail == 0))


def fleets(instance: Instance) -> Iterator[Fleet]:
    """Each vehicle type at each of its depots, if it can drive a route from there."""
    for kind, vehicle in enumerate(instance.vehicle_types):
        for depot in instance.depots_of(vehicle):
            if can_leave(vehicle, instance.depots[depot]):
                fleet = _fleet(instance, kind, depot)
                if len(fleet.arcs):
                    yield fleet


def _fleet(instance: Instance, kind: int, depot: int) -> Fleet:
    vehicle = instance.vehicle_types[kind]
    delivery, pickup = per_vertex(instance, "delivery"), per_vertex(instance, "pickup")
    opens, closes = np.array([instance.depots[depot].window, *(c.window for c in instance.customers)], dtype=float).T
    closes[0] = inf if vehicle.open else closes[0]
    arcs, service = drivable_arcs(instance, vehicle, depot), per_vertex(instance, "service")

    min_load = minimum_load(vehicle)
    capacity = min(vehicle.capacity, float(delivery.sum() + pickup.sum()))
    load_leeway = _leeway(load_slack(instance, capacity), delivery, pickup, [vehicle.capacity, min_load])
    on_time = time_slack(instance, arcs)
    time_leeway = _leeway(on_time, _times(arcs, service), opens, closes, [vehicle.max_duration, vehicle.latest_start])
    costs, budget = vehicle.distance_cost * arcs.distance, vehicle.max_cost - vehicle.fixed_cost
    coarse = not _leeway(TOLERANCE, arcs.distance, costs, [vehicle.max_distance, budget])
    max_distance = distance_limit(vehicle) if coarse else widened_distance_limit(instance, vehicle)
    max_duration = vehicle.max_duration + time_leeway

    arcs = arcs.where(_loadable(instance, vehicle, arcs))
    arcs = arcs.where(_within(arcs, arcs.distance, len(opens), max_distance))
    arcs = arcs.where(_within(arcs, _times(arcs, service), len(opens), max_duration))
    times = _times(arcs, service)
    earliest = earliest_starts(arcs.tail, arcs.head, times, opens, closes + 2 * on_time)
    latest = time_leeway - earliest_starts(arcs.head, arcs.tail, times, -closes, 2 * on_time - opens)
    arrival = earliest[arcs.tail] + times
    punctual = (arrival < inf) & _fits(np.maximum(arrival, opens[arcs.head] * (arcs.head > 0)), latest[arcs.head])
    return Fleet(
        kind,
        depot,
        vehicle,
        arcs.where(punctual),
        service,
        earliest,
        latest,
        capacity=capacity + load_leeway,
        min_load=max(0.0, min_load - load_leeway),
        max_distance=max_distance,
        max_duration=max_duration,
    )


def _times(arcs: Arcs, service: Floats) -> Floats:
    return service[arcs.tail] + arcs.travel


def _leeway(slack: float, *data: ArrayLike) -> float:
    """A limit's slack; 0 if the data have so few decimals that no sum can fall inside it."""
    numbers = np.concatenate([np.ravel(part) for part in data])
    numbers = numbers[np.isfinite(numbers)]
    # Among large numbers only whole ones add up exactly enough.
    decimals = max(0, floor(-log10(2 * slack))) if np.abs(numbers).max(initial=0.0) < 1e6 else 0
    return 0.0 if np.allclose(numbers, numbers.round(decimals), rtol=1e-15 * bool(decimals), atol=1e-12) else slack


def _fits(amount: Floats, limit: Floats | float) -> Mask:
    return amount * (1 - 1e-14) <= limit + TOLERANCE


def _loadable(instance: Instance, vehicle: VehicleType, arcs: Arcs) -> Mask:
    """The arcs whose ends the vehicle can serve one after the other."""
    if instance.split_deliveries:
        return np.ones(len(arcs), dtype=bool)
    delivery, pickup = per_vertex(instance, "delivery"), per_vertex(instance, "pickup")
    before = delivery[arcs.tail] + delivery[arcs.head]
    after = pickup[arcs.tail] + np.maximum(delivery, pickup)[arcs.head]
    return _fits(np.maximum(before, after), vehicle.capacity)


def _within(arcs: Arcs, use: Floats, nodes: int, limit: float) -> Mask:
    """The arcs that lie on some way out and back whose total `use` is within the limit."""
    if limit == inf:
        return np.ones(len(use), dtype=bool)
    out = earliest_starts(arcs.tail, arcs.head, use, np.zeros(nodes))
    back = earliest_starts(arcs.head, arcs.tail, use, np.zeros(nodes))
    return _fits(out[arcs.tail] + use + back[arcs.head], limit)
