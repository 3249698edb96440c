"""A solution of PyVRP's, on the instance that `from_pyvrp` made or that both read from one file."""

import re
from itertools import count, groupby
from typing import Any

from mipvrp.basics.errors import InputError
from mipvrp.io.files.text import located
from mipvrp.io.plans.plan import Plan
from mipvrp.model.instance import Instance, number_of
from mipvrp.model.solution import Route, Solution, with_trips
from mipvrp.model.verification.verifier import check_route

GROUP_ID = re.compile(r"clients (\d{1,9}(?:,\d{1,9})*)")


def group_id(clients: list[int]) -> str:
    """The id of the one customer that stands for a client's copies, one for each of its windows."""
    return "clients " + ",".join(map(str, sorted(clients)))


def is_pyvrp_solution(given: object) -> bool:
    """Whether this is PyVRP's `Solution` or `Result`. Asking does not import PyVRP."""
    return type(given).__module__.startswith("pyvrp") and type(given).__name__ in ("Solution", "Result")


def plan_of_pyvrp(instance: Instance, given: Any) -> Plan:
    """Clients are the customers outside shipments, in order; shipments keep their order too."""
    ends = [number_of(instance, name) for each in instance.shipments for name in (each.origin, each.destination)]
    clients, routes = _clients(instance, set(ends)), []
    for number, route in enumerate(getattr(given, "best", given).routes(), 1):
        with located(f"route {number}"):
            trips = [
                [_visit(stop, clients, ends) for stop in stops]
                for at_depot, stops in groupby(route, lambda stop: stop.is_depot())
                if not at_depot
            ]
            if any(stop.is_depot() and stop.idx != route.start_depot() for stop in list(route)[:-1]):
                raise InputError("it reloads at another depot than the one that it left")
            routes.append(with_trips(Route((), route.vehicle_type(), route.start_depot()), trips))
            if len(trips) < route.num_trips() and not _same_without_empty_trips(instance, route, routes[-1]):
                raise InputError("it has an empty trip that changes its cost or times, which an instance cannot say")
    return Plan(Solution(tuple(routes)))


def _same_without_empty_trips(instance: Instance, theirs: Any, ours: Route) -> bool:
    """An empty trip drives nowhere, unless it is the last and leads to another depot."""
    if not ours.visits:
        return False
    if theirs.end_depot() == theirs.start_depot() or not list(theirs)[-2].is_depot():
        return True
    scheduled, faults = check_route(instance, ours)
    if faults or not theirs.is_feasible():
        return bool(faults) and not theirs.is_feasible()
    cost = theirs.fixed_vehicle_cost() + theirs.distance_cost() + theirs.duration_cost()
    return bool(scheduled and scheduled.cost == cost)


def _clients(instance: Instance, shipping: set[int]) -> dict[int, int]:
    """The number of each client's customer."""
    copies = {
        number: GROUP_ID.fullmatch(c.id) for number, c in enumerate(instance.customers, 1) if number not in shipping
    }
    grouped = {int(client): number for number, match in copies.items() if match for client in match[1].split(",")}
    free = (client for client in count() if client not in grouped)
    return grouped | {next(free): number for number, match in copies.items() if not match}


def _visit(stop: Any, clients: dict[int, int], ends: list[int]) -> int:
    try:
        return clients[stop.idx] if stop.is_client() else ends[2 * int(stop.idx) + bool(stop.is_delivery())]
    except LookupError:
        raise InputError(
            f"the instance has no {'client' if stop.is_client() else 'shipment'} {stop.idx}; make it with from_pyvrp"
        ) from None
