"""The checker's one notion of a resource: levels that a route carries along, and the steps that change them.

Every level is 0 when a route starts. No step makes a lower level worse than a higher one, so a path with lower levels
can go wherever another can. Flags are the exception: they are bits, which two paths must have in common.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction
from typing import NamedTuple

ZERO, ONE = Fraction(0), Fraction(1)
# By how much a valid route may pass a limit.
TOLERANCE = Fraction(1002, 10**9)
# The verifier adds in floating point, which can lose this share of a sum at each stop.
_ROUNDING = Fraction(4, 10**16)
# A given route is forgiven no more than this share of a limit for that, however large the numbers elsewhere are.
_MOST_ROUNDING = Fraction(1, 10**13)


class Action(IntEnum):
    """What a step does to its level. graph.hpp has the same list."""

    ADD = 0  # Adds the amount, and the source, which must be a level that is never negative.
    RAISE = 1  # To at least the source plus the amount.
    LIMIT = 2  # Fails if it is above the amount.
    SET = 3
    CHARGE = 4  # Costs the factor for each unit above the amount.
    FLIP = 5  # The flags that are the amount's bits.
    MATCH = 6  # Fails unless those flags are the factor's bits.


class Step(NamedTuple):
    """`level` and `source` are positions among a fleet's levels, of which the first is always 0.

    `leeway` is the verifier's tolerance. It loosens a limit, and for a bound it lowers what a level is raised to.
    """

    action: Action
    level: int
    amount: Fraction = ZERO
    source: int = 0
    factor: Fraction = ZERO
    leeway: Fraction = ZERO


@dataclass(frozen=True, eq=False)
class Move:
    """A leg, or a call at a place. Of its cost, `lump_sum` is fixed costs and penalties."""

    steps: Sequence[Step] = ()
    cost: Fraction = ZERO
    lump_sum: Fraction = ZERO


class Leg(NamedTuple):
    """Between two of the instance's places. The first leg of an open start is not `driven`."""

    origin: int
    destination: int
    distance: Fraction
    travel: Fraction
    driven: bool


class Resource:
    """One rule of a route. Each method gives the moves among which a route may choose; none if it cannot be there."""

    def begin(self) -> list[Move]:
        return [Move()]

    def drive(self, leg: Leg) -> Move:
        return Move()

    def visit(self, number: int, opens_route: bool) -> list[Move]:
        """With `opens_route`, it is the first visit of an open start."""
        return [Move()]

    def reload(self, depot: int) -> list[Move]:
        return [Move()]

    def end(self) -> list[Move]:
        return [Move()]


class Levels:
    """Hands out a fleet's levels. `units` names each one's measure, which those that meet in a step share.

    A route has at most `most_legs` legs. `leading` has levels that never fall and that have a limit, each after how
    well it would order a search.
    """

    FLAGS = "flags"

    def __init__(self, customers: int, most_reloads: int) -> None:
        self.units = [""]
        self.leading: list[tuple[int, int]] = []
        self.most_legs = customers + 1 + most_reloads
        self._noise = _ROUNDING * (customers + 2 + min(most_reloads, customers))

    def new(self, unit: str) -> int:
        self.units.append(unit)
        return len(self.units) - 1

    def leeway(self, size: Fraction) -> Fraction:
        """The most by which the verifier lets a sum of this size pass its limit."""
        return TOLERANCE + self._noise * abs(size)

    def limit(self, level: int, amount: Fraction, size: Fraction = ZERO) -> Step:
        """`size` is that of the numbers which the verifier adds up, if they can be larger than the limit."""
        return Step(Action.LIMIT, level, amount, leeway=self.leeway(max(abs(amount), size)))


def joined(moves: Iterable[Move]) -> Move:
    """One after the other."""
    steps: list[Step] = []
    cost = lump_sum = ZERO
    for move in moves:
        steps += move.steps
        if move.cost:
            cost, lump_sum = cost + move.cost, lump_sum + move.lump_sum
    return Move(steps, cost, lump_sum)


class State(NamedTuple):
    """Where a route has got to, in exact numbers."""

    cost: Fraction
    lump_sums: Fraction
    levels: list[Fraction]

    def after(self, move: Move) -> "State | int":
        """The next state, or else the level at which a step fails."""
        cost, levels = self.cost + move.cost, list(self.levels)
        for action, level, amount, source, factor, leeway in move.steps:
            match action:
                case Action.ADD:
                    levels[level] += levels[source] + amount
                case Action.RAISE:
                    levels[level] = max(levels[level], levels[source] + amount)
                case Action.SET:
                    levels[level] = amount
                case Action.CHARGE:
                    cost += factor * max(levels[level] - amount, ZERO)
                case Action.FLIP:
                    levels[level] = Fraction(int(levels[level]) ^ int(amount))
                case Action.LIMIT if levels[level] > amount + min(leeway, TOLERANCE + _MOST_ROUNDING * abs(amount)):
                    return level
                case Action.MATCH if int(levels[level]) & int(amount) != factor:
                    return level
        return State(cost, self.lump_sums + move.lump_sum, levels)
