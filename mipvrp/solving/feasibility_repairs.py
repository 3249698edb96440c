"""The smallest changes that give an infeasible instance a solution.

Each is found by solving a variant in which only the change costs anything, and is reported only once its routes have
passed the verifier on the repaired instance.
"""

import time
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from math import inf
from typing import Any

from mipvrp.basics.errors import InputError
from mipvrp.model.instance import Instance, VehicleType
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Run
from mipvrp.model.solution import Solution
from mipvrp.model.specs.building import spec_of
from mipvrp.model.variants.registry import VARIANTS
from mipvrp.model.variants.variant import with_keys_changed, without_added_costs
from mipvrp.model.verification.coverage import required_ids
from mipvrp.model.verification.verifier import check_solution
from mipvrp.solving.infeasibility import first_few, spoken
from mipvrp.solving.method import Method
from mipvrp.solving.method_choice import settle

_SECONDS = 5.0
_NO_MEND = "No mend was found in the time available."


def repairs(run: Run, unservable: Collection[str], *, cold: bool) -> list[str]:
    """A sentence for each kind of repair that was found in time. No more vehicles can help the `unservable` ids."""
    if run.limits.remaining() == 0:
        return [_NO_MEND]
    search = _Search(run, cold)
    instance = run.instance
    limited = instance.max_routes is not None or any(vehicle.count is not None for vehicle in instance.vehicle_types)
    found = [_more_vehicles(search) if limited and not unservable else None, _fewer_customers(search, unservable)]
    found.append(_without_a_limit(search))
    if not any(found) and any(vehicle.min_count for vehicle in instance.vehicle_types):
        found.append(_without_min_count(search, unservable))
    if not any(found) and spec_of(instance).choices:
        found.append(_without_choices(search, unservable))
    return [sentence for sentence in found if sentence] or [_NO_MEND]


def seconds_for_a_variant(run: Run) -> float:
    """As long as the proof of infeasibility took, or a few seconds if that is longer; at most half of the time left."""
    return min(max(_SECONDS, run.limits.elapsed()), run.limits.remaining() / 2)


def prove_variant(stage: Run, cold: bool) -> None:
    """By the default method. Raises InputError if there is none for it."""
    settle(Method("auto", warm_start=[] if cold else None), stage).prove(stage)


class _Search:
    """Solves variants of a run's instance."""

    def __init__(self, run: Run, cold: bool) -> None:
        self.instance = run.instance
        self._run, self._cold = run, cold
        self._seconds = seconds_for_a_variant(run)

    def __call__(self, variant: Instance, objective: Objective) -> Run:
        limits = self._run.limits
        deadline = time.monotonic() + min(self._seconds, limits.remaining() / 2)
        stage = Run(variant, objective, replace(limits, deadline=deadline, gap=0.0))
        try:
            prove_variant(stage, self._cold)
        except InputError as error:
            self._run.notes.append(f"A mend could not be tried: {error}")
        return stage


def _more_vehicles(search: _Search) -> str | None:
    instance, types = search.instance, search.instance.vehicle_types
    if len(types) == 1:
        unlimited = replace(instance, vehicle_types=(replace(types[0], count=None),), max_routes=None)
        stage = search(unlimited, Objective.named("vehicles"))
    else:
        spares = (replace(vehicle, id=_spare(vehicle.id), count=None, min_count=0) for vehicle in _free(instance))
        fleet = (*_free(instance), *(replace(spare, fixed_cost=1.0) for spare in spares))
        enlarged = with_keys_changed(
            replace(instance, vehicle_types=fleet, max_routes=None), "names_types", _and_spares
        )
        stage = search(_charging(enlarged, ()), Objective())
    if stage.best is None:
        return None
    routes = tuple(replace(route, vehicle_type=route.vehicle_type % len(types)) for route in stage.best.solution.routes)
    used = Counter(route.vehicle_type for route in routes)
    extra = {kind: used[kind] - v.count for kind, v in enumerate(types) if v.count is not None and used[kind] > v.count}
    fleet = tuple(
        replace(vehicle, count=used[kind]) if kind in extra else vehicle for kind, vehicle in enumerate(types)
    )
    if not check_solution(
        replace(instance, vehicle_types=fleet, max_routes=None), Solution(routes), Objective()
    ).feasible:
        return None
    total = "1 vehicle" if len(routes) == 1 else f"{len(routes)} vehicles"
    if len(types) == 1 and stage.proved:
        return f"The fleet is too small: the instance needs {total}."
    more = ", ".join(f"{count} more of {types[kind].id}" for kind, count in extra.items()) if len(types) > 1 else ""
    fleet_size = f"{total} ({more})" if more else total
    doubt = "" if stage.proved and extra else "; fewer may do"
    return f"The fleet is too small: the instance is feasible with {fleet_size}{doubt}."


