"""The vehicles of one type at one depot: what they cost, the arcs that they can drive, and their limits.

Node 0 is the depot, and nodes 1..n are the customers. An arc is dropped only if no valid route has it. Shortest paths
decide that, so no triangle inequality is assumed.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import floor, inf, log10

import numpy as np
from numpy.typing import ArrayLike

from mipvrp.basics.arrays import Floats, Indices, Mask
from mipvrp.model.instance import Instance, VehicleType
from mipvrp.model.network.arcs import Arcs, Way, arrivals_on, latest_beginning, placed_legs, time_on
from mipvrp.model.network.drivable import drivable_arcs
from mipvrp.model.network.energy import EnergyOnArcs, most_charging
from mipvrp.model.network.paths import earliest_starts
from mipvrp.model.objective import Objective
from mipvrp.model.parts import ALWAYS, Window
from mipvrp.model.specs.building import spec_of
from mipvrp.model.specs.costs import Costs
from mipvrp.model.specs.resources import Cargo, Sum
from mipvrp.model.specs.spec import RouteSpec, Spec
from mipvrp.model.verification.verifier import TOLERANCE

# A capacity of more than so many times all the goods stands for none, and would harm a solver's arithmetic.
_MOST_SPARE_CAPACITY = 100


@dataclass(frozen=True, eq=False)
class Fleet:
    """Vehicle type number `kind` at depot number `depot`. Arcs are built on first use, and then limited to `only`.

    The limits, from `capacity` on, include their slack only if the data have enough decimals to fall inside it, so
    that whole data give whole limits. Unless it is `tightened`, it keeps every arc, window and capacity as given.
    """

    instance: Instance
    objective: Objective
    kind: int
    depot: int
    only: Mask | None = None
    tightened: bool = True

    @property
    def vehicle(self) -> VehicleType:
        """The vehicle type."""
        return self.instance.vehicle_types[self.kind]

    @cached_property
    def problem(self) -> Spec:
        """The spec of the whole problem."""
        return spec_of(self.instance)

    @cached_property
    def spec(self) -> RouteSpec:
        """What its routes cost and must keep."""
        return self.problem.routes[self.kind]

    @cached_property
    def costs(self) -> Costs:
        """What each thing that a route uses adds to the objective."""
        return self.spec.costs.under(self.objective)

    @property
    def nodes(self) -> int:
        """The depot and the customers."""
        return len(self.instance.customers) + 1

    @cached_property
    def arcs(self) -> Arcs:
        """The arcs that some valid route may have."""
        return self._pruned[0] if self.only is None else self._pruned[0].where(self.only)

    def within(self, dearest: float) -> "Fleet":
        """The same fleet, without the arcs whose driving alone adds more than `dearest` to the objective."""
        arcs, costs = self._pruned[0], self.costs
        cheap = costs.per_distance * arcs.distance + costs.per_driving_time * arcs.travel <= dearest
        return self if cheap.all() else replace(self, only=cheap if self.only is None else cheap & self.only)

    @cached_property
    def times(self) -> Floats:
        """For each arc, the service at its tail and the travel."""
        return self._times(self.arcs)

    @cached_property
    def slowest_times(self) -> Floats:
        """The same at the lowest speed, or with the longest charging."""
        if self.spec.energy:
            return self.times + most_charging(self.spec.energy, self.arcs)
        return self.times + self.arcs.travel * (self._slowest_pace - 1) if self._slowest_pace > 1 else self.times

    @cached_property
    def most_busy_time(self) -> float:
        """No route that visits each customer once takes more travel and service."""
        slowest = np.zeros(self.nodes)
        np.maximum.at(slowest, self.arcs.tail, self.slowest_times)
        return float(slowest.sum())

    @property
    def values(self) -> Floats:
        """Each arc's share of the objective, without waiting and penalties."""
        costs, arcs = self.costs, self.arcs
        driving = costs.per_distance * arcs.distance + costs.per_driving_time * self.times
        return np.asarray(driving + costs.per_route * (arcs.tail == 0))

    @property
    def depot_window(self) -> Window:
        """That of the depot where a route starts."""
        return self.spec.clock.depot_windows[self.depot]

    @property
    def end_window(self) -> Window:
        """When a route may end, by its last depot and its shift."""
        clock, end = self.spec.clock, self.spec.end_from(self.depot)
        opens, closes = ALWAYS if end is None else clock.depot_windows[end]
        return opens, min(closes, clock.shift[1])

    @property
    def first_departure(self) -> float:
        """The earliest time at which a route may leave."""
        return max(self.depot_window[0], self.spec.clock.shift[0])

    @property
    def latest_start(self) -> float:
        """The latest time at which a route may leave. At an open start, its depot must not have closed."""
        return min(self.spec.clock.latest_start, inf if self.spec.leaves else self.depot_window[1])

    @cached_property
    def windows(self) -> tuple[Floats, Floats]:
        """When each node first opens, and when it last closes. At node 0, these limit the departure and the end."""
        spans = [(own[0][0], own[-1][1]) for own in self.spec.clock.windows[1:]]
        opens, closes = np.array([(self.first_departure, self.end_window[1]), *spans]).T
        return opens, closes

    @cached_property
    def arc_windows(self) -> tuple[Floats, Floats]:
        """For each arc, the window at its head. That of the way home is when the route may end."""
        return self._arc_windows(self.arcs)

    @cached_property
    def arc_openings(self) -> Floats:
        """For each arc, the time before which neither its head nor the calls on its way let service start there."""
        arcs = self.arcs
        if not arcs.via.any():
            return self.arc_windows[0]
        return np.asarray(np.maximum(self.arc_windows[0], arcs.by_way(_earliest_end) + arcs.last_travel))

    @cached_property
    def call_windows(self) -> Floats:
        """A row with the opening and the closing of each call that an arc makes."""
        ways = (self.arcs.ways[via] for via in np.unique(self.arcs.via)) if self.arcs.ways[1:] else ()
        return np.array([call.window for way in ways for call in way]).reshape(-1, 2)

    @cached_property
    def releases(self) -> Floats:
        """When a trip to each node may leave."""
        return np.asarray(np.maximum(self.spec.clock.releases, self.first_departure))

    @cached_property
    def waits_beyond_windows(self) -> bool:
        """Whether a vehicle may wait for more than a customer's only window: a release, a later window or a depot."""
        last_opening = max(self.releases.max(), self.end_window[0], self.call_windows[:, 0].max(initial=0))
        return bool(last_opening > self.first_departure or self.arcs.window.any())

    @cached_property
    def may_wait(self) -> bool:
        """Whether anything opens after a vehicle can leave, or it may be faster later."""
        opens_later = (self.windows[0] > self.first_departure).any()
        return bool(opens_later or self.spec.clock.speeds) or self.waits_beyond_windows

    @property
    def earliest(self) -> Floats:
        """The earliest start of service at each node, by any way; at node 0, the departure."""
        return self._pruned[1]

    @cached_property
    def capacities(self) -> list[float]:
        """The greatest load that a vehicle can have on board, in each dimension."""
        spare = 1 if self.tightened else _MOST_SPARE_CAPACITY
        return [_greatest_load(cargo, spare) + self._load_leeway(cargo) for cargo in self.spec.cargo]

    @property
    def capacity(self) -> float:
        """The same in the first dimension."""
        return self.capacities[0]

    @cached_property
    def min_load(self) -> float:
        """The load below which a route is underloaded."""
        cargo = self.spec.cargo[0]
        return max(0.0, cargo.minimum - self._load_leeway(cargo))

    @cached_property
    def latest(self) -> Floats:
        """The latest start of service at each node from which the route can end in time; at node 0, the return."""
        return self._pruned[2] + self.time_leeway

    @cached_property
    def duration_limit(self) -> float:
        """The longest that a route may take."""
        return self.spec.clock.longest + self.time_leeway

    @cached_property
    def longest_time(self) -> float:
        """The most travel and service that a route can hold, by its duration and by the windows."""
        home = self.arcs.head == 0
        end = min(self.latest[0], (self.latest[self.arcs.tail[home]] + self.times[home]).max(initial=-inf))
        return float(min(self.duration_limit, max(end - self.earliest[0], 0.0)))

    def use_of(self, total: Sum, arcs: Arcs, visited: Indices) -> Floats:
        """What each arc adds to a sum, with the visit to one of its ends."""
        use = total.on_legs(arcs.distance, visited)
        if total.per_leg is None:
            return use
        for legs in placed_legs(self.instance, self.kind, self.depot, arcs):
            use = use + legs.of(total.per_leg)
        return use

    @cached_property
    def sum_limits(self) -> dict[str, float]:
        """The limit of each of the spec's sums, by its name."""
        limits = {}
        for each in self.spec.sums:
            slack, use = each.widened - each.limit, self.use_of(each, self.arcs, self.arcs.head)
            # Even whole numbers can fall inside a slack that a low rate has made wide.
            needs_slack = slack >= 0.5 or leeway(max(slack, TOLERANCE), use, [each.limit])
            limits[each.name] = each.widened if needs_slack else each.limit
        return limits

    @cached_property
    def time_slack(self) -> float:
        """By how much to widen a limit on time, whatever the data."""
        return self._time_slack(self.arcs)

    @cached_property
    def time_leeway(self) -> float:
        """What the limits on time above include."""
        limits = [self.spec.clock.longest, self.spec.clock.latest_start, self.depot_window[1]]
        calls = [time for way in self.arcs.ways for time in arrivals_on(way)], self.call_windows
        limits += [number for each in self.spec.clock.breaks for number in (each.duration, *each.window)]
        limits += [number for each in self.spec.clock.driving_limits for number in (each.driving, each.pause)]
        data = self.times, *calls, *self.windows, *self.arc_windows, self.releases, limits
        return leeway(self.time_slack, *data)

    def _load_leeway(self, cargo: Cargo) -> float:
        slack = self.problem.slack.of_load(_greatest_load(cargo))
        return leeway(slack, cargo.deliveries, cargo.pickups, cargo.shipped, [cargo.capacity, cargo.minimum])

    @cached_property
    def _slowest_pace(self) -> float:
        speeds = self.spec.clock.speeds
        return float(1 / speeds.factors.min()) if speeds else 1.0

    def _time_slack(self, arcs: Arcs) -> float:
        return self.problem.slack.of_time(float(arcs.travel.max(initial=0.0)) * self._slowest_pace)

    def _arc_windows(self, arcs: Arcs) -> tuple[Floats, Floats]:
        by_node = [[self.end_window], *self.spec.clock.windows[1:]]
        rows = np.cumsum([0, *map(len, by_node)])[arcs.head] + arcs.window
        opens, closes = np.array([window for windows in by_node for window in windows]).T
        if self.spec.leaves:
            return opens[rows], closes[rows]
        return opens[rows], np.minimum(closes[rows], np.where(arcs.tail, inf, self.latest_start))

    def _times(self, arcs: Arcs) -> Floats:
        return self.spec.clock.service[arcs.tail] + arcs.travel

    @cached_property
    def _pruned(self) -> tuple[Arcs, Floats, Floats]:
        """The arcs that pass each test in turn, with the earliest and the latest start at each node."""
        arcs = drivable_arcs(self.instance, self.kind, self.depot)
        slack, (opens, closes) = self._time_slack(arcs), self.windows
        if not self.tightened:
            return arcs, np.maximum(opens, opens[0]), np.minimum(closes, closes[0])
        arcs = arcs.where(self._loadable(arcs) & _keeps_ties(self.problem, arcs, self.nodes))
        for each in self.spec.sums:
            arcs = _within(arcs, self.use_of(each, arcs, arcs.head), self.nodes, each.widened)
        arcs = _within(arcs, self._times(arcs), self.nodes, self.spec.clock.longest + slack)
        arcs, times = self._in_range(arcs)
        earliest = earliest_starts(arcs.tail, arcs.head, times, opens, closes + 2 * slack)
        latest = -earliest_starts(arcs.head, arcs.tail, times, -closes, 2 * slack - opens)
        start = np.maximum(earliest[arcs.tail] + times, opens[arcs.head] * (arcs.head > 0))
        in_time = (start < inf) & (start <= latest[arcs.head] + slack)
        if arcs.window.any() or not self.spec.leaves:
            arc_opens, arc_closes = self._arc_windows(arcs)
            in_time &= np.maximum(start, arc_opens * (arcs.head > 0)) <= arc_closes + slack
        if arcs.via.any():
            in_time &= earliest[arcs.tail] + self.spec.clock.service[arcs.tail] <= arcs.by_way(latest_beginning) + slack
        return arcs.where(in_time), earliest, latest

    def _in_range(self, arcs: Arcs) -> tuple[Arcs, Floats]:
        """The arcs that a battery may last for, and their times with the charging that is certain."""
        if not self.spec.energy:
            return arcs, self._times(arcs)
        energy, slack = (
            EnergyOnArcs(self.spec.energy, arcs, self.nodes),
            self.problem.slack.of(self.spec.energy.capacity),
        )
        kept = energy.in_range(slack)
        # The verifier's tolerance may spare a route a little charging at each station.
        return arcs.where(kept), (self._times(arcs) + energy.least_charging(slack * (len(self.instance.stations) + 1)))[
            kept
        ]

    def _loadable(self, arcs: Arcs) -> Mask:
        """The arcs whose ends the vehicle can serve one after the other."""
        fits = np.ones(len(arcs), dtype=bool)
        if self.problem.divisible:
            return fits
        for cargo in self.spec.cargo:
            delivery, pickup, change = cargo.deliveries, cargo.pickups, cargo.shipped
            capacity = self.problem.slack.widened(cargo.capacity)
            before = delivery[arcs.tail] + delivery[arcs.head]
            after = pickup[arcs.tail] + np.maximum(delivery, pickup)[arcs.head]
            alone = np.maximum(delivery - np.minimum(change, 0), pickup + np.maximum(change, 0)) <= capacity
            fits &= (arcs.reloads | (np.maximum(before, after) <= capacity)) & alone[arcs.tail] & alone[arcs.head]
        return fits


