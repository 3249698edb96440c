"""A made-up rule: a route's service times, and a tenth of its distance, have a limit."""

from dataclasses import dataclass
from math import inf

from mipvrp.basics.checks import limit
from mipvrp.model.variants.variant import Variant, key

VARIANTS = [Variant("max_service", keys=("vehicle_types.max_service",))]


@dataclass(frozen=True, eq=False, kw_only=True)
class VehicleTypeKeys:
    max_service: float = key(inf, limit)
