"""A problem in VROOM's own terms, as version 1.15 of its docs/API.md has them. Every key is read or refused."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from math import floor, inf
from typing import Any, TypeVar

import numpy as np

from mipvrp.basics import checks
from mipvrp.basics.arrays import Floats
from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.io.files import limits
from mipvrp.io.files.json_document import Node
from mipvrp.io.vroom.names import task_id
from mipvrp.model.parts import ALWAYS, Window

HOUR = 3600
_DEFAULT_PER_HOUR = 3600
_DEFAULT_PROFILE = "car"
_HIGHEST_PRIORITY, _HIGHEST_SPEED_FACTOR = 100, 5

_STEP_KEYS = ("id", "description", "location", "location_index", "time_windows")
_STEP_KEYS_OF_TIME = ("setup", "service", "setup_per_type", "service_per_type")
_ORDER_KEYS = ("amount", "pickup", "delivery", "skills", "priority")
_VEHICLE_KEYS = (
    *("id", "description", "profile", "type", "start", "start_index", "end", "end_index", "capacity", "costs"),
    *("skills", "time_window", "breaks", "speed_factor", "max_tasks", "max_travel_time", "max_distance", "steps"),
)
_COSTS = {"fixed": 0, "per_hour": _DEFAULT_PER_HOUR, "per_task_hour": 0, "per_km": 0}
# The server vroom-express takes VROOM's flags among the keys. These only steer its search and its output.
_OPTIONS = ("g", "t", "x", "l")

Amounts = tuple[float, ...]
_Default = TypeVar("_Default")


@dataclass(frozen=True)
class Location:
    """A row of the matrices. Its longitude and latitude serve only for pictures."""

    index: int
    x: float | None = field(default=None, compare=False)
    y: float | None = field(default=None, compare=False)


@dataclass(frozen=True)
class TaskTime:
    """A set-up or a service, which may depend on the vehicle's `type`."""

    usual: float
    by_type: Mapping[str, float]

    def of(self, vehicle: "Vehicle") -> float:
        return self.by_type.get(vehicle.type, self.usual)


@dataclass(frozen=True)
class Task:
    """A job, or one end of a shipment."""

    node: Node
    id: str
    description: str
    location: Location
    windows: tuple[Window, ...]
    setup: TaskTime
    service: TaskTime
    skills: frozenset[int]
    priority: int
    delivery: Amounts = ()
    pickup: Amounts = ()
    shipped: Amounts = ()


@dataclass(frozen=True)
class Vehicle:
    """Two are equal if they differ only in their ids."""

    node: Node = field(compare=False)
    id: int = field(compare=False)
    profile: str
    type: str
    start: Location | None
    end: Location | None
    capacity: Amounts
    skills: frozenset[int]
    window: Window
    breaks: tuple[tuple[float, Window], ...]  # Each has its duration, and the times at which it may start.
    speed_factor: float
    fixed: float
    per_hour: float
    per_task_hour: float
    per_km: float
    max_tasks: int | None
    max_travel_time: float
    max_distance: float

    @property
    def route_cost(self) -> float:
        """What any route costs. In the cost that VROOM reports, breaks count as time on tasks."""
        return self.fixed + self.per_task_hour * sum(duration for duration, _ in self.breaks) / HOUR

    @property
    def pace(self) -> float:
        """The time that a second of the matrix takes. VROOM keeps two decimals of it."""
        return floor(1 / self.speed_factor * 100 + 0.5) / 100


@dataclass(frozen=True)
class Profile:
    """The matrices of some vehicles, by location."""

    durations: Floats
    distances: Floats | None = None
    costs: Floats | None = None


@dataclass
class Problem:
    """`tasks` has the jobs, and then both ends of each of the `shipments`."""

    profiles: dict[str, Profile]
    vehicles: list[Vehicle]
    tasks: list[Task]
    shipments: list[tuple[Task, Task]]


def is_vroom_problem(root: Node) -> bool:
    """Whether a document has VROOM's lists in place of ours."""
    keys = set(root.value) if isinstance(root.value, dict) else set()
    return bool(keys & {"vehicles", "jobs"}) and not keys & {"format", "depots", "customers", "routes"}


def parse_problem(root: Node) -> Problem:
    """Refuses what VROOM would refuse, and every key that it does not know."""
    members = root.members(("jobs", "shipments", "vehicles", "matrices", "matrix", "options"), ["vehicles"])
    if "options" in members:
        root["options"].members(_OPTIONS)
    profiles = _profiles(root, members)
    size = min(len(profile.durations) for profile in profiles.values())
    vehicles = [_vehicle(node, profiles, size) for node in root["vehicles"].items()]
    if not vehicles:
        raise root["vehicles"].error("needs at least one vehicle")
    dimensions = len(vehicles[0].capacity)
    for vehicle in vehicles:
        if len(vehicle.capacity) != dimensions:
            raise vehicle.node.error(_other_length("capacity", len(vehicle.capacity), dimensions))
    jobs = [_job(node, size, dimensions) for node in _items(root, "jobs")]
    shipments = [_shipment(node, size, dimensions) for node in _items(root, "shipments")]
    tasks = [*jobs, *(end for ends in shipments for end in ends)]
    limits.check_size(len(tasks), limits.MATRIX_PLACES, "tasks", root.text.name)
    _check_unique(vehicles)
    _check_unique(tasks)
    return Problem(profiles, vehicles, tasks, shipments)


