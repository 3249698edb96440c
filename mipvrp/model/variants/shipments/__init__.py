"""One trip carries a load from one customer to another."""

from typing import TYPE_CHECKING

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import PartError
from mipvrp.model.variants.variant import Variant

if TYPE_CHECKING:
    from mipvrp.model.instance import Instance


def _validate(instance: "Instance") -> None:
    seen = set()
    for shipment in instance.shipments:
        for name in (shipment.origin, shipment.destination):
            if instance.place_index.get(name, -1) < len(instance.depots):
                raise PartError(f"shipment: there is no customer {shown(name)}", shipment)
            if name in seen:
                cause = "is in two shipments; add a second customer there"
                raise PartError(f"shipment: customer {shown(name)} {cause}", shipment)
            seen.add(name)


VARIANTS = [
    Variant(
        "shipments",
        keys=("shipments",),
        details=("shipments.origin", "shipments.destination", "shipments.load"),
        validate=_validate,
    )
]
