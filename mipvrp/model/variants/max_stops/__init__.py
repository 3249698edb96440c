"""A route serves at most so many customers."""

from mipvrp.model.variants.variant import Variant

VARIANTS = [Variant("max_stops", keys=("vehicle_types.max_stops",))]
