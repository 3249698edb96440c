"""The kinds of resource in which every rule is stated. Arrays by node have the depot, then the customers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats, Indices, Mask
from mipvrp.model.parts import ALWAYS, Window


@dataclass(frozen=True, eq=False)
class Level:
    """An amount that may rise and fall along a route, and of which less is never worse. It starts at 0.

    Its arrays run over the instance's places, since depots differ in them. A leg from i to j takes these steps:

        cost += (leg_cost[i, j] + distance_cost × distance) × level
        level = max(level + per_leg[i, j] + per_distance × distance + per_stop[j], floor[j]), at most limit[j]
        cost += excess_cost[j] × max(0, level − free[j])
        level = 0 if resets[j]

    No cost and no floor is negative. The `name` goes into those of variables, and the `label` into messages.
    """

    name: str
    per_leg: Floats
    per_stop: Floats
    floor: Floats
    limit: Floats
    leg_cost: Floats
    excess_cost: Floats
    free: Floats
    resets: Mask
    per_distance: float = 0.0
    distance_cost: float = 0.0
    label: str = ""

    @classmethod
    def inert(cls, places: int) -> "Level":
        """One that stays 0, from which a rule makes its own by `replace`."""
        legs, zeros = np.broadcast_to(0.0, (places, places)), np.zeros(places)
        return cls("", legs, zeros, zeros, np.full(places, inf), legs, zeros, zeros, np.zeros(places, bool))

    @cached_property
    def is_priced(self) -> bool:
        return bool(self.distance_cost or self.excess_cost.any() or self.leg_cost.any())

    @cached_property
    def is_limited(self) -> bool:
        return bool(self.limit.min() < inf)

    @cached_property
    def adds_nothing_negative(self) -> bool:
        return bool(self.per_leg.min() >= 0 and self.per_stop.min() >= 0)


@dataclass(frozen=True, eq=False)
class Sum:
    """An amount that only grows along a route, and may not pass its `limit`. Nothing in it is negative.

    `per_visit` is by node, with 0 for the depot. A rule leaves `widened` alone: it becomes the limit with its slack.
    Solvers get only sums that start at 0 and have a limit, and those on distance alone as one, "distance".

    A sum may stand for a `Level`, its `source`. Only then can it have `per_leg`, which is by pair of places.
    """

    name: str
    limit: float
    per_distance: float = 0.0
    per_visit: Floats | None = None
    start: float = 0.0
    widened: float = inf
    per_leg: Floats | None = None
    source: Level | None = None

    def on_legs(self, distances: Floats, nodes: Indices) -> Floats:
        """What legs of these lengths add, each with the visit to one of `nodes`. `Fleet.use_of` adds `per_leg`."""
        visits = 0.0 if self.per_visit is None else self.per_visit[nodes]
        return self.per_distance * distances + visits


@dataclass(eq=False)
class Cargo:
    """One dimension of the load on board, which never passes the `capacity` on any trip."""

    capacity: float
    deliveries: Floats  # On board from the depot to the node.
    pickups: Floats  # On board from the node to the depot.
    shipped: Floats  # Added by a shipment at its origin, and negative at its destination.
    minimum: float = 0.0  # A route that delivers less over all its trips is underloaded.
    initial: float = 0.0  # On board throughout the first trip.


@dataclass(frozen=True)
class TimedBreak:
    """A pause that starts inside its window, anywhere but in a service or a reload. It may lie outside the route."""

    duration: float
    window: Window


@dataclass(frozen=True)
class DrivingLimit:
    """A route never drives for more than `driving` without an unbroken pause as long as `pause`."""

    driving: float
    pause: float


@dataclass(frozen=True, eq=False)
class SoftWindows:
    """By node: each unit by which service starts before `opens` has the price `early`, and after `closes`, `late`."""

    opens: Floats
    closes: Floats
    early: Floats
    late: Floats


@dataclass(frozen=True, eq=False)
class Speeds:
    """The share of its top speed at which a vehicle moves: `factors` by row and period, which are cut at the `changes`.

    `rows` has each leg's row, by pair of places; without it, all have the first. A vehicle may also wait on the road.
    """

    changes: Floats
    factors: Floats
    rows: Indices | None


@dataclass(frozen=True)
class Energy:
    """It starts at the `capacity`, falls by `per_distance`, and is never below 0.

    A station takes `charge_time` for each unit that it adds, and fills it unless `partial`.
    """

    capacity: float
    per_distance: float
    charge_time: float
    partial: bool


@dataclass(eq=False)
class Clock:
    """All that concerns time. It is one resource, because its parts constrain each other."""

    service: Floats
    windows: Sequence[Sequence[Window]]  # By node, in order: service starts inside one. Node 0 is always open.
    depot_windows: Sequence[Window]
    releases: Floats  # A trip leaves no earlier than the release of any of its nodes.
    station_windows: tuple[Window, ...] = ()  # A call at a station starts inside its window.
    shift: Window = ALWAYS
    latest_start: float = inf
    reload_time: float = 0.0
    loading: tuple[float, ...] = ()  # By depot, if any takes time: each trip begins with it, after its releases.
    longest: float = inf  # From the departure, which is free, to the end.
    regular_hours: float = inf  # The duration beyond which overtime is paid.
    breaks: tuple[TimedBreak, ...] = ()  # In this order, and without overlaps.
    driving_limits: tuple[DrivingLimit, ...] = ()
    soft: SoftWindows | None = None
    speeds: Speeds | None = None  # With them, every solver's plain travel time is only a lower bound.


@dataclass
class Ties:
    """Customers, by their numbers, whose visits depend on each other. A path remembers them as a set of bits."""

    pairs: list[tuple[int, int]] = field(default_factory=list)  # Both on one trip in this order, or both skipped.
    together: list[list[int]] = field(default_factory=list)  # All on one route, or all skipped.
    apart: list[list[int]] = field(default_factory=list)  # No two on one route.

    def __bool__(self) -> bool:
        return bool(self.pairs or self.together or self.apart)

    @property
    def companions(self) -> list[list[int]]:
        """The sets of customers that pairs and groups tie to one route."""
        return joined_groups([*self.pairs, *self.together])


def least_of(by_type: Iterable[Floats]) -> Floats:
    """The least of some arrays at each node. Vehicle types mostly share one."""
    return reduce(np.minimum, {id(amounts): amounts for amounts in by_type}.values())


def least_goods(cargoes: Sequence[Cargo]) -> tuple[Floats, Floats]:
    """The least deliveries and the least pickups of one dimension, on any vehicle type."""
    return least_of(cargo.deliveries for cargo in cargoes), least_of(cargo.pickups for cargo in cargoes)


def joined_groups(groups: Sequence[Sequence[int]]) -> list[list[int]]:
    """Groups that share a customer become one."""
    group_of: dict[int, set[int]] = {}
    for group in filter(len, groups):
        parts = [group_of.setdefault(member, {member}) for member in group]
        # Only the members of the smaller ones move, so that a long chain of groups takes little time.
        largest = max(parts, key=len)
        smaller = {id(part): part for part in parts if part is not largest}
        moving = set[int]().union(*smaller.values())
        largest |= moving
        group_of |= dict.fromkeys(moving, largest)
    return sorted(map(sorted, {id(group): group for group in group_of.values()}.values()))
