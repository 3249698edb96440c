from mipvrp.model.instance import Instance, VehicleType
from mipvrp.model.specs.resources import Sum
from mipvrp.model.specs.spec import RouteSpec, by_node


def apply_to_type(instance: Instance, vehicle: VehicleType, route: RouteSpec) -> None:
    if vehicle.max_stops is not None:
        route.sums.append(Sum("stops", vehicle.max_stops, per_visit=by_node([1] * len(instance.customers))))
