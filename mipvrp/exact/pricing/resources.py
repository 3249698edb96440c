"""A vehicle type's limits, as resources that arcs use and that vertices bound."""

from dataclasses import dataclass
from math import inf

import numpy as np

from mipvrp.model.geometry import Floats
from mipvrp.model.instance import Instance
from mipvrp.model.network.arcs import Arcs, per_vertex
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.network.slack import time_slack, widened
from mipvrp.model.network.vehicle_limits import widened_distance_limit
from mipvrp.model.verifier import TOLERANCE

# The resource that counts visits which use no other.
IDLE = "idle stops"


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

    @property
    def has_windows(self) -> bool:
        """Whether it is time, and most vertices close early."""
        return self.name == "time" and bool(np.mean(self.high < self.horizon) > 0.5)


def may_wait(fleet: Fleet) -> bool:
    """Whether any window opens after the depot does."""
    opens = fleet.windows[0]
    return bool((opens > opens[0]).any())


def limiting_resources(fleet: Fleet) -> list[Resource]:
    """The resources that can bind, or that a cost depends on, in the order of labelling."""
    instance, vehicle, arcs = fleet.instance, fleet.vehicle, fleet.arcs
    resources = []
    deliveries, pickups = per_vertex(instance, "delivery"), per_vertex(instance, "pickup")
    can_overload = np.maximum(deliveries, pickups).sum() > vehicle.capacity
    if can_overload or vehicle.min_load_factor:
        resources.append(_sum_over_visits(instance, "delivery", arcs, deliveries, vehicle.capacity))
    if can_overload and pickups.any():
        resources.append(_sum_over_visits(instance, "pickup", arcs, pickups, vehicle.capacity))
    if time := _time(fleet):
        resources.append(time)
    if (distance := widened_distance_limit(instance, vehicle)) < inf:
        resources.append(_sum_over_arcs("distance", arcs.distance, distance, len(deliveries)))
    if vehicle.max_stops is not None and vehicle.max_stops < len(instance.customers):
        visits = np.r_[0, np.ones(len(instance.customers))]
        resources.append(_sum_over_visits(instance, "stops", arcs, visits, vehicle.max_stops))
    return _in_labelling_order(instance, resources, arcs)


def _in_labelling_order(instance: Instance, resources: list[Resource], arcs: Arcs) -> list[Resource]:
    """Puts first the resource that best orders the labels, after adding one against endless cycles if needed."""
    vertices = len(instance.customers) + 1
    between_customers = (arcs.tail > 0) & (arcs.head > 0)
    progress = sum((resource.use / resource.horizon for resource in resources), np.zeros(len(arcs)))
    idle = np.zeros(vertices)
    idle[arcs.head[between_customers & (progress < 1e-5)]] = 1
    if not resources:
        idle[1:] = 1
    if idle.any() and all(resource.name != "stops" for resource in resources):
        resources = [*resources, _sum_over_visits(instance, IDLE, arcs, idle, inf)]

    def pace(resource: Resource) -> float:
        """The share of the resource that a typical stop takes; windows order labels best of all."""
        if resource.has_windows:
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


def _time(fleet: Fleet) -> Resource | None:
    """Time since the depot opened, at the start of each service."""
    vehicle, arcs, (opens, closes) = fleet.vehicle, fleet.arcs, fleet.windows
    service, leeway = per_vertex(fleet.instance, "service"), time_slack(fleet.instance, arcs)
    low, high = np.maximum(opens - opens[0], 0), closes - opens[0] + leeway
    waits = may_wait(fleet)
    if not waits:
        high[0] = min(high[0], vehicle.max_duration + leeway)
    if np.isinf(high).all() and not (waits and (fleet.objective.duration or vehicle.max_duration < inf)):
        return None
    if not waits and (high[1:] >= high[0]).all():
        return _sum_over_arcs("time", arcs.travel + arcs.halves(service), high[0], len(service))

    use = fleet.times
    longest = np.zeros(len(service))
    np.maximum.at(longest, arcs.tail, use)
    home = arcs.head == 0
    # No elementary route needs to end later than either of these.
    horizon = min(low.max() + longest.sum() + leeway, (high[arcs.tail[home]] + use[home]).max(initial=leeway))
    return Resource("time", use, low, np.minimum(high, min(horizon, high[0])))
