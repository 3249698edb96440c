"""A battery limits how far a vehicle drives between stations, where it takes time to charge."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from mipvrp.basics.arrays import Ints
from mipvrp.basics.checks import optional, part_of_type, shown
from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.model.variants.battery.parts import Battery, Station
from mipvrp.model.variants.resources.resource import Resource
from mipvrp.model.variants.variant import Variant, key, parts_key

if TYPE_CHECKING:
    from mipvrp.model.instance import Instance


@dataclass(frozen=True, eq=False, kw_only=True)
class InstanceKeys:
    stations: tuple[Station, ...] = parts_key(Station)
    """The places where vehicles charge. They follow the customers in every matrix."""


@dataclass(frozen=True, eq=False, kw_only=True)
class VehicleTypeKeys:
    battery: Battery | None = key(None, optional(part_of_type(Battery)))
    """What limits its range."""


def _validate_stations(instance: "Instance") -> None:
    if not instance.stations:
        return
    _refuse(instance, "stations", ["traffic"])
    meant_for_customers = {
        "forbidden": [vehicle.forbidden for vehicle in instance.vehicle_types],
        "shipments": [(each.origin, each.destination) for each in instance.shipments],
        **{name: getattr(instance, name) for name in ("together", "apart", "one_of", "at_most_one")},
    }
    stations = {station.id for station in instance.stations}
    for name, groups in meant_for_customers.items():
        for station in (member for group in groups for member in group if member in stations):
            raise InputError(f"{name}: {shown(station)} is a station, not a customer")
    for resource in instance.resources:
        if _falls_without_end(instance, resource):
            cause = "which a circle of stations lowers again and again; give it a limit at every place"
            raise UnsupportedError(f"stations cannot be combined with resource {shown(resource.name)}, {cause}")


def _falls_without_end(instance: "Instance", resource: Resource) -> bool:
    """Whether no number of calls at stations is sure to be enough for a level."""
    size, first = len(instance.places), len(instance.places) - len(instance.stations)
    try:
        added = np.broadcast_to(resource.arcs, (size, size)) + np.broadcast_to(resource.stops, size)
    except ValueError:
        # The resource's own check names what is wrong with its shape.
        return False
    is_idle = np.min(resource.limit) == inf and not (np.any(resource.arc_cost) or np.any(resource.excess_cost))
    if is_idle or np.max(np.ravel(resource.limit)[:first]) < inf:
        return False
    kept = [place for place in range(first, size) if instance.places[place].id not in resource.resets]
    least = added[np.ix_(kept, kept)]
    for via in range(len(kept)):
        least = np.minimum(least, least[:, via, None] + least[via])
    return bool((least.diagonal() < -1e-13).any())


def _validate_batteries(instance: "Instance") -> None:
    electric = [vehicle for vehicle in instance.vehicle_types if vehicle.battery]
    if not electric:
        return
    _refuse(instance, "batteries", ["traffic", "soft windows"])
    for vehicle in electric:
        if vehicle.breaks:
            raise UnsupportedError(f"vehicle type {shown(vehicle.id)}: batteries cannot be combined with breaks")


def _refuse(instance: "Instance", own: str, others: list[str]) -> None:
    # The registry knows every variant, this one too, so it can be imported only now.
    from mipvrp.model.variants.registry import VARIANTS as ALL

    used = [variant.name for variant in ALL if variant.name in others and variant.is_in(instance)]
    if used:
        raise UnsupportedError(f"{own} cannot be combined with {', '.join(used)}")


def _cut_down(instance: "Instance", places: Ints) -> dict[str, Any]:
    first = len(instance.places) - len(instance.stations)
    return {"stations": tuple(instance.stations[place - first] for place in places[np.asarray(places) >= first])}


def _without_closing_times(instance: "Instance") -> Iterator[tuple[str, "Instance"]]:
    always_open = tuple(replace(station, window=(0.0, inf)) for station in instance.stations)
    if always_open != instance.stations:
        yield "the stations' windows", replace(instance, stations=always_open)


def _without_batteries(instance: "Instance") -> Iterator[tuple[str, "Instance"]]:
    types = instance.vehicle_types
    if instance.stations and any(vehicle.battery and vehicle.battery.charge_time for vehicle in types):
        quick = (replace(each, battery=each.battery and replace(each.battery, charge_time=0.0)) for each in types)
        yield "the time of charging", replace(instance, vehicle_types=tuple(quick))
    yield "the batteries", replace(instance, vehicle_types=tuple(replace(each, battery=None) for each in types))


VARIANTS = [
    Variant(
        "stations",
        keys=("stations",),
        details=tuple(f"stations.{item.name}" for item in fields(Station)),
        validate=_validate_stations,
        cut_down=_cut_down,
        loosenings=_without_closing_times,
    ),
    Variant("batteries", keys=("vehicle_types.battery",), validate=_validate_batteries, loosenings=_without_batteries),
]
