"""An instance from PyVRP's model."""

from collections.abc import Iterator
from itertools import compress
from math import inf
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from mipvrp.basics.checks import LARGEST, shown
from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.io.plans.pyvrp_plan import GROUP_ID, group_id
from mipvrp.model.instance import Customer, Depot, Instance, Shipment, VehicleType

if TYPE_CHECKING:
    import pyvrp

# PyVRP's own value for a missing edge.
_MISSING = 2**44
_ALIKE = ("location", "delivery", "pickup", "service_duration", "release_time")


def from_pyvrp(data: "pyvrp.ProblemData | pyvrp.Model") -> Instance:
    """Makes the instance of a PyVRP model, with the same numbers and the same cost.

    `verify`, `gap` and `solve(initial=...)` then take PyVRP's `Solution` or `Result`.

    Parameters
    ----------
    data : pyvrp.ProblemData or pyvrp.Model
        The problem. Its clients become the first customers, and each shipment two more. Clients that are one group and
        differ only in their windows become one customer. An edge of `MAX_VALUE` is missing.

    Returns
    -------
    Instance
        With PyVRP's names as ids, where they are given and unique.

    Raises
    ------
    UnsupportedError
        If the model has what an instance cannot say: a cost of overtime, an initial load, service at a
        depot, a reload at another depot than the start, other groups of clients, or a use for an empty trip.
    """
    import pyvrp

    given = data.data() if isinstance(data, pyvrp.Model) else data
    if not isinstance(given, pyvrp.ProblemData):
        raise InputError(f"from_pyvrp takes PyVRP's ProblemData or Model, got {shown(data)}")
    refused = dict.fromkeys(_beyond(given))
    if refused:
        raise UnsupportedError(f"from_pyvrp cannot express {'; '.join(refused)}")
    names = _names({"depot": given.depots(), "client": given.clients(), "shipment": given.shipments()})
    depots = tuple(Depot(name, **_place(given, d)) for name, d in zip(names["depot"], given.depots(), strict=True))
    located = list(_customers(given, names))
    customers = tuple(customer for _, customer in located)
    locations = [*(depot.location for depot in given.depots()), *(location for location, _ in located)]
    shipments = tuple(
        Shipment(*_ends(name), _load(each.amount))
        for name, each in zip(names["shipment"], given.shipments(), strict=True)
    )
    kinds, types = given.vehicle_types(), []
    networks = [_network(given, kind) for kind in kinds]
    matrices = {network: _matrices(given, network, locations) for network in set(networks)}
    shared = matrices[networks[0]]
    for name, kind, network in zip(_names({"type": kinds})["type"], kinds, networks, strict=True):
        own = matrices[network]
        is_shared = kind.profile == kinds[0].profile and all(np.array_equal(own[key], shared[key]) for key in own)
        types.append(_vehicle_type(name, kind, depots, customers, {} if is_shared else own))
    return Instance(depots, customers, tuple(types), shipments=shipments, **shared)


class _Network(NamedTuple):
    """A vehicle type's profile, and whether the distance and the duration of its routes have a cost or a limit."""

    profile: int
    distance_counts: bool
    duration_counts: bool


def _network(data: "pyvrp.ProblemData", kind: "pyvrp.VehicleType") -> _Network:
    time_limit = min(kind.max_duration, kind.tw_late, data.depot(kind.end_depot).tw_late)
    return _Network(
        kind.profile,
        distance_counts=kind.unit_distance_cost > 0 or kind.max_distance < _MISSING,
        duration_counts=kind.unit_duration_cost > 0 or time_limit < _MISSING,
    )


def _beyond(data: "pyvrp.ProblemData") -> Iterator[str]:
    """What the model has and an instance cannot say."""
    for kind in data.vehicle_types():
        reloads = kind.max_trips > 1
        used = {
            "unit_overtime_cost": kind.max_overtime and kind.unit_overtime_cost,
            "initial_load": any(kind.initial_load),
            "a capacity of 0": kind.capacity and not any(kind.capacity),
            "a depot's service_duration": data.depot(kind.start_depot).service_duration,
            "reload_depots other than the start depot": reloads and set(kind.reload_depots) - {kind.start_depot},
            "an empty first trip, to wait for a release_time after start_late": reloads and _can_outwait(data, kind),
            "an empty last trip, as a short cut to the end_depot": reloads and _has_short_cut(data, kind),
        }
        yield from (name for name, present in used.items() if present)
    for group in data.groups():
        clients = list(map(data.client, group.clients))
        if any(c.prize or getattr(c, name) != getattr(clients[0], name) for c in clients for name in _ALIKE):
            yield "groups of clients that have prizes or differ in more than their windows"


def _can_outwait(data: "pyvrp.ProblemData", kind: "pyvrp.VehicleType") -> bool:
    """Whether a client is released too late for a first trip, but in time for another."""
    last_reload = min(kind.tw_late, data.depot(kind.start_depot).tw_late, data.depot(kind.end_depot).tw_late)
    return any(kind.start_late < client.release_time <= last_reload for client in data.clients())


