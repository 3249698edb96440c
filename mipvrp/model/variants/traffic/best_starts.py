"""When a route in traffic had best start each of its calls.

Profiles find the cheapest starts for any fixed price on the duration. With overtime or a limit on the duration, some
price gives a bound, and two plans: one too long and one too short. If they start each call in the same period and
window, costs are convex between them, and a blend is cheapest. If not, the times of that call are split in two.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple

from mipvrp.basics.stopping import heed_limits
from mipvrp.model.parts import Window
from mipvrp.model.variants.traffic.profile import Profile, after_leg, falling, first_cheapest, lower, part, value_at
from mipvrp.model.variants.traffic.road import ROUNDING, Road
from mipvrp.model.verification.schedule.terms import Price


class Leg(NamedTuple):
    """A `stay` at the last call, a drive, and a start inside one of some finite `windows`, whose time has a `price`."""

    stay: float
    road: Road
    travel: float
    windows: Sequence[Window]
    price: float = 0.0

    def within(self, opens: float, closes: float) -> "Leg":
        windows = [(max(first, opens), min(last, closes)) for first, last in self.windows]
        return self._replace(windows=[(first, last) for first, last in windows if first <= last])


class Tariff(NamedTuple):
    """The price of driving, the prices on the duration, and its limit. No price is above 1."""

    driving: float
    on_duration: Sequence[Price]
    longest: float

    def wages(self, duration: float) -> float:
        return sum(price * max(0.0, duration - point) for point, price in self.on_duration)

    def rate_after(self, duration: float) -> float:
        return sum(price for point, price in self.on_duration if point <= duration)

    def wanted_duration(self, saving: float) -> float:
        """The longest of the best, if each unit saves so much elsewhere."""
        return min([self.longest, *(point for point, _ in self.on_duration if self.rate_after(point) > saving)])


class _Plan(NamedTuple):
    starts: list[float]
    cost: float  # Without the wages.

    @property
    def duration(self) -> float:
        return self.starts[-1] - self.starts[0]

    def value(self, rate: float) -> float:
        return self.cost + rate * self.duration


def best_starts(legs: Sequence[Leg], tariff: Tariff) -> list[float]:
    """The earliest among the cheapest. The first leg is the departure. If all are too long, only the shortest count."""
    if not tariff.driving and not any(leg.price for leg in legs):
        return _shortest(legs)
    if tariff.longest < inf:
        shortest = _shortest(legs)
        tariff = tariff._replace(longest=max(tariff.longest, shortest[-1] - shortest[0]))
    search = _Search(tariff)
    search.explore(legs)
    return search.best or _shortest(legs)


def _shortest(legs: Sequence[Leg]) -> list[float]:
    return _cheapest([leg._replace(price=0.0) for leg in legs], 0.0, 1.0)


def _cheapest(legs: Sequence[Leg], driving: float, rate: float) -> list[float]:
    """At these prices for driving and for the duration. It is empty if the windows can't be kept."""
    profiles = [_started([(0.0, 0.0)], legs[0]._replace(price=-rate))]
    for leg in legs[1:]:
        if not profiles[-1] or not leg.windows:
            return []
        ready = [(time + leg.stay, cost) for time, cost in profiles[-1]]
        profiles.append(_started(after_leg(ready, leg.road, leg.travel, driving, leg.windows[-1][1]), leg))
    if not profiles[-1]:
        return []
    starts = [first_cheapest([(time, cost + rate * time) for time, cost in profiles.pop()])]
    for leg, profile in zip(legs[:0:-1], profiles[::-1], strict=True):
        starts.append(_start_before(profile, leg, driving, starts[-1]))
    return starts[::-1]


def _started(arrived: Profile, leg: Leg) -> Profile:
    started: Profile = []
    for window in leg.windows:
        started = lower(started, falling([(time, cost + leg.price * time) for time, cost in part(arrived, *window)]))
    return started


def _start_before(profile: Profile, leg: Leg, driving: float, start: float) -> float:
    """The first of the cheapest starts of the call before a leg, given that after it."""
    first = profile[0][0]
    turned = after_leg([(-start, 0.0)], leg.road.mirrored(), leg.travel, driving, -first)
    onward = [(time + leg.stay, cost) for time, cost in turned]
    latest = -onward[0][0]
    times = [time for time, _ in profile if time <= latest + ROUNDING]
    corners = [-time for time, _ in onward if -time > first]
    times += (time for time in corners if all(abs(time - known) > ROUNDING for known in times))
    totals = [(time, value_at(profile, time) + value_at(onward, -min(time, latest))) for time in times or [first]]
    return first_cheapest(totals)


