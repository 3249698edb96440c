"""The instance that has the same optimum as a problem of VROOM's."""

from collections.abc import Iterator
from math import ceil, floor, gcd, inf, log10
from typing import Any

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.io.draft import Draft
from mipvrp.io.files.json_document import Node
from mipvrp.io.vroom.document import Location, Problem, Task, Vehicle, parse_problem
from mipvrp.io.vroom.legs import Legs, Places
from mipvrp.io.vroom.names import type_id
from mipvrp.model.instance import Customer, Depot, Shipment, VehicleType
from mipvrp.model.reading import Reading
from mipvrp.model.variants.resources.resource import Resource


def parse_vroom(root: Node) -> Draft:
    """Jobs become the first customers, and each shipment two more. Identical vehicles become one type."""
    problem = parse_problem(root)
    ids: dict[Vehicle, list[int]] = {}
    for vehicle in problem.vehicles:
        ids.setdefault(vehicle, []).append(vehicle.id)
    places = Places(problem, list(ids))
    draft = Draft(root.text.name, {"name": root.text.stem, "resources": []})
    for location in places.depots:
        draft.add(root, draft.depots, Depot, _depot_id(location), **_coordinates(location))

    dearest_to, routes_cost = np.zeros(len(places.rows)), 0.0
    for vehicle, alike in ids.items():
        legs = Legs(problem, places, vehicle)
        _add_vehicle_type(draft, vehicle, alike, places, legs)
        dearest_to = np.maximum(dearest_to, legs.dearest_to)
        last_leg = legs.dearest_to[: len(places.depots)].max()
        routes_cost += min(len(alike), len(problem.tasks)) * (vehicle.route_cost + last_leg)
    penalties = _penalties(draft, problem.tasks, dearest_plan=routes_cost + dearest_to[len(places.depots) :].sum())

    for task, service, penalty in zip(problem.tasks, places.service, penalties, strict=True):
        _add_customer(draft, task, service, penalty)
    for pickup, delivery in problem.shipments:
        draft.add(pickup.node, draft.shipments, Shipment, pickup.id, delivery.id, pickup.shipped or 0.0)
    if any(vehicle.node.value.get("steps") for vehicle in problem.vehicles):
        draft.notes.append("the vehicles' 'steps' only tell VROOM where to begin its search, and were left out")
    draft.settings["reading"] = _reading(problem)
    return draft


def _depot_id(location: Location | None) -> str:
    return "anywhere" if location is None else f"location {location.index}"


def _coordinates(location: Location | None) -> dict[str, float | None]:
    return {} if location is None else {"x": location.x, "y": location.y}


def _words(skills: frozenset[int]) -> tuple[str, ...]:
    return tuple(map(str, sorted(skills)))


def _penalties(draft: Draft, tasks: list[Task], dearest_plan: float) -> list[float]:
    """VROOM ranks plans by the sum of their priorities, then by their number of tasks, and only then by their cost.

    Each rank just outweighs all of the next, since larger penalties would cost the proof its precision.
    """
    digit = 10 ** floor(log10(dearest_plan + 1))
    per_task = digit * ceil((dearest_plan + 1) / digit)
    priorities = {task.priority for task in tasks}
    step = gcd(*priorities) or 1
    # Equal priorities rank plans as their numbers of tasks do.
    per_step = per_task * len(tasks) if len(priorities) > 1 else 0
    penalty = f"{per_task:,}" + (f", and {per_step:,} for each {step} of its priority" if per_step else "")
    ranking = "as in VROOM, priority comes first, then the number of tasks served, then cost"
    draft.notes.append(f"{ranking}: an unserved task adds {penalty}")
    return [per_task + per_step * (task.priority // step) for task in tasks]


def _add_customer(draft: Draft, task: Task, service: float, penalty: float) -> None:
    windows: dict[str, Any] = {"window": task.windows[0]} if len(task.windows) == 1 else {"windows": task.windows}
    draft.add(
        task.node,
        draft.customers,
        Customer,
        task.id,
        delivery=task.delivery or 0.0,
        pickup=task.pickup or 0.0,
        service=service,
        skip_penalty=penalty,
        skills=_words(task.skills),
        **windows,
        **_coordinates(task.location),
    )


def _add_vehicle_type(draft: Draft, vehicle: Vehicle, ids: list[int], places: Places, legs: Legs) -> None:
    """The first type's matrices become the instance's."""
    name, keys = type_id(ids), dict[str, Any]()
    for key, matrix in (("distances", legs.priced), ("durations", legs.durations)):
        if not np.array_equal(draft.settings.setdefault(key, matrix), matrix):
            keys[key] = matrix
    for label, matrix, limit in _limits(vehicle, legs):
        if matrix is legs.priced:
            keys["max_distance"] = limit
        else:
            resource = Resource(f"{label} of {name}", arcs=matrix, limit=limit, vehicle_types=(name,))
            draft.settings["resources"].append(resource)
    if places.ends_open(vehicle):
        keys["open"] = True
    elif vehicle.end != vehicle.start:
        keys["end_depot"] = _depot_id(vehicle.end)
    has_room = any(vehicle.capacity)
    if not has_room:
        keys["forbidden"] = [task.id for task in places.tasks if any(task.delivery + task.pickup + task.shipped)]
    draft.add(
        vehicle.node,
        draft.vehicle_types,
        VehicleType,
        name,
        vehicle.capacity if has_room else inf,
        count=len(ids),
        depots=(_depot_id(vehicle.start),),
        fixed_cost=vehicle.route_cost,
        distance_cost=legs.price,
        speed=1 / vehicle.pace,
        max_stops=vehicle.max_tasks,
        window=vehicle.window,
        skills=_words(vehicle.skills),
        breaks=[{"duration": duration, "window": window} for duration, window in vehicle.breaks],
        **keys,
    )


def _limits(vehicle: Vehicle, legs: Legs) -> Iterator[tuple[str, Floats, float]]:
    """Each limit on a sum over the legs, after its name and its matrix."""
    if vehicle.max_travel_time < inf:
        yield "travel time", legs.travel, vehicle.max_travel_time / vehicle.pace
    if legs.metres is not None and vehicle.max_distance < inf:
        yield "distance", legs.metres, vehicle.max_distance


def _reading(problem: Problem) -> Reading:
    line = "VROOM's JSON. A distance is what the vehicle pays for on a leg: by default, its seconds of travel."
    descriptions = {task.id: task.description for task in problem.tasks if task.description}
    return Reading(lines=(line,), other_columns={"description": descriptions} if descriptions else {})
