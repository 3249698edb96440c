"""CVRPLIB's .sol files, with PyVRP's conventions for several depots and vehicle types.

Visits count places from 0, depots first; with one depot these are the customer numbers. With several vehicle types,
route k is driven by vehicle k.
"""

import re

from mipvrp.io.numerals import numeral
from mipvrp.io.text import Line, Text
from mipvrp.io.vehicle_numbers import vehicle_order
from mipvrp.model import checks
from mipvrp.model.errors import InputError, UnsupportedError
from mipvrp.model.instance import Instance
from mipvrp.model.solution import Route, Solution

_ROUTE = re.compile(r"route\s*#?\s*(\d{1,9})\s*:(.*)", re.IGNORECASE)
_LIKE_A_ROUTE = re.compile(r"route(?![a-z])|[-\d]", re.IGNORECASE)


def parse_sol(text: Text, instance: Instance) -> Solution:
    """Reads the routes. Other lines, the cost among them, are not used: the verifier recomputes it."""
    lines = text.rows()
    if not any(_ROUTE.fullmatch(line.text) or line.text.lower().startswith("cost") for line in lines):
        raise InputError(f"{text.name}: not a solution; expected JSON, or lines such as 'Route #1: 3 1 2'")
    order = vehicle_order(instance) if len(instance.vehicle_types) > 1 else None
    routes = []
    for line in lines:
        if match := _ROUTE.fullmatch(line.text):
            if places := [line.value("a visit", word, checks.whole) for word in match[2].replace(",", " ").split()]:
                routes.append(_route(line, instance, places, _vehicle_type(line, int(match[1]), order)))
        elif _LIKE_A_ROUTE.match(line.text):
            raise line.error(f"expected a line such as 'Route #1: 3 1 2', got {checks.shown(line.text)}")
    return Solution(tuple(route for route in routes if route.visits))


def _vehicle_type(line: Line, vehicle: int, order: list[int] | None) -> int:
    if order is not None and not 1 <= vehicle <= len(order):
        raise line.error(f"route {vehicle} is for vehicle {vehicle}, but the vehicles are 1 to {len(order)}")
    return 0 if order is None else order[vehicle - 1]


def _route(line: Line, instance: Instance, places: list[int], vehicle_type: int) -> Route:
    depots = len(instance.depots)
    if len(places) > 1 and places[0] == places[-1] < depots:
        choices, places = [places[0]], places[1:-1]
    else:
        choices = list(instance.depots_of(instance.vehicle_types[vehicle_type]))
    if len(choices) > 1:
        raise line.error("the route does not say which of its vehicle's depots it leaves; give the solution as JSON")
    if depots > 1 and places and min(places) < depots:
        raise line.error(f"place {min(places)} is a depot; with {depots} depots, a .sol counts customers from {depots}")
    return Route(tuple(place - depots + 1 for place in places), vehicle_type, choices[0])


def check_sol_holds(instance: Instance) -> None:
    """Refuses an instance whose routes say more than a .sol can."""
    beyond = {
        "the quantities of split deliveries": instance.split_deliveries,
        "the choice of parallel links": bool(instance.links),
        "a vehicle's choice of depot": any(len(instance.depots_of(kind)) > 1 for kind in instance.vehicle_types),
    }
    if lost := [name for name, present in beyond.items() if present]:
        raise UnsupportedError(f"a .sol cannot hold {' or '.join(lost)}; write .json instead")


def render_sol(instance: Instance, solution: Solution, cost: float) -> str:
    """The routes and their cost."""
    routes: list[Route | None] = list(solution.routes)
    if len(instance.vehicle_types) > 1:
        waiting = [
            iter([r for r in solution.routes if r.vehicle_type == k]) for k in range(len(instance.vehicle_types))
        ]
        routes = [next(waiting[vehicle_type], None) for vehicle_type in vehicle_order(instance)]
    shift = len(instance.depots) - 1
    lines = [
        f"Route #{number}:" + "".join(f" {visit + shift}" for visit in (route.visits if route else ()))
        for number, route in enumerate(routes, 1)
    ]
    return "\n".join([*lines, f"Cost {numeral(cost)}"]) + "\n"
