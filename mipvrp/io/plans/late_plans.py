"""A plan whose only fault is that it runs late, as the plans that people drive often do."""

from dataclasses import replace
from math import inf

from mipvrp.io.plans.plan import Plan
from mipvrp.model.instance import Customer, Instance
from mipvrp.model.objective import Objective
from mipvrp.model.parts import span
from mipvrp.model.solution import ScheduledRoute
from mipvrp.model.verification.timing import exceeds
from mipvrp.model.verification.verifier import Verification, check_solution


def is_only_late(instance: Instance, plan: Plan, verdict: Verification) -> bool:
    """Whether an invalid plan would be valid if no window closed, and no working day had an end."""
    if verdict.feasible or verdict.objective is None:
        return False
    patient = replace(
        instance,
        depots=tuple(replace(depot, window=(depot.window[0], inf)) for depot in instance.depots),
        customers=tuple(map(_never_closing, instance.customers)),
        vehicle_types=tuple(
            replace(vehicle, window=(vehicle.window[0], inf), max_duration=inf) for vehicle in instance.vehicle_types
        ),
    )
    # A plan that breaks only a user's rule is valid on both.
    on_time, in_the_end = (check_solution(each, plan.solution, Objective()).feasible for each in (instance, patient))
    return in_the_end and not on_time


def _never_closing(customer: Customer) -> Customer:
    return replace(customer, window=(span(customer)[0], inf), windows=())


def lateness(instance: Instance, route: ScheduledRoute) -> list[float]:
    """For each visit, how long after its last window has closed its service starts."""
    closings = (span(instance.customers[number - 1])[1] for number in route.visits)
    pairs = zip(route.starts, closings, strict=True)
    return [start - closes if exceeds(start, closes) else 0.0 for start, closes in pairs]


def late_stops(instance: Instance, verdict: Verification) -> tuple[str, ...]:
    """The ids of the stops that are served late."""
    pairs = (zip(route.ids, lateness(instance, route), strict=True) for route in verdict.routes)
    return tuple(id for own in pairs for id, delay in own if delay)
