"""The step between objective values, which lets a bound be rounded up."""

from collections.abc import Iterable, Iterator
from dataclasses import fields, is_dataclass
from math import ceil, gcd, isfinite
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mipvrp.basics.arrays import Floats
from mipvrp.basics.stopping import heed_limits
from mipvrp.model.instance import Instance, VehicleType, matrices
from mipvrp.model.network.arcs import link_duration
from mipvrp.model.objective import Objective
from mipvrp.model.specs.building import spec_of
from mipvrp.model.specs.resources import Level, SoftWindows
from mipvrp.model.specs.spec import RouteSpec

_DECIMALS = 4
# A term may be this far from a multiple, relatively: floating-point noise and no more.
_NOISE = 2e-15
# Beyond this the noise would hide a decimal, so such a term must be whole.
_LARGEST_SCALED = 2.0**47
_NO_TIMES = ("longest", "soft", "speeds")


class _NoStep(Exception):
    """Something that has a price can take values without a common step."""


def granularity(instance: Instance, objective: Objective) -> float:
    """The largest step of which every solution's objective is a multiple; 0 if none has four decimals or fewer."""
    try:
        return common_step(_terms(instance, objective))
    except _NoStep:
        return 0.0


def common_step(terms: Iterable[ArrayLike]) -> float:
    """The largest step of which all finite numbers among the terms are multiples, likewise."""
    scale, step = 10**_DECIMALS, 0
    for term in terms:
        heed_limits()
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
    spec = spec_of(instance)
    yield objective.penalties * spec.skip_penalties[spec.optional]
    yield objective.cost * spec.fees
    links = np.array([(link.distance, link_duration(link)) for link in instance.links]).reshape(-1, 2).T
    # Vehicle types share most of their amounts, which may be large.
    seen: dict[tuple[float, int], object] = {}
    for vehicle, route in zip(instance.vehicle_types, spec.routes, strict=True):
        costs = route.costs.under(objective)
        for item in fields(costs):
            price = getattr(costs, item.name)
            for divisor, amounts in _paid_for(item.name, instance, vehicle, route, links) if price else ():
                if (price / divisor, id(amounts)) not in seen:
                    seen[price / divisor, id(amounts)] = amounts
                    yield price / divisor * _numbers_in(amounts)


def _paid_for(
    price: str, instance: Instance, vehicle: VehicleType, route: RouteSpec, links: Floats
) -> list[tuple[float, Any]]:
    """The amounts whose sums and differences a field of `Costs` multiplies, each after its divisor."""
    if price in ("per_route", "underload"):
        return [(1.0, 1.0)]
    distances, durations = matrices(instance, vehicle)
    if price == "per_level_cost":
        priced = (level for level in route.levels if level.is_priced)
        return [pair for level in priced for pair in _steps_of_costs(level, [distances, links[0]])]
    clock = route.clock
    if clock.speeds and price != "per_distance":
        raise _NoStep
    travel = [(route.speed, durations), (route.speed, links[1])]
    # Waiting is a difference between any of the clock's times. The limit on the duration only moves the starts.
    times = [(1.0, getattr(clock, item.name)) for item in fields(clock) if item.name not in _NO_TIMES]
    if clock.soft:
        times += [(1.0, clock.soft.opens), (1.0, clock.soft.closes), (1.0, clock.longest)]
    if price == "per_soft_cost":
        return _steps_of_soft_costs(clock.soft, [*travel, *times]) if clock.soft else []
    charging = _charging_times(route, [distances, links[0]], price)
    paid_for: dict[str, list[tuple[float, Any]]] = {
        "per_distance": [(1.0, distances), (1.0, links[0])],
        "per_busy_time": [*travel, (1.0, clock.service), (1.0, clock.reload_time), (1.0, clock.loading)],
        "per_duration": [*travel, *times],
        "per_overtime": [*travel, *times],
        "per_start": [*travel, *times, (1.0, clock.longest)],
    }
    return paid_for[price] + charging


def _charging_times(route: RouteSpec, distances: list[Floats], price: str) -> list[tuple[float, Any]]:
    """Those that a price on time sees. The least sum of starts may take any share of a partial charge."""
    energy = route.energy
    if not energy or not energy.charge_time or price == "per_distance":
        return []
    if energy.partial and price == "per_start":
        raise _NoStep
    amounts = [np.array(energy.capacity), *_times(energy.per_distance, distances)]
    return [(1.0, energy.charge_time * each) for each in amounts]


def _steps_of_costs(level: Level, distances: list[Floats]) -> list[tuple[float, Any]]:
    """A level and its excess are multiples of one step, so it costs multiples of that step times each of its prices."""
    amounts = [level.per_leg, level.per_stop, level.floor, level.free, *_times(level.per_distance, distances)]
    step = common_step(amounts)
    if not step and any(map(np.any, amounts)):
        raise _NoStep
    prices = [level.leg_cost, level.excess_cost, *_times(level.distance_cost, distances)]
    return [(1.0, each) for each in _times(step, prices)]


def _steps_of_soft_costs(soft: SoftWindows, times: list[tuple[float, Any]]) -> list[tuple[float, Any]]:
    """In a cheapest schedule, every start is a multiple of the times' common step."""
    step = common_step(_numbers_in(amounts) / divisor for divisor, amounts in times)
    if not step:
        raise _NoStep
    return [(1.0, step * soft.early), (1.0, step * soft.late)]


def _times(factor: float, arrays: list[Floats]) -> list[Floats]:
    """Nothing for a factor of 0, since an array may hold `inf`."""
    return [factor * each for each in arrays] if factor else []


def _numbers_in(amounts: Any) -> Floats:
    """Of an array, a number, or lists and records of any depth."""
    if is_dataclass(amounts):
        return _numbers_in([getattr(amounts, item.name) for item in fields(amounts)])
    if isinstance(amounts, list | tuple):
        return np.concatenate([np.empty(0), *map(_numbers_in, amounts)])
    return np.ravel(amounts)
