"""A driver pauses: inside a window, as for lunch, or after so much driving."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from mipvrp.model.variants.breaks.pause import Break, breaks_in_order
from mipvrp.model.variants.variant import Variant, key

if TYPE_CHECKING:
    from mipvrp.model.instance import Instance


@dataclass(frozen=True, eq=False, kw_only=True)
class VehicleTypeKeys:
    breaks: tuple[Break, ...] = key((), breaks_in_order)
    """The pauses that the driver of each route takes."""


def _variant(name: str, is_of_kind: Callable[[Break], bool]) -> Variant:
    def is_used(instance: "Instance") -> bool:
        return any(is_of_kind(each) for vehicle in instance.vehicle_types for each in vehicle.breaks)

    def loosenings(instance: "Instance") -> Iterator[tuple[str, "Instance"]]:
        types = tuple(
            replace(vehicle, breaks=tuple(each for each in vehicle.breaks if not is_of_kind(each)))
            for vehicle in instance.vehicle_types
        )
        yield f"the {name}", replace(instance, vehicle_types=types)

    return Variant(name, keys=("vehicle_types.breaks",), is_used=is_used, loosenings=loosenings)


VARIANTS = [
    _variant("breaks with windows", lambda each: each.window is not None),
    _variant("driving breaks", lambda each: each.after_driving is not None),
]
