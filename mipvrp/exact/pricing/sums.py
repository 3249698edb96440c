"""A vehicle type's limits, as resources that arcs use and that vertices bound."""

from dataclasses import dataclass
from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats, Mask
from mipvrp.model.goods import part, parts
from mipvrp.model.instance import Instance
from mipvrp.model.network.arcs import Arcs
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.specs.building import spec_of
from mipvrp.model.verification.verifier import TOLERANCE

# The resource that counts visits which use no other.
IDLE = "idle stops"
# Beside time, distance and stops, labelling has room for so many more sums.
_MOST_LOAD_SUMS = 2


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


def is_wide(fleet: Fleet) -> bool:
    """Whether sums along the arcs cannot say all. With split deliveries, pricing may relax what is left."""
    instance = fleet.instance
    if instance.split_deliveries:
        return False
    collects = any(any(parts(customer.pickup)) for customer in instance.customers)
    has_groups = instance.shipments or instance.together or instance.apart
    many_loads = instance.dimensions > (1 if collects else _MOST_LOAD_SUMS)
    return bool(has_groups or many_loads or fleet.spec.most_trips > 1 or fleet.waits_beyond_windows)


def limiting_resources(fleet: Fleet) -> list[Resource]:
    """The resources that can bind, or that a cost depends on, in the order of labelling."""
    instance, vehicle, arcs, wide = fleet.instance, fleet.vehicle, fleet.arcs, is_wide(fleet)
    deliveries, time = fleet.spec.cargo[0].deliveries, _time(fleet, wide)
    if not wide:
        resources = _loads(fleet)
    elif fleet.spec.most_trips > 1:
        reloads = _sum_over_arcs("reloads", arcs.reloads.astype(float), fleet.spec.most_trips - 0.5, len(deliveries))
        resources = [reloads] * (fleet.spec.most_trips < len(instance.customers))
    else:
        # It only orders the labels.
        resources = [] if time else [_sum_over_visits(instance, "delivery", arcs, deliveries, part(vehicle.capacity))]
    if time:
        resources.append(time)
    for each in fleet.spec.sums:
        if each.per_visit is not None and not each.per_distance:
            resources.append(_sum_over_visits(instance, each.name, arcs, each.per_visit, each.limit))
        else:
            use = each.per_distance * arcs.distance + (0 if each.per_visit is None else arcs.halves(each.per_visit))
            resources.append(_sum_over_arcs(each.name, use, each.widened, fleet.nodes))
    return _in_labelling_order(instance, resources, arcs)


def _loads(fleet: Fleet) -> list[Resource]:
    instance, arcs = fleet.instance, fleet.arcs
    resources = []
    for dimension, cargo in enumerate(fleet.spec.cargo):
        capacity, deliveries, pickups = cargo.capacity, cargo.deliveries, cargo.pickups
        can_overload = np.maximum(deliveries, pickups).sum() > capacity
        if can_overload or cargo.minimum:
            name = f"delivery {dimension + 1}" if dimension else "delivery"
            resources.append(_sum_over_visits(instance, name, arcs, deliveries, capacity))
        if can_overload and pickups.any():
            resources.append(_sum_over_visits(instance, "pickup", arcs, pickups, capacity))
            if not fleet.spec.cargo[0].minimum and not deliveries[later := _after_pickups(arcs, pickups)].any():
                return [_one_after_the_other(resources[0], resources[1], later)]
    return resources


def _after_pickups(arcs: Arcs, pickups: Floats) -> Mask:
    """The customers that a route can be at with a pickup on board."""
    reached = pickups > 0
    while not reached[following := arcs.head[reached[arcs.tail] & (arcs.head > 0)]].all():
        reached[following] = True
    return reached


def _one_after_the_other(first: Resource, second: Resource, later: Mask) -> Resource:
    """Backhauls: where all pickups follow all deliveries, they count on from a full vehicle in the same sum."""
    low, high = (np.where(later, first.horizon + getattr(second, end), getattr(first, end)) for end in ("low", "high"))
    high[0] = first.horizon + second.horizon
    return Resource("load", first.use + second.use, low, high)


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
    horizon = spec_of(instance).slack.widened(min(limit, float(amounts.sum())))
    return Resource(name, arcs.halves(amounts), amounts / 2, horizon - amounts / 2)


def _sum_over_arcs(name: str, use: Floats, horizon: float, vertices: int) -> Resource:
    return Resource(name, use, np.zeros(vertices), np.full(vertices, horizon))


def _time(fleet: Fleet, wide: bool) -> Resource | None:
    """Time since the depot opened, at the start of each service."""
    clock, arcs, (opens, closes) = fleet.spec.clock, fleet.arcs, fleet.windows
    service, leeway = fleet.spec.clock.service, fleet.time_slack
    low, high = np.maximum(opens - opens[0], 0), closes - opens[0] + leeway
    waits = fleet.may_wait
    if not waits:
        high[0] = min(high[0], clock.longest + leeway)
    minds_waiting = waits and (wide or fleet.costs.per_duration or clock.longest < inf)
    if np.isinf(high).all() and not minds_waiting and not (arcs.reloads.any() and fleet.depot_window[1] < inf):
        return None
    if not waits and not wide and (high[1:] >= high[0]).all():
        return _sum_over_arcs("time", arcs.travel + arcs.halves(service), high[0], len(service))

    use = fleet.times
    longest = np.zeros(len(service))
    np.maximum.at(longest, arcs.tail, use)
    home = arcs.head == 0
    # No elementary route needs to end later than either of these.
    openings = np.maximum(fleet.arc_windows[0], fleet.releases[arcs.head]) - opens[0]
    by_openings = max(low.max(), openings.max()) + longest.sum() + leeway
    horizon = min(by_openings, np.maximum(high[arcs.tail] + use, openings + leeway)[home].max(initial=leeway))
    return Resource("time", use, low, np.minimum(high, min(horizon, high[0])))
