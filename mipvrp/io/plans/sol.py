"""CVRPLIB's .sol files, with PyVRP's conventions for several depots and vehicle types.

Visits count places from 0, depots first; with one depot these are the customer numbers. With several vehicle types,
route k is driven by vehicle k. A depot between two visits is a reload. People also write ids in
place of those positions.
"""

import re
from contextlib import suppress
from dataclasses import dataclass

from mipvrp.basics import checks
from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.io.benchmarks.vehicle_numbers import vehicle_order
from mipvrp.io.files.numerals import numeral
from mipvrp.io.files.text import Line, Text, located
from mipvrp.io.plans.lists import plan_of_numbers
from mipvrp.io.plans.places import Directory, route_through, with_reloads
from mipvrp.io.plans.plan import Plan, StatedCost
from mipvrp.model.instance import Instance
from mipvrp.model.solution import Route, Solution, nodes_of
from mipvrp.model.verification.coverage import required_ids

_ROUTE = re.compile(r"route\s*#?\s*(\d{1,9})\s*:(.*)", re.IGNORECASE)
_LIKE_A_ROUTE = re.compile(r"route(?![a-z])|[-\d]", re.IGNORECASE)
_SOL_LINE = re.compile(r"^\W*(?:route\s*#?\s*\d+\s*:|cost\b[ \t:=]*[-+.\d]*[ \t]*$)", re.IGNORECASE | re.MULTILINE)
_COST = re.compile(r"(?:total )?cost[\s:=]*(\d{1,15}(?:[.,](\d{1,20}))?)", re.IGNORECASE)


@dataclass(frozen=True)
class _RouteLine:
    line: Line
    vehicle_type: int
    stops: str

    @property
    def words(self) -> list[str]:
        return self.stops.replace(",", " ").split()


def looks_like_sol(text: Text) -> bool:
    """Whether the text has the line of a route or of a cost."""
    return bool(_SOL_LINE.search(text.content))


def parse_sol(text: Text, instance: Instance) -> Plan:
    """Reads the routes and the stated cost. Other lines are not used."""
    order = vehicle_order(instance) if len(instance.vehicle_types) > 1 else None
    lines, stated = [], None
    for line in text.rows():
        if match := _ROUTE.fullmatch(line.text):
            stops = match[2].strip(" \t,")
            if stops:
                lines.append(_RouteLine(line, _vehicle_type(line, int(match[1]), order), stops))
        elif _LIKE_A_ROUTE.match(line.text):
            raise line.error(f"expected a line such as 'Route #1: 3 1 2', got {checks.shown(line.text)}")
        elif match := _COST.fullmatch(line.text):
            slack = 0.5 * 10.0 ** -len(match[2]) if match[2] else 0.0
            stated = StatedCost(text.name, float(match[1].replace(",", ".")), slack)
    routes, remark = _routes(lines, instance)
    return Plan(Solution(routes), notes=(f"{text.name}: {remark}",) if remark else (), stated=stated)


def _routes(lines: list[_RouteLine], instance: Instance) -> tuple[tuple[Route, ...], str]:
    """The routes, and a remark unless their numbers can only be positions."""
    directory = Directory(instance)
    by_ids = None
    with suppress(InputError):
        by_ids = _by_ids(lines, instance, directory)
    if _are_ids(lines, instance, directory, by_ids):
        numbers = all(word.isdecimal() for each in lines for word in each.words)
        remark = "the numbers were read as the places' ids, since they do not fit as positions."
        return by_ids or _by_ids(lines, instance, directory), remark if numbers else ""
    routes = []
    for each in lines:
        places = [each.line.value("a visit", word, checks.whole) for word in each.words]
        routes.append(_route(each.line, instance, places, each.vehicle_type))
    by_positions = tuple(route for route in routes if route.visits)
    if len(instance.depots) == 1:
        by_positions = plan_of_numbers(instance, by_positions).solution.routes
    # In a file of numbered nodes, customer 1 has the depot's id, and an id reading would only lose that customer.
    if by_ids is None or by_ids == by_positions or _calls(by_ids) < _calls(by_positions):
        return by_positions, ""
    return by_positions, (
        "the numbers could be ids too, but were read as the customers' positions in the instance, as a .sol counts "
        "them. To give ids, use a table with the columns route and id."
    )