def whole_id(value: object) -> int:
    """VROOM's ids and skills have 64 bits, which a float cannot hold."""
    if type(value) is int and 0 <= value < 2**64:
        return value
    return checks.whole(value)


def _get(node: Node, key: str, check: checks.Check[checks.T], default: _Default) -> checks.T | _Default:
    return default if node.value.get(key) is None else node[key].checked(check)


def _items(node: Node, key: str) -> Iterable[Node]:
    return () if node.value.get(key) is None else node[key].items()


def _check_unique(parts: Iterable[Task | Vehicle]) -> None:
    seen = set()
    for part in parts:
        if part.id in seen:
            raise part.node["id"].error(f"the id {part.node.value['id']} is repeated")
        seen.add(part.id)


def _profiles(root: Node, members: dict[str, Any]) -> dict[str, Profile]:
    if "matrix" in members and "matrices" in members:
        raise root["matrix"].error("'matrices' replaces this key; leave out one of the two")
    if "matrix" in members:
        return {_DEFAULT_PROFILE: Profile(_matrix(root["matrix"]))}
    names = root["matrices"].members(None) if "matrices" in members else {}
    if not names:
        cause = "VROOM's problem has no 'matrices', and no routing server is asked for them"
        raise UnsupportedError(f"{root}: {cause}; add them, and each place's 'location_index'")
    return {name: _profile(root["matrices"][name]) for name in names}


def _profile(node: Node) -> Profile:
    matrices = {key: _matrix(node[key]) for key in node.members(("durations", "distances", "costs"), ["durations"])}
    for key, matrix in matrices.items():
        if len(matrix) != len(matrices["durations"]):
            raise node[key].error(f"has {len(matrix)} rows, but the durations have {len(matrices['durations'])}")
    return Profile(**matrices)


def _matrix(node: Node) -> Floats:
    size = len(node.as_list())
    limits.check_size(size, limits.MATRIX_PLACES, "locations", node)
    return np.array([_matrix_row(row, size) for row in node.items()]).reshape(size, size)


def _matrix_row(row: Node, size: int) -> Floats:
    entries = row.as_list()
    if len(entries) != size:
        raise row.error(f"has {len(entries)} entries, but the matrix has {size} rows")
    # Checking a whole row at once is quick; entry by entry finds the place of a fault.
    if set(map(type, entries)) <= {int, float} and min(entries) >= 0 and max(entries) <= checks.LARGEST:
        values = np.array(entries, dtype=float)
        if not np.isnan(values).any():
            return values
    return np.array([entry.checked(checks.amount) for entry in row.items()])


def _location(node: Node, key: str, size: int) -> Location | None:
    index = _get(node, f"{key}_index", checks.whole, None)
    point = _get(node, key, checks.each(checks.finite), None)
    if point is not None and len(point) < 2:
        raise node[key].error("must have a longitude and a latitude")
    if index is None and point is not None:
        raise node.error(f"the key '{key}_index' is missing, which the matrices need")
    if index is not None and index >= size:
        raise node[f"{key}_index"].error(f"is {index}, but a matrix has only the rows 0 to {size - 1}")
    return None if index is None else Location(index, *(point or ())[:2])


def _other_length(key: str, length: int, dimensions: int) -> str:
    return f"{key!r} has {length} amounts, but the first vehicle's capacity has {dimensions}"


def _amounts(node: Node, key: str, dimensions: int) -> Amounts:
    amounts = _get(node, key, checks.each(checks.amount), ())
    if amounts and len(amounts) != dimensions:
        raise node.error(_other_length(key, len(amounts), dimensions))
    return amounts


def _skills(node: Node) -> frozenset[int]:
    return frozenset(_get(node, "skills", checks.each(whole_id), ()))


def _windows(node: Node) -> tuple[Window, ...]:
    windows = _get(node, "time_windows", checks.each(checks.window), (ALWAYS,))
    if not windows:
        raise node["time_windows"].error("is empty; leave it out to allow any time")
    return windows


def _job(node: Node, size: int, dimensions: int) -> Task:
    members = node.members((*_STEP_KEYS, *_STEP_KEYS_OF_TIME, *_ORDER_KEYS))
    if "amount" in members and members.keys() & {"delivery", "pickup"}:
        raise node["amount"].error("'delivery' and 'pickup' replace this key; leave it out")
    delivery = _amounts(node, "amount" if "amount" in members else "delivery", dimensions)
    return _task("job", node, node, size, delivery=delivery, pickup=_amounts(node, "pickup", dimensions))


