from mipvrp.model.goods import part
from mipvrp.model.instance import Instance
from mipvrp.model.specs.spec import Spec, by_node


def apply(instance: Instance, spec: Spec) -> None:
    for dimension in range(instance.dimensions):
        pickups = by_node(part(customer.pickup, dimension) for customer in instance.customers)
        for route in spec.routes:
            route.cargo[dimension].pickups = pickups
