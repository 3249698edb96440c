"""What is on board: pickups, which ride back to the depot, and loads of several dimensions."""

from typing import TYPE_CHECKING

from mipvrp.model.goods import parts
from mipvrp.model.variants.variant import Variant

if TYPE_CHECKING:
    from mipvrp.model.instance import Instance


def _has_pickups(instance: "Instance") -> bool:
    return any(any(parts(customer.pickup)) for customer in instance.customers)


def _has_several_dimensions(instance: "Instance") -> bool:
    return instance.dimensions > 1


VARIANTS = [
    Variant("pickups", keys=("customers.pickup",), is_used=_has_pickups),
    Variant("several capacities", is_used=_has_several_dimensions),
]
