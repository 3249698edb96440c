from mipvrp.model.instance import Instance, VehicleType, number_of
from mipvrp.model.specs.spec import RouteSpec


def apply_to_type(instance: Instance, vehicle: VehicleType, route: RouteSpec) -> None:
    route.barred += [number_of(instance, name) for name in vehicle.forbidden]
