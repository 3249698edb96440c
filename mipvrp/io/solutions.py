"""Reading a solution by its content, and the JSON format of one."""

import json
from dataclasses import fields

from mipvrp.io.json_document import Node, looks_like_json
from mipvrp.io.paths import File
from mipvrp.io.sol import parse_sol
from mipvrp.io.text import Text
from mipvrp.model.instance import Instance
from mipvrp.model.result import Result
from mipvrp.model.route_checks import ROUTE_FIELDS, index
from mipvrp.model.solution import Route, ScheduledRoute, Solution

FORMAT = "mipvrp-solution/1"


def read_solution(path: File, instance: Instance) -> Solution:
    """The routes of a .sol file, a JSON solution or a saved `--json` result, not yet verified."""
    text = Text.read(path)
    if not looks_like_json(text):
        return parse_sol(text, instance)
    node = Node.parse(text)
    if not isinstance(node.value, list):
        node.check_format(FORMAT)
        node.members(None, ["routes"])
        node = node["routes"]
    routes = (_json_route(item, instance) for item in node.items())
    return Solution(tuple(route for route in routes if route.visits))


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
    return Route(**values)  # type: ignore[arg-type]


def solution_json(result: Result) -> str:
    """A result as the text of a .json file."""
    return json.dumps({"format": FORMAT, **result.to_dict()}, indent=1, ensure_ascii=False) + "\n"
