from mipvrp.model.instance import Instance, VehicleType
from mipvrp.model.specs.spec import RouteSpec


def apply_to_type(instance: Instance, vehicle: VehicleType, route: RouteSpec) -> None:
    route.fewest = max(route.fewest, vehicle.min_count)
    if vehicle.count is not None:
        route.most = min(route.most, vehicle.count)
