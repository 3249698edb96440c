"""A solution in any of the forms that users give, and the verdict on it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from itertools import islice
from math import isclose
from typing import Any

from mipvrp.io.files.paths import File, is_file
from mipvrp.io.files.text import located
from mipvrp.io.plans.flat_tour import are_whole_tours, is_flat_tour, plan_of_flat_tour
from mipvrp.io.plans.lists import is_list_of_ids, plan_of_ids, plan_of_numbers
from mipvrp.io.plans.plan import Plan, StatedCost
from mipvrp.io.plans.pyvrp_plan import is_pyvrp_solution, plan_of_pyvrp
from mipvrp.io.plans.solutions import read_plan
from mipvrp.io.vroom.answer import as_document, is_vroom_answer, plan_of_vroom
from mipvrp.model.given_routes import checked_routes
from mipvrp.model.instance import Instance, station_places
from mipvrp.model.objective import Objective
from mipvrp.model.runs.result import Result
from mipvrp.model.runs.run import stated_tolerance
from mipvrp.model.side_constraints.rulebook import Rules
from mipvrp.model.solution import Route, ScheduledRoute, Solution
from mipvrp.model.verification.drive import Legs
from mipvrp.model.verification.timing import exceeds
from mipvrp.model.verification.verifier import Verification, check_solution

Routes = Result | Route | Iterable[Route | Sequence[int] | Sequence[str]] | Iterable[int]

_BATCH = 20_000


def as_plan(given: Routes | File, instance: Instance, encoding: str | None = None) -> Plan:
    """Any of the forms in which users give a solution."""
    if is_file(given):
        return read_plan(given, instance, encoding)
    if isinstance(given, Result | Solution):
        return Plan(Solution(given.routes))
    if is_pyvrp_solution(given):
        return plan_of_pyvrp(instance, given)
    if is_flat_tour(given):
        return plan_of_flat_tour(instance, given)
    if is_vroom_answer(given):
        return plan_of_vroom(as_document(given), instance)
    if is_list_of_ids(given):
        return plan_of_ids(instance, given)
    return plan_of_numbers(instance, list(checked_routes([given] if isinstance(given, Route) else given)))


def as_solution(given: Routes | File, instance: Instance) -> Solution:
    """The routes alone."""
    return as_plan(given, instance).solution


def streamed_routes(given: Routes | File, instance: Instance) -> Iterator[Route]:
    """The same, or the routes of many flat tours. They are read in batches, so that millions take little memory."""
    if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable) or is_flat_tour(given):
        yield from as_solution(given, instance).routes
        return
    remaining: Iterator[Any] = iter(given)
    done = 0
    while batch := list(islice(remaining, _BATCH)):
        with located(f"after {done} routes") if done else nullcontext():
            solutions = batch if are_whole_tours(instance, batch) else [batch]
            routes = [route for solution in solutions for route in as_solution(solution, instance).routes]
        yield from routes
        done += len(batch)


def check_plan(instance: Instance, plan: Plan, objective: Objective, rules: Rules) -> Verification:
    """The verdict, with how the plan was read and the notes on it."""
    verdict = rules.judged(check_solution(instance, plan.solution, objective, plan.names), plan.names)
    remarks = _on_stated_cost(plan.stated, verdict.objective, objective.name, instance.rounding)
    remarks += _on_stated_amounts(instance, plan, verdict)
    return replace(verdict, notes=(*plan.notes, *remarks), reading=plan.reading)


def with_reading(instance: Instance, verdict: Verification) -> Verification:
    """A verdict that also says how the instance was read."""
    reading = instance.reading
    notes, lines = (*reading.notes, *verdict.notes), (*reading.lines, *verdict.reading)
    return replace(verdict, notes=notes, reading=lines, unread=reading.unread)


def _on_stated_cost(stated: StatedCost | None, value: float | None, name: str, rounding: str) -> list[str]:
    if stated is None or value is None or stated.objective not in (None, name):
        return []
    if abs(stated.value - value) <= stated.slack + stated_tolerance(value):
        return []
    return [
        f"{stated.source} states a cost of {stated.value:.12g}, but the recomputed {name} is {value:.12g}. "
        f"It may have been made with other data, another objective, or another rounding than {rounding}."
    ]


def _on_stated_amounts(instance: Instance, plan: Plan, verdict: Verification) -> Iterator[str]:
    """A note for each route whose file states other charges than those that were judged."""
    if not plan.amounts or len(verdict.routes) != len(plan.solution.routes):
        return
    for number, route in enumerate(verdict.routes, 1):
        charges, stated = route.charges or (), plan.amounts.get(route.visits, ())
        if len(stated) != len(charges):
            continue
        amounts = [charge.amount if given is None else given for charge, given in zip(charges, stated, strict=True)]
        for charge, amount in zip(charges, amounts, strict=True):
            if not isclose(amount, charge.amount, rel_tol=1e-6, abs_tol=1e-6):
                place = _stranded_before(instance, route, amounts)
                warning = f" With the stated amounts, the battery runs out on the way to {place}." if place else ""
                yield (
                    f"Route {number} states a charge of {amount:.12g} at {charge.station}, but amounts are found anew, "
                    f"and the verdict is for {charge.amount:.12g}.{warning}"
                )
                break


def _stranded_before(instance: Instance, route: ScheduledRoute, amounts: Iterable[float]) -> str | None:
    """The id of the first place that a route does not reach, if it charges these amounts."""
    battery, legs = instance.vehicle_types[route.vehicle_type].battery, Legs(instance, route)
    if battery is None:
        return None
    left, ahead = battery.capacity, iter(amounts)
    for place, distance in zip(legs.path[1:], legs.distances, strict=True):
        left -= battery.use * distance
        if exceeds(0.0, left):
            return instance.places[place].id
        if place in station_places(instance):
            left = min(left + next(ahead), battery.capacity)
    return None
