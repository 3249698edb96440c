"""A route may call at a depot to reload. Each trip leaves after its customers' goods are released, and loaded."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from mipvrp.basics.checks import amount, each, flag, identifier, optional, shown
from mipvrp.basics.errors import PartError, UnsupportedError
from mipvrp.model.variants.variant import Variant, key

if TYPE_CHECKING:
    from mipvrp.model.instance import Instance


def _validate_depots(instance: "Instance") -> None:
    depots = {depot.id for depot in instance.depots}
    for vehicle in instance.vehicle_types:
        owner = f"vehicle type {shown(vehicle.id)}: reload_depots"
        if vehicle.reload_depots == ():
            raise PartError(f"{owner} is empty; leave it out to reload where the route started", vehicle)
        for name in vehicle.reload_depots or ():
            if name not in depots:
                raise PartError(f"{owner}: there is no depot {shown(name)}", vehicle)


def _validate_empty_trips(instance: "Instance") -> None:
    """Solvers never drive in a circle of empty trips, so no level may gain by that."""
    depots = {depot.id for depot in instance.depots}
    for resource in instance.resources if any(kind.empty_trips for kind in instance.vehicle_types) else ():
        can_fall = min(np.min(resource.arcs), np.min(resource.stops)) < 0
        if can_fall or 0 < len(depots.intersection(resource.resets)) < len(depots):
            cause = "which has negative amounts, or is reset at only some depots"
            raise UnsupportedError(f"empty_trips cannot be combined with resource {shown(resource.name)}, {cause}")


def _without_service(instance: "Instance") -> Iterator[tuple[str, "Instance"]]:
    if any(depot.service for depot in instance.depots):
        depots = tuple(replace(depot, service=0.0) for depot in instance.depots)
        yield "the service at the depots", replace(instance, depots=depots)


def _reloading_anywhere(instance: "Instance") -> Iterator[tuple[str, "Instance"]]:
    everywhere = tuple(depot.id for depot in instance.depots)
    if any(0 < len(vehicle.reload_depots or ()) < len(everywhere) for vehicle in instance.vehicle_types):
        types = tuple(replace(vehicle, reload_depots=everywhere) for vehicle in instance.vehicle_types)
        yield "the limits on where vehicles may reload", replace(instance, vehicle_types=types)


VARIANTS = [
    Variant("several trips", keys=("vehicle_types.max_trips",), details=("vehicle_types.reload_time",)),
    Variant("release times", keys=("customers.release",)),
    Variant(
        "reload_depots",
        keys=("vehicle_types.reload_depots",),
        validate=_validate_depots,
        loosenings=_reloading_anywhere,
    ),
    Variant("empty_trips", keys=("vehicle_types.empty_trips",), validate=_validate_empty_trips),
    Variant("depot service", keys=("depots.service",), loosenings=_without_service),
]


@dataclass(frozen=True, eq=False, kw_only=True)
class VehicleTypeKeys:
    reload_depots: tuple[str, ...] | None = key(None, optional(each(identifier)))
    """The ids of the depots where it may reload. By default, the one where its route started."""
    empty_trips: bool = key(False, flag)
    """Whether a trip may serve nobody, and only lead from one depot to another."""


@dataclass(frozen=True, eq=False, kw_only=True)
class DepotKeys:
    service: float = key(0.0, amount)
    """The time that each trip from here takes before it drives off, once its goods are released."""
