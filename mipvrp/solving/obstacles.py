"""What keeps a vehicle from a customer, whoever else is on its route. Nothing assumes the triangle inequality."""

import sys
from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from mipvrp.basics.arrays import Floats, Ints, Mask
from mipvrp.basics.stopping import heed_limits
from mipvrp.model.goods import part
from mipvrp.model.instance import Instance, station_places
from mipvrp.model.network.energy import from_a_charge
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.network.paths import cheapest_arcs, cheapest_legs, shortest_paths
from mipvrp.model.objective import Objective
from mipvrp.model.specs.building import spec_of
from mipvrp.model.specs.resources import Clock, Level
from mipvrp.model.units import amounts, load_kind, moments
from mipvrp.model.variants.registry import hooks
from mipvrp.model.verification.lone_visit import LoneVisit
from mipvrp.model.verification.timing import Call
from mipvrp.model.verification.verifier import TOLERANCE

MOST_NAMED = 5
# Of places × depots. Beyond it shortest paths take too long, and zero stands in as their lower bound.
_MOST_PATHS = 4000
(_VARIANTS_OBSTACLES,) = hooks("check", "obstacle")


class _Obstacle(NamedTuple):
    """Each node takes at `least` so much of a `kind` of amount. The `words` name it as {0}, and its `limit` as {1}."""

    kind: str
    least: Floats | float
    limit: Floats | float
    words: str


class _Ways(NamedTuple):
    """The least distance and the least duration, by any path, from a depot to each node and back."""

    distance_out: Floats
    duration_out: Floats
    distance_back: Floats
    duration_back: Floats


