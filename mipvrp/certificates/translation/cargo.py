"""The load on board: its limit, its least amount and its price."""

from collections.abc import Iterator
from fractions import Fraction

from mipvrp.certificates.resources import ZERO, Action, Leg, Move, Resource, Step
from mipvrp.certificates.translation.setting import Setting
from mipvrp.model.goods import part

# The unit of a load in the first dimension.
CAPACITY = "capacity"


def cargo_of(setting: Setting) -> Iterator[Resource]:
    """The resources that can matter."""
    vehicle = setting.vehicle
    for dimension in range(setting.instance.dimensions):
        goods = _Goods(setting, dimension)
        if goods.most > part(vehicle.capacity, dimension):
            yield _Capacity(setting, goods, dimension)
    if vehicle.min_load_factor:
        yield _MinimumLoad(setting)
    if vehicle.load_cost and setting.weights.cost:
        yield _LoadCost(setting)


class _Goods:
    """By customer: what is `delivered` from the depot, and what is otherwise `taken` on board, or off if negative."""

    def __init__(self, setting: Setting, dimension: int) -> None:
        customers = setting.customers.items()
        self.delivered = {number: Fraction(part(customer.delivery, dimension)) for number, customer in customers}
        self.taken = {number: Fraction(part(customer.pickup, dimension)) for number, customer in customers}
        self.initial = Fraction(part(setting.vehicle.initial_load, dimension))
        self.most = sum((*self.delivered.values(), *self.taken.values()), self.initial)
        for shipment in setting.instance.shipments:
            load = Fraction(part(shipment.load, dimension))
            self.taken[setting.number(shipment.origin)] += load
            self.taken[setting.number(shipment.destination)] -= load
            self.most += load


class _Capacity(Resource):
    """A delivery has been on board since the depot, so it adds to the trip's `peak`. All else is what is `held`."""

    def __init__(self, setting: Setting, goods: _Goods, dimension: int) -> None:
        unit, levels = f"{CAPACITY} in dimension {dimension + 1}" if dimension else CAPACITY, setting.levels
        self._goods, self._peak = goods, levels.new(unit)
        self._held = levels.new(unit) if any(goods.taken.values()) else 0
        self._limit = levels.limit(self._peak, Fraction(part(setting.vehicle.capacity, dimension)))
        if not setting.most_reloads and any(goods.delivered.values()):
            levels.leading.append((3, self._peak))

    def begin(self) -> list[Move]:
        steps = [Step(Action.ADD, level, self._goods.initial) for level in (self._peak, self._held) if level]
        return [Move([*steps, self._limit])]

    def visit(self, number: int, opens_route: bool) -> list[Move]:
        steps = [Step(Action.ADD, self._peak, self._goods.delivered[number])]
        if self._held:
            steps.append(Step(Action.ADD, self._held, self._goods.taken[number]))
            steps.append(Step(Action.RAISE, self._peak, source=self._held))
        return [Move([*steps, self._limit])]

    def reload(self, depot: int) -> list[Move]:
        return [Move([Step(Action.SET, level) for level in (self._peak, self._held) if level])]


class _MinimumLoad(Resource):
    """The level is what is still `lacking`. A route ends with none of that, or else with the penalty."""

    def __init__(self, setting: Setting) -> None:
        self._setting, self._lacking = setting, setting.levels.new("minimum load")
        self._delivered = _Goods(setting, 0).delivered
        vehicle = setting.vehicle
        # Any more is as far out of reach.
        beyond = 2 * sum(self._delivered.values(), Fraction(1))
        least = vehicle.min_load_factor * part(vehicle.capacity)
        self._least = Fraction(least) if least < beyond else beyond

    def begin(self) -> list[Move]:
        return [Move([Step(Action.ADD, self._lacking, self._least)])]

    def visit(self, number: int, opens_route: bool) -> list[Move]:
        delivered = min(self._delivered[number], self._least)
        return [Move([Step(Action.ADD, self._lacking, -delivered), Step(Action.RAISE, self._lacking)])]

    def end(self) -> list[Move]:
        setting = self._setting
        moves = [Move([setting.levels.limit(self._lacking, ZERO, self._least)])]
        if setting.vehicle.underload_penalty is not None:
            penalty = setting.weights.cost * Fraction(setting.vehicle.underload_penalty)
            moves.append(Move(cost=penalty, lump_sum=penalty))
        return moves


class _LoadCost(Resource):
    """A delivery pays for the distance that its trip has `driven`. What else is `held` pays on each leg."""

    def __init__(self, setting: Setting) -> None:
        self._goods, self._price = _Goods(setting, 0), setting.weights.cost * Fraction(setting.vehicle.load_cost)
        self._driven, self._held = setting.levels.new("carrying distance"), setting.levels.new("carried load")

    def begin(self) -> list[Move]:
        return [Move([Step(Action.ADD, self._held, self._goods.initial)])]

    def drive(self, leg: Leg) -> Move:
        carrying = Step(Action.CHARGE, self._held, factor=self._price * leg.distance)
        return Move([carrying, Step(Action.ADD, self._driven, leg.distance)])

    def visit(self, number: int, opens_route: bool) -> list[Move]:
        delivering = Step(Action.CHARGE, self._driven, factor=self._price * self._goods.delivered[number])
        return [Move([delivering, Step(Action.ADD, self._held, self._goods.taken[number])])]

    def reload(self, depot: int) -> list[Move]:
        return [Move([Step(Action.SET, self._driven), Step(Action.SET, self._held)])]