def _spare(name: str) -> str:
    return f"{name} (spare)"


def _and_spares(names: tuple[str, ...] | None) -> tuple[str, ...] | None:
    """What a key says of some vehicle types holds for their spares too."""
    return names and (*names, *map(_spare, names))


def _without_a_limit(search: _Search) -> str | None:
    """The first of the variants' limits that is to blame."""
    for variant in VARIANTS:
        if not (variant.loosenings and variant.is_in(search.instance)):
            continue
        for words, loosened in variant.loosenings(search.instance):
            stage = search(_charging(replace(loosened, vehicle_types=_free(loosened)), ()), Objective())
            if stage.best and check_solution(loosened, stage.best.solution, Objective()).feasible:
                return f"The instance is feasible without {words}."
    return None


def _fewer_customers(search: _Search, unservable: Collection[str]) -> str | None:
    outcome = _fewest_dropped(search, search.instance, unservable)
    if outcome is None:
        return None
    dropped, proved = outcome
    doubt = "" if proved or len(dropped) == 1 else "; leaving out fewer may do"
    return f"The instance is feasible without {_listed(dropped)}{doubt}."


def _without_min_count(search: _Search, unservable: Collection[str]) -> str | None:
    types = search.instance.vehicle_types
    relaxed = replace(search.instance, vehicle_types=tuple(replace(vehicle, min_count=0) for vehicle in types))
    outcome = _fewest_dropped(search, relaxed, unservable)
    if outcome is None:
        return None
    forced = _listed([vehicle.id for vehicle in types if vehicle.min_count])
    also = f", and without {_listed(outcome[0])}" if outcome[0] else ""
    return f"The instance is feasible without the min_count of {forced}{also}."


def _without_choices(search: _Search, unservable: Collection[str]) -> str | None:
    instance, required = search.instance, required_ids(search.instance)
    keys: dict[str, Any] = dict.fromkeys((choice.name for choice in spec_of(instance).choices), ())
    customers = tuple(each if each.id in required else replace(each, skip_penalty=0.0) for each in instance.customers)
    outcome = _fewest_dropped(search, replace(instance, customers=customers, **keys), unservable)
    if outcome is None:
        return None
    also = f", and without {_listed(outcome[0])}" if outcome[0] else ""
    return f"The instance is feasible if the customers in {' and '.join(keys)} may be served or left out freely{also}."


def _fewest_dropped(search: _Search, instance: Instance, unservable: Collection[str]) -> tuple[list[str], bool] | None:
    """The ids of required customers without which the instance is feasible, and whether no fewer will do."""
    required = required_ids(instance)
    optional = replace(
        instance, customers=tuple(replace(customer, skip_penalty=0.0) for customer in instance.customers)
    )
    free = replace(optional, vehicle_types=_free(instance))
    stage = search(_charging(free, required.difference(unservable)), Objective())
    if stage.best is None:
        return None
    verdict = check_solution(optional, stage.best.solution, Objective())
    skipped = (instance.customers[number - 1].id for number in verdict.skipped)
    return ([name for name in skipped if name in required], stage.proved) if verdict.feasible else None


def _charging(instance: Instance, charged: Collection[str]) -> Instance:
    """Skipping an optional customer costs 1 if its id is `charged`. Nothing else costs but the vehicles."""
    customers = (
        customer if customer.skip_penalty is None else replace(customer, skip_penalty=float(customer.id in charged))
        for customer in instance.customers
    )
    return without_added_costs(replace(instance, customers=tuple(customers)))


def _free(instance: Instance) -> tuple[VehicleType, ...]:
    """Types that cost nothing and can drive the same routes: a limit on cost becomes one on distance."""
    return tuple(
        replace(
            without_added_costs(vehicle),
            count=vehicle.count if route.most else 0,
            fixed_cost=0.0,
            distance_cost=0.0,
            max_cost=inf,
            max_distance=route.distance_limit,
            underload_penalty=None if vehicle.underload_penalty is None else 0.0,
        )
        for vehicle, route in zip(instance.vehicle_types, spec_of(instance).routes, strict=True)
    )


def _listed(names: Sequence[str]) -> str:
    return first_few(list(map(spoken, names)))
