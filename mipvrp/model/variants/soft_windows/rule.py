import numpy as np

from mipvrp.model.instance import Instance
from mipvrp.model.parts import ALWAYS
from mipvrp.model.specs.resources import SoftWindows
from mipvrp.model.specs.spec import Spec, by_node


def apply(instance: Instance, spec: Spec) -> None:
    customers = instance.customers
    if not any(customer.early_cost or customer.late_cost for customer in customers):
        return
    windows = np.array([ALWAYS, *(customer.soft_window or ALWAYS for customer in customers)])
    early, late = by_node(each.early_cost for each in customers), by_node(each.late_cost for each in customers)
    soft = SoftWindows(windows[:, 0].copy(), windows[:, 1].copy(), early, late)
    for route in spec.routes:
        route.clock.soft = soft
        route.costs.per_soft_cost = 1.0
