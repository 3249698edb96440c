"""A vehicle type's limits in the form that solvers use. `slack` widens each in its own unit, as the verifier does."""

from math import inf

from mipvrp.model.instance import Depot, VehicleType


def can_leave(vehicle: VehicleType, depot: Depot, slack: float) -> bool:
    """Whether the type has a vehicle that may start at the depot."""
    in_time = depot.window[0] <= vehicle.latest_start + slack
    return vehicle.count != 0 and in_time and vehicle.fixed_cost <= vehicle.max_cost + slack


def distance_limit(vehicle: VehicleType, slack: float = 0.0) -> float:
    """`max_distance` and `max_cost` as one limit. That the fixed cost alone passes `max_cost` is for `can_leave`."""
    budget = max(vehicle.max_cost - vehicle.fixed_cost + slack, 0.0)
    return min(vehicle.max_distance + slack, budget / vehicle.distance_cost if vehicle.distance_cost else inf)


def minimum_load(vehicle: VehicleType) -> float:
    """The load below which a route is underloaded; 0 without a load factor, also if the capacity is infinite."""
    return vehicle.min_load_factor * vehicle.capacity if vehicle.min_load_factor else 0.0
