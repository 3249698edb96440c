import numpy as np

from mipvrp.model.goods import part
from mipvrp.model.instance import Instance, number_of
from mipvrp.model.specs.spec import Spec


def apply(instance: Instance, spec: Spec) -> None:
    ends = [(number_of(instance, each.origin), number_of(instance, each.destination)) for each in instance.shipments]
    spec.ties.pairs += ends
    for dimension in range(instance.dimensions):
        shipped = np.zeros(len(instance.customers) + 1)
        for (origin, destination), shipment in zip(ends, instance.shipments, strict=True):
            load = part(shipment.load, dimension)
            shipped[origin], shipped[destination] = load, -load
        for route in spec.routes:
            route.cargo[dimension].shipped = shipped
