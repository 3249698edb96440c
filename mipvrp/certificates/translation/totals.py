"""What only adds up along a route: its price, and sums with a limit."""

from collections.abc import Collection, Iterator
from fractions import Fraction
from math import inf

from mipvrp.certificates.resources import ONE, ZERO, Action, Leg, Move, Resource, Step
from mipvrp.certificates.translation.setting import Setting


def totals_of(setting: Setting, counted: Collection[int]) -> Iterator[Resource]:
    """A route visits the `counted` customers no more often than there are. Saying so ends cycles among them."""
    vehicle, everyone = setting.vehicle, setting.customers.keys()
    yield _Fare(setting)
    if vehicle.max_distance < inf:
        yield _Total(setting, "max_distance", vehicle.max_distance, per_distance=ONE, leads=True)
    if vehicle.max_cost < inf:
        start, rate = Fraction(vehicle.fixed_cost), Fraction(vehicle.distance_cost)
        yield _Total(setting, "max_cost", vehicle.max_cost, start=start, per_distance=rate)
    if vehicle.max_stops is not None:
        yield _Total(setting, "max_stops", vehicle.max_stops, customers=everyone, leads=True)
    if setting.most_reloads and (vehicle.empty_trips or setting.most_reloads < len(everyone) - 1):
        yield _Total(setting, "max_trips", setting.most_reloads, per_reload=ONE)
    for group in setting.instance.apart:
        yield _Total(setting, "groups apart", 1, customers=set(map(setting.number, group)))
    if not setting.levels.leading:
        yield _Total(setting, "visits", len(everyone), customers=everyone, leads=True)
    elif counted:
        yield _Total(setting, "visits", len(counted), customers=counted)


class _Fare(Resource):
    """What a vehicle and its distance cost, and whom it may serve."""

    def __init__(self, setting: Setting) -> None:
        self._setting = setting
        self._rate = setting.weights.cost * Fraction(setting.vehicle.distance_cost)

    def begin(self) -> list[Move]:
        weights = self._setting.weights
        fixed = weights.cost * Fraction(self._setting.vehicle.fixed_cost) + weights.vehicles
        return [Move(cost=fixed, lump_sum=fixed)]

    def drive(self, leg: Leg) -> Move:
        return Move(cost=self._rate * leg.distance)

    def visit(self, number: int, opens_route: bool) -> list[Move]:
        vehicle, customer = self._setting.vehicle, self._setting.customers[number]
        is_welcome = customer.vehicle_types is None or vehicle.id in customer.vehicle_types
        is_able = customer.id not in vehicle.forbidden and set(customer.skills) <= set(vehicle.skills)
        return [Move()] if is_welcome and is_able else []


class _Total(Resource):
    """A visit to one of the `customers` adds 1."""

    def __init__(
        self,
        setting: Setting,
        unit: str,
        limit: float,
        *,
        start: Fraction = ZERO,
        per_distance: Fraction = ZERO,
        per_reload: Fraction = ZERO,
        customers: Collection[int] = (),
        leads: bool = False,
    ) -> None:
        self._level = setting.levels.new(unit)
        self._limit = setting.levels.limit(self._level, Fraction(limit))
        self._start, self._per_distance, self._per_reload, self._customers = start, per_distance, per_reload, customers
        if leads:
            setting.levels.leading.append((1, self._level))

    def begin(self) -> list[Move]:
        return [self._add(self._start)]

    def drive(self, leg: Leg) -> Move:
        return self._add(self._per_distance * leg.distance if self._per_distance else ZERO)

    def visit(self, number: int, opens_route: bool) -> list[Move]:
        return [self._add(Fraction(number in self._customers))]

    def reload(self, depot: int) -> list[Move]:
        return [self._add(self._per_reload)]

    def _add(self, amount: Fraction) -> Move:
        return Move([Step(Action.ADD, self._level, amount), self._limit] if amount else [])
