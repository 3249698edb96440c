"""The arcs that each vehicle can drive. All arc formulations and both back ends start from here.

Node 0 is the vehicle's depot, and nodes 1..n are the customers. An arc is dropped only if no feasible route has it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mipvrp.model.arcs import can_leave, drivable_arcs, per_vertex
from mipvrp.model.geometry import Floats, Ints
from mipvrp.model.instance import Instance, VehicleType
from mipvrp.model.objective import Objective
from mipvrp.model.verifier import TOLERANCE


class Arcs(NamedTuple):
    """Arcs as columns. `link` is -1 for the matrix's arc, and `time` is service at the tail plus travel.

    An open route ends with an arc to node 0 that has no length.
    """

    tail: Ints
    head: Ints
    link: Ints
    distance: Floats
    time: Floats

    def select(self, which: NDArray[np.bool_]) -> "Arcs":
        """Some of the arcs."""
        return Arcs(self.tail[which], self.head[which], self.link[which], self.distance[which], self.time[which])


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
    earliest: Floats
    latest: Floats
    capacity: float
    min_load: float
    max_distance: float
    max_duration: float

    def values(self, objective: Objective) -> Floats:
        """Each arc's share of the objective, without waiting and penalties."""
        per_route = objective.cost * self.vehicle.fixed_cost + objective.vehicles
        travel = objective.cost * self.vehicle.distance_cost * self.arcs.distance
        time = (objective.time + objective.duration) * self.arcs.time
        return np.asarray(travel + time + per_route * (self.arcs.tail == 0))


def fleets(instance: Instance) -> Iterator[Fleet]:
    """Each vehicle type at each of its depots, if it can drive a route from there."""
    for kind, vehicle in enumerate(instance.vehicle_types):
        for depot in instance.depots_of(vehicle):
            if can_leave(vehicle, instance.depots[depot], TOLERANCE):
                fleet = _fleet(instance, kind, depot)
                if len(fleet.arcs.tail):
                    yield fleet


def _fleet(instance: Instance, kind: int, depot: int) -> Fleet:
    vehicle = instance.vehicle_types[kind]
    delivery, pickup = per_vertex(instance, "delivery"), per_vertex(instance, "pickup")
    opens, closes = np.array([instance.depots[depot].window, *(c.window for c in instance.customers)], dtype=float).T
    closes[0] = inf if vehicle.open else closes[0]
    arcs = _all_arcs(instance, vehicle, depot)

    min_load = vehicle.min_load_factor and vehicle.min_load_factor * vehicle.capacity
    # A solver would spend any leeway on split quantities, and the verifier might then reject them.
    load_leeway = 0.0 if instance.split_deliveries else _leeway(delivery, pickup, [vehicle.capacity, min_load])
    time_leeway = _leeway(arcs.time, opens, closes, [vehicle.max_duration, vehicle.latest_start])
    max_distance = _distance_limit(vehicle, arcs.distance)
    max_duration = vehicle.max_duration + time_leeway

    arcs = arcs.select(_loadable(instance, vehicle, arcs))
    arcs = arcs.select(_within(arcs, arcs.distance, len(opens), max_distance))
    arcs = arcs.select(_within(arcs, arcs.time, len(opens), max_duration))
    earliest = _earliest(arcs.tail, arcs.head, arcs.time, opens, closes)
    latest = time_leeway - _earliest(arcs.head, arcs.tail, arcs.time, -closes, -opens)
    arrival = earliest[arcs.tail] + arcs.time
    punctual = (arrival < inf) & _fits(np.maximum(arrival, opens[arcs.head] * (arcs.head > 0)), latest[arcs.head])
    return Fleet(
        kind,
        depot,
        vehicle,
        arcs.select(punctual),
        earliest,
        latest,
        capacity=min(vehicle.capacity, float(delivery.sum() + pickup.sum())) + load_leeway,
        min_load=max(0.0, min_load - load_leeway),
        max_distance=max_distance,
        max_duration=max_duration,
    )


def _all_arcs(instance: Instance, vehicle: VehicleType, depot: int) -> Arcs:
    arcs = drivable_arcs(instance, vehicle, depot)
    tail, head, link = (column.astype(np.int64) for column in (arcs.tail, arcs.head, arcs.link))
    return Arcs(tail, head, link, arcs.distance, per_vertex(instance, "service")[tail] + arcs.travel)


def _leeway(*data: ArrayLike) -> float:
    """The verifier's tolerance; 0 if the data have at most five decimals, as no sum can then fall inside it."""
    numbers = np.concatenate([np.ravel(part) for part in data])
    numbers = numbers[np.isfinite(numbers)]
    # Among large numbers only whole ones add up exactly enough.
    decimals = 5 if np.abs(numbers).max(initial=0.0) < 1e6 else 0
    return 0.0 if np.allclose(numbers, numbers.round(decimals), rtol=0, atol=1e-9) else TOLERANCE


def _distance_limit(vehicle: VehicleType, distances: Floats) -> float:
    """`max_distance` and `max_cost` as one limit."""
    rate, allowance = vehicle.distance_cost, vehicle.max_cost - vehicle.fixed_cost
    leeway = _leeway(distances, rate * distances, [vehicle.max_distance, allowance])
    return min(vehicle.max_distance + leeway, (allowance + leeway) / rate if rate else inf)


def _fits(amount: Floats, limit: Floats | float) -> NDArray[np.bool_]:
    return amount * (1 - 1e-14) <= limit + TOLERANCE


def _loadable(instance: Instance, vehicle: VehicleType, arcs: Arcs) -> NDArray[np.bool_]:
    """The arcs whose ends the vehicle can serve one after the other."""
    if instance.split_deliveries:
        return np.ones(len(arcs.tail), dtype=bool)
    delivery, pickup = per_vertex(instance, "delivery"), per_vertex(instance, "pickup")
    before = delivery[arcs.tail] + delivery[arcs.head]
    after = pickup[arcs.tail] + np.maximum(delivery, pickup)[arcs.head]
    return _fits(np.maximum(before, after), vehicle.capacity)


def _within(arcs: Arcs, use: Floats, nodes: int, limit: float) -> NDArray[np.bool_]:
    """The arcs that lie on some way out and back whose total `use` is within the limit."""
    if limit == inf:
        return np.ones(len(use), dtype=bool)
    bounds = np.zeros(nodes), np.full(nodes, inf)
    out, back = _earliest(arcs.tail, arcs.head, use, *bounds), _earliest(arcs.head, arcs.tail, use, *bounds)
    return _fits(out[arcs.tail] + use + back[arcs.head], limit)


def _earliest(tail: Ints, head: Ints, time: Floats, opens: Floats, closes: Floats) -> Floats:
    """The earliest start at each node by any way from node 0, since a detour may beat the direct arc."""
    earliest = np.full(len(opens), inf)
    earliest[0] = opens[0]
    while True:
        start = np.maximum(earliest[tail] + time, opens[head])
        better = (head > 0) & (start < earliest[head]) & (start <= closes[head] + 2 * TOLERANCE)
        if not better.any():
            return earliest
        np.minimum.at(earliest, head[better], start[better])