def _has_short_cut(data: "pyvrp.ProblemData", kind: "pyvrp.VehicleType") -> bool:
    """Whether the way from some last stop to the end depot is shorter or quicker through the start depot."""
    start, end = data.depot(kind.start_depot).location, data.depot(kind.end_depot).location
    last = [*(client.location for client in data.clients()), *(each.delivery.location for each in data.shipments())]
    profile, *counts = _network(data, kind)
    matrices: list[Any] = [data.distance_matrix(profile), data.duration_matrix(profile)]
    return any((m[last, start] + m[start, end] < m[last, end]).any() for m in compress(matrices, counts))


def _names(kinds: dict[str, list[Any]]) -> dict[str, list[str]]:
    """PyVRP's names, or else numbers if two ids would be the same or one could be taken for a group's."""
    numbered = {kind: [f"{kind} {index}" for index in range(len(items))] for kind, items in kinds.items()}
    named = {
        kind: [item.name.strip() or name for item, name in zip(items, numbered[kind], strict=True)]
        for kind, items in kinds.items()
    }
    ids = [name for names in named.values() for name in names]
    ids += [end for name in named.get("shipment", ()) for end in _ends(name)]
    return named if len(set(ids)) == len(ids) and not any(map(GROUP_ID.fullmatch, ids)) else numbered


def _ends(shipment: str) -> tuple[str, str]:
    return f"{shipment} pickup", f"{shipment} delivery"


def _limit(value: int) -> float:
    return inf if value > LARGEST else value


def _load(values: list[int]) -> Any:
    return tuple(values) or 0.0


def _window(item: Any) -> tuple[float, float]:
    return item.tw_early, _limit(item.tw_late)


def _place(data: "pyvrp.ProblemData", item: Any) -> dict[str, Any]:
    location = data.location(item.location)
    return {"x": location.x, "y": location.y, "window": _window(item)}


def _customers(data: "pyvrp.ProblemData", names: dict[str, list[str]]) -> Iterator[tuple[int, Customer]]:
    """Each customer after its location."""
    for index, (name, client) in enumerate(zip(names["client"], data.clients(), strict=True)):
        values, required = _place(data, client), client.required
        if client.group is not None:
            group = data.group(client.group)
            if index != min(group.clients):
                continue
            name, required = group_id(group.clients), group.required
            values |= {"window": (0, inf), "windows": [_window(data.client(copy)) for copy in group.clients]}
        values |= {"service": client.service_duration, "release": client.release_time}
        values |= {"delivery": _load(client.delivery), "pickup": _load(client.pickup)}
        yield client.location, Customer(name, skip_penalty=None if required else client.prize, **values)
    for name, each in zip(names["shipment"], data.shipments(), strict=True):
        for end, step, prize in zip(_ends(name), (each.pickup, each.delivery), (each.prize, 0), strict=True):
            values = _place(data, step) | {"service": step.service_duration}
            yield step.location, Customer(end, skip_penalty=None if each.required else prize, **values)


def _matrices(data: "pyvrp.ProblemData", network: _Network, locations: list[int]) -> dict[str, Any]:
    """PyVRP takes the value of a missing edge as a number, so that bars the edge only where the number counts."""
    cells = np.ix_(locations, locations)
    distances = np.asarray(data.distance_matrix(network.profile), float)[cells]
    durations = np.asarray(data.duration_matrix(network.profile), float)[cells]
    barred = ((distances >= _MISSING) & network.distance_counts) | ((durations >= _MISSING) & network.duration_counts)
    both = {"distances": distances, "durations": durations}
    return {name: np.where(barred & (m >= _MISSING), inf, m.clip(max=LARGEST)) for name, m in both.items()}


def _vehicle_type(
    name: str,
    kind: "pyvrp.VehicleType",
    depots: tuple[Depot, ...],
    customers: tuple[Customer, ...],
    matrices: dict[str, Any],
) -> VehicleType:
    start, end = depots[kind.start_depot], depots[kind.end_depot]
    opens, closes = start.window
    last_end = min(_limit(kind.tw_late), end.window[1])
    # A vehicle that must start before its depot opens waits there, and that counts in its duration.
    wait = max(opens - kind.start_late, 0)
    duration_left = _limit(kind.max_duration) - wait
    latest_start = min(_limit(kind.start_late) + wait, closes)
    # PyVRP allows no release after `start_late` on a first trip, and none after the depot closes on a later one.
    theirs, ours = (closes, last_end) if kind.max_trips > 1 else (latest_start - wait, latest_start)
    has_shift = kind.tw_early > opens or _limit(kind.tw_late) < end.window[1]
    return VehicleType(
        name,
        tuple(map(_limit, kind.capacity)) or inf,
        kind.num_available if duration_left >= 0 else 0,
        depots=(start.id,),
        fixed_cost=kind.fixed_cost + kind.unit_duration_cost * wait,
        distance_cost=kind.unit_distance_cost,
        time_cost=kind.unit_duration_cost,
        latest_start=latest_start if latest_start < last_end else inf,
        max_duration=max(duration_left, 0),
        max_distance=_limit(kind.max_distance),
        forbidden=tuple(customer.id for customer in customers if theirs < customer.release <= ours),
        window=_window(kind) if has_shift else (0, inf),
        end_depot=None if end is start else end.id,
        max_trips=min(kind.max_trips, max(len(customers), 1)),
        **matrices,
    )
