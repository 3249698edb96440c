"""What a solution can cost: how much at most, in which steps, and how far a bound may fall short of that."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from math import ceil, gcd
from typing import NamedTuple

from mipvrp.certificates.multiples import common_factor, off_multiple
from mipvrp.certificates.problem import Problem
from mipvrp.certificates.resources import ZERO, Action, Move

_LEAST_TOLERANCE = Fraction(1, 10**5)
# A step has four decimals at most. A cost may miss a multiple by the relative noise, unless it is so large that this
# would hide a decimal.
_PER_UNIT, _NOISE, _LARGEST_WITH_DECIMALS = 10**4, 2e-15, 2**47


class _Charges(NamedTuple):
    """Those in one unit of one fleet. A solution pays `most` of them, each a rate times a sum of `terms` amounts."""

    rates: set[Fraction]
    amounts: set[Fraction]
    most: int
    terms: int

    @property
    def largest_sum(self) -> Fraction:
        return self.terms * max(map(abs, self.amounts))


def dearest(problem: Problem) -> Fraction:
    """No solution costs more."""
    arcs = [arc for fleet in problem.fleets.values() for arc in fleet.arcs]
    first = max((arc.moves[1].cost for arc in arcs if arc.tail == 0), default=ZERO)
    others = {arc.moves for arc in arcs if arc.tail}
    driving = problem.most_legs * max((leg.cost + call.cost for leg, call in others), default=ZERO)
    charges = sum((each.most * max(each.rates) * each.largest_sum for each in _charges(problem)), ZERO)
    return sum(problem.lump_sums, problem.size * first + driving + charges)


def tolerance_of(problem: Problem, claim: Fraction, running: Fraction) -> Fraction:
    """What the solver allows itself. `running` is what the routes cost beyond fixed costs and penalties.

    Huge penalties or fixed costs must not hide a longer route, so this stays below one step of the costs, or else small
    beside the running. The step that the certificate states has no say.
    """
    tolerance = _LEAST_TOLERANCE + abs(claim) / 10**10
    if tolerance <= 2 * _LEAST_TOLERANCE:
        return tolerance
    step = _own_step(problem)
    return min(tolerance, step / 2 if step else _LEAST_TOLERANCE * (2 + running))


def bound_to_pass(problem: Problem, wanted: Fraction, step: Fraction) -> Fraction:
    """Whatever costs more than this costs at least what is wanted, since all costs are near multiples of the step."""
    if not step:
        return wanted
    moves = (2 * problem.most_legs + problem.size) * off_multiple({move.cost for move in _moves(problem)}, step)
    off = moves + sum(off_multiple([each], step) for each in problem.lump_sums)
    for charges in _charges(problem):
        factor = common_factor(charges.rates)
        if not factor:
            return wanted
        by_amounts = charges.terms * off_multiple((factor * amount for amount in charges.amounts), step)
        by_rate = off_multiple(charges.rates, factor) * charges.largest_sum
        off += charges.most * ((max(charges.rates) / factor + 1) * by_amounts + by_rate)
    return min(wanted, (ceil((wanted + off) / step) - 1) * step + off)


def _moves(problem: Problem) -> Iterator[Move]:
    return (move for fleet in problem.fleets.values() for move in fleet.moves)


def _charges(problem: Problem) -> Iterator[_Charges]:
    for fleet in problem.fleets.values():
        units = fleet.levels.units
        steps = [step for move in fleet.moves for step in move.steps]
        rates = defaultdict(set)
        for step in steps:
            if step.action is Action.CHARGE and step.factor:
                rates[units[step.level]].add(step.factor)
        for unit, own in rates.items():
            amounts = {step.amount for step in steps if units[step.level] == unit and step.action is not Action.LIMIT}
            # A leg or a call charges a unit twice at most. A level is a difference of two times, or less: each is an
            # amount to start from, and for each leg up to three more.
            yield _Charges(own, amounts, 2 * problem.most_legs, 6 * fleet.levels.most_legs + 3)


def _own_step(problem: Problem) -> Fraction:
    """The largest number of which every cost is a multiple, or 0."""
    costs = {*problem.lump_sums, *(move.cost for move in _moves(problem))}
    for charges in _charges(problem):
        factor = common_factor(charges.rates)
        if not factor:
            return ZERO
        costs.update(factor * abs(amount) for amount in charges.amounts)
    step = 0
    for cost in map(float, costs):
        scaled = cost * _PER_UNIT
        if scaled <= _LARGEST_WITH_DECIMALS:
            is_multiple = abs(scaled - round(scaled)) <= _NOISE * scaled
            step = gcd(step, round(scaled))
        else:
            is_multiple = cost % 1 == 0
            step = gcd(step, int(cost) * _PER_UNIT)
        if not is_multiple:
            return ZERO
    return Fraction(step, _PER_UNIT)
