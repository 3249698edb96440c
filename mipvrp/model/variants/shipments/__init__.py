"""One trip carries a load from one place to another."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from mipvrp.basics.checks import identifier, optional, shown
from mipvrp.basics.errors import PartError
from mipvrp.model.variants.shipments.calls import with_own_calls
from mipvrp.model.variants.variant import Variant, key

if TYPE_CHECKING:
    from mipvrp.model.instance import Instance


def _validate(instance: "Instance") -> None:
    for shipment in instance.shipments:
        for name in (shipment.origin, shipment.destination):
            if name not in instance.place_index:
                raise PartError(f"shipment: there is no customer or depot {shown(name)}", shipment)


VARIANTS = [
    Variant(
        "shipments",
        keys=("shipments",),
        details=("shipments.origin", "shipments.destination", "shipments.load", "customers.place"),
        validate=_validate,
        expand=with_own_calls,
    )
]


@dataclass(frozen=True, eq=False, kw_only=True)
class CustomerKeys:
    place: str | None = key(None, optional(identifier))
    """The id that results show for it, if it is one of several calls at a place."""
