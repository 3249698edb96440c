"""How many vehicles of each type there are, and how many must be used."""

from typing import TYPE_CHECKING

from mipvrp.model.variants.variant import Variant

if TYPE_CHECKING:
    from mipvrp.model.instance import Instance


def _has_several_types(instance: "Instance") -> bool:
    return len(instance.vehicle_types) > 1


VARIANTS = [
    Variant("several vehicle types", is_used=_has_several_types),
    Variant("min_count", keys=("vehicle_types.min_count",)),
]
