"""A vehicle type's limits in the form that solvers use."""

from dataclasses import replace
from math import floor, inf

from mipvrp.model.goods import part
from mipvrp.model.instance import Instance, VehicleType
from mipvrp.model.network.slack import slack


def distance_limit(vehicle: VehicleType, on_distance: float = 0.0, on_cost: float = 0.0) -> float:
    """`max_distance` and `max_cost`, each with a slack, as one limit. The fixed cost alone must be within it."""
    budget = max(vehicle.max_cost - vehicle.fixed_cost + on_cost, 0.0)
    return min(vehicle.max_distance + on_distance, budget / vehicle.distance_cost if vehicle.distance_cost else inf)


def widened_distance_limit(instance: Instance, vehicle: VehicleType) -> float:
    """The same with the slack that covers every valid route."""
    return distance_limit(vehicle, slack(instance, vehicle.max_distance), slack(instance, vehicle.max_cost))


def minimum_load(vehicle: VehicleType) -> float:
    """The load below which a route is underloaded; 0 without a load factor, also if the capacity is infinite."""
    return vehicle.min_load_factor * part(vehicle.capacity) if vehicle.min_load_factor else 0.0


def enough_vehicles(instance: Instance, kind: int, spare: int = 0) -> int:
    """A number of vehicles of one type that some optimal solution does not exceed, and `spare` more if there are.

    Without split deliveries no solution does, since each route has a customer of its own. With them, the quantities on
    given routes are a transportation problem. In a basic solution all routes but one for each customer are empty, full,
    or exactly at their minimum load; and an empty route is needed only for `min_count`, or as the one call at a
    customer without demand.
    """
    vehicle, enough = instance.vehicle_types[kind], len(instance.customers) + spare
    if instance.split_deliveries:
        total = sum(part(customer.delivery) for customer in instance.customers)
        enough += floor(total / (minimum_load(vehicle) or part(vehicle.capacity)) + 1e-9) + vehicle.min_count
    return min(limit for limit in (enough, vehicle.count, instance.max_routes) if limit is not None)


def unloaded(instance: Instance) -> Instance:
    """The instance without orders and minimum loads. With split deliveries, any of its routes may be of use."""
    return replace(
        instance,
        customers=tuple(replace(customer, delivery=0) for customer in instance.customers),
        vehicle_types=tuple(replace(vehicle, min_load_factor=0) for vehicle in instance.vehicle_types),
    )
