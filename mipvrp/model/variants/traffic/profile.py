"""The least cost of being ready by each time: a piecewise linear function that never rises, since a vehicle may wait.

A profile is its corners in order. It begins with the first, and stays level after the last. Two at one time are a drop.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise
from math import inf

from mipvrp.model.variants.traffic.road import ROUNDING, Road

Point = tuple[float, float]
Profile = list[Point]


def value_at(profile: Profile, time: float) -> float:
    """At a drop, the lower one. It is infinite before the profile begins."""
    return _on_piece(profile, bisect_right(profile, (time, inf)), time)


def _value_before(profile: Profile, time: float) -> float:
    return _on_piece(profile, bisect_left(profile, (time, -inf)), time)


def _on_piece(profile: Profile, end: int, time: float) -> float:
    if not end:
        return inf
    return profile[-1][1] if end == len(profile) else _between(profile[end - 1], profile[end], time)


def _between(first: Point, second: Point, time: float) -> float:
    return first[1] + (second[1] - first[1]) * (time - first[0]) / (second[0] - first[0])


def _noise(point: Point) -> float:
    """Of a cost, where no price is above 1."""
    return 1e-14 * (abs(point[0]) + abs(point[1]) + 1)


def first_cheapest(points: Sequence[Point]) -> float:
    """The earliest time among the points of least cost."""
    least = min(cost for _, cost in points)
    noise = max(map(_noise, points))
    return min(time for time, cost in points if cost <= least + noise)


def part(profile: Profile, opens: float, closes: float) -> Profile:
    """With a corner at each finite end; empty if the profile begins later. What is late by rounding is in time."""
    if not profile or max(opens, profile[0][0]) > closes + ROUNDING:
        return []
    inside = profile[bisect_right(profile, (opens, inf)) : bisect_right(profile, (closes + ROUNDING, inf))]
    kept = [(min(time, closes), cost) for time, cost in inside]
    if opens >= profile[0][0]:
        kept.insert(0, (min(opens, closes), value_at(profile, opens)))
    if kept[-1][0] < closes < inf:
        kept.append((closes, value_at(profile, closes)))
    return kept


def falling(points: Sequence[Point]) -> Profile:
    """The profile of any points in order. Where they rise, waiting is cheaper."""
    profile = list(points[:1])
    for (begins, first), (ends, second) in pairwise(points):
        level = profile[-1][1]
        if second < level:
            profile += [
                (min(begins + (ends - begins) * (first - level) / (first - second), ends), level),
                (ends, second),
            ]
    return _simplified(profile)


def lower(one: Profile, other: Profile) -> Profile:
    """The least of two profiles."""
    if not one or not other:
        return one or other
    points: Profile = []
    own = theirs = inf
    for time in sorted({time for time, _ in one + other}):
        own_next, theirs_next = _value_before(one, time), _value_before(other, time)
        if max(own, theirs) < inf and (own - theirs) * (own_next - theirs_next) < 0:
            share = (own - theirs) / ((own - theirs) - (own_next - theirs_next))
            points.append((min(points[-1][0] + share * (time - points[-1][0]), time), own + share * (own_next - own)))
        if points:
            points.append((time, min(own_next, theirs_next)))
        own, theirs = value_at(one, time), value_at(other, time)
        points.append((time, min(own, theirs)))
    return _simplified(points)


def _simplified(points: Profile) -> Profile:
    kept: Profile = []
    for point in points:
        if kept and _implies_last(kept, point):
            kept.pop()
        kept.append(point)
    while len(kept) > 1 and kept[-2][1] - kept[-1][1] <= _noise(kept[-1]):
        kept.pop()
    return kept


def _implies_last(kept: Profile, following: Point) -> bool:
    if len(kept) == 1:
        return following[0] == kept[0][0]
    before, last = kept[-2:]
    return following[0] == before[0] or abs(last[1] - _between(before, following, last[0])) <= _noise(last)


def after_leg(profile: Profile, road: Road, travel: float, price: float, deadline: float) -> Profile:
    """From that of leaving to that of arriving, at a `price` for driving. It may be too high after the deadline."""
    if not travel:
        return profile
    if price:
        return _with_halts(profile, road, travel, price, deadline)
    first, last = profile[0][0], profile[-1][0]
    back = road.mirrored()
    bends = [*road.changes, *(-back.arrival(-change, travel) for change in road.changes if change > first)]
    corners = profile + [(time, value_at(profile, time)) for time in bends if first < time < last]
    return sorted(
        ((road.arrival(time, travel), cost) for time, cost in corners), key=lambda point: (point[0], -point[1])
    )


def _with_halts(ready: Profile, road: Road, travel: float, price: float, deadline: float) -> Profile:
    """Those who are under way when a period ends have a profile too, by the travel that is left."""
    arrived: Profile = []
    under_way: Profile = []
    for begins, ends, factor in road.periods(ready[0][0]):
        whole_leg, most, rate = travel / factor, factor * (ends - begins), price / factor
        resuming = [(begins + left / factor, cost + rate * left) for left, cost in part(under_way, 0, most)]
        direct = [(time + whole_leg, cost + rate * travel) for time, cost in part(ready, begins, ends - whole_leg)]
        _append(arrived, lower(falling(resuming), direct))
        if arrived and ends > deadline + ROUNDING:
            break
        leaving = part(ready, max(begins, ends - whole_leg), ends)
        setting_out = [(travel - factor * (ends - time), cost + price * (ends - time)) for time, cost in leaving]
        under_way = lower(part(_after_driving(under_way, most, rate), 0, travel), setting_out)
    return falling(arrived)


def _append(points: list[Point], later: Profile) -> None:
    """The points may then rise."""
    if points and later:
        last_time, last_cost = points[-1]
        later = [(max(time, last_time), cost) for time, cost in later]
        points.append((later[0][0], last_cost))
    points += later


def _after_driving(under_way: Profile, most: float, rate: float) -> Profile:
    """They cover none of the `most` that they can, or all of it, or any part from a corner that pays to start from."""
    least = lower(under_way, [(left - most, cost + rate * most) for left, cost in under_way])
    to_finish = [inf, *(cost + rate * left for left, cost in under_way), inf]
    for position, (left, cost) in enumerate(under_way):
        if to_finish[position + 1] <= min(to_finish[position], to_finish[position + 2]):
            least = lower(least, [(left - most, cost + rate * most), (left, cost)])
    return least
