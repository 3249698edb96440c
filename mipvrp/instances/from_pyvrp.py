"""An instance from PyVRP's model."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count, filterfalse
from math import inf
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from mipvrp.basics.checks import LARGEST, shown
from mipvrp.basics.errors import InputError
from mipvrp.io.plans.pyvrp_plan import GROUP_ID, group_id
from mipvrp.model.instance import Customer, Depot, Instance, Shipment, VehicleType
from mipvrp.model.variants.resources.resource import Resource

if TYPE_CHECKING:
    import pyvrp

# PyVRP's own value for a missing edge.
_MISSING = 2**44
# PyVRP's number for no limit on the reloads is too large for an instance.
_MOST_TRIPS = 10**6
_ALIKE = ("location", "delivery", "pickup", "service_duration", "release_time")


def from_pyvrp(data: "pyvrp.ProblemData | pyvrp.Model") -> Instance:
    """Makes the instance of a PyVRP model, with the same numbers and the same cost.

    `verify`, `gap` and `solve(initial=...)` then take PyVRP's `Solution` or `Result`.

    Parameters
    ----------
    data : pyvrp.ProblemData or pyvrp.Model
        The problem. Its clients become the first customers, and each shipment two more. Clients that are one group and
        differ only in their windows become one customer; other groups become `one_of` or `at_most_one`.
        An edge of `MAX_VALUE` is missing.

    Returns
    -------
    Instance
        With PyVRP's names as ids, where they are given and unique.

    Raises
    ------
    InputError
        If `data` is neither.
    """
    import pyvrp

    given = data.data() if isinstance(data, pyvrp.Model) else data
    if not isinstance(given, pyvrp.ProblemData):
        raise InputError(f"from_pyvrp takes PyVRP's ProblemData or Model, got {shown(data)}")
    names = _names({"depot": given.depots(), "client": given.clients(), "shipment": given.shipments()})
    kinds = given.vehicle_types()
    type_names = _names({"type": kinds})["type"]
    located_depots, starts = _depots(given, names)
    located_customers = list(_customers(given, names))
    depots = tuple(depot for _, depot in located_depots)
    customers = tuple(customer for _, customer in located_customers)
    locations = [location for location, _ in (*located_depots, *located_customers)]
    shipments = tuple(
        Shipment(*_ends(name), _load(each.amount))
        for name, each in zip(names["shipment"], given.shipments(), strict=True)
    )
    types = []
    networks = [_network(given, kind) for kind in kinds]
    matrices = {network: _matrices(given, network, locations) for network in set(networks)}
    shared = matrices[networks[0]]
    for name, kind, network, start in zip(type_names, kinds, networks, starts, strict=True):
        own = matrices[network]
        is_shared = kind.profile == kinds[0].profile and all(np.array_equal(own[key], shared[key]) for key in own)
        keys = _day(kind, start, depots) | _trips(given, kind, depots, customers, own) | ({} if is_shared else own)
        types.append(_vehicle_type(name, kind, start, depots, keys))
    resources = tuple(_closing_times(given, depots, customers))
    groups = _groups(given, names["client"])
    return Instance(depots, customers, tuple(types), shipments=shipments, resources=resources, **groups, **shared)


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


def _wait_to_start(data: "pyvrp.ProblemData", kind: "pyvrp.VehicleType") -> int:
    """A vehicle that must start before its depot opens waits there, and that counts in its duration."""
    return max(data.depot(kind.start_depot).tw_early - kind.start_late, 0)


def _starts_from_a_copy(data: "pyvrp.ProblemData", kind: "pyvrp.VehicleType") -> bool:
    """What is released while a vehicle waits to start may go on any trip but its first.

    To tell those apart, it starts from a copy of its depot, whose service includes the wait.
    """
    wait = _wait_to_start(data, kind)
    return kind.max_trips > 1 and any(0 < each.release_time - kind.start_late <= wait for each in data.clients())


def _depots(data: "pyvrp.ProblemData", names: dict[str, list[str]]) -> tuple[list[tuple[int, Depot]], list[Depot]]:
    """Each depot after its location, and the depot where each vehicle type starts."""
    located = [
        (each.location, Depot(name, **_place(data, each), service=each.service_duration))
        for name, each in zip(names["depot"], data.depots(), strict=True)
    ]
    taken, starts = {name for own in names.values() for name in own}, []
    for kind in data.vehicle_types():
        (location, start), wait = located[kind.start_depot], _wait_to_start(data, kind)
        if _starts_from_a_copy(data, kind):
            name = next(filterfalse(taken.__contains__, (f"{start.id}#{k}" for k in count(2))))
            taken.add(name)
            start = replace(start, id=name, window=(kind.start_late, kind.start_late), service=start.service + wait)
            located.append((location, start))
        starts.append(start)
    return located, starts


def _is_one_customer(data: "pyvrp.ProblemData", group: "pyvrp.ClientGroup") -> bool:
    """Whether a group is PyVRP's way to give a client several windows."""
    clients = list(map(data.client, group.clients))
    return not any(c.prize or getattr(c, name) != getattr(clients[0], name) for c in clients for name in _ALIKE)


def _groups(data: "pyvrp.ProblemData", names: list[str]) -> dict[str, Any]:
    groups: dict[str, Any] = {"one_of": [], "at_most_one": []}
    for group in data.groups():
        if not _is_one_customer(data, group):
            groups["one_of" if group.required else "at_most_one"].append([names[client] for client in group.clients])
    return groups