class Obstacles:
    """Those of loads, and if `with_ways` those of distance and time, which take longer and heed the limits."""

    def __init__(self, instance: Instance, with_ways: bool) -> None:
        self._instance, self._spec = instance, spec_of(instance)
        self._nodes = len(instance.customers) + 1
        self._ways = _ways(instance) if with_ways else None
        self._windows: dict[int, tuple[Floats, Floats, Ints]] = {}

    def unservable(self, among: Mask | None = None) -> list[int]:
        """The customers who have an obstacle on every vehicle: `among` some nodes, or those who must be served."""
        left = ~self._spec.optional if among is None else among.copy()
        left[0] = False
        for kind in range(len(self._spec.routes)):
            unfit = self._barred_by(self._load_obstacles(kind))
            for fleet in self._fleets(kind):
                if not (left & ~unfit).any():
                    break
                barred = unfit | self._barred_by(self._way_obstacles(fleet))
                others = np.flatnonzero(left & ~barred).tolist()
                barred[others] = list(map(bool, self._variants_obstacles(fleet, others)))
                left &= barred
            if self._ways is None:
                left &= unfit
            if not left.any():
                break
        numbers: list[int] = np.flatnonzero(left).tolist()
        return numbers

    def reasons(self, number: int) -> str:
        """The first obstacle of each vehicle to an `unservable` customer."""
        types, reasons = self._instance.vehicle_types, dict[str, None]()
        customer = self._instance.customers[number - 1]
        anywhere = [_obstacle_to(LoneVisit(self._instance, vehicle, customer)) for vehicle in types]
        if anywhere[0] and len(set(anywhere)) == 1:
            return anywhere[0]
        for kind, vehicle in enumerate(types):
            on_load = anywhere[kind] or self._first(self._load_obstacles(kind), number)
            on_ways = (
                self._first(self._way_obstacles(fleet), number, fleet)
                or next(self._variants_obstacles(fleet, [number]))
                for fleet in self._fleets(kind)
            )
            for reason in [on_load] if on_load else on_ways:
                reasons[f"{vehicle.id}: {reason}" if len(types) > 1 else reason] = None
                if len(reasons) > MOST_NAMED:
                    return "; ".join([*list(reasons)[:-1], "and so on"])
        return "; ".join(reasons)

    def _fleets(self, kind: int) -> Iterator[Fleet]:
        instance = self._instance
        for depot in instance.depots_of(instance.vehicle_types[kind]) if self._ways else ():
            heed_limits()
            yield Fleet(instance, Objective(), kind, depot)

    def _variants_obstacles(self, fleet: Fleet, numbers: list[int]) -> Iterator[str]:
        """For each of some customers, what the variants' own checks find; or nothing."""
        clock, (out, back) = fleet.spec.clock, self._out_and_back(fleet)
        leaving = fleet.first_departure, max(clock.latest_start, fleet.first_departure)
        for number in numbers:
            heed_limits()
            there, home = (float(ways[number]) / fleet.spec.speed for ways in (out.duration_out, back.duration_back))
            visit = Call(there, clock.windows[number], float(clock.service[number]), float(clock.releases[number]))
            calls = visit, Call(home, [fleet.end_window])
            yield _obstacle_to(
                LoneVisit(self._instance, fleet.vehicle, self._instance.customers[number - 1], calls, leaving)
            )

    def _out_and_back(self, fleet: Fleet) -> tuple[_Ways, _Ways]:
        """Those of the depots where a route starts and ends."""
        assert self._ways
        no_way = _Ways(*np.zeros((4, self._nodes)))
        out = self._ways[fleet.depot] if fleet.spec.leaves else no_way
        return out, self._ways[_last_depot(fleet)] if fleet.spec.returns else no_way

    def _barred_by(self, obstacles: list[_Obstacle]) -> Mask:
        barred = np.zeros(self._nodes, bool)
        for obstacle in obstacles:
            barred |= obstacle.least > obstacle.limit + TOLERANCE
        return barred

    def _first(self, obstacles: list[_Obstacle], number: int, fleet: Fleet | None = None) -> str:
        reading, depots = self._instance.reading, self._instance.depots
        ends = {"depot": depots[fleet.depot].id, "last": depots[_last_depot(fleet)].id} if fleet else {}
        for kind, *by_node, words in obstacles:
            least, limit = (float(np.broadcast_to(each, self._nodes)[number]) for each in by_node)
            if least > limit + TOLERANCE:
                pair = moments(reading, least, limit) if kind == "clock" else amounts(reading, kind, least, limit)
                return words.format(*pair, **ends)
        return ""

    def _load_obstacles(self, kind: int) -> list[_Obstacle]:
        route, barred = self._spec.routes[kind], np.zeros(self._nodes)
        barred[route.barred] = 1
        obstacles = [_Obstacle("", barred, 0, "it is forbidden to the vehicle")]
        whole = [] if self._spec.divisible else [("delivery", [cargo.deliveries for cargo in route.cargo])]
        for name, goods in [*whole, ("pickup", [cargo.pickups for cargo in route.cargo])]:
            for dimension, cargo in enumerate(route.cargo):
                words = f"its {name} of {{0}} exceeds the capacity {{1}}{in_dimension(self._instance, dimension)}"
                if cargo.capacity < part(self._instance.vehicle_types[kind].capacity, dimension):
                    words += " that the initial_load leaves"
                obstacles.append(_Obstacle(load_kind(dimension), goods[dimension], cargo.capacity, words))
        return obstacles

    @np.errstate(invalid="ignore")
    def _way_obstacles(self, fleet: Fleet) -> list[_Obstacle]:
        route, clock, vehicle = fleet.spec, fleet.spec.clock, fleet.vehicle
        out, back = self._out_and_back(fleet)
        time_out, time_back = out.duration_out / route.speed, back.duration_back / route.speed
        distance = out.distance_out + back.distance_back
        arrival = fleet.releases + time_out
        if route.reload_depots:
            # A later trip may leave from a nearer depot.
            arrival = np.maximum(fleet.releases, fleet.first_departure + time_out)
        start, due = self._start_and_due(clock, arrival)
        end = np.maximum(start + clock.service + time_back, fleet.end_window[0])
        latest_start = clock.latest_start
        duration = np.fmax(time_out + clock.service + time_back, end - max(latest_start, fleet.first_departure))
        closing = clock.depot_windows[_last_depot(fleet)][1] if route.returns else inf
        first_release = clock.releases if route.most_trips == 1 else 0.0
        # At an open start, somebody has to be the first.
        first_start = 0.0 if route.leaves else min(start[1:], default=0.0)
        released_late = np.where(clock.releases > fleet.first_departure, arrival, -inf)
        cost = vehicle.fixed_cost + vehicle.distance_cost * distance
        too_late = "its window closes at {1}, and no vehicle from {depot}%s arrives before {0}"
        covers = "a route from {depot} covers at least {0}, over "
        rows: list[tuple[str, Floats | float, Floats | float, str]] = [
            ("", out.distance_out, sys.float_info.max, "no path leads to it from depot {depot}"),
            ("", back.distance_back, sys.float_info.max, "no path leads from it back to depot {last}"),
            ("clock", fleet.depot_window[0], latest_start, "depot {depot} opens at {0}, after the latest start {1}"),
            ("clock", clock.shift[0], latest_start, "the shift begins at {0}, after the latest start {1}"),
            ("clock", clock.shift[0], fleet.latest_start, "the shift begins at {0}, after depot {depot} closes at {1}"),
            ("clock", first_release, latest_start, "it is released at {0}, after the latest start {1}"),
            ("clock", first_start, fleet.latest_start, "no first service is before {0}, after the latest start {1}"),
            ("clock", released_late, due, too_late % ", leaving after its release,"),
            ("clock", arrival, due, too_late % ""),
            ("clock", end, closing, "depot {last} closes at {1}, and no return is before {0}"),
            ("clock", end, clock.shift[1], "the shift ends at {1}, and no route to it ends before {0}"),
            ("time", duration, clock.longest, "a route from {depot} takes at least {0}, over max_duration {1}"),
            # The spec has merged these two into one of the sums below, but a reader needs to hear which it is.
            ("distance", distance, vehicle.max_distance, covers + "max_distance {1}"),
            ("cost", cost, vehicle.max_cost, "a route from {depot} costs at least {0}, over max_cost {1}"),
        ]
        for each in (each for each in route.sums if not each.source):
            use = each.on_legs(distance, np.arange(self._nodes, dtype=np.int32))
            words = f"a route to it counts at least {{0}} in {each.name}, over the limit {{1}}"
            rows.append((each.name, np.where(use > each.widened, use, 0.0), each.limit, words))
        for stock in self._spec.stocks:
            words = f"it needs {{0}}, over the {stock.name} {{1}} of depot {{depot}}"
            rows.append((stock.kind, stock.per_visit, stock.limits[fleet.depot], words))
        levels = [*route.levels, *(each.source for each in route.sums if each.source)]
        on_levels = [obstacle for level in levels if level.is_limited for obstacle in _level_obstacles(fleet, level)]
        return [*(_Obstacle(*row) for row in rows), *on_levels, *_battery_obstacles(fleet)]

    def _start_and_due(self, clock: Clock, arrival: Floats) -> tuple[Floats, Floats]:
        """When service can start after an arrival at each node, and when its last window closes."""
        if id(clock.windows) not in self._windows:
            opens, closes = np.array([window for own in clock.windows for window in own]).T
            self._windows[id(clock.windows)] = opens, closes, np.array(list(map(len, clock.windows)))
        opens, closes, counts = self._windows[id(clock.windows)]
        arrivals, ends = arrival.repeat(counts), counts.cumsum()
        starts = np.where(arrivals <= closes + TOLERANCE, np.maximum(arrivals, opens), inf)
        return np.minimum.reduceat(starts, ends - counts), closes[ends - 1]


