"""A vehicle type's limits in the form that solvers use."""

from math import inf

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
    return vehicle.min_load_factor * vehicle.capacity if vehicle.min_load_factor else 0.0
