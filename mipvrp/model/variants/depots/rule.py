from mipvrp.model.instance import Instance, VehicleType
from mipvrp.model.specs.spec import RouteSpec


def apply_to_type(instance: Instance, vehicle: VehicleType, route: RouteSpec) -> None:
    route.returns = not vehicle.open
    if vehicle.end_depot is not None:
        route.end_depot = instance.place_index[vehicle.end_depot]
