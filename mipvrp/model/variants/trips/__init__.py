"""A route may go back to its depot to reload. Each trip leaves after its customers' goods are released."""

from mipvrp.model.variants.variant import Variant

VARIANTS = [
    Variant("several trips", keys=("vehicle_types.max_trips",), details=("vehicle_types.reload_time",)),
    Variant("release times", keys=("customers.release",)),
]
