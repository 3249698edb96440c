"""A customer with a penalty may be left out at that cost."""

from mipvrp.model.variants.variant import Variant

VARIANTS = [Variant("optional customers", keys=("customers.skip_penalty",))]
