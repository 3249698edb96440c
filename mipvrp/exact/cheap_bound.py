"""A lower bound that needs no pricing, for the first moments of a run and for instances too large to price."""

from math import ceil, inf

import numpy as np

from mipvrp.basics.arrays import Floats, Mask
from mipvrp.model.goods import part
from mipvrp.model.instance import Instance
from mipvrp.model.network.arcs import per_vertex
from mipvrp.model.network.paths import cheapest_arcs, shortest_paths
from mipvrp.model.network.slack import load_slack
from mipvrp.model.objective import Objective
from mipvrp.model.runs.granularity import granularity, round_up
from mipvrp.model.runs.run import Run
from mipvrp.model.solution import Solution
from mipvrp.model.verification.verifier import check_solution

# Beyond this, even the matrix is too dear, and only the fleet and the services count.
_MOST_PLACES = 4000
_ROUNDING = 1 - 1e-12


def cheap_bound(instance: Instance, objective: Objective, with_matrix: bool = True) -> float:
    """Valid for every variant, split deliveries too: it counts only customers who must be served."""
    required = np.array([customer.skip_penalty is None for customer in instance.customers], bool)
    if not required.any():
        return 0.0
    types = instance.vehicle_types
    loads = []
    for dimension in range(instance.dimensions):
        largest = max(part(vehicle.capacity, dimension) for vehicle in types)
        capacity = largest + load_slack(instance, largest)
        loads += [per_vertex(instance, name, dimension)[1:] * required / capacity for name in ("delivery", "pickup")]
    if not instance.split_deliveries and all(vehicle.max_stops for vehicle in types):
        loads.append(required / max(vehicle.max_stops or 1 for vehicle in types))
    trips = max(1, *(ceil(load.sum() - 1e-9) for load in loads))
    routes = ceil(trips / max(vehicle.max_trips for vehicle in types))
    time_weight = objective.time + objective.duration
    bound = routes * (objective.vehicles + objective.cost * min(vehicle.fixed_cost for vehicle in types))
    bound += time_weight * per_vertex(instance, "service")[1:][required].sum()
    if not with_matrix or len(instance.places) > _MOST_PLACES:
        return float(bound * _ROUNDING)
    costs = _arc_costs(instance, objective)
    driving = max(_degree_bound(instance, costs, required, trips), _radial_bound(instance, costs, loads))
    bound += driving if driving < inf else 0
    return round_up(float(bound * _ROUNDING), granularity(instance, objective))


def settle_without_routes(run: Run) -> bool:
    """Proves a problem whose only candidate has no routes optimal or infeasible. Returns whether it is such a one."""
    if run.instance.customers and run.instance.max_routes != 0:
        return False
    if check_solution(run.instance, Solution(()), run.objective).feasible:
        run.offer(Solution(()), "no routes")
    run.raise_bound(inf)
    return True


def _arc_costs(instance: Instance, objective: Objective) -> Floats:
    """The least that any vehicle pays between two places."""
    per_distance = objective.cost * min(vehicle.distance_cost for vehicle in instance.vehicle_types)
    per_duration = (objective.time + objective.duration) / max(vehicle.speed for vehicle in instance.vehicle_types)
    costs = cheapest_arcs(instance, per_distance, per_duration)
    np.fill_diagonal(costs, inf)
    if any(vehicle.open for vehicle in instance.vehicle_types):
        costs[:, : len(instance.depots)] = 0
    return costs


def _degree_bound(instance: Instance, costs: Floats, required: Mask, routes: int) -> float:
    """Each customer is entered and left, and so is a depot by each route. An arc counts half at each end."""
    depots = len(instance.depots)
    entering, leaving = costs[:, depots:].T[required], costs[depots:][required]
    if not (np.isfinite(entering.min(axis=1)) & np.isfinite(leaving.min(axis=1))).all():
        return 0.0
    # Only a depot can be both before and after a customer.
    nearest = np.sort(np.partition(np.minimum(entering, leaving), 1, axis=1)[:, :2], axis=1).sum(axis=1)
    alone = entering[:, :depots].min(axis=1) + leaving[:, :depots].min(axis=1)
    at_depots = routes * (costs[:depots, depots:].min() + costs[depots:, :depots].min())
    return float((np.minimum(nearest, alone).sum() + at_depots) / 2)


def _radial_bound(instance: Instance, costs: Floats, loads: list[Floats]) -> float:
    """A trip costs at least the round trip to each of its customers, so at least their mean weighted by load."""
    depots = len(instance.depots)
    round_trip = (shortest_paths(costs, range(depots)) + shortest_paths(costs.T, range(depots)))[depots:]
    return max(float(round_trip[load > 0] @ load[load > 0]) for load in loads)
