"""The vehicles of one type at one depot: what they cost, the arcs that they can drive, and their limits.

Node 0 is the depot, and nodes 1..n are the customers. An arc is dropped only if no valid route has it. Shortest paths
decide that, so no triangle inequality is assumed.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import floor, inf, log10

import numpy as np
from numpy.typing import ArrayLike

from mipvrp.basics.arrays import Floats, Mask
from mipvrp.model.goods import part
from mipvrp.model.instance import Depot, Instance, VehicleType, end_of
from mipvrp.model.network.arcs import Arcs, drivable_arcs, numbered_groups, per_vertex, shipment_ends, shipped
from mipvrp.model.network.paths import earliest_starts
from mipvrp.model.network.slack import load_slack, time_slack, widened
from mipvrp.model.network.vehicle_limits import distance_limit, minimum_load, widened_distance_limit
from mipvrp.model.objective import Objective
from mipvrp.model.parts import ALWAYS, span
from mipvrp.model.verification.verifier import TOLERANCE


@dataclass(frozen=True, eq=False)
class Fleet:
    """Vehicle type number `kind` at depot number `depot`. Arcs are built on first use, and then limited to `only`.

    The limits, from `capacity` on, include their slack only if the data have enough decimals to fall inside it, so
    that whole data give whole limits.
    """

    instance: Instance
    objective: Objective
    kind: int
    depot: int
    only: Mask | None = None

    @property
    def vehicle(self) -> VehicleType:
        """The vehicle type."""
        return self.instance.vehicle_types[self.kind]

    @property
    def home(self) -> Depot:
        """The depot."""
        return self.instance.depots[self.depot]

    @property
    def route_cost(self) -> float:
        """What a route adds to the objective by being driven at all."""
        return self.objective.cost * self.vehicle.fixed_cost + self.objective.vehicles

    @property
    def distance_cost(self) -> float:
        """What a unit of distance adds to the objective."""
        return self.objective.cost * self.vehicle.distance_cost

    @property
    def underload_cost(self) -> float:
        """What a route below its minimum load adds to the objective; `inf` if there may be none."""
        penalty = self.vehicle.underload_penalty
        return inf if penalty is None else self.objective.cost * penalty

    @cached_property
    def arcs(self) -> Arcs:
        """The arcs that some valid route may have."""
        return self._pruned[0] if self.only is None else self._pruned[0].where(self.only)

    def within(self, dearest: float) -> "Fleet":
        """The same fleet, without the arcs whose driving alone adds more than `dearest` to the objective."""
        arcs, objective = self._pruned[0], self.objective
        cheap = self.distance_cost * arcs.distance + (objective.time + objective.duration) * arcs.travel <= dearest
        return self if cheap.all() else replace(self, only=cheap if self.only is None else cheap & self.only)

    @cached_property
    def times(self) -> Floats:
        """For each arc, the service at its tail and the travel."""
        return self._times(self.arcs)

    @property
    def values(self) -> Floats:
        """Each arc's share of the objective, without waiting and penalties."""
        time = (self.objective.time + self.objective.duration) * self.times
        return np.asarray(self.distance_cost * self.arcs.distance + time + self.route_cost * (self.arcs.tail == 0))

    @cached_property
    def windows(self) -> tuple[Floats, Floats]:
        """When each node first opens, and when it last closes. At node 0, these limit the departure and the end."""
        ends = max(self.home.window[0], self.vehicle.window[0]), min(self._end_window[1], self.vehicle.window[1])
        opens, closes = np.array([ends, *map(span, self.instance.customers)]).T
        return opens, closes

    @cached_property
    def arc_windows(self) -> tuple[Floats, Floats]:
        """For each arc, the window at its head. That of the way home is when the route may end."""
        return self._arc_windows(self.arcs)

    @cached_property
    def releases(self) -> Floats:
        """When a trip to each node may leave."""
        return np.asarray(np.maximum(per_vertex(self.instance, "release"), self.windows[0][0]))

    @cached_property
    def waits_beyond_windows(self) -> bool:
        """Whether a vehicle may wait for more than a customer's only window: a release, a later window or its end."""
        opening = self.windows[0][0]
        return bool(self.releases.max() > opening or self._end_window[0] > opening or self.arcs.window.any())

    @cached_property
    def may_wait(self) -> bool:
        """Whether anything opens after a vehicle can leave."""
        return bool((self.windows[0] > self.windows[0][0]).any()) or self.waits_beyond_windows

    @property
    def most_trips(self) -> int:
        """Of any use: each trip has a customer."""
        return min(self.vehicle.max_trips, max(len(self.instance.customers), 1))

    @property
    def earliest(self) -> Floats:
        """The earliest start of service at each node, by any way; at node 0, the departure."""
        return self._pruned[1]

    @cached_property
    def capacities(self) -> list[float]:
        """The greatest load that a vehicle can have on board, in each dimension."""
        return [self._greatest_load(each) + self._load_leeway(each) for each in range(self.instance.dimensions)]

    @property
    def capacity(self) -> float:
        """The same in the first dimension."""
        return self.capacities[0]

    @cached_property
    def min_load(self) -> float:
        """The load below which a route is underloaded."""
        return max(0.0, minimum_load(self.vehicle) - self._load_leeway(0))

    @cached_property
    def latest(self) -> Floats:
        """The latest start of service at each node from which the route can end in time; at node 0, the return."""
        return self._pruned[2] + self.time_leeway

    @cached_property
    def max_duration(self) -> float:
        """The longest that a route may take."""
        return self.vehicle.max_duration + self.time_leeway

    @cached_property
    def longest_time(self) -> float:
        """The most travel and service that a route can hold, by its duration and by the windows."""
        home = self.arcs.head == 0
        end = min(self.latest[0], (self.latest[self.arcs.tail[home]] + self.times[home]).max(initial=-inf))
        return float(min(self.max_duration, max(end - self.earliest[0], 0.0)))

    @cached_property
    def max_distance(self) -> float:
        """The limits on distance and on cost, as one."""
        vehicle, lengths = self.vehicle, self.arcs.distance
        limits = [vehicle.max_distance, vehicle.max_cost - vehicle.fixed_cost]
        fine = _leeway(TOLERANCE, lengths, vehicle.distance_cost * lengths, limits)
        return widened_distance_limit(self.instance, vehicle) if fine else distance_limit(vehicle)

    @property
    def _end_window(self) -> tuple[float, float]:
        depots = self.instance.depots
        return ALWAYS if self.vehicle.open else depots[end_of(self.instance, self.vehicle, self.depot)].window

    def _goods(self, dimension: int) -> tuple[Floats, Floats, Floats]:
        """Deliveries, pickups, and what shipments add."""
        instance = self.instance
        delivery, pickup = (per_vertex(instance, name, dimension) for name in ("delivery", "pickup"))
        return delivery, pickup, shipped(instance, dimension)

    def _greatest_load(self, dimension: int) -> float:
        return min(part(self.vehicle.capacity, dimension), float(np.maximum(self._goods(dimension), 0).sum()))

    def _load_leeway(self, dimension: int) -> float:
        limits = [part(self.vehicle.capacity, dimension), minimum_load(self.vehicle)]
        return _leeway(load_slack(self.instance, self._greatest_load(dimension)), *self._goods(dimension), limits)

    @cached_property
    def time_leeway(self) -> float:
        """What the limits on time above include."""
        limits = [self.vehicle.max_duration, self.vehicle.latest_start, self.home.window[1]]
        data = self.times, self.arcs.to_depot, *self.windows, *self.arc_windows, self.releases, limits
        return _leeway(time_slack(self.instance, self.arcs), *data)

    def _arc_windows(self, arcs: Arcs) -> tuple[Floats, Floats]:
        own = [[(self._end_window[0], self.windows[1][0])], *(each.open_times for each in self.instance.customers)]
        rows = np.cumsum([0, *map(len, own)])[arcs.head] + arcs.window
        opens, closes = np.array([window for windows in own for window in windows]).T
        return opens[rows], closes[rows]

    def _times(self, arcs: Arcs) -> Floats:
        return per_vertex(self.instance, "service")[arcs.tail] + arcs.travel

    @cached_property
    def _pruned(self) -> tuple[Arcs, Floats, Floats]:
        """The arcs that pass each test in turn, with the earliest and the latest start at each node."""
        instance, vehicle, (opens, closes) = self.instance, self.vehicle, self.windows
        arcs = drivable_arcs(instance, vehicle, self.depot)
        slack = time_slack(instance, arcs)
        arcs = arcs.where(self._loadable(arcs) & _keeps_groups(instance, arcs))
        arcs = _within(arcs, arcs.distance, len(opens), widened_distance_limit(instance, vehicle))
        arcs = _within(arcs, self._times(arcs), len(opens), vehicle.max_duration + slack)
        if vehicle.max_stops is not None:
            arcs = _within(arcs, (arcs.head > 0).astype(float), len(opens), vehicle.max_stops)
        times = self._times(arcs)
        earliest = earliest_starts(arcs.tail, arcs.head, times, opens, closes + 2 * slack)
        latest = -earliest_starts(arcs.head, arcs.tail, times, -closes, 2 * slack - opens)
        start = np.maximum(earliest[arcs.tail] + times, opens[arcs.head] * (arcs.head > 0))
        in_time = (start < inf) & (start <= latest[arcs.head] + slack)
        if arcs.window.any():
            in_time &= start <= self._arc_windows(arcs)[1] + slack
        if vehicle.max_trips > 1:
            back = earliest[arcs.tail] + times - arcs.travel + arcs.to_depot
            in_time &= ~arcs.reloads | (back <= self.home.window[1] + slack)
        return arcs.where(in_time), earliest, latest

    def _loadable(self, arcs: Arcs) -> Mask:
        """The arcs whose ends the vehicle can serve one after the other."""
        if self.instance.split_deliveries:
            return np.ones(len(arcs), dtype=bool)
        fits = np.ones(len(arcs), dtype=bool)
        for dimension in range(self.instance.dimensions):
            delivery, pickup, change = self._goods(dimension)
            capacity = widened(self.instance, part(self.vehicle.capacity, dimension))
            before = delivery[arcs.tail] + delivery[arcs.head]
            after = pickup[arcs.tail] + np.maximum(delivery, pickup)[arcs.head]
            alone = np.maximum(delivery - np.minimum(change, 0), pickup + np.maximum(change, 0)) <= capacity
            fits &= (arcs.reloads | (np.maximum(before, after) <= capacity)) & alone[arcs.tail] & alone[arcs.head]
        return fits


