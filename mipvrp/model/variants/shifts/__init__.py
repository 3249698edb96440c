"""A vehicle works within its shift, and leaves by its latest start."""

from mipvrp.model.variants.variant import Variant

VARIANTS = [
    Variant("shifts", keys=("vehicle_types.window",)),
    Variant("latest_start", keys=("vehicle_types.latest_start",)),
]
