from math import inf

import numpy as np

from mipvrp.model.goods import part, parts
from mipvrp.model.instance import Instance
from mipvrp.model.specs.rows import Stock
from mipvrp.model.specs.spec import Spec, by_node
from mipvrp.model.units import load_kind


def apply(instance: Instance, spec: Spec) -> None:
    limits = np.full((instance.dimensions, len(instance.depots)), inf)
    for position, depot in enumerate(instance.depots):
        given = parts(depot.capacity)
        limits[: len(given), position] = given
    for dimension in np.flatnonzero(np.isfinite(limits).any(axis=1)).tolist():
        deliveries = by_node(part(customer.delivery, dimension) for customer in instance.customers)
        name = f"capacity in dimension {dimension + 1}" if instance.dimensions > 1 else "capacity"
        spec.stocks.append(Stock(name, load_kind(dimension), deliveries, limits[dimension], dimension=dimension))
