"""A route takes at most so long from its departure to its end, waiting included."""

from mipvrp.model.variants.variant import Variant

VARIANTS = [Variant("max_duration", keys=("vehicle_types.max_duration",))]
