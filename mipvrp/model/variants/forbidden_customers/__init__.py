"""A vehicle type may not visit some customers."""

from mipvrp.model.variants.variant import Variant

VARIANTS = [Variant("forbidden customers", keys=("vehicle_types.forbidden",))]
