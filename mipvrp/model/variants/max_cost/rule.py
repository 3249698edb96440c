from mipvrp.model.instance import Instance, VehicleType
from mipvrp.model.specs.resources import Sum
from mipvrp.model.specs.spec import RouteSpec


def apply_to_type(instance: Instance, vehicle: VehicleType, route: RouteSpec) -> None:
    route.sums.append(Sum("cost", vehicle.max_cost, per_distance=vehicle.distance_cost, start=vehicle.fixed_cost))
