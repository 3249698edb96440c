"""A solution as one row of places, with a depot between routes, as neural solvers give it."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

from mipvrp.basics.checks import each, named
from mipvrp.basics.errors import UnsupportedError
from mipvrp.io.plans.plan import Plan
from mipvrp.model.given_routes import index
from mipvrp.model.instance import Instance, customer_places
from mipvrp.model.solution import Route, Solution

_PADDING = -1


def is_flat_tour(given: Any) -> bool:
    """Whether a value is a list, an array or a tensor of bare numbers."""
    if getattr(given, "ndim", None) == 1 and hasattr(given, "tolist"):
        given = given.tolist()
    is_list = isinstance(given, Sequence) and not isinstance(given, str | bytes)
    return is_list and len(given) > 0 and all(isinstance(place, int | Real) for place in given)


def _is_row(given: Any) -> bool:
    return isinstance(given, Sequence) or getattr(given, "ndim", None) == 1


def are_whole_tours(instance: Instance, rows: Sequence[Any]) -> bool:
    """Tells a list of flat tours from one solution's routes: some row has every customer, and it is no single route.

    Where vehicles reload or share customers, routes may look like that too, and are taken for routes.
    """
    if instance.split_deliveries or any(vehicle.max_trips > 1 for vehicle in instance.vehicle_types):
        return False
    customers = set(customer_places(instance))
    has_long_row = any(len(row) >= len(customers) for row in rows if _is_row(row))
    if not has_long_row or not all(map(is_flat_tour, rows)):
        return False
    tours = [[float(place) for place in row] for row in rows]
    whole = [tour for tour in tours if customers <= set(tour)]
    return len(whole) > 1 or any(0 in tour[1:-1] or _PADDING in tour for tour in whole)


def plan_of_flat_tour(instance: Instance, tour: Any) -> Plan:
    """Places count from 0, depots first. A route belongs to the depot before it, or else to the first."""
    if len(instance.vehicle_types) > 1:
        raise UnsupportedError("a flat tour cannot say which vehicle type drives a route; give a list of Routes")
    places = list(named("a tour's place", each(index), tour.tolist() if hasattr(tour, "tolist") else tour))
    depots = len(instance.depots)
    while places and _PADDING <= places[-1] < depots:
        places.pop()
    stretches: list[tuple[int, list[int]]] = [(0, [])]
    for place in places:
        if 0 <= place < depots:
            stretches.append((place, []))
        elif place != _PADDING or any(visits for _, visits in stretches):
            # What is no customer stays, for the verifier to report.
            stretches[-1][1].append(place if place < 0 else place - depots + 1)
    return Plan(Solution(tuple(Route(tuple(visits), depot=depot) for depot, visits in stretches if visits)))