def _are_ids(
    lines: list[_RouteLine], instance: Instance, directory: Directory, by_ids: tuple[Route, ...] | None
) -> bool:
    """Positions are the format's own, so ids must fit better. A table's users think in ids; others' must serve all."""
    depots, misfits_as_positions, misfits_as_ids = len(instance.depots), 0, 0
    for each in lines:
        words = each.words
        if any(directory.matches(name) and not re.fullmatch(r"[-+.\d]+", name) for name in directory.split(each.stops)):
            return True
        misfits_as_ids += sum(not directory.matches(word) for word in words)
        numbers = [int(word) if word.isdecimal() and len(word) < 10 else -1 for word in words]
        if len(numbers) > 1 and 0 <= numbers[0] == numbers[-1] < depots:
            numbers = numbers[1:-1]
        if instance.vehicle_types[each.vehicle_type].max_trips > 1:
            numbers = [number for number in numbers if not 0 <= number < depots]
        misfits_as_positions += len(numbers) - len({n for n in numbers if depots <= n < len(instance.places)})
    required = {
        number for number, customer in enumerate(instance.customers, 1) if customer.id in required_ids(instance)
    }
    complete = by_ids is not None and required <= {visit for route in by_ids for visit in route.visits}
    return misfits_as_ids < misfits_as_positions and (complete or bool(instance.reading.lines))


def _by_ids(lines: list[_RouteLine], instance: Instance, directory: Directory) -> tuple[Route, ...]:
    routes = []
    for each in lines:
        with located(each.line):
            places = directory.calls_along(directory.split(each.stops))
            routes.append(route_through(instance, each.vehicle_type, places))
    return tuple(route for route in routes if route.visits)


def _calls(routes: tuple[Route, ...]) -> int:
    return sum(len(route.visits) for route in routes)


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
    reload = choices[0] if instance.vehicle_types[vehicle_type].max_trips > 1 else None
    strays = [place for place in places if place < depots and place != reload]
    if depots > 1 and strays:
        raise line.error(f"place {min(strays)} is a depot; with {depots} depots, a .sol counts customers from {depots}")
    route = Route(tuple(0 if place == reload else place - depots + 1 for place in places), vehicle_type, choices[0])
    return with_reloads(instance, route) if depots > 1 else route


def check_sol_holds(instance: Instance) -> None:
    """Refuses an instance whose routes say more than a .sol can."""
    beyond = {
        "the quantities of split deliveries": instance.split_deliveries,
        "the choice of parallel links": bool(instance.links),
        "calls at stations": bool(instance.stations),
        "the depots of reloads": any(kind.reload_depots or kind.empty_trips for kind in instance.vehicle_types),
        "a vehicle's choice of depot": any(len(instance.depots_of(kind)) > 1 for kind in instance.vehicle_types),
    }
    lost = [name for name, present in beyond.items() if present]
    if lost:
        raise UnsupportedError(f"a .sol cannot hold {' or '.join(lost)}; write .json instead")


def render_sol(instance: Instance, solution: Solution, cost: float) -> str:
    """The routes and their cost."""
    routes: list[Route | None] = list(solution.routes)
    if len(instance.vehicle_types) > 1:
        waiting = [iter([r for r in routes if r and r.vehicle_type == k]) for k in range(len(instance.vehicle_types))]
        routes = [next(waiting[vehicle_type], None) for vehicle_type in vehicle_order(instance)]
    shift, lines = len(instance.depots) - 1, []
    for number, route in enumerate(routes, 1):
        places = [node + shift if node else route.depot for node in nodes_of(route)[1:-1]] if route else []
        lines.append(" ".join([f"Route #{number}:", *map(str, places)]))
    return "\n".join([*lines, f"Cost {numeral(cost)}"]) + "\n"
