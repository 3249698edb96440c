"""An instance from PyVRP's model."""

from collections.abc import Iterator
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.basics.checks import LARGEST, shown
from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.io.plans.pyvrp_plan import group_id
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
        If the model has what an instance cannot say: a cost of duration or overtime, an initial load, service at a
        depot, a reload at another depot than the start, or other groups of clients.
    """
    import pyvrp

    given = data.data() if isinstance(data, pyvrp.Model) else data
    if not isinstance(given, pyvrp.ProblemData):
        raise InputError(f"from_pyvrp takes PyVRP's ProblemData or Model, got {shown(data)}")
    if refused := list(dict.fromkeys(_beyond(given))):
        raise UnsupportedError(f"from_pyvrp cannot express {', '.join(refused)}")
    names = _names({"depot": given.depots(), "client": given.clients(), "shipment": given.shipments()})
    depots = tuple(Depot(name, **_place(given, d)) for name, d in zip(names["depot"], given.depots(), strict=True))
    locations, customers = [depot.location for depot in given.depots()], []
    for location, customer in _customers(given, names):
        locations.append(location)
        customers.append(customer)
    shipments = tuple(
        Shipment(f"{name} pickup", f"{name} delivery", _load(each.amount))
        for name, each in zip(names["shipment"], given.shipments(), strict=True)
    )
    kinds = given.vehicle_types()
    matrices = {
        profile: _matrices(given, profile, locations) for profile in dict.fromkeys(kind.profile for kind in kinds)
    }
    types = tuple(
        _vehicle_type(
            name, kind, depots, len(customers), {} if kind.profile == kinds[0].profile else matrices[kind.profile]
        )
        for name, kind in zip(_names({"type": kinds})["type"], kinds, strict=True)
    )
    shared = matrices[kinds[0].profile]
    return Instance(
        depots,
        tuple(customers),
        types,
        distances=shared["distances"],
        durations=shared["durations"],
        shipments=shipments,
    )


def _beyond(data: "pyvrp.ProblemData") -> Iterator[str]:
    for kind in data.vehicle_types():
        used = {
            "unit_duration_cost": kind.unit_duration_cost,
            "unit_overtime_cost": kind.max_overtime and kind.unit_overtime_cost,
            "initial_load": any(kind.initial_load),
            "reload_depots other than the start depot": kind.max_reloads
            and set(kind.reload_depots) - {kind.start_depot},
        }
        yield from (name for name, present in used.items() if present)
    if any(depot.service_duration for depot in data.depots()):
        yield "a depot's service_duration"
    for group in data.groups():
        clients = list(map(data.client, group.clients))
        if any(c.prize or getattr(c, name) != getattr(clients[0], name) for c in clients for name in _ALIKE):
            yield "groups of clients that have prizes or differ in more than their windows"


def _names(kinds: dict[str, list[Any]]) -> dict[str, list[str]]:
    numbered = {kind: [f"{kind} {index}" for index in range(len(items))] for kind, items in kinds.items()}
    named = {
        kind: [item.name.strip() or name for item, name in zip(items, numbered[kind], strict=True)]
        for kind, items in kinds.items()
    }
    every = [name for names in named.values() for name in names]
    return named if len(set(every)) == len(every) else numbered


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
        for end, step, prize in (("pickup", each.pickup, each.prize), ("delivery", each.delivery, 0)):
            values = _place(data, step) | {"service": step.service_duration}
            yield step.location, Customer(f"{name} {end}", skip_penalty=None if each.required else prize, **values)


def _matrices(data: "pyvrp.ProblemData", profile: int, locations: list[int]) -> dict[str, Floats]:
    both: dict[str, Any] = {"distances": data.distance_matrix(profile), "durations": data.duration_matrix(profile)}
    return {name: np.where(m >= _MISSING, inf, m)[np.ix_(locations, locations)] for name, m in both.items()}


def _vehicle_type(
    name: str, kind: "pyvrp.VehicleType", depots: tuple[Depot, ...], customers: int, matrices: dict[str, Floats]
) -> VehicleType:
    start, end = depots[kind.start_depot], depots[kind.end_depot]
    latest_start = min(_limit(kind.start_late), start.window[1])
    return VehicleType(
        name,
        tuple(map(_limit, kind.capacity)) or inf,
        kind.num_available,
        depots=(start.id,),
        fixed_cost=kind.fixed_cost,
        distance_cost=kind.unit_distance_cost,
        latest_start=latest_start if latest_start < min(kind.tw_late, end.window[1]) else inf,
        max_duration=_limit(kind.max_duration),
        max_distance=_limit(kind.max_distance),
        window=(0, inf)
        if kind.tw_early <= start.window[0] and _limit(kind.tw_late) >= end.window[1]
        else _window(kind),
        end_depot=None if end is start else end.id,
        max_trips=min(kind.max_reloads + 1, max(customers, 1)) if kind.reload_depots else 1,
        distances=matrices.get("distances"),
        durations=matrices.get("durations"),
    )
