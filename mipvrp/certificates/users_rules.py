"""A user's linear rule, in exact numbers."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import ceil, floor, inf
from typing import NamedTuple

from mipvrp.certificates.multiples import common_factor, off_multiple
from mipvrp.certificates.resources import TOLERANCE, ZERO
from mipvrp.model.side_constraints.expressions import Rule, largest_factor, sides, terms_of


class Count(NamedTuple):
    """A `weight` on each arc from `tails` to `heads`, on some pairs of vehicle type and depot or on all."""

    tails: Sequence[int]
    heads: Sequence[int]
    fleets: Sequence[Sequence[int]] | None = None
    weight: Fraction = Fraction(1)

    def is_on(self, fleet: tuple[int, int]) -> bool:
        return self.fleets is None or fleet in map(tuple, self.fleets)


class LinearRule:
    """In a solution that the verifier accepts, the `counts` add up to at least `least` and at most `most`."""

    def __init__(self, rule: Rule, customers: int, fleets: Sequence[tuple[int, int]]) -> None:
        expression, lower, upper = sides(rule)
        self._sides, self._tolerance = (lower, upper), TOLERANCE * Fraction(min(1.0, largest_factor(expression)))
        self.counts = list(_counts(rule, range(customers + 1), fleets))
        weights = {count.weight for count in self.counts}
        # A solution has two arcs for each customer at most, and each may match every term.
        terms = 2 * customers * len(terms_of(expression))
        size = max(abs(Fraction(side)) for side in (lower, upper) if abs(side) < inf)
        noise = (size + terms * max(map(abs, weights), default=ZERO)) / 10**13
        leeway = self._tolerance + noise
        self.least = None if lower == -inf else Fraction(lower) - leeway
        self.most = None if upper == inf else Fraction(upper) + leeway
        step = common_factor(weights)
        off = terms * off_multiple(weights, step) if step else ZERO
        if step and self.least is not None:
            self.least = max(self.least, ceil((self.least - off) / step) * step - off)
        if step and self.most is not None:
            self.most = min(self.most, floor((self.most + off) / step) * step + off)

    def admits(self, value: Fraction) -> bool:
        """A given solution is not forgiven the noise of terms that it lacks."""
        (lower, upper), leeway = self._sides, self._tolerance + abs(value) / 10**14
        return lower <= value + leeway and value - leeway <= upper


def _counts(rule: Rule, nodes: range, fleets: Sequence[tuple[int, int]]) -> Iterator[Count]:
    for (tails, heads, kind, depot), factors, pairs in terms_of(sides(rule)[0]):
        own = [fleet for fleet in fleets if kind in (None, fleet[0]) and depot in (None, fleet[1])]
        if pairs is None:
            yield Count(
                nodes if tails is None else tails, nodes if heads is None else heads, own, Fraction(float(factors))
            )
        else:
            for (tail, head), factor in zip(pairs.tolist(), factors.tolist(), strict=True):
                yield Count([tail], [head], own, Fraction(factor))
