from mipvrp.model.instance import Instance
from mipvrp.model.parts import ALWAYS
from mipvrp.model.specs.spec import Spec


def apply(instance: Instance, spec: Spec) -> None:
    windows = [(ALWAYS,), *(customer.open_times for customer in instance.customers)]
    depot_windows = [depot.window for depot in instance.depots]
    for route in spec.routes:
        route.clock.windows, route.clock.depot_windows = windows, depot_windows
