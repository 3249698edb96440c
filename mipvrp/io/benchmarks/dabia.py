"""Dabia et al.'s instances with traffic, in the JSON of Lera-Romero, Miranda Bront and Soulignac.

Their objective is the sum of the routes' durations, so time costs 1 and distance nothing.
"""

from collections.abc import Callable
from math import inf
from typing import Any

import numpy as np

from mipvrp.basics import checks
from mipvrp.basics.arrays import Floats
from mipvrp.basics.errors import InputError
from mipvrp.io.draft import Draft
from mipvrp.io.files import limits
from mipvrp.io.files.json_document import Node
from mipvrp.io.files.text import located
from mipvrp.model.instance import VehicleType
from mipvrp.model.variants.traffic.traffic import Traffic

_REQUIRED = (
    "digraph", "distances", "capacity", "demands", "service_times", "time_windows", "horizon", "start_depot",
    "end_depot", "speed_zones", "cluster_speeds", "clusters",
)  # fmt: skip
_OPTIONAL = ("vehicle_count", "instance_name", "dataset_name", "cluster_count", "speed_zone_count")


def looks_like_dabia(root: Node) -> bool:
    """Whether a document has speed zones."""
    return isinstance(root.value, dict) and "speed_zones" in root.value


def parse_dabia(root: Node) -> Draft:
    """Places keep their numbers as ids. The end depot is left out if it is the start again."""
    members = root.members([*_REQUIRED, *_OPTIONAL], _REQUIRED)
    graph = root["digraph"].members(("vertex_count", "arc_count", "arcs", "coordinates"), ("arcs",))
    size = len(root["distances"].as_list())
    limits.check_size(size, limits.PLACES, "places", root)
    start, end = (root[key].checked(_below(size)) for key in ("start_depot", "end_depot"))
    opens, closes = root["horizon"].checked(checks.window)
    windows = [(max(a, opens), min(b, closes)) for a, b in _by_place(root["time_windows"], size, checks.window)]
    demands, services = (_by_place(root[key], size, checks.amount) for key in ("demands", "service_times"))
    points = _by_place(root["digraph"]["coordinates"], size, _point) if "coordinates" in graph else [{}] * size

    is_arc = _matrix(root["digraph"]["arcs"], size, _below(2)) > 0
    distances = np.where(is_arc, _matrix(root["distances"], size, checks.amount), inf)
    rows = np.where(is_arc, _matrix(root["clusters"], size, checks.finite), 0)
    is_round_trip = (windows[start], points[start]) == (windows[end], points[end])
    depots = [start] if is_round_trip else [start, end]
    order = depots + [place for place in range(size) if place not in (start, end)]
    heads = [end if is_round_trip else start, *order[1:]]

    name = root["instance_name"].checked(checks.text) if "instance_name" in members else root.text.stem
    draft = Draft(root.text.name, {"name": name, "distances": distances[np.ix_(order, heads)]})
    with located(root.text.name):
        starts = _zone_starts(root["speed_zones"])
        draft.settings["traffic"] = Traffic(starts, members["cluster_speeds"], rows[np.ix_(order, heads)])
    for place in order:
        values = {"delivery": demands[place], "service": services[place], "window": windows[place]}
        draft.add_place(root["time_windows"][place], place in depots, str(place), **values, **points[place])
    ends = {} if is_round_trip else {"depots": [str(start)], "end_depot": str(end)}
    fleet = "vehicle", members["capacity"], members.get("vehicle_count")
    draft.add(root["capacity"], draft.vehicle_types, VehicleType, *fleet, distance_cost=0, time_cost=1, **ends)
    draft.notes.append("the cost is the sum of the routes' durations")
    return draft


def _below(count: int) -> checks.Check[int]:
    def checked(value: object) -> int:
        number = checks.whole(value)
        if number >= count:
            raise InputError(f"must be from 0 to {count - 1}, got {number}")
        return number

    return checked


def _point(value: object) -> dict[str, float]:
    return dict(zip("xy", checks.each(checks.finite)(value), strict=False))


def _by_place(node: Node, size: int, check: Callable[[Any], checks.T]) -> list[checks.T]:
    if len(node.as_list()) != size:
        raise node.error(f"has {len(node.as_list())} entries, but there are {size} places")
    return [item.checked(check) for item in node.items()]


def _matrix(node: Node, size: int, check: Callable[[Any], float]) -> Floats:
    rows = _by_place(node, size, checks.each(check))
    for position, row in enumerate(rows):
        if len(row) != size:
            raise node[position].error(f"has {len(row)} entries, but there are {size} places")
    return np.array(rows, float)


def _zone_starts(node: Node) -> tuple[float, ...]:
    zones = [item.checked(checks.window) for item in node.items()]
    for position in range(1, len(zones)):
        if zones[position][0] != zones[position - 1][1]:
            raise node[position].error(f"must begin where the zone before it ends, at {zones[position - 1][1]:.12g}")
    return tuple(begins for begins, _ in zones)
