from mipvrp.model.goods import part
from mipvrp.model.instance import Instance, VehicleType
from mipvrp.model.specs.spec import RouteSpec


def apply_to_type(instance: Instance, vehicle: VehicleType, route: RouteSpec) -> None:
    if vehicle.min_load_factor:
        route.cargo[0].minimum = vehicle.min_load_factor * part(vehicle.capacity)
    if vehicle.underload_penalty is not None:
        route.costs.underload = vehicle.underload_penalty
