"""A route is at most so long."""

from mipvrp.model.variants.variant import Variant

VARIANTS = [Variant("max_distance", keys=("vehicle_types.max_distance",))]
