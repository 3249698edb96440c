"""The verifier's clock: when a route reaches each of its calls, and when it had best leave."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

# A load, time, distance or cost may pass its limit by this much, in the instance's own units. It is a hair above
# 1e-6 so that rounding never decides about typed decimals, such as three loads of 0.666667 in a capacity of 2.
TOLERANCE = 1.002e-6


class Call(NamedTuple):
    """What a route does at one time: after `travel`, it starts inside one of the `windows` and takes `service`."""

    travel: float
    windows: Sequence[tuple[float, float]]
    service: float = 0.0
    not_before: float = 0.0


class Times(NamedTuple):
    """For each call. The last one is the route's end."""

    arrivals: list[float]
    starts: list[float]


def exceeds(value: float, limit: float) -> bool:
    """Whether a limit is passed by more than the tolerance."""
    return value > limit + TOLERANCE


def drive_through(calls: Sequence[Call], departure: float) -> Times:
    """Each call starts as early as it can. One that has missed all its windows starts late."""
    clock, times = departure, Times([], [])
    for call in calls:
        times.arrivals.append(clock + call.travel)
        ready = max(times.arrivals[-1], call.not_before)
        opens = next((opens for opens, closes in call.windows if not exceeds(ready, closes)), ready)
        times.starts.append(max(ready, opens))
        clock = times.starts[-1] + call.service
    return times


def best_departure(calls: Sequence[Call], earliest: float, latest: float) -> float:
    """The earliest departure that gives the shortest duration."""
    if any(len(call.windows) > 1 for call in calls):
        return _best_of_turning_points(calls, earliest, latest)
    # Leaving later saves waiting, until none is left or a window would be missed.
    without_waiting, elapsed = earliest, 0.0
    for call in calls:
        ((opens, closes),) = call.windows
        elapsed += call.travel
        without_waiting = max(without_waiting, opens - elapsed)
        # The end does not move until all waiting is gone, so its own limit cannot be missed by then.
        latest = min(latest, inf if call is calls[-1] else closes - elapsed)
        elapsed += call.service
    return max(earliest, min(without_waiting, latest))


def _best_of_turning_points(calls: Sequence[Call], earliest: float, latest: float) -> float:
    """The duration turns only at a departure from which some window's end is reached without waiting."""
    points, elapsed = {earliest, latest}, 0.0
    for call in calls:
        elapsed += call.travel
        points.update(moment - elapsed for window in call.windows for moment in window)
        elapsed += call.service
    best, shortest = earliest, inf
    for departure in sorted(point for point in points if earliest <= point <= latest and point < inf):
        starts = drive_through(calls, departure).starts
        late = any(exceeds(start, call.windows[-1][1]) for start, call in zip(starts, calls, strict=True))
        if not late and starts[-1] - departure < shortest - 1e-9:
            best, shortest = departure, starts[-1] - departure
    return best
