"""Several routes may share a customer's delivery."""

from typing import TYPE_CHECKING

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import PartError, UnsupportedError
from mipvrp.model.goods import parts
from mipvrp.model.variants.variant import Variant

if TYPE_CHECKING:
    from mipvrp.model.instance import Instance

# The proofs for split deliveries are known to hold beside these, and no others.
_MIXES_WITH = frozenset((
    "split deliveries", "time windows", "optional customers", "several depots", "several vehicle types",
    "parallel links", "missing arcs", "matrices of vehicle types", "open routes", "end depots", "forbidden customers",
    "min_count", "min_load_factor", "shifts", "latest_start", "max_duration", "max_distance", "max_cost", "max_stops",
))  # fmt: skip


def _validate(instance: "Instance") -> None:
    if not instance.split_deliveries:
        return
    # The gate knows every variant, this one too, so it can be imported only now.
    from mipvrp.model.gate import variants_of

    for customer in instance.customers:
        if any(parts(customer.pickup)):
            cause = f"has a pickup of {shown(customer.pickup)}, and split deliveries cannot be combined with pickups"
            raise PartError(f"customer {shown(customer.id)}: {cause}", customer)
    refused = [name for name in variants_of(instance) if name not in _MIXES_WITH]
    if refused:
        raise UnsupportedError(f"split deliveries cannot be combined with {', '.join(refused)}")


VARIANTS = [Variant("split deliveries", keys=("split_deliveries",), validate=_validate)]
