from mipvrp.model.instance import Instance, VehicleType
from mipvrp.model.specs.spec import RouteSpec, Spec, by_node


def apply(instance: Instance, spec: Spec) -> None:
    releases = by_node(customer.release for customer in instance.customers)
    for route in spec.routes:
        route.clock.releases = releases


def apply_to_type(instance: Instance, vehicle: VehicleType, route: RouteSpec) -> None:
    # Each trip has a customer.
    route.most_trips = min(vehicle.max_trips, max(len(instance.customers), 1))
    route.clock.reload_time = vehicle.reload_time
