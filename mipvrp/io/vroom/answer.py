"""VROOM's answer, on the instance that was read from its problem. Only the order of the tasks is taken from it."""

import json

from mipvrp.basics import checks
from mipvrp.io.files.json_document import Node
from mipvrp.io.files.text import Text
from mipvrp.io.plans.plan import Plan, StatedCost
from mipvrp.io.vroom.document import whole_id
from mipvrp.io.vroom.names import has_vehicle, task_id
from mipvrp.model.instance import Instance, number_of
from mipvrp.model.solution import Route, Solution

_TASKS, _OTHER_STEPS = ("job", "pickup", "delivery"), ("start", "break", "end")
_MEND = "read the instance from the problem that VROOM was given"


def is_vroom_answer(document: object) -> bool:
    """Whether a JSON document has VROOM's status or summary, or routes of steps."""
    if not isinstance(document, dict) or "format" in document:
        return False
    routes = document.get("routes")
    has_steps = isinstance(routes, list) and any(isinstance(route, dict) and "steps" in route for route in routes)
    return has_steps or ("code" in document and bool(document.keys() & {"summary", "error"}))


def as_document(answer: object) -> Node:
    """An answer that a program has loaded, or got from pyvroom's `to_dict`."""
    return Node.parse(Text("VROOM's answer", json.dumps(answer, default=repr)))


def plan_of_vroom(root: Node, instance: Instance) -> Plan:
    """The routes are named after their vehicles."""
    members = root.members(None)
    if members.get("code"):
        raise root.error(f"VROOM found no routes, but the error {checks.shown(members.get('error'))}")
    root.members(None, ["routes"])
    routes: dict[int, Route] = {}
    for node in root["routes"].items():
        node.members(None, ["vehicle", "steps"])
        vehicle = node["vehicle"].checked(whole_id)
        if vehicle in routes:
            raise node["vehicle"].error(f"vehicle {vehicle} has a route already")
        routes[vehicle] = _route(node, vehicle, instance)
    driven = {f"vehicle {vehicle}": route for vehicle, route in routes.items() if route.visits}
    solution = Solution(tuple(driven.values()))
    return Plan(solution, names=tuple(driven), stated=_stated_cost(root, solution, instance))


def _route(node: Node, vehicle: int, instance: Instance) -> Route:
    kind = next((at for at, each in enumerate(instance.vehicle_types) if has_vehicle(each.id, vehicle)), None)
    if kind is None:
        raise node["vehicle"].error(f"the instance has no vehicle {vehicle}; {_MEND}")
    visits = []
    for step in node["steps"].items():
        members = step.members(None, ["type"])
        what = step["type"].checked(checks.one_of((*_TASKS, *_OTHER_STEPS)))
        if what in _OTHER_STEPS:
            continue
        # Early versions call the id "job".
        key = "job" if "job" in members and "id" not in members else "id"
        step.members(None, [key])
        name = task_id(what, step[key].checked(whole_id))
        if instance.place_index.get(name, -1) < len(instance.depots):
            raise step.error(f"the instance has no {what} {members[key]}; {_MEND}")
        visits.append(number_of(instance, name))
    return Route(tuple(visits), kind, instance.depots_of(instance.vehicle_types[kind])[0])


def _stated_cost(root: Node, solution: Solution, instance: Instance) -> StatedCost | None:
    """With the penalties, of which VROOM knows nothing. It rounds each route's seconds, and each part of its cost."""
    if root.value.get("summary") is None or "cost" not in root["summary"].members(None):
        return None
    served = {visit for route in solution.routes for visit in route.visits}
    skipped = [customer for number, customer in enumerate(instance.customers, 1) if number not in served]
    cost = root["summary"]["cost"].checked(checks.finite) + sum(customer.skip_penalty or 0 for customer in skipped)
    kinds = [instance.vehicle_types[route.vehicle_type] for route in solution.routes]
    return StatedCost(root.text.name, cost, sum(2 + kind.distance_cost * kind.speed for kind in kinds), "cost")
