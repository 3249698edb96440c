"""Service starts inside a window, or inside one of several. A depot's window holds its routes."""

from typing import TYPE_CHECKING

from mipvrp.model.parts import ALWAYS, span
from mipvrp.model.variants.variant import Variant

if TYPE_CHECKING:
    from mipvrp.model.instance import Instance


def _has_windows(instance: "Instance") -> bool:
    return any(span(place) != ALWAYS for place in instance.places)


def _has_several(instance: "Instance") -> bool:
    return any(customer.windows and len(customer.open_times) > 1 for customer in instance.customers)


VARIANTS = [
    Variant("time windows", keys=("depots.window", "customers.window"), is_used=_has_windows),
    Variant("several windows", keys=("customers.windows",), is_used=_has_several),
]
