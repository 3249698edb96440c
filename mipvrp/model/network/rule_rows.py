"""Users' rules in the form that solvers take: a weight on each arc, and the arcs that a rule leaves no room for."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil, floor, inf, lcm, log2
from typing import NamedTuple

import numpy as np

from mipvrp.basics.arrays import Floats, Ints, Mask
from mipvrp.model.instance import Instance
from mipvrp.model.network.arcs import Arcs
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.side_constraints.expressions import Rule, sides, terms_of
from mipvrp.model.side_constraints.legs import LegIndex, Legs, Weights, distinct_fleets, pair_weights
from mipvrp.model.side_constraints.rulebook import Rules, allowance

# Weights that are whole multiples of 1 ÷ this, or of a coarser step, are made whole.
_FINEST = 10_000


class RuleRow(NamedTuple):
    """Every solution that keeps a rule has between `lower` and `upper` of the `weights`, which are on the legs `at`."""

    at: Ints
    weights: Floats
    lower: float
    upper: float

    @property
    def always_holds(self) -> bool:
        """Whether even no arc, or every arc again and again, keeps the row."""
        above = self.upper == inf or (self.upper >= 0 and not (self.weights > 0).any())
        return above and (self.lower == -inf or (self.lower <= 0 and not (self.weights < 0).any()))


def rule_row(rule: Rule, legs: LegIndex) -> RuleRow:
    """A rule on some arcs. Its weights are whole, with whole sides, or else of about 1, with sides that are widened."""
    at, values = legs.weights(sides(rule)[0])
    largest = float(np.abs(values).max(initial=0.0)) or 1.0
    lower, upper = _widened_sides(rule, largest)
    factor = _making_whole(np.unique(values) / largest) / largest
    if not factor:
        factor = 2.0 ** -round(log2(largest))
        return RuleRow(at, values * factor, lower * factor, upper * factor)
    lower = lower if lower == -inf else ceil(lower * factor)
    upper = upper if upper == inf else floor(upper * factor)
    # Where no whole number fits, no solution does.
    if lower > upper:
        return RuleRow(at[:0], values[:0], 1, inf)
    return RuleRow(at, np.rint(values * factor), lower, upper)


def banned_arcs(rules: Rules, legs: Legs) -> Mask:
    """The arcs that alone pass a constraint's limit, where no other arc could make up for it."""
    banned, index = np.zeros(len(legs.tail), bool), LegIndex(legs)
    for rule in filter(_may_ban, rules.constraints.values()):
        banned[_banned_by(rule, index.weights(sides(rule)[0]))] = True
    return banned


def banned_pairs(rules: Rules, instance: Instance) -> Mask:
    """The same as a matrix over the nodes, for the arcs that no vehicle may drive."""
    nodes = len(instance.customers) + 1

    def banned_for(fleet: tuple[int, int], some: list[Rule]) -> Mask:
        banned = np.zeros(nodes * nodes, bool)
        for rule in some:
            banned[_banned_by(rule, pair_weights(sides(rule)[0], nodes, [fleet]))] = True
        return banned.reshape(nodes, nodes)

    for_all, for_some = [], []
    for rule in filter(_may_ban, rules.constraints.values()):
        terms = terms_of(sides(rule)[0])
        if all(term.match.vehicle_type is None and term.match.depot is None for term in terms):
            for_all.append(rule)
        # With both signs, another fleet could make up for an arc.
        elif all((term.factors > 0).all() for term in terms) or all((term.factors < 0).all() for term in terms):
            for_some.append(rule)
    banned = banned_for((0, 0), for_all)
    if not for_some:
        return banned
    homes = ((kind, depot) for kind, each in enumerate(instance.vehicle_types) for depot in instance.depots_of(each))
    left = ~banned
    for fleet in distinct_fleets((sides(rule)[0] for rule in for_some), homes):
        left &= banned_for(fleet, for_some)
        if not left.any():
            break
    return banned | left


def without_banned_arcs(fleets: list[Fleet], rules: Rules) -> list[Fleet]:
    """Whole fleets, less the arcs that the constraints ban."""
    if not rules.constraints or not fleets:
        return fleets
    banned = banned_arcs(rules, legs_on([(fleet.arcs, fleet.kind, fleet.depot) for fleet in fleets]))
    shares = np.split(banned, np.cumsum([len(fleet.arcs) for fleet in fleets])[:-1])
    return [replace(fleet, only=~own) if own.any() else fleet for fleet, own in zip(fleets, shares, strict=True)]


def legs_on(networks: Sequence[tuple[Arcs, int, int]]) -> Legs:
    """Arcs end to end, each set given with its vehicle type and depot."""
    # An empty trip drives no arc that a rule can name.
    tables = [
        np.broadcast_arrays(arcs.tail, arcs.head, kind, depot, arcs.reloads & (arcs.tail > 0) & (arcs.head > 0))
        for arcs, kind, depot in networks
    ]
    return Legs(*np.concatenate([np.empty((5, 0), np.int64), *tables], axis=1))


def _widened_sides(rule: Rule, largest_weight: float) -> tuple[float, float]:
    _, lower, upper = sides(rule)
    size = max(largest_weight, *(abs(side) for side in (lower, upper) if abs(side) < inf))
    leeway = 1.01 * allowance(rule) + 1e-12 * size
    return lower - leeway, upper + leeway


def _may_ban(rule: Rule) -> bool:
    """Whether one arc could weigh more than the rule allows. A reload is two arcs."""
    expression, lower, upper = sides(rule)
    most = 2 * sum(float(np.abs(term.factors).max()) for term in terms_of(expression))
    return most > min(abs(lower), abs(upper))


def _banned_by(rule: Rule, weights: Weights) -> Ints:
    at, values = weights
    least, most = values.min(initial=0.0), values.max(initial=0.0)
    lower, upper = _widened_sides(rule, max(most, -least))
    if least == 0 and upper >= 0:
        return at[values > upper]
    if most == 0 and lower <= 0:
        return at[values < lower]
    return at[:0]


def _making_whole(values: Floats) -> float:
    """The least factor that makes some numbers of at most 1 whole; 0 if it is large."""
    factor = 1
    for value in values.tolist():
        fraction = Fraction(value).limit_denominator(_FINEST)
        factor = lcm(factor, fraction.denominator)
        if factor > _FINEST or abs(fraction - value) > 1e-15 * abs(value):
            return 0.0
    return float(factor)
