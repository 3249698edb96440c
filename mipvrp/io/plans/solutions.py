"""Reading a solution by its content, and the JSON format of one."""

import json
import os
from contextlib import suppress
from dataclasses import fields, replace

from mipvrp.basics.checks import finite, identifier, shown, whole
from mipvrp.basics.errors import InputError
from mipvrp.io.files.json_document import Node, looks_like_json
from mipvrp.io.files.paths import File
from mipvrp.io.files.text import Text, located, read_bytes
from mipvrp.io.plans.lists import is_list_of_ids, plan_of_ids, plan_of_numbers
from mipvrp.io.plans.plan import Plan, StatedCost
from mipvrp.io.plans.sol import looks_like_sol, parse_sol
from mipvrp.io.plans.tour import looks_like_tour, parse_tour
from mipvrp.io.tables.cells.content import read_content
from mipvrp.io.vroom.answer import is_vroom_answer, plan_of_vroom
from mipvrp.model.given_routes import ROUTE_FIELDS, index
from mipvrp.model.instance import Instance, station_places
from mipvrp.model.runs.result import Result
from mipvrp.model.solution import Charge, Route, ScheduledRoute, calls_of

FORMAT = "mipvrp-solution/1"


def read_plan(path: File, instance: Instance, encoding: str | None = None) -> Plan:
    """The routes of a JSON solution, a .sol, a tour or a table, not yet verified.

    `encoding` is the instance's, so it holds only for a file that is not UTF-8, as ours are.
    """
    content = read_content(path, encoding if encoding and not _is_utf8(path) else None)
    if isinstance(content, Text):
        if looks_like_json(content):
            return _parse_json(content, instance)
        if looks_like_tour(content):
            return parse_tour(content, instance)
        if looks_like_sol(content):
            return parse_sol(content, instance)
    # Imported late, since every solve would pay for it.
    from mipvrp.io.plans.table import parse_plan_table

    return parse_plan_table(content, instance)


def _is_utf8(path: File) -> bool:
    """A pipe can be read only once, and is taken for UTF-8."""
    try:
        return not os.path.isfile(path) or "\0" not in read_bytes(path).decode()
    except UnicodeDecodeError:
        return False


def _parse_json(text: Text, instance: Instance) -> Plan:
    node, stated = Node.parse(text), None
    if is_vroom_answer(node.value):
        return plan_of_vroom(node, instance)
    if not isinstance(node.value, list):
        node.check_format(FORMAT)
        members = node.members(None, ["routes"])
        with suppress(InputError):
            cost = finite(members.get("objective", members.get("cost")))
            stated = StatedCost(text.name, cost, objective=members.get("objective_name"))
        node = node["routes"]
    if is_list_of_ids(node.value):
        with located(text.name):
            return replace(plan_of_ids(instance, node.value), stated=stated)
    routes = [_json_route(item, instance) for item in node.items()]
    with located(text.name):
        plan = plan_of_numbers(instance, [route for route in routes if route.visits])
    amounts = {
        tuple(filter(None, route.visits)): tuple(map(_stated_amount, item["charges"].items()))
        for route, item in zip(routes, node.items(), strict=True)
        if _has_charges(item)
    }
    return replace(plan, stated=stated, amounts=amounts)


def _json_route(node: Node, instance: Instance) -> Route:
    values: dict[str, object]
    if isinstance(node.value, list):
        values = {"visits": node.checked(ROUTE_FIELDS["visits"])}
    else:
        members = node.members([field.name for field in fields(ScheduledRoute)], ["visits"])
        values = {key: node[key].checked(check) for key, check in ROUTE_FIELDS.items() if key in members}
    if "vehicle_type" not in values and len(instance.vehicle_types) > 1:
        raise node.error("the key 'vehicle_type' is missing, and the instance has several types")
    kind = dict(enumerate(instance.vehicle_types)).get(index(values.get("vehicle_type", 0)))
    if "depot" not in values and kind is not None:
        values["depot"], *others = instance.depots_of(kind)
        if others:
            raise node.error("the key 'depot' is missing, and the vehicle type may use several")
    route = Route(**values)  # type: ignore[arg-type]
    return _with_charges(route, node["charges"], instance) if _has_charges(node) else route


def _has_charges(route: Node) -> bool:
    return isinstance(route.value, dict) and route.value.get("charges") is not None


def _stated_amount(charge: Node) -> float | None:
    return charge["amount"].checked(finite) if "amount" in charge.members(None, []) else None


def _with_charges(route: Route, charges: Node, instance: Instance) -> Route:
    """The verifier finds the amounts, as it does the times. Unless `via` says more, a charge comes before a reload."""
    stations = {instance.places[place].id: place for place in station_places(instance)}
    calls = []
    for item in charges.items():
        item.members([field.name for field in fields(Charge)], ["after", "station"])
        name = item["station"].checked(identifier)
        if name not in stations:
            raise item["station"].error(f"there is no station {shown(name)}")
        calls.append((item["after"].checked(whole), stations[name]))
    given = calls_of(route)
    if calls == [call for call in given if call[1] in stations.values()]:
        return route
    reloads = [call for call in given if call[1] not in stations.values()]
    return replace(route, via=tuple(sorted([*calls, *reloads], key=lambda call: call[0])) or None)


def solution_json(result: Result) -> str:
    """A result as the text of a .json file."""
    return json.dumps({"format": FORMAT, **result.to_dict()}, indent=1, ensure_ascii=False) + "\n"
