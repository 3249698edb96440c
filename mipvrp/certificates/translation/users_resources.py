"""The instance's `resources`."""

from fractions import Fraction

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.certificates.resources import ZERO, Action, Leg, Move, Resource, Step
from mipvrp.certificates.translation.setting import Setting
from mipvrp.model.variants.resources.resource import Resource as Given


class UsersResource(Resource):
    """All of its steps are on the legs, in the manual's order."""

    def __init__(self, setting: Setting, given: Given) -> None:
        self._setting, self._given = setting, given
        self._level = setting.levels.new(f"resource {given.name}")
        growth = sum(Fraction(float(np.max(np.maximum(each, 0)))) for each in (given.arcs, given.stops, given.floor))
        self._highest = setting.levels.most_legs * Fraction(growth)
        # A level that falls again may have been far above a later limit.
        can_fall = min(np.min(given.arcs), np.min(given.stops)) < 0
        self._size = self._highest if can_fall else ZERO

    def drive(self, leg: Leg) -> Move:
        given, level, setting, place = self._given, self._level, self._setting, leg.destination
        amount = _at(given.stops, place) + (_at(given.arcs, leg.origin, place) if leg.driven else ZERO)
        steps = self._charge(_at(given.arc_cost, leg.origin, place), ZERO)
        steps += [Step(Action.ADD, level, amount), Step(Action.RAISE, level, _at(given.floor, place))]
        limit = given.limit if isinstance(given.limit, float) else float(given.limit[place])
        if limit < self._highest:
            steps.append(setting.levels.limit(level, Fraction(limit), self._size))
        steps += self._charge(_at(given.excess_cost, place), _at(given.free, place))
        if setting.instance.places[place].id in given.resets:
            steps.append(Step(Action.SET, level))
        return Move(steps)

    def _charge(self, rate: Fraction, free: Fraction) -> list[Step]:
        price = self._setting.weights.cost * rate
        return [Step(Action.CHARGE, self._level, free, factor=price)] if price else []


def _at(values: float | Floats, *places: int) -> Fraction:
    return Fraction(values if isinstance(values, float) else float(values[places]))
