"""A driver pauses: inside a window, as for lunch, or after so much driving."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import PartError
from mipvrp.model.variants.breaks.pause import Break, breaks_in_order
from mipvrp.model.variants.variant import Variant, key

if TYPE_CHECKING:
    from mipvrp.model.instance import Instance

# Each pause is a step of the search for a schedule, which thousands of them would never let end.
_MOST_PAUSES_ON_A_LEG = 100


@dataclass(frozen=True, eq=False, kw_only=True)
class VehicleTypeKeys:
    breaks: tuple[Break, ...] = key((), breaks_in_order)
    """The pauses that the driver of each route takes."""


def _check_driving_limits(instance: "Instance") -> None:
    """Judges by the middle one of the legs from the first depot, since some may be barred by a huge number."""
    # An instance knows every variant, this one too, so it can be imported only now.
    from mipvrp.model.instance import matrix_arcs

    heads = len(instance.depots) + np.arange(len(instance.customers))
    for vehicle in instance.vehicle_types:
        limits = [each.after_driving for each in vehicle.breaks if each.after_driving]
        if not limits:
            continue
        _, durations = matrix_arcs(instance, np.zeros_like(heads), heads, vehicle)
        legs = np.sort(durations[np.isfinite(durations)]) / vehicle.speed
        usual = float(legs[(len(legs) - 1) // 2]) if len(legs) else 0.0
        if usual > _MOST_PAUSES_ON_A_LEG * min(limits):
            raise PartError(
                f"vehicle type {shown(vehicle.id)}: after_driving {shown(min(limits))} means over "
                f"{_MOST_PAUSES_ON_A_LEG} breaks on a usual leg, which takes {shown(usual)}; use one unit of time",
                vehicle,
            )


def _variant(
    name: str, is_of_kind: Callable[[Break], bool], validate: Callable[["Instance"], None] | None = None
) -> Variant:
    def is_used(instance: "Instance") -> bool:
        return any(is_of_kind(each) for vehicle in instance.vehicle_types for each in vehicle.breaks)

    def loosenings(instance: "Instance") -> Iterator[tuple[str, "Instance"]]:
        types = tuple(
            replace(vehicle, breaks=tuple(each for each in vehicle.breaks if not is_of_kind(each)))
            for vehicle in instance.vehicle_types
        )
        yield f"the {name}", replace(instance, vehicle_types=types)

    return Variant(name, keys=("vehicle_types.breaks",), is_used=is_used, validate=validate, loosenings=loosenings)


VARIANTS = [
    _variant("breaks with windows", lambda each: each.window is not None),
    _variant("driving breaks", lambda each: each.after_driving is not None, _check_driving_limits),
]
