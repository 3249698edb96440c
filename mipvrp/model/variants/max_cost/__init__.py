"""A route's fixed and distance cost together have a limit. No other cost counts towards it."""

from mipvrp.model.variants.variant import Variant

VARIANTS = [Variant("max_cost", keys=("vehicle_types.max_cost",))]