def _keeps_groups(instance: Instance, arcs: Arcs) -> Mask:
    """No trip begins by unloading a shipment or ends by loading one, and customers who are apart are no neighbours."""
    nodes = len(instance.customers) + 1
    if not (instance.shipments or instance.apart):
        return np.ones(len(arcs), bool)
    banned = np.zeros((nodes, nodes), bool)
    for origin, destination in shipment_ends(instance):
        banned[origin, 0] = banned[0, destination] = banned[destination, origin] = True
    for group in numbered_groups(instance, instance.apart):
        banned[np.ix_(group, group)] = True
    return np.asarray(~(banned[arcs.tail, arcs.head] | (arcs.reloads & (banned[arcs.tail, 0] | banned[0, arcs.head]))))


def fleets(instance: Instance, objective: Objective) -> list[Fleet]:
    """Each vehicle type at each of its depots, if it has a vehicle that may leave from there."""
    return [
        Fleet(instance, objective, kind, depot)
        for kind, vehicle in enumerate(instance.vehicle_types)
        for depot in instance.depots_of(vehicle)
        if vehicle.count != 0
        and max(instance.depots[depot].window[0], vehicle.window[0]) <= vehicle.latest_start + TOLERANCE
        and vehicle.fixed_cost <= vehicle.max_cost + TOLERANCE
    ]


