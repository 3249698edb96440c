"""Routes as lists in JSON or Python, which may have the depot at their ends, and ids in place of numbers."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeGuard

from mipvrp.basics.errors import InputError
from mipvrp.io.files.text import located
from mipvrp.io.plans.places import Directory, route_through, with_reloads
from mipvrp.io.plans.plan import Plan
from mipvrp.model.instance import Instance
from mipvrp.model.solution import Route, Solution
from mipvrp.model.verification.coverage import required_ids


def is_list_of_ids(given: object) -> TypeGuard[Sequence[Sequence[str]]]:
    """Whether a value is a list of routes, each a list of texts."""
    if not isinstance(given, list | tuple) or not any(isinstance(route, list | tuple) and route for route in given):
        return False
    return all(isinstance(route, list | tuple) and all(isinstance(name, str) for name in route) for route in given)


def plan_of_ids(instance: Instance, routes: Sequence[Sequence[str]]) -> Plan:
    """The routes through the places of these ids."""
    if len(instance.vehicle_types) > 1:
        raise InputError("a list of ids does not say which vehicle type drives it, and the instance has several")
    directory, found = Directory(instance), []
    for number, names in enumerate(routes, 1):
        with located(f"route {number}"):
            found.append(route_through(instance, 0, directory.calls_along(names)))
    return Plan(Solution(tuple(route for route in found if route.visits)))


def plan_of_numbers(instance: Instance, routes: Sequence[Route]) -> Plan:
    """The routes without the depot at their ends, where it is 0, or has its id in routes that serve everyone."""
    paths = [route.visits for route in routes if route.visits]
    depot_ids = {depot.id for depot in instance.depots} - {"0"}
    plain = all(route == Route(route.visits) for route in routes)
    if paths and plain and all(len(path) > 1 and path[0] == path[-1] and str(path[0]) in depot_ids for path in paths):
        names = [[str(number) for number in path] for path in paths]
        inner_ids = {name for path in names for name in path[1:-1]}
        fits = inner_ids and required_ids(instance) <= inner_ids <= {customer.id for customer in instance.customers}
        if fits and len(instance.vehicle_types) == 1:
            note = "Every route begins and ends with a depot's id, so its numbers were read as ids, not as positions."
            return replace(plan_of_ids(instance, names), notes=(note,))
    # A single 0 at one end may as well be a customer counted from 0, which the verifier reports.
    all_begin, all_end = (all(path[end] == 0 for path in paths) for end in (0, -1))
    kept = []
    for number, route in enumerate(routes, 1):
        visits = route.visits
        closed = len(visits) > 1 and visits[0] == 0 and visits[-1] in (0, len(instance.customers) + 1)
        if not visits or not (closed or all_begin or all_end):
            kept.append(route)
        elif len(instance.depots) > 1:
            raise InputError(f"route {number}: with several depots, 0 names none; leave it out, or give ids as text")
        else:
            inner = visits[1 if closed or all_begin else 0 : -1 if closed or all_end else None]
            kept += [replace(route, visits=inner)] if inner else []
    return Plan(Solution(tuple(with_reloads(instance, route) for route in kept)))
