"""Users' rules in the form that solvers take: a weight on each arc, and the arcs that a rule leaves no room for."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil, floor, inf, lcm, log2
from typing import NamedTuple

import numpy as np

from mipvrp.basics.arrays import Floats, Mask
from mipvrp.model.network.arcs import Arcs
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.side_constraints.expressions import Legs, Rule, sides, weights
from mipvrp.model.side_constraints.rulebook import Rules, allowance

# Weights that are whole multiples of 1 ÷ this, or of a coarser step, are made whole.
_FINEST = 10_000


class RuleRow(NamedTuple):
    """Every solution that keeps a rule has between `lower` and `upper` of the `weights` on its arcs."""

    weights: Floats
    lower: float
    upper: float

    @property
    def always_holds(self) -> bool:
        """Whether even no arc, or every arc again and again, keeps the row."""
        above = self.upper == inf or (self.upper >= 0 and not (self.weights > 0).any())
        return above and (self.lower == -inf or (self.lower <= 0 and not (self.weights < 0).any()))


def rule_row(rule: Rule, legs: Legs) -> RuleRow:
    """A rule on some arcs. Its weights are whole, with whole sides, or else of about 1, with sides that are widened."""
    expression, lower, upper = sides(rule)
    values = weights(expression, legs)
    largest = float(np.abs(values).max(initial=0.0)) or 1.0
    leeway = 1.01 * allowance(rule) + 1e-12 * max(largest, *(abs(side) for side in (lower, upper) if abs(side) < inf))
    lower, upper = lower - leeway, upper + leeway
    if factor := _making_whole(np.unique(values) / largest):
        factor /= largest
        least, most = (side * factor for side in (lower, upper))
        lower, upper = least if least == -inf else ceil(least), most if most == inf else floor(most)
        # Where no whole number fits, no solution does.
        return RuleRow(np.rint(values * factor), lower, upper) if lower <= upper else RuleRow(0 * values, 1, inf)
    factor = 2.0 ** -round(log2(largest))
    return RuleRow(values * factor, lower * factor, upper * factor)


def banned_arcs(rules: Rules, legs: Legs) -> Mask:
    """The arcs that alone pass a constraint's limit, where no other arc could make up for it."""
    banned = np.zeros(len(legs.tail), bool)
    for rule in rules.constraints.values():
        row = rule_row(rule, legs)
        for values, limit in ((row.weights, row.upper), (-row.weights, -row.lower)):
            if limit >= 0 and not (values < 0).any():
                banned |= values > limit
    return banned


def without_banned_arcs(fleets: list[Fleet], rules: Rules) -> list[Fleet]:
    """Whole fleets, less the arcs that the constraints ban."""
    if not rules.constraints or not fleets:
        return fleets
    banned = banned_arcs(rules, legs_on([(fleet.arcs, fleet.kind, fleet.depot) for fleet in fleets]))
    shares = np.split(banned, np.cumsum([len(fleet.arcs) for fleet in fleets])[:-1])
    return [replace(fleet, only=~own) if own.any() else fleet for fleet, own in zip(fleets, shares, strict=True)]


def legs_on(networks: Sequence[tuple[Arcs, int, int]]) -> Legs:
    """Arcs end to end, each set given with its vehicle type and depot."""
    tables = [np.broadcast_arrays(arcs.tail, arcs.head, kind, depot, arcs.reloads) for arcs, kind, depot in networks]
    return Legs(*np.concatenate([np.empty((5, 0), np.int64), *tables], axis=1))


def _making_whole(values: Floats) -> float:
    """The least factor that makes some numbers of at most 1 whole; 0 if it is large."""
    factor = 1
    for value in values.tolist():
        fraction = Fraction(value).limit_denominator(_FINEST)
        factor = lcm(factor, fraction.denominator)
        if factor > _FINEST or abs(fraction - value) > 1e-15 * abs(value):
            return 0.0
    return float(factor)
