"""A route pays more for each unit of its duration beyond a normal day."""

from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING

from mipvrp.basics.checks import amount, limit, shown
from mipvrp.basics.errors import PartError
from mipvrp.model.variants.variant import Variant, key

if TYPE_CHECKING:
    from mipvrp.model.instance import Instance


@dataclass(frozen=True, eq=False, kw_only=True)
class VehicleTypeKeys:
    overtime_after: float = key(inf, limit)
    """The duration of a route beyond which it is overtime."""
    overtime_cost: float = key(0.0, amount, is_cost=True)
    """The cost of a unit of overtime, on top of `time_cost`."""


def _validate(instance: "Instance") -> None:
    for vehicle in instance.vehicle_types:
        if vehicle.overtime_cost and vehicle.overtime_after == inf:
            cause = "overtime_cost needs overtime_after, the duration at which overtime begins"
            raise PartError(f"vehicle type {shown(vehicle.id)}: {cause}", vehicle)


VARIANTS = [
    Variant(
        "overtime",
        keys=("vehicle_types.overtime_after",),
        details=("vehicle_types.overtime_cost",),
        validate=_validate,
    )
]
