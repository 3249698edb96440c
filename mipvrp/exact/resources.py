"""A vehicle type's limits, as resources that arcs use and that vertices bound."""

from dataclasses import dataclass, replace
from math import inf

import numpy as np

from mipvrp.model.arcs import Arcs, Mask, per_vertex
from mipvrp.model.geometry import Floats
from mipvrp.model.instance import Depot, Instance, VehicleType
from mipvrp.model.objective import Objective
from mipvrp.model.paths import earliest_starts
from mipvrp.model.slack import time_slack, widened
from mipvrp.model.vehicles import widened_distance_limit
from mipvrp.model.verifier import TOLERANCE


@dataclass(frozen=True)
class Resource:
    """Starts at 0 at the depot, grows by `use` on each arc, waits for `low` and may not pass `high`."""

    name: str
    use: Floats
    low: Floats
    high: Floats

    @property
    def horizon(self) -> float:
        return float(self.high[0])

    def where(self, kept: Mask) -> "Resource":
        return replace(self, use=self.use[kept])

    def admits(self, arcs: Arcs) -> Mask:
        """The arcs that some route can take. Shortest paths decide, so no triangle inequality is assumed."""
        earliest = earliest_starts(arcs.tail, arcs.head, self.use, self.low)
        remaining = earliest_starts(arcs.head, arcs.tail, self.use, self.horizon - self.high)
        arrival = np.maximum(earliest[arcs.tail] + self.use, self.low[arcs.head])
        return np.asarray(arrival + remaining[arcs.head] <= self.horizon * (1 + 1e-12))


def may_wait(instance: Instance, depot: Depot) -> bool:
    """Whether any window opens after the depot does."""
    return any(customer.window[0] > depot.window[0] for customer in instance.customers)


def limiting_resources(
    instance: Instance, objective: Objective, vehicle: VehicleType, depot: Depot, arcs: Arcs
) -> list[Resource]:
    """The resources that can bind, or that a cost depends on."""
    resources = []
    deliveries, pickups = per_vertex(instance, "delivery"), per_vertex(instance, "pickup")
    can_overload = np.maximum(deliveries, pickups).sum() > vehicle.capacity
    if can_overload or vehicle.min_load_factor:
        resources.append(_sum_over_visits(instance, "delivery", arcs, deliveries, vehicle.capacity))
    if can_overload and pickups.any():
        resources.append(_sum_over_visits(instance, "pickup", arcs, pickups, vehicle.capacity))
    if time := _time(instance, objective, vehicle, depot, arcs):
        resources.append(time)
    if (distance := widened_distance_limit(instance, vehicle)) < inf:
        resources.append(_sum_over_arcs("distance", arcs.distance, distance, len(deliveries)))
    if vehicle.max_stops is not None and vehicle.max_stops < len(instance.customers):
        visits = np.r_[0, np.ones(len(instance.customers))]
        resources.append(_sum_over_visits(instance, "stops", arcs, visits, vehicle.max_stops))
    return resources


def in_labelling_order(instance: Instance, resources: list[Resource], arcs: Arcs) -> list[Resource]:
    """Puts first the resource that best orders the labels, after adding one against endless cycles if needed."""
    vertices = len(instance.customers) + 1
    between_customers = (arcs.tail > 0) & (arcs.head > 0)
    progress = sum((resource.use / resource.horizon for resource in resources), np.zeros(len(arcs)))
    idle = np.zeros(vertices)
    idle[arcs.head[between_customers & (progress < 1e-5)]] = 1
    if not resources:
        idle[1:] = 1
    if idle.any() and all(resource.name != "stops" for resource in resources):
        resources = [*resources, _sum_over_visits(instance, "idle stops", arcs, idle, inf)]

    def pace(resource: Resource) -> float:
        """The share of the resource that a typical stop takes; windows order labels best of all."""
        if resource.name == "time" and np.mean(resource.high < resource.horizon) > 0.5:
            return inf
        if resource.horizon < 2 * TOLERANCE:
            return 0
        least = np.full(vertices, resource.horizon)
        np.minimum.at(least, arcs.head, resource.use)
        return float(
            max(least[1:].mean(), 0 if resource.name == "time" else 2 * resource.low.mean()) / resource.horizon
        )

    return sorted(resources, key=pace, reverse=True)


def _sum_over_visits(instance: Instance, name: str, arcs: Arcs, amounts: Floats, limit: float) -> Resource:
    horizon = widened(instance, min(limit, float(amounts.sum())))
    return Resource(name, arcs.halves(amounts), amounts / 2, horizon - amounts / 2)


def _sum_over_arcs(name: str, use: Floats, horizon: float, vertices: int) -> Resource:
    return Resource(name, use, np.zeros(vertices), np.full(vertices, horizon))


def _time(instance: Instance, objective: Objective, vehicle: VehicleType, depot: Depot, arcs: Arcs) -> Resource | None:
    """Time since the depot opened, at the start of each service."""
    service = per_vertex(instance, "service")
    windows = np.array([depot.window, *(customer.window for customer in instance.customers)]) - depot.window[0]
    leeway = time_slack(instance, arcs)
    low, high = np.maximum(windows[:, 0], 0), windows[:, 1] + leeway
    if vehicle.open:
        high[0] = inf
    waits = may_wait(instance, depot)
    if not waits:
        high[0] = min(high[0], vehicle.max_duration + leeway)
    if np.isinf(high).all() and not (waits and (objective.duration or vehicle.max_duration < inf)):
        return None
    if not waits and (high[1:] >= high[0]).all():
        return _sum_over_arcs("time", arcs.travel + arcs.halves(service), high[0], len(service))

    use = arcs.travel + service[arcs.tail]
    longest = np.zeros(len(service))
    np.maximum.at(longest, arcs.tail, use)
    home = arcs.head == 0
    # No elementary route needs to end later than either of these.
    horizon = min(low.max() + longest.sum() + leeway, (high[arcs.tail[home]] + use[home]).max(initial=leeway))
    return Resource("time", use, low, np.minimum(high, min(horizon, high[0])))
