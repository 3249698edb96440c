"""A customer is paid for each unit of time by which its service starts too early or too late."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from mipvrp.basics.checks import amount, optional, shown, window
from mipvrp.basics.errors import PartError
from mipvrp.model.variants.variant import Variant, key

if TYPE_CHECKING:
    from mipvrp.model.instance import Instance


@dataclass(frozen=True, eq=False, kw_only=True)
class CustomerKeys:
    soft_window: tuple[float, float] | None = key(None, optional(window))
    """The times between which service should start."""
    early_cost: float = key(0.0, amount, is_cost=True)
    """The cost of each unit of time by which service starts before the soft window."""
    late_cost: float = key(0.0, amount, is_cost=True)
    """The cost of each unit of time by which service starts after the soft window."""


def _validate(instance: "Instance") -> None:
    for customer in instance.customers:
        if customer.soft_window is None and (customer.early_cost or customer.late_cost):
            name = "late_cost" if customer.late_cost else "early_cost"
            raise PartError(f"customer {shown(customer.id)}: {name} needs a soft_window", customer)


VARIANTS = [
    Variant(
        "soft windows",
        keys=("customers.soft_window",),
        details=("customers.early_cost", "customers.late_cost"),
        validate=_validate,
    )
]
