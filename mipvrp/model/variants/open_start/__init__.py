"""A route begins with its first service, wherever that is."""

from dataclasses import dataclass

from mipvrp.basics.checks import flag
from mipvrp.model.variants.variant import Variant, key

VARIANTS = [Variant("open_start", keys=("vehicle_types.open_start",))]


@dataclass(frozen=True, eq=False, kw_only=True)
class VehicleTypeKeys:
    open_start: bool = key(False, flag)
    """Whether a route begins with its first service, inside the shift and its depot's window, and has no first leg."""
