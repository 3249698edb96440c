"""A route should leave with a share of its capacity, or else pay a penalty."""

from mipvrp.model.variants.variant import Variant

VARIANTS = [
    Variant("min_load_factor", keys=("vehicle_types.min_load_factor",), details=("vehicle_types.underload_penalty",))
]
