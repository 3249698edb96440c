"""A solution of PyVRP's, on the instance that `from_pyvrp` made or that both read from one file."""

import re
from itertools import count, groupby
from typing import Any

from mipvrp.basics.errors import InputError
from mipvrp.io.files.text import located
from mipvrp.io.plans.plan import Plan
from mipvrp.model.instance import Instance, number_of
from mipvrp.model.solution import Route, Solution, with_calls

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
            visits: list[int] = []
            reloads = []
            for stop in list(route)[1:-1]:
                if stop.is_depot():
                    reloads.append((len(visits), stop.idx))
                else:
                    visits.append(_visit(stop, clients, ends))
            routes.append(_route(instance, route, tuple(visits), reloads))
    return Plan(Solution(tuple(routes)))


def _route(instance: Instance, theirs: Any, visits: tuple[int, ...], reloads: list[tuple[int, int]]) -> Route:
    """Unless the vehicle has empty trips, they are left out: `from_pyvrp` found that none gains anything."""
    kind, start = theirs.vehicle_type(), theirs.start_depot()
    if kind >= len(instance.vehicle_types):
        raise InputError(f"the instance has no vehicle type {kind}; make it with from_pyvrp")
    vehicle = instance.vehicle_types[kind]
    if vehicle.empty_trips:
        homes = instance.depots_of(vehicle)
        start = start if start in homes else homes[0]
    else:
        at_the_ends = {(0, start), (len(visits), start), (len(visits), theirs.end_depot())}
        reloads = [call for call, _ in groupby(reloads) if call not in at_the_ends]
    return with_calls(Route(visits, kind, start), reloads, len(instance.depots))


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