def fleets_with_arcs(instance: Instance, objective: Objective) -> list[Fleet]:
    """The fleets that have any arc to drive."""
    return [fleet for fleet in fleets(instance, objective) if len(fleet.arcs)]


def _leeway(slack: float, *data: ArrayLike) -> float:
    """A limit's slack; 0 if the data have so few decimals that no sum can fall inside it."""
    numbers = np.concatenate([np.ravel(part) for part in data])
    numbers = numbers[np.isfinite(numbers)]
    # Among large numbers only whole ones add up exactly enough.
    decimals = max(0, floor(-log10(2 * slack))) if np.abs(numbers).max(initial=0.0) < 1e6 else 0
    return 0.0 if np.allclose(numbers, numbers.round(decimals), rtol=1e-15 * bool(decimals), atol=1e-12) else slack


def _within(arcs: Arcs, use: Floats, nodes: int, limit: float) -> Arcs:
    """The arcs that lie on some way out and back whose total `use` is within the limit."""
    if limit == inf:
        return arcs
    out = earliest_starts(arcs.tail, arcs.head, use, np.zeros(nodes))
    back = earliest_starts(arcs.head, arcs.tail, use, np.zeros(nodes))
    return arcs.where(out[arcs.tail] + use + back[arcs.head] <= limit)