def _obstacle_to(visit: LoneVisit) -> str:
    return next(filter(None, (obstacle(visit) for obstacle in _VARIANTS_OBSTACLES)), "")


def _battery_obstacles(fleet: Fleet) -> Iterator[_Obstacle]:
    """The least charge from the last station before each node to the first after it. The route's ends count as such."""
    instance, route, energy = fleet.instance, fleet.spec, fleet.spec.energy
    if not energy or len(instance.places) * len(instance.depots) > _MOST_PATHS:
        return
    distances, stations = cheapest_legs(instance, 1, 0), station_places(instance)
    reach, least = (energy.capacity + TOLERANCE) / energy.per_distance, np.zeros(len(instance.places))
    if route.leaves:
        least += from_a_charge(distances, fleet.depot, stations, reach)
    if route.returns:
        least += from_a_charge(distances.T, _last_depot(fleet), stations, reach)
    words = "no charge can reach it: the way there and on to a station or the end takes {0}, and the battery holds {1}"
    yield _Obstacle("", energy.per_distance * least[_nodes_of(instance)], energy.capacity, words)


def _nodes_of(instance: Instance) -> slice:
    """The customers among the places. The last depot stands in for node 0."""
    return slice(len(instance.depots) - 1, station_places(instance).start)


def _level_obstacles(fleet: Fleet, level: Level) -> Iterator[_Obstacle]:
    """The least level at each node; and if it never falls, at the end of a route through that node."""
    nodes, end = _nodes_of(fleet.instance), fleet.spec.end_from(fleet.depot)
    label = level.label.replace("{", "{{").replace("}", "}}")
    if len(level.per_leg) * len(fleet.instance.depots) > _MOST_PATHS or not fleet.spec.leaves:
        least_leg = level.per_leg.min(axis=0, initial=inf if fleet.spec.leaves else 0)
        least = np.maximum(least_leg + level.per_stop, level.floor)
        yield _Obstacle("", least[nodes], level.limit[nodes], f"{label} is at least {{0}} there, over its limit {{1}}")
        return
    added = level.per_leg + level.per_stop
    np.fill_diagonal(added, inf)
    # A reset at the route's end comes too late to matter.
    resets = level.resets[len(fleet.instance.depots) * (fleet.spec.most_trips == 1) :]
    never_falls = level.adds_nothing_negative and not resets.any()
    least = np.maximum(shortest_paths(added, [fleet.depot]) if never_falls else added.min(axis=0), level.floor)
    yield _Obstacle("", least[nodes], level.limit[nodes], f"{label} is at least {{0}} there, over its limit {{1}}")
    if end is not None:
        at_end = least + shortest_paths(added.T, [end]) if never_falls else np.zeros(len(least))
        at_end = np.maximum(at_end, level.floor[end])
        words = f"{label} is at least {{0}} back at depot {{last}}, over its limit {{1}}"
        yield _Obstacle("", at_end[nodes], float(level.limit[end]), words)


def in_dimension(instance: Instance, dimension: int) -> str:
    """The words that follow an amount of load."""
    return f" in dimension {dimension + 1}" if instance.dimensions > 1 else ""


def _last_depot(fleet: Fleet) -> int:
    end = fleet.spec.end_from(fleet.depot)
    return fleet.depot if end is None else end


def _ways(instance: Instance) -> list[_Ways]:
    """For each depot. The last depot stands in for node 0."""
    depots = len(instance.depots)
    if len(instance.places) * depots > _MOST_PATHS:
        return [_Ways(*np.zeros((4, len(instance.customers) + 1)))] * depots
    distances, durations = cheapest_arcs(instance, 1, 0), cheapest_arcs(instance, 0, 1)
    matrices = (distances, durations, distances.T, durations.T)
    return [_Ways(*(shortest_paths(matrix, [depot])[depots - 1 :] for matrix in matrices)) for depot in range(depots)]
