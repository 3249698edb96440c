from mipvrp.model.goods import part
from mipvrp.model.instance import Instance, VehicleType
from mipvrp.model.specs.spec import RouteSpec


def apply_to_type(instance: Instance, vehicle: VehicleType, route: RouteSpec) -> None:
    has_one_trip = vehicle.max_trips == 1 or (len(instance.customers) < 2 and not vehicle.empty_trips)
    # Only a vehicle with one trip may have both, and so it carries the load all the way.
    route.costs.per_distance += vehicle.load_cost * part(vehicle.initial_load)
    for dimension, cargo in enumerate(route.cargo):
        if has_one_trip:
            cargo.capacity -= part(vehicle.initial_load, dimension)
        else:
            cargo.initial = part(vehicle.initial_load, dimension)
