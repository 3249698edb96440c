from collections.abc import Iterator
from itertools import pairwise
from math import fsum
from typing import NamedTuple

from mipvrp.basics.arrays import Floats
from mipvrp.basics.checks import shown
from mipvrp.model.instance import customer_places
from mipvrp.model.variants.resources.resource import Resource
from mipvrp.model.verification.drive import Drive
from mipvrp.model.verification.timing import exceeds


class _Arrival(NamedTuple):
    """The level at a place, before any reset, and what the leg to it and the excess there cost."""

    place: int
    level: float
    cost: float


def faults(drive: Drive) -> Iterator[str]:
    """The first place where each resource passes its limit."""
    for resource in _carried(drive):
        for place, level, _ in _arrivals(drive, resource):
            limit = _at(resource.limit, place)
            if exceeds(level, limit):
                where = drive.place_name(place)
                yield f"resource {shown(resource.name)} reaches {level:.12g} at {where}, over its limit {limit:.12g}"
                break


def costs(drive: Drive) -> dict[str, float]:
    return {"resources": fsum(arrival.cost for each in _carried(drive) for arrival in _arrivals(drive, each))}


def figures(drive: Drive) -> dict[str, object]:
    if not drive.instance.resources:
        return {}
    customers = customer_places(drive.instance)
    levels = {
        resource.name: tuple(level for place, level, _ in _arrivals(drive, resource) if place in customers)
        for resource in _carried(drive)
    }
    return {"levels": levels}


def _carried(drive: Drive) -> list[Resource]:
    resources = drive.instance.resources
    return [each for each in resources if each.vehicle_types is None or drive.vehicle.id in each.vehicle_types]


def _arrivals(drive: Drive, resource: Resource) -> Iterator[_Arrival]:
    level = 0.0
    for leg, (i, j) in enumerate(pairwise(drive.legs.path)):
        is_driven = leg > 0 or not drive.vehicle.open_start
        carrying = _at(resource.arc_cost, i, j) * level
        level += (_at(resource.arcs, i, j) if is_driven else 0.0) + _at(resource.stops, j)
        level = max(level, _at(resource.floor, j))
        excess = max(0.0, level - _at(resource.free, j))
        yield _Arrival(j, level, carrying + _at(resource.excess_cost, j) * excess)
        if drive.instance.places[j].id in resource.resets:
            level = 0.0


def _at(values: float | Floats, *places: int) -> float:
    return values if isinstance(values, float) else float(values[places])
