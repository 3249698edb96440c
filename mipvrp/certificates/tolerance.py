"""How far a bound may fall short of a claim. It is what the solver allows itself, found again from the instance."""

from fractions import Fraction
from math import gcd

from mipvrp.model.instance import Instance

_LEAST = Fraction(1, 10**5)
# A step has four decimals at most. A cost may miss a multiple by the relative noise, unless it is so large that this
# would hide a decimal.
_PER_UNIT, _NOISE, _LARGEST_WITH_DECIMALS = 10**4, 2e-15, 2**47


def tolerance_of(instance: Instance, claim: Fraction, driving: Fraction) -> Fraction:
    """`driving` is the distance cost of the certificate's routes.

    Huge penalties or fixed costs must not hide a longer route, so this stays below one step of the costs, or else small
    beside the driving. The step that the certificate states has no say.
    """
    step = _step(instance)
    cap = step / 2 if step else _LEAST * (2 + driving)
    return min(_LEAST + abs(claim) / 10**10, cap)


def _step(instance: Instance) -> Fraction:
    """The largest number of which every cost is a multiple, or 0."""
    distances = set(instance.distance_matrix.ravel().tolist())
    costs = {customer.skip_penalty or 0.0 for customer in instance.customers}
    for vehicle in instance.vehicle_types:
        costs |= {vehicle.fixed_cost, *(vehicle.distance_cost * distance for distance in distances)}
    step = 0
    for cost in costs:
        scaled = cost * _PER_UNIT
        if scaled <= _LARGEST_WITH_DECIMALS:
            is_multiple = abs(scaled - round(scaled)) <= _NOISE * scaled
            step = gcd(step, round(scaled))
        else:
            is_multiple = cost % 1 == 0
            step = gcd(step, int(cost) * _PER_UNIT)
        if not is_multiple:
            return Fraction(0)
    return Fraction(step, _PER_UNIT)
