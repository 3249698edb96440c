"""A fleet's limits, as sums that arcs add to and that vertices bound, in the order in which labelling takes them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats, Mask
from mipvrp.model.network.arcs import Arcs
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.specs.resources import Sum
from mipvrp.model.verification.verifier import TOLERANCE

# Beyond so many, loads are compared faster as a `Load`, behind the time.
_MOST_LOAD_SUMS = 2
# An arc that takes less than this share of the sums may lie on a cycle that labelling never ends.
LEAST_PROGRESS = 1e-5


class Role(Enum):
    """What the engine may take a sum for."""

    TIME = auto()
    DELIVERY = auto()  # In the first dimension.
    PICKUP = auto()
    VISITS = auto()  # One of the spec's sums, to which only visits add.
    IDLE = auto()  # It counts the visits that add to no other sum, so that every cycle ends.
    OTHER = auto()


@dataclass(frozen=True)
class WindowedSum:
    """Starts at 0 at the depot, grows by `use` on each arc, waits for `low` and may not pass `high`.

    Its `name` means nothing to the engine, but checkpoints know a graph by that of its first sum.
    """

    role: Role
    name: str
    use: Floats
    low: Floats
    high: Floats

    @classmethod
    def up_to(cls, role: Role, name: str, use: Floats, horizon: float, vertices: int) -> "WindowedSum":
        """A sum with the same limit everywhere."""
        return cls(role, name, use, np.zeros(vertices), np.full(vertices, horizon))

    @property
    def horizon(self) -> float:
        return float(self.high[0])

    @property
    def has_windows(self) -> bool:
        """Whether it is time, and most vertices close early."""
        return self.role is Role.TIME and bool(np.mean(self.high < self.horizon) > 0.5)


def position_of(role: Role, sums: Sequence[WindowedSum]) -> int | None:
    return next((position for position, each in enumerate(sums) if each.role is role), None)


def minds_waiting(fleet: Fleet) -> bool:
    """Whether a route can wait, and that has a price or counts towards a limit."""
    return fleet.may_wait and bool(fleet.costs.per_duration or fleet.spec.clock.longest < inf)


def suits_load_sums(fleet: Fleet) -> bool:
    """Whether to keep the loads as sums. If not, they are a `Load` alone, and time orders the labels in their place.

    Trips and shipments leave no choice. With other ties, and with releases or several windows, time does it better.
    """
    cargo = fleet.spec.cargo
    most_dimensions = 1 if any(each.pickups.any() for each in cargo) else _MOST_LOAD_SUMS
    is_one_trip = fleet.spec.most_trips == 1
    return is_one_trip and len(cargo) <= most_dimensions and not fleet.problem.ties and not fleet.waits_beyond_windows


def sums_of(fleet: Fleet, with_loads: bool) -> list[WindowedSum]:
    """The sums that can bind, or that a cost or the order of the labels depends on."""
    time, cargo, most_trips = _time(fleet, leads=not with_loads), fleet.spec.cargo[0], fleet.spec.most_trips
    sums = []
    if with_loads:
        sums += _loads(fleet)
    elif most_trips == 1 and time is None:
        sums.append(_over_visits(fleet, Role.DELIVERY, "delivery", cargo.deliveries, cargo.capacity))
    elif 1 < most_trips <= _most_reloads(fleet):
        reloads = fleet.arcs.reload_counts.astype(float)
        sums.append(WindowedSum.up_to(Role.OTHER, "reloads", reloads, most_trips - 0.5, fleet.nodes))
    if time:
        sums.append(time)
    sums += [_of_spec(fleet, each) for each in fleet.spec.sums if _can_bind(each)]
    sums += _against_cycles(fleet, sums)
    return sorted(sums, key=lambda each: _pace(each, fleet.arcs), reverse=True)


def _most_reloads(fleet: Fleet) -> int:
    """On a route that visits each customer once, if nothing limited them."""
    arcs = fleet.nodes if fleet.spec.empty_trips else fleet.nodes - 2
    return arcs * int(fleet.arcs.reload_counts.max(initial=1))


def _can_bind(given: Sum) -> bool:
    return given.per_visit is None or not _counts_only_visits(given) or given.per_visit.sum() > given.limit


def _counts_only_visits(given: Sum) -> bool:
    return not given.per_distance and given.per_leg is None


def _of_spec(fleet: Fleet, given: Sum) -> WindowedSum:
    if given.per_visit is not None and _counts_only_visits(given):
        return _over_visits(fleet, Role.VISITS, given.name, given.per_visit, given.limit)
    use = fleet.use_of(replace(given, per_visit=None), fleet.arcs, fleet.arcs.head)
    if given.per_visit is not None:
        use += fleet.arcs.halves(given.per_visit)
    return WindowedSum.up_to(Role.OTHER, given.name, use, given.widened, fleet.nodes)


def _over_visits(fleet: Fleet, role: Role, name: str, amounts: Floats, limit: float) -> WindowedSum:
    horizon = fleet.problem.slack.widened(min(limit, float(amounts.sum())))
    return WindowedSum(role, name, fleet.arcs.halves(amounts), amounts / 2, horizon - amounts / 2)


def _loads(fleet: Fleet) -> list[WindowedSum]:
    sums = []
    for dimension, cargo in enumerate(fleet.spec.cargo):
        capacity, deliveries, pickups = cargo.capacity, cargo.deliveries, cargo.pickups
        can_overload = np.maximum(deliveries, pickups).sum() > capacity
        if can_overload or cargo.minimum:
            role, name = (Role.OTHER, f"delivery {dimension + 1}") if dimension else (Role.DELIVERY, "delivery")
            sums.append(_over_visits(fleet, role, name, deliveries, capacity))
        if can_overload and pickups.any():
            sums.append(_over_visits(fleet, Role.PICKUP, "pickup", pickups, capacity))
            later = _after_pickups(fleet.arcs, pickups)
            if not cargo.minimum and not deliveries[later].any():
                return [_one_after_the_other(sums[0], sums[1], later)]
    return sums


def _after_pickups(arcs: Arcs, pickups: Floats) -> Mask:
    """The customers that a route can be at with a pickup on board."""
    reached = pickups > 0
    while True:
        following = arcs.head[reached[arcs.tail] & (arcs.head > 0)]
        if reached[following].all():
            return reached
        reached[following] = True


def _one_after_the_other(first: WindowedSum, second: WindowedSum, later: Mask) -> WindowedSum:
    """Backhauls: where all pickups follow all deliveries, they count on from a full vehicle in the same sum."""
    low = np.where(later, first.horizon + second.low, first.low)
    high = np.where(later, first.horizon + second.high, first.high)
    high[0] = first.horizon + second.horizon
    return WindowedSum(Role.OTHER, "load", first.use + second.use, low, high)


def _against_cycles(fleet: Fleet, sums: list[WindowedSum]) -> list[WindowedSum]:
    """A count of the visits that can add next to nothing to the sums, if there are any."""
    arcs, idle = fleet.arcs, np.zeros(fleet.nodes)
    progress = sum((each.use / each.horizon for each in sums), np.zeros(len(arcs)))
    idle[arcs.head[(arcs.tail > 0) & (arcs.head > 0) & (progress < LEAST_PROGRESS)]] = 1
    if not sums:
        idle[1:] = 1
    return [_over_visits(fleet, Role.IDLE, "idle stops", idle, inf)] if idle.any() else []


def _pace(given: WindowedSum, arcs: Arcs) -> float:
    """How well a sum orders the labels: the share of it that a typical stop takes. Windows do it best of all."""
    if given.has_windows:
        return inf
    if given.horizon < 2 * TOLERANCE:
        return 0
    least = np.full(len(given.low), given.horizon)
    np.minimum.at(least, arcs.head, given.use)
    by_visit = 0 if given.role is Role.TIME else 2 * given.low.mean()
    return float(max(least[1:].mean(), by_visit) / given.horizon)


def _time(fleet: Fleet, leads: bool) -> WindowedSum | None:
    """Time since the first departure, at the start of each service. If it `leads` the labels, any opening counts."""
    clock, arcs, (opens, closes) = fleet.spec.clock, fleet.arcs, fleet.windows
    origin, slack, waits = fleet.first_departure, fleet.time_slack, fleet.may_wait
    low, high = np.maximum(opens - origin, 0), closes - origin + slack
    if not waits:
        high[0] = min(high[0], clock.longest + slack)
    has_closing_calls = np.isfinite(fleet.call_windows[:, 1]).any()
    if not (np.isfinite(high).any() or has_closing_calls or minds_waiting(fleet) or (waits and leads)):
        return None
    if not (waits or leads or fleet.spec.energy) and (high[1:] >= high[0]).all():
        # Only the total counts, so it may be spread in the way that keeps a graph symmetric.
        return WindowedSum.up_to(Role.TIME, "time", arcs.travel + arcs.halves(clock.service), high[0], fleet.nodes)

    use, delays = fleet.times, fleet.slowest_times - fleet.times
    openings = np.maximum(fleet.arc_openings, fleet.releases[arcs.head]) - origin
    # No elementary route needs to end later than either of these.
    by_openings = max(low.max(), openings.max()) + fleet.most_busy_time + slack
    by_closings = (np.maximum(high[arcs.tail] + use, openings + slack) + delays)[arcs.head == 0].max(initial=slack)
    return WindowedSum(Role.TIME, "time", use, low, np.minimum(high, min(by_openings, by_closings, high[0])))
