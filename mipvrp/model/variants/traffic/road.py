"""How long a leg takes, by the time of day. Its `travel` is its time at a factor of 1."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

# Times that are closer than this differ only by rounding.
ROUNDING = 2e-9


class Period(NamedTuple):
    begins: float
    ends: float
    factor: float


class Road(NamedTuple):
    """There is one of the `factors` before each of the `changes`, and one after the last."""

    changes: Sequence[float]
    factors: Sequence[float]

    def mirrored(self) -> "Road":
        """With the signs of all times turned."""
        return Road([-change for change in reversed(self.changes)], self.factors[::-1])

    def periods(self, begins: float, ends: float = inf) -> Iterator[Period]:
        """The parts of some time."""
        first = bisect_right(self.changes, begins)
        for change, factor in zip([*self.changes[first:], inf], self.factors[first:], strict=True):
            yield Period(begins, min(change, ends), factor)
            if change >= ends:
                return
            begins = change

    def arrival(self, leaves: float, travel: float) -> float:
        """Without a halt."""
        for begins, ends, factor in self.periods(leaves):
            if travel <= factor * (ends - begins):
                break
            travel -= factor * (ends - begins)
        return begins + travel / factor

    def departure(self, arrives: float, travel: float) -> float:
        """The latest from which it arrives by then."""
        return -self.mirrored().arrival(-arrives, travel)

    def least_driving(self, leaves: float, arrives: float, travel: float) -> list[Period]:
        """When to drive, between two times that allow the leg: in the fastest periods, and else as early as can be."""
        driven = []
        for begins, ends, factor in sorted(self.periods(leaves, arrives), key=lambda period: -period.factor):
            driving = min(ends - begins, travel / factor)
            if driving > ROUNDING:
                driven.append(Period(begins, begins + driving, factor))
                travel -= driving * factor
        return sorted(driven)