def _shipment(node: Node, size: int, dimensions: int) -> tuple[Task, Task]:
    node.members(_ORDER_KEYS, ["pickup", "delivery"])

    def end(kind: str) -> Task:
        node[kind].members((*_STEP_KEYS, *_STEP_KEYS_OF_TIME))
        return _task(kind, node[kind], node, size, shipped=_amounts(node, "amount", dimensions))

    return end("pickup"), end("delivery")


def _task(kind: str, node: Node, order: Node, size: int, **loads: Amounts) -> Task:
    """The `order` is the job itself, or the shipment."""
    node.members(None, ["id", "location_index"])
    location = _location(node, "location", size)
    assert location is not None
    priority = _get(order, "priority", checks.whole, 0)
    if priority > _HIGHEST_PRIORITY:
        raise order["priority"].error(f"must be from 0 to {_HIGHEST_PRIORITY}, got {priority}")
    return Task(
        node,
        task_id(kind, node["id"].checked(whole_id)),
        _get(node, "description", checks.text, ""),
        location,
        _windows(node),
        _task_time(node, "setup"),
        _task_time(node, "service"),
        _skills(order),
        priority,
        **loads,
    )


def _task_time(node: Node, key: str) -> TaskTime:
    by_type = {}
    if node.value.get(f"{key}_per_type") is not None:
        times = node[f"{key}_per_type"]
        by_type = {name: times[name].checked(checks.amount) for name in times.members(None)}
    return TaskTime(_get(node, key, checks.amount, 0.0), by_type)


def _as_key(value: object) -> str:
    """A name that is looked up among the keys of an object, which are read in lower case."""
    return checks.text(value).strip().lower()


def _speed_factor(value: object) -> float:
    factor = checks.positive(checks.amount)(value)
    if factor > _HIGHEST_SPEED_FACTOR:
        raise InputError(f"must be at most {_HIGHEST_SPEED_FACTOR}, got {checks.shown(value)}")
    return factor


def _vehicle(node: Node, profiles: dict[str, Profile], size: int) -> Vehicle:
    members = node.members(_VEHICLE_KEYS, ["id"])
    start, end = _location(node, "start", size), _location(node, "end", size)
    if start is None and end is None:
        raise node.error("needs a 'start_index' or an 'end_index'")
    costs: dict[str, float] = dict(_COSTS)
    if "costs" in members:
        costs |= {key: node["costs"][key].checked(checks.amount) for key in node["costs"].members(_COSTS)}
    capacity = _get(node, "capacity", checks.each(checks.amount), ())
    window = _get(node, "time_window", checks.window, ALWAYS)
    vehicle = Vehicle(
        node,
        node["id"].checked(whole_id),
        profile=_get(node, "profile", _as_key, _DEFAULT_PROFILE),
        type=_get(node, "type", _as_key, ""),
        start=start,
        end=end,
        capacity=capacity,
        skills=_skills(node),
        window=window,
        breaks=tuple(_break(each, window, capacity) for each in _items(node, "breaks")),
        speed_factor=_get(node, "speed_factor", _speed_factor, 1.0),
        max_tasks=_get(node, "max_tasks", checks.whole, None),
        max_travel_time=_get(node, "max_travel_time", checks.limit, inf),
        max_distance=_get(node, "max_distance", checks.limit, inf),
        **costs,
    )
    _check_matrices(vehicle, profiles)
    return vehicle


def _check_matrices(vehicle: Vehicle, profiles: dict[str, Profile]) -> None:
    node, profile, name = vehicle.node, profiles.get(vehicle.profile), checks.shown(vehicle.profile)
    if profile is None:
        raise node.error(f"there are no matrices for the profile {name}")
    for key, is_used in (("per_km", vehicle.per_km), ("max_distance", vehicle.max_distance < inf)):
        if is_used and profile.distances is None:
            raise node.error(f"{key!r} needs 'distances' among the matrices of the profile {name}")
    for key, is_used in (("per_km", vehicle.per_km), ("per_hour", vehicle.per_hour != _DEFAULT_PER_HOUR)):
        if is_used and profile.costs is not None:
            raise node["costs"][key].error(f"the profile {name} has a matrix of 'costs'; leave out one of the two")


def _break(node: Node, shift: Window, capacity: Amounts) -> tuple[float, Window]:
    """VROOM's break lies inside the shift, and ours need not, so its window is cut to fit."""
    node.members(("id", "description", "time_windows", "service", "max_load"), ["id"])
    max_load = _amounts(node, "max_load", len(capacity))
    if any(most < room for most, room in zip(max_load, capacity, strict=False)):
        raise UnsupportedError(f"{node['max_load']}: a break cannot have a 'max_load' below the vehicle's capacity")
    duration = _get(node, "service", checks.amount, 0.0)
    cut = [(max(opens, shift[0]), min(closes, shift[1] - duration)) for opens, closes in _windows(node)]
    usable = [(opens, closes) for opens, closes in cut if opens <= closes]
    if not usable:
        raise node.error("the break does not fit into the vehicle's 'time_window'")
    if len(usable) > 1:
        raise UnsupportedError(f"{node['time_windows']}: a break cannot have several 'time_windows'; keep one")
    return duration, usable[0]
