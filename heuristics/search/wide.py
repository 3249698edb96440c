"""The rules for which the native search inspects every route whole, since its segments know nothing of them."""

import numpy as np

from mipvrp.kernels._search import Goods, Wide
from mipvrp.model.gate import features
from mipvrp.model.instance import Instance
from mipvrp.model.network.arcs import numbered_groups, per_vertex, shipment_ends, shipped
from mipvrp.model.network.groups import companions

_INSPECTED = {
    *("several capacities", "several windows", "release times", "several trips"),
    *("shipments", "together", "apart", "matrices of vehicle types"),
}


def is_wide(instance: Instance) -> bool:
    """Whether the instance has any such rule."""
    return not _INSPECTED.isdisjoint(features(instance))


def wide_rules(instance: Instance) -> Wide:
    """Those rules, by the search's places."""
    depots = [0.0] * len(instance.depots)
    loads = [
        (per_vertex(instance, "delivery", each), per_vertex(instance, "pickup", each) + shipped(instance, each))
        for each in range(instance.dimensions)
    ]
    sizes = [float(np.maximum(*pair).sum()) or 1.0 for pair in loads]
    windows = [customer.open_times if len(customer.open_times) > 1 else () for customer in instance.customers]
    return Wide(
        [
            Goods([*left, *depots], [*gained, *depots], sizes[0] / size)
            for (left, gained), size in zip(loads, sizes, strict=True)
        ],
        [*per_vertex(instance, "release"), *depots],
        [(), *windows, *(() for _ in depots)],
        shipment_ends(instance),
        companions(instance),
        numbered_groups(instance, instance.apart),
    )
