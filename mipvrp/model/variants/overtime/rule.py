from mipvrp.model.instance import Instance, VehicleType
from mipvrp.model.specs.spec import RouteSpec


def apply_to_type(instance: Instance, vehicle: VehicleType, route: RouteSpec) -> None:
    if vehicle.overtime_cost:
        route.clock.regular_hours = vehicle.overtime_after
        route.costs.per_overtime += vehicle.overtime_cost