class _Search:
    """Earlier times are explored first, and keep a tie."""

    def __init__(self, tariff: Tariff) -> None:
        self._tariff = tariff
        self._least = inf
        self.best: list[float] = []

    def explore(self, legs: Sequence[Leg]) -> None:
        heed_limits()
        tariff, rate = self._tariff, self._tariff.rate_after(0)
        starts = _cheapest(legs, tariff.driving, rate)
        if not starts:
            return
        slow = self._plan(legs, starts)
        if not self._may_gain(slow.value(rate)):
            return
        if slow.duration <= tariff.wanted_duration(rate) + ROUNDING:
            self._offer(slow)
            return
        quick = self._plan(legs, _shortest(legs))
        if quick.duration > tariff.longest + ROUNDING:
            return
        while slow.duration > quick.duration + ROUNDING:
            rate = max(0.0, (quick.cost - slow.cost) / (slow.duration - quick.duration))
            plan = self._plan(legs, _cheapest(legs, tariff.driving, rate))
            is_between = quick.duration - ROUNDING < plan.duration < slow.duration
            if not (is_between and _is_less(plan.value(rate), min(slow.value(rate), quick.value(rate)))):
                self._blend(legs, slow, quick, rate)
                return
            if plan.duration > tariff.wanted_duration(rate):
                slow = plan
            else:
                quick = plan
        self._offer(slow)

    def _blend(self, legs: Sequence[Leg], slow: _Plan, quick: _Plan, rate: float) -> None:
        """Both plans are cheapest at this rate."""
        duration = min(max(self._tariff.wanted_duration(rate), quick.duration), slow.duration)
        if not self._may_gain(slow.value(rate) - rate * duration + self._tariff.wages(duration)):
            return
        split = _change_between(legs, slow, quick)
        if split:
            call, time = split
            for half in ((0.0, time), (time, inf)):
                self.explore([*legs[:call], legs[call].within(*half), *legs[call + 1 :]])
            return
        share = (slow.duration - duration) / (slow.duration - quick.duration)
        blend = [one + share * (other - one) for one, other in zip(slow.starts, quick.starts, strict=True)]
        # No plan of that duration ends before the quick one, or leaves before the slow one. Such a tie goes first.
        for leaves in (max(slow.starts[0], quick.starts[-1] - duration), blend[0]):
            pinned = [legs[0].within(leaves, leaves), *legs[1:-1], legs[-1].within(0, leaves + duration)]
            starts = _cheapest(pinned, self._tariff.driving, self._tariff.rate_after(0))
            if starts:
                self._offer(self._plan(legs, starts))
        self._offer(self._plan(legs, blend))

    def _plan(self, legs: Sequence[Leg], starts: list[float]) -> _Plan:
        cost = 0.0
        for leg, (previous, start) in zip(legs[1:], pairwise(starts), strict=True):
            driven = leg.road.least_driving(previous + leg.stay, start, leg.travel)
            cost += self._tariff.driving * sum(ends - begins for begins, ends, _ in driven) + leg.price * start
        return _Plan(starts, cost)

    def _may_gain(self, bound: float) -> bool:
        return _is_less(bound, self._least)

    def _offer(self, plan: _Plan) -> None:
        value = plan.cost + self._tariff.wages(plan.duration)
        if self._may_gain(value):
            self._least, self.best = value, plan.starts


def _is_less(cost: float, other: float) -> bool:
    return cost + 1e-13 * abs(cost) + 1e-11 < other


def _change_between(legs: Sequence[Leg], one: _Plan, other: _Plan) -> tuple[int, float] | None:
    """A call, and a time between its two starts that lies between windows, or changes a speed before or after it."""
    for call, leg in enumerate(legs):
        first, last = sorted((one.starts[call], other.starts[call]))
        changes = [(closes + opens) / 2 for (_, closes), (opens, _) in pairwise(leg.windows)]
        changes += leg.road.changes if leg.travel else ()
        changes += (change - after.stay for after in legs[call + 1 : call + 2] for change in after.road.changes)
        for change in changes:
            if first + ROUNDING < change < last - ROUNDING:
                return call, change
    return None
