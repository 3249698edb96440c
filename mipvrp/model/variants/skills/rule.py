from mipvrp.model.instance import Instance, VehicleType
from mipvrp.model.specs.spec import RouteSpec


def apply_to_type(instance: Instance, vehicle: VehicleType, route: RouteSpec) -> None:
    offered = set(vehicle.skills)
    for number, customer in enumerate(instance.customers, 1):
        is_allowed = customer.vehicle_types is None or vehicle.id in customer.vehicle_types
        if not (is_allowed and offered.issuperset(customer.skills)):
            route.barred.append(number)
