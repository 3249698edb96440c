"""Lists the cheapest feasible route for every set of customers, which makes set partitioning a proof."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from mipvrp.basics.arrays import Floats, Ints
from mipvrp.basics.errors import InputError
from mipvrp.mip.program import Stopped
from mipvrp.mip.size import ADVICE, room
from mipvrp.model.instance import Instance
from mipvrp.model.network.arcs import route_along
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.solution import Route
from mipvrp.model.specs.building import spec_of

_MOST_ROUTES = 200_000
# Partial routes may be this many times as numerous, which takes about as much memory as the model.
_PATHS_PER_ROUTE = 20
_EXTENSIONS_AT_ONCE = 200_000
# A path is compared with this many of the best that serve the same customers and end at the same one.
_RIVALS = 8

Paths = NDArray[np.void]
# Less is better in each: `busy` is time without waiting, `ready` the earliest start at the last node, `hurry` the
# negative of the latest departure, and `peak` the highest load. On the same customers, sums go by the distance.
_RESOURCES = ("distance", "busy", "ready", "hurry", "peak")


class TooManyRoutes(InputError):
    """The routes cannot all be listed."""

    def __init__(self, count: str) -> None:
        super().__init__(
            f"the set-partitioning model is too large: {count}; give it fewer routes with --pool, or {ADVICE}"
        )


def most_routes(memory: float) -> int:
    """How many routes may be listed within `memory` bytes."""
    return min(_MOST_ROUTES, room(memory))


def loadable_sets(instance: Instance) -> float:
    """About how many sets of customers fit a vehicle, over all types and depots. Other limits make the routes fewer.

    No further types are counted once the sets are more than could be listed.
    """
    total = 0.0
    for vehicle, route in zip(instance.vehicle_types, spec_of(instance).routes, strict=True):
        if total > _MOST_ROUTES:
            break
        cargo = route.cargo[0]
        goods = max((cargo.deliveries[1:], cargo.pickups[1:]), key=np.sum)
        capacity = min(cargo.capacity, goods.sum())
        steps = int(capacity) if capacity <= 2000 and np.array_equal(goods, goods.round()) else 2000
        ways = np.zeros(steps + 1)
        ways[0] = 1
        for size in np.rint(goods * steps / (capacity or 1)).astype(np.int64).tolist():
            if size <= steps:
                ways[size:] = np.minimum(ways[size:] + ways[: steps + 1 - size], 1e100)
        total += (ways.sum() - 1) * len(instance.depots_of(vehicle))
    return total


def routes_of(
    fleets: Iterable[Fleet], stop: Callable[[], bool], limit: int, every_order: bool = False
) -> list[tuple[Route, float]]:
    """For each fleet and set of customers the best route, or `every_order`, with its share of the objective.

    Raises TooManyRoutes beyond `limit`.
    """
    routes: list[tuple[Route, float]] = []
    for fleet in fleets:
        for route in _Enumeration(fleet, stop, every_order).routes(_PATHS_PER_ROUTE * limit):
            routes.append(route)
            if len(routes) > limit:
                raise TooManyRoutes(f"it has more than {limit:,} routes")
    return routes


class _Enumeration:
    """Extends all paths from the depot by one arc at a time."""

    def __init__(self, fleet: Fleet, stop: Callable[[], bool], every_order: bool) -> None:
        self.every_order = every_order
        self.thinned: Callable[[Paths], Paths] = np.asarray if every_order else _undominated
        self.fleet, self.stop = fleet, stop
        cargo, sums = fleet.spec.cargo[0], fleet.spec.sums
        self.delivery, self.pickup = cargo.deliveries, cargo.pickups
        self.capacity = fleet.problem.slack.widened(cargo.capacity)
        self.opens, self.closes = fleet.arc_windows
        # What each arc adds to each of the spec's sums, and their limits.
        added = [each.on_legs(fleet.arcs.distance, fleet.arcs.head) for each in sums]
        self.added = np.reshape(added, (len(sums), len(fleet.arcs))).T
        self.limits = np.array([each.widened for each in sums])
        self.by_tail = np.argsort(fleet.arcs.tail, kind="stable")
        self.first_arc = np.searchsorted(fleet.arcs.tail[self.by_tail], np.arange(fleet.nodes + 1))
        numbers = [(name, float) for name in (*_RESOURCES, "delivery", "pickup")]
        arrays = [("served", np.uint64, (fleet.nodes // 64 + 1,)), ("sums", float, (len(sums),))]
        start = np.zeros(1, [*arrays, ("node", int), ("arc", int), ("parent", int), *numbers])
        start["ready"], start["hurry"] = fleet.earliest[0], -fleet.spec.clock.latest_start
        self.levels: list[Paths] = [start]

    def routes(self, most_paths: int) -> Iterator[tuple[Route, float]]:
        """Yields the routes, shortest first. Raises TooManyRoutes once partial ones are more than `most_paths`."""
        paths = 0
        while len(self.levels[-1]):
            level, parts = self.levels[-1], []
            chunks = 1 + len(level) * self.fleet.nodes // _EXTENSIONS_AT_ONCE
            for chunk in np.array_split(np.arange(len(level)), chunks):
                if self.stop():
                    raise Stopped
                parts.append(self.thinned(self._extend(level, chunk)))
                if paths + sum(map(len, parts)) > most_paths:
                    raise TooManyRoutes(f"listing its routes takes more than {most_paths:,} partial ones")
            extended = np.concatenate(parts)
            finished, values = self._best_finished(extended[extended["node"] == 0])
            yield from zip(self._trace(finished), values.tolist(), strict=True)
            self.levels.append(self.thinned(extended[extended["node"] > 0]))
            paths += len(self.levels[-1])

    def _extend(self, level: Paths, chunk: Ints) -> Paths:
        """Each of some paths with each arc that it can take next."""
        fleet, nodes = self.fleet, level["node"][chunk]
        degrees = self.first_arc[nodes + 1] - self.first_arc[nodes]
        parent = np.repeat(chunk, degrees)
        arc = self.by_tail[np.repeat(self.first_arc[nodes + 1] - degrees.cumsum(), degrees) + np.arange(len(parent))]
        head = fleet.arcs.head[arc]
        bit = np.uint64(1) << (head % 64).astype(np.uint64)
        fresh = level["served"][parent, head // 64] & bit == 0
        possible = fresh & (level["delivery"][parent] + self.delivery[head] <= self.capacity)
        parent, arc, head, bit = (values[possible] for values in (parent, arc, head, bit))

        new = level.take(parent)
        new["node"], new["arc"], new["parent"] = head, arc, parent
        new["served"][np.arange(len(new)), head // 64] |= bit
        new["distance"] += fleet.arcs.distance[arc]
        new["sums"] += self.added[arc]
        new["busy"] += fleet.times[arc]
        new["ready"] = np.maximum(new["ready"] + fleet.times[arc], self.opens[arc])
        new["hurry"] = np.maximum(new["hurry"], new["busy"] - self.closes[arc])
        new["delivery"] += self.delivery[head]
        new["pickup"] += self.pickup[head]
        new["peak"] = np.maximum(new["peak"] + self.delivery[head], new["pickup"])
        feasible = (
            (new["ready"] <= np.minimum(self.closes[arc], fleet.latest[head]) + fleet.time_slack)
            & (new["peak"] <= self.capacity)
            & (new["sums"] <= self.limits).all(axis=1)
            & (self._duration(new) <= fleet.spec.clock.longest + fleet.time_slack)
        )
        return np.asarray(new.compress(feasible))

    def _duration(self, paths: Paths) -> Floats:
        departure = np.maximum(-paths["hurry"], self.fleet.earliest[0])
        return np.asarray(np.maximum(paths["busy"], paths["ready"] - departure))

    def _best_finished(self, paths: Paths) -> tuple[Paths, Floats]:
        """Of paths back at the depot, the best for each set of customers, and its share of the objective."""
        cargo, costs = self.fleet.spec.cargo[0], self.fleet.costs
        underloaded = paths["delivery"] < cargo.minimum - self.fleet.problem.slack.of(cargo.capacity)
        running = costs.running(paths["distance"], paths["busy"], self._duration(paths))
        values = costs.per_route + running + np.where(underloaded, costs.underload, 0.0)
        paths, values = paths[values < np.inf], values[values < np.inf]
        if self.every_order:
            return paths, values
        order, groups = _grouped(paths, values)
        best = order[np.diff(groups, prepend=0) > 0]
        return paths[best], values[best]

    def _trace(self, finished: Paths) -> Iterator[Route]:
        fleet, legs, paths = self.fleet, [finished["arc"]], finished
        for level in self.levels[:0:-1]:
            paths = level[paths["parent"]]
            legs.append(paths["arc"])
        arcs = np.array(legs[::-1]).T
        for visits, links in zip(fleet.arcs.head[arcs[:, :-1]].tolist(), fleet.arcs.link[arcs].tolist(), strict=True):
            yield route_along(fleet.instance, fleet.kind, fleet.depot, visits, links)


def _grouped(paths: Paths, rank: Floats) -> tuple[Ints, Ints]:
    """An order by customers served, last node and rank; and the number of each position's group."""
    order = np.lexsort((rank, paths["node"], *paths["served"].T))
    served, node = paths["served"][order], paths["node"][order]
    begins = np.ones(len(order), dtype=bool)
    begins[1:] = (served[1:] != served[:-1]).any(axis=1) | (node[1:] != node[:-1])
    return order, begins.cumsum()


def _undominated(paths: Paths) -> Paths:
    """Drops paths that another with the same customers and last node beats or equals in every resource."""
    order, groups = _grouped(paths, paths["distance"])
    resources = np.array([paths[name] for name in _RESOURCES])
    kept = []
    for _ in range(_RIVALS):
        leads = np.diff(groups, prepend=0) > 0
        leaders = order[leads][leads.cumsum() - 1]
        kept.append(order[leads])
        # Sums in another order differ in their last digits, which must not keep both alive.
        alive = (resources[:, order] < resources[:, leaders] - 1e-11).any(axis=0)
        order, groups = order[alive], groups[alive]
    # In the order of their sets, so that rivals are extended together.
    survivors = paths.take(np.concatenate([*kept, order]))
    return survivors.take(np.lexsort(survivors["served"].T))