def _customers(data: "pyvrp.ProblemData", names: dict[str, list[str]]) -> Iterator[tuple[int, Customer]]:
    """Each customer after its location."""
    for index, (name, client) in enumerate(zip(names["client"], data.clients(), strict=True)):
        values, required = _place(data, client), client.required
        if client.group is not None and _is_one_customer(data, data.group(client.group)):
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
    name: str, kind: "pyvrp.VehicleType", start: Depot, depots: tuple[Depot, ...], keys: dict[str, Any]
) -> VehicleType:
    end, capacity = depots[kind.end_depot], tuple(map(_limit, kind.capacity)) or (inf,)
    return VehicleType(
        name,
        # An instance's vehicle must have some room. Since loads are whole, none but 0 fits into a half.
        capacity if any(capacity) else (0.5,) * len(capacity),
        depots=(start.id,),
        distance_cost=kind.unit_distance_cost,
        max_distance=_limit(kind.max_distance),
        end_depot=None if end is start else end.id,
        initial_load=_load(kind.initial_load) if any(kind.initial_load) else 0.0,
        **keys,
    )


def _day(kind: "pyvrp.VehicleType", start: Depot, depots: tuple[Depot, ...]) -> dict[str, Any]:
    """The keys that a wait for the depot to open changes."""
    (opens, closes), end_closes = start.window, depots[kind.end_depot].window[1]
    wait = max(opens - kind.start_late, 0)
    duration_left, shift_left = _limit(kind.max_duration) - wait, _limit(kind.shift_duration) - wait
    latest_start = min(_limit(kind.start_late) + wait, closes)
    has_shift = kind.tw_early > opens or _limit(kind.tw_late) < end_closes
    keys: dict[str, Any] = {
        "count": kind.num_available if duration_left >= 0 else 0,
        "fixed_cost": kind.fixed_cost + kind.unit_duration_cost * wait,
        "time_cost": kind.unit_duration_cost,
        "latest_start": latest_start if latest_start < min(_limit(kind.tw_late), end_closes) else inf,
        "max_duration": max(duration_left, 0),
        "window": _window(kind) if has_shift else (0, inf),
    }
    if kind.unit_overtime_cost and shift_left < duration_left:
        keys["fixed_cost"] += kind.unit_overtime_cost * max(-shift_left, 0)
        keys |= {"overtime_after": max(shift_left, 0), "overtime_cost": kind.unit_overtime_cost}
    return keys


def _trips(
    data: "pyvrp.ProblemData",
    kind: "pyvrp.VehicleType",
    depots: tuple[Depot, ...],
    customers: tuple[Customer, ...],
    matrices: dict[str, Any],
) -> dict[str, Any]:
    """PyVRP allows no release after `start_late` on a first trip, and none after its depot closes on a later one."""
    start, reloads = depots[kind.start_depot], sorted(set(kind.reload_depots)) if kind.max_trips > 1 else []
    last_end = min(_limit(kind.tw_late), depots[kind.end_depot].window[1])
    first_release = min(_limit(kind.start_late), start.window[1])
    last_release = max([first_release, *(depots[depot].window[1] for depot in reloads)])
    # Beyond this, an instance's own rules bar a customer.
    barred_from = last_end if reloads else first_release + _wait_to_start(data, kind)
    keys: dict[str, Any] = {"forbidden": tuple(c.id for c in customers if last_release < c.release <= barred_from)}
    if not reloads:
        return keys
    has_other_ways = reloads != [kind.start_depot] or _has_short_cut_to_end(kind, len(depots), matrices)
    may_outwait = any(first_release < customer.release <= min(last_release, last_end) for customer in customers)
    if not (
        has_other_ways or may_outwait or start.service or any(kind.initial_load) or _starts_from_a_copy(data, kind)
    ):
        # An empty trip would change nothing.
        return keys | {"max_trips": min(kind.max_trips, max(len(customers), 1))}
    names = tuple(depots[depot].id for depot in reloads)
    return keys | {"max_trips": min(kind.max_trips, _MOST_TRIPS), "reload_depots": names, "empty_trips": True}


def _has_short_cut_to_end(kind: "pyvrp.VehicleType", depots: int, matrices: dict[str, Any]) -> bool:
    """Whether some last leg is shorter or quicker by way of the start depot."""
    start, end = kind.start_depot, kind.end_depot
    return any((legs[depots:, start] + legs[start, end] < legs[depots:, end]).any() for legs in matrices.values())


def _closing_times(
    data: "pyvrp.ProblemData", depots: tuple[Depot, ...], customers: tuple[Customer, ...]
) -> Iterator[Resource]:
    """A trip's goods must be released before its depot closes. Where only some do in time, that is a resource.

    Its level is by how much the trip's depot closes before the last release of all.
    """
    releases = np.array([customer.release for customer in customers])
    closes = np.array([depot.window[1] for depot in depots])

    def has_a_choice(kind: "pyvrp.VehicleType") -> bool:
        reloads = closes[kind.reload_depots]
        last = max(reloads.max(), min(kind.start_late, closes[kind.start_depot]))
        return bool(((reloads.min() < releases) & (releases <= last)).any())

    if any(kind.max_trips > 1 and has_a_choice(kind) for kind in data.vehicle_types()):
        early = np.r_[np.maximum(releases.max() - closes, 0), np.zeros(len(customers))]
        limit = np.r_[np.full(len(depots), inf), releases.max() - releases]
        arcs = np.tile(early[:, None], len(early))
        yield Resource(
            "closing before the last release", arcs=arcs, limit=limit, resets=tuple(depot.id for depot in depots)
        )
