"""Which depots a route may start from, and where it ends: back there, at another, or at its last stop."""

from typing import TYPE_CHECKING

from mipvrp.model.variants.variant import Variant

if TYPE_CHECKING:
    from mipvrp.model.instance import Instance


def _has_several(instance: "Instance") -> bool:
    return len(instance.depots) > 1


VARIANTS = [
    Variant("several depots", keys=("vehicle_types.depots",), is_used=_has_several),
    Variant("end depots", keys=("vehicle_types.end_depot",)),
    Variant("open routes", keys=("vehicle_types.open",)),
]
