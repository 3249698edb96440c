"""A route's calls and terms in whole numbers, so that the search is exact and ties are ties.

Times count in ticks. A position is the driving time since the departure, and a *lag* is a time less the position
then. So the lag stays the same on the road, and grows in services and pauses.

The tie-breaks are prices too: each is so much smaller than the one before it that it never outweighs one tick of that.
"""

from collections.abc import Sequence
from itertools import accumulate
from math import ceil, floor, inf
from typing import NamedTuple

from mipvrp.model.verification.schedule.terms import Aim, Price, Terms
from mipvrp.model.verification.timing import TOLERANCE, Call

# Typed decimals, and their thirds, sevenths and ninths, are whole numbers of ticks.
TICKS_PER_UNIT = 2520 * 10**6
# A little less than the checks allow, which leaves room for the rounding to ticks.
FORGIVEN = round((TOLERANCE - 1e-9) * TICKS_PER_UNIT)
_NEVER = 10**40

Window = tuple[int, int]
# A point, and the price of each tick beyond it.
Hinge = tuple[int, int]


def ticks(time: float) -> int:
    if time == inf:
        return _NEVER
    whole = floor(time)
    return whole * TICKS_PER_UNIT + round((time - whole) * TICKS_PER_UNIT)


class Event(NamedTuple):
    """The departure or a call. Its windows, and the points of its prices, are lags."""

    position: int
    windows: list[Window]
    service: int
    early: list[Hinge]
    late: list[Hinge]


class Problem:
    """`events` are the departure and then the calls. `on_duration` is in the order of its points.

    `breaks` have their lengths, and windows that leave room for the others. `rules` are the limits on driving that
    the route could pass, each with its pause, the longest first.
    `dearest` is more than any schedule costs, and `most_saved`
    is the most that a route gains by being a tick shorter.
    """

    def __init__(
        self, calls: Sequence[Call], visits: Sequence[int], leaving: tuple[float, float], terms: Terms, aim: Aim
    ) -> None:
        positions = list(accumulate(ticks(call.travel) for call in calls))
        self.driving = positions[-1]
        self.longest = ticks(terms.longest)
        self.breaks = _leaving_room([(ticks(a), ticks(b), ticks(c)) for a, b, c in terms.breaks])
        rules = [(max(ticks(driving), 1), ticks(pause)) for driving, pause in terms.driving_rules]
        rules.sort(key=lambda rule: -rule[1])
        self.rules = [(driving, pause) for driving, pause in rules if driving + FORGIVEN < self.driving]

        openings = [leaving[0], *(max(call.not_before, call.windows[-1][0]) for call in calls)]
        openings += [price.point for prices in terms.early.values() for price in prices]
        last_opening = max([ticks(max(openings)), *(opens + length for length, opens, _ in self.breaks)])
        pausing = sum(length for length, _, _ in self.breaks) + sum(
            pause * (len(calls) + len(self.breaks) + ceil(self.driving / driving)) for driving, pause in self.rules
        )
        horizon = last_opening + self.driving + sum(ticks(call.service) for call in calls) + pausing

        # The first rank is left for the positions of pauses.
        step = 4 * horizon + 4
        *on_starts, on_departure, on_duration, on_objective = (step ** (rank + 1) for rank in range(len(visits) + 3))
        if aim.leaves_early:
            on_departure, on_duration = on_duration, on_departure

        def weighted(per_unit: float) -> int:
            return int(ticks(1000 * per_unit) * on_objective)

        def hinges(prices: Sequence[Price], position: int) -> list[Hinge]:
            return [(ticks(point) - position, weighted(aim.cost * price)) for point, price in prices if aim.cost]

        self.on_duration = sorted([(0, on_duration + weighted(aim.duration)), *hinges(terms.on_duration, 0)])
        # To leave after the last opening saves no waiting.
        first, last = ticks(leaving[0]), min(ticks(leaving[1]), last_opening)
        self.events = [Event(0, [(first, last)], 0, [], [(0, on_departure)])]
        served = set(visits)
        for index, (call, position) in enumerate(zip(calls, positions, strict=True)):
            windows = [(ticks(max(a, call.not_before)) - position, ticks(b) - position) for a, b in call.windows]
            early, late = hinges(terms.early.get(index, ()), position), hinges(terms.late.get(index, ()), position)
            if index in served:
                late.append((-position, on_starts.pop() + weighted(aim.starts)))
            self.events.append(Event(position, windows, ticks(call.service), early, late))
        every = [*self.on_duration, *(hinge for event in self.events for hinge in (*event.early, *event.late))]
        self.dearest = step * sum(price for _, price in every)
        self.most_saved = sum(price for _, price in self.on_duration) if terms.longest == inf else self.dearest


def _leaving_room(breaks: list[tuple[int, int, int]]) -> list[tuple[int, int, int]]:
    """No break opens before the one before it can end, or closes too late for the one after it."""
    lengths, opens, closes = ([each[column] for each in breaks] for column in range(3))
    for k in range(1, len(breaks)):
        opens[k] = max(opens[k], opens[k - 1] + lengths[k - 1])
    for k in reversed(range(len(breaks) - 1)):
        closes[k] = min(closes[k], closes[k + 1] - lengths[k])
    return list(zip(lengths, opens, closes, strict=True))