def _earliest_end(way: Way) -> float:
    """By the calls' openings alone."""
    waits = (call.window[0] - arrival for call, arrival in zip(way, arrivals_on(way), strict=True))
    return max(waits, default=-inf) + time_on(way)


def _greatest_load(cargo: Cargo, spare: float = 1) -> float:
    goods = np.maximum([cargo.deliveries, cargo.pickups, cargo.shipped], 0).sum()
    return min(cargo.capacity, spare * (cargo.initial + float(goods)))


def _keeps_ties(spec: Spec, arcs: Arcs, nodes: int) -> Mask:
    """No trip begins with a pair's second or ends with its first, and those who share no route are no neighbours."""
    ties = spec.ties
    apart = [*ties.apart, *(choice.members for choice in spec.choices)]
    if not (ties.pairs or apart):
        return np.ones(len(arcs), bool)
    banned = np.zeros((nodes, nodes), bool)
    for first, second in ties.pairs:
        banned[first, 0] = banned[0, second] = banned[second, first] = True
    for group in apart:
        banned[np.ix_(group, group)] = True
    by_way_of_depot = arcs.reloads & (banned[arcs.tail, 0] | banned[0, arcs.head])
    return np.asarray(~(banned[arcs.tail, arcs.head] | by_way_of_depot))


def fleets(instance: Instance, objective: Objective) -> list[Fleet]:
    """Each vehicle type at each of its depots, if it has a vehicle that may leave from there."""
    every = (
        Fleet(instance, objective, kind, depot)
        for kind, vehicle in enumerate(instance.vehicle_types)
        for depot in instance.depots_of(vehicle)
    )
    return [fleet for fleet in every if fleet.spec.most and fleet.first_departure <= fleet.latest_start + TOLERANCE]


def leeway(slack: float, *data: ArrayLike) -> float:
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
