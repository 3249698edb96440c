"""The step between objective values, which lets a bound be rounded up."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from math import ceil, gcd, isfinite

import numpy as np
from numpy.typing import ArrayLike

from mipvrp.basics.arrays import Floats
from mipvrp.model.instance import Instance, VehicleType, matrices
from mipvrp.model.network.arcs import link_duration
from mipvrp.model.objective import Objective

_DECIMALS = 4
# A term may be this far from a multiple, relatively: floating-point noise and no more.
_NOISE = 2e-15
# Beyond this the noise would hide a decimal, so such a term must be whole.
_LARGEST_SCALED = 2.0**47


def granularity(instance: Instance, objective: Objective) -> float:
    """The largest step of which every solution's objective is a multiple; 0 if none has four decimals or fewer."""
    return common_step(_terms(instance, objective))


def common_step(terms: Iterable[ArrayLike]) -> float:
    """The largest step of which all finite numbers among the terms are multiples, likewise."""
    scale, step = 10**_DECIMALS, 0
    for term in terms:
        values = np.asarray(term, dtype=float).ravel()
        values = values[np.isfinite(values)]
        large = np.abs(values) * scale > _LARGEST_SCALED
        scaled = values[~large] * scale
        whole = np.rint(scaled)
        if np.any(np.abs(scaled - whole) > _NOISE * np.abs(scaled)) or np.any(values[large] % 1):
            return 0.0
        step = gcd(step, int(np.gcd.reduce(whole.astype(np.int64), initial=0)))
        step = gcd(step, *(int(value) * scale for value in set(values[large].tolist())))
    return float(step / scale)


def round_up(bound: float, step: float) -> float:
    """The first multiple of `step` at or above a valid bound, allowing for noise in the terms and the division."""
    if not step or not isfinite(bound):
        return bound
    steps = bound / step
    return max(bound, round(ceil(steps - 1e-9 - 1e-13 * abs(steps)) * step, _DECIMALS))


def _terms(instance: Instance, objective: Objective) -> Iterator[ArrayLike]:
    """Every number that is added to, or taken from, an objective value."""
    yield objective.vehicles
    links, customers = instance.links, instance.customers
    if weight := objective.cost:
        yield [weight * (customer.skip_penalty or 0) for customer in customers]
        for vehicle in instance.vehicle_types:
            yield [weight * vehicle.fixed_cost, weight * (vehicle.underload_penalty or 0)]
        for rate, matrix in _rates(instance, 0, lambda vehicle: weight * vehicle.distance_cost):
            yield rate * matrix
            yield [rate * link.distance for link in links]
    for weight in {objective.time, objective.duration} - {0}:
        yield [weight * customer.service for customer in customers]
        yield [weight * vehicle.reload_time for vehicle in instance.vehicle_types]
        for rate, matrix in _rates(instance, 1, partial(_pace, weight)):
            yield rate * matrix
            yield [rate * link_duration(link) for link in links]
    if weight := objective.duration:
        yield [weight * moment for owner in (*instance.places, *instance.vehicle_types) for moment in owner.window]
        yield [
            weight * moment for each in customers for moments in (*each.windows, [each.release]) for moment in moments
        ]
        yield [weight * vehicle.latest_start for vehicle in instance.vehicle_types]


def _pace(weight: float, vehicle: VehicleType) -> float:
    return weight / vehicle.speed


def _rates(instance: Instance, which: int, rate: Callable[[VehicleType], float]) -> Iterable[tuple[float, Floats]]:
    """Each distinct pair of a rate other than 0 and the distances (0) or durations (1) that it applies to."""
    pairs = [(rate(vehicle), matrices(instance, vehicle)[which]) for vehicle in instance.vehicle_types if rate(vehicle)]
    return {(factor, id(matrix)): (factor, matrix) for factor, matrix in pairs}.values()
