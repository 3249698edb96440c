"""The rules for which the native search inspects every route whole, since its segments know nothing of them."""

import numpy as np

from mipvrp.kernels._search import Goods, Wide
from mipvrp.model.gate import variants_of
from mipvrp.model.instance import Instance
from mipvrp.model.specs.building import spec_of

_INSPECTED = {
    *("several capacities", "several windows", "release times", "several trips"),
    *("shipments", "together", "apart", "matrices of vehicle types"),
}


def is_wide(instance: Instance) -> bool:
    """Whether the instance has any such rule."""
    return not _INSPECTED.isdisjoint(variants_of(instance))


def wide_rules(instance: Instance) -> Wide:
    """Those rules, by the search's places."""
    depots = [0.0] * len(instance.depots)
    spec = spec_of(instance).routes[0]
    loads = [(cargo.deliveries, cargo.pickups + cargo.shipped) for cargo in spec.cargo]
    sizes = [float(np.maximum(*pair).sum()) or 1.0 for pair in loads]
    windows = [customer.open_times if len(customer.open_times) > 1 else () for customer in instance.customers]
    return Wide(
        [
            Goods([*left, *depots], [*gained, *depots], sizes[0] / size)
            for (left, gained), size in zip(loads, sizes, strict=True)
        ],
        [*spec.clock.releases, *depots],
        [(), *windows, *(() for _ in depots)],
        spec_of(instance).ties.pairs,
        spec_of(instance).ties.companions,
        spec_of(instance).ties.apart,
    )
