"""Customers who share a route: the two ends of a shipment, and groups that are together."""

from collections import defaultdict
from fractions import Fraction
from itertools import pairwise

from mipvrp.certificates.resources import ZERO, Action, Levels, Move, Resource, Step
from mipvrp.certificates.translation.setting import Setting

_FLAGS_PER_LEVEL = 56


class Ties(Resource):
    """Each pair has a flag that both of its customers flip, and that must be down when the route ends.

    A shipment's flag must also be down before its origin, and at each reload.
    """

    def __init__(self, setting: Setting) -> None:
        instance = setting.instance
        pairs = [(shipment.origin, shipment.destination) for shipment in instance.shipments]
        pairs += [pair for group in instance.together for pair in pairwise(group)]
        self._at: dict[int, list[Step]] = defaultdict(list)
        self._shipments: dict[int, int] = defaultdict(int)
        self._all: dict[int, int] = defaultdict(int)
        for position, pair in enumerate(pairs):
            if position % _FLAGS_PER_LEVEL == 0:
                level = setting.levels.new(Levels.FLAGS)
            bit = 1 << position % _FLAGS_PER_LEVEL
            first, second, flag = setting.number(pair[0]), setting.number(pair[1]), Fraction(bit)
            self._all[level] |= bit
            if position < len(instance.shipments):
                self._shipments[level] |= bit
                self._at[first].append(Step(Action.MATCH, level, flag, factor=ZERO))
                self._at[second].append(Step(Action.MATCH, level, flag, factor=flag))
            for number in (first, second):
                self._at[number].append(Step(Action.FLIP, level, flag))

    def begin(self) -> list[Move]:
        """This tells a search from the other end too."""
        return _down(self._all)

    def visit(self, number: int, opens_route: bool) -> list[Move]:
        return [Move(self._at[number])]

    def reload(self, depot: int) -> list[Move]:
        return _down(self._shipments)

    def end(self) -> list[Move]:
        return _down(self._all)


def _down(flags: dict[int, int]) -> list[Move]:
    return [Move([Step(Action.MATCH, level, Fraction(bits)) for level, bits in flags.items()])]
