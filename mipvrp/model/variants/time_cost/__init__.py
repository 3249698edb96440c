"""A route pays for its duration, as for a driver's wage."""

from dataclasses import dataclass

from mipvrp.basics.checks import amount
from mipvrp.model.variants.variant import Variant, key

VARIANTS = [Variant("time_cost", keys=("vehicle_types.time_cost",))]


@dataclass(frozen=True, eq=False, kw_only=True)
class VehicleTypeKeys:
    time_cost: float = key(0.0, amount, is_cost=True)
    """The cost of a unit of time from a route's departure to its end, waiting included."""
