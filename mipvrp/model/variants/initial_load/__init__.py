"""A vehicle starts with a load that takes room until it first comes to a depot."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from mipvrp.basics.checks import amount, shown
from mipvrp.basics.errors import PartError, UnsupportedError
from mipvrp.model.goods import Load, load_of, parts
from mipvrp.model.variants.variant import Variant, key

if TYPE_CHECKING:
    from mipvrp.model.instance import Instance


def _validate(instance: "Instance") -> None:
    for vehicle in instance.vehicle_types:
        loads, owner = parts(vehicle.initial_load), f"vehicle type {shown(vehicle.id)}: initial_load"
        if vehicle.initial_load == 0:
            continue
        if len(loads) != instance.dimensions:
            raise PartError(f"{owner} needs a number for each of the loads' {instance.dimensions} dimensions", vehicle)
        if any(load > room for load, room in zip(loads, parts(vehicle.capacity, len(loads)), strict=True)):
            raise PartError(f"{owner} {shown(vehicle.initial_load)} exceeds its capacity", vehicle)
        if vehicle.load_cost and loads[0] and vehicle.max_trips > 1:
            raise UnsupportedError(f"{owner} cannot be combined with both load_cost and several trips")


def _loosenings(instance: "Instance") -> Iterator[tuple[str, "Instance"]]:
    if any(vehicle.initial_load for vehicle in instance.vehicle_types):
        types = tuple(replace(vehicle, initial_load=0.0) for vehicle in instance.vehicle_types)
        yield "the vehicles' initial loads", replace(instance, vehicle_types=types)


VARIANTS = [Variant("initial_load", keys=("vehicle_types.initial_load",), validate=_validate, loosenings=_loosenings)]
_EMPTY: Load = 0.0


@dataclass(frozen=True, eq=False, kw_only=True)
class VehicleTypeKeys:
    initial_load: float | tuple[float, ...] = key(_EMPTY, load_of(amount))
    """What is on board at the start, and stays there until the first trip ends."""
