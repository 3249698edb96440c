"""Gillett and Miller's sweep: cluster by direction from the depot, then order each cluster."""

from collections.abc import Iterator

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.heuristics.genetic.operators import VehicleRow, capacity_of
from mipvrp.heuristics.search.problem import SearchProblem
from mipvrp.heuristics.search.searcher import Searcher
from mipvrp.model.instance import customer_places
from mipvrp.model.plane import points_in_plane


def angles(problem: SearchProblem) -> Floats:
    """Each customer's direction from the first depot. Places without coordinates are embedded in the plane."""
    points = problem.instance.coordinates
    if points is None:
        points = points_in_plane(problem.instance.distance_matrix)
    east, north = (points[customer_places(problem.instance)] - points[0]).T
    return np.asarray(np.arctan2(north, east))


def sweeps(searcher: Searcher, vehicle_row: VehicleRow, directions: Floats) -> Iterator[list[list[int]]]:
    """Each vehicle's route, for a sweep from every customer in both directions, in random order."""
    problem = searcher.problem
    circle = np.argsort(directions, kind="stable") + 1
    capacities = [capacity_of(problem, kind) for kind in vehicle_row.types]
    for start in searcher.rng.permutation(2 * len(circle)):
        direction = -1 if start % 2 else 1
        order = np.roll(circle, start // 2)[::direction].tolist()
        groups = fill(order, np.maximum(problem.deliveries, problem.pickups), capacities)
        yield [_ordered(searcher, kind, group) for kind, group in zip(vehicle_row.types, groups, strict=True)]


def fill(order: list[int], loads: Floats, capacities: list[float]) -> list[list[int]]:
    """Fills the vehicles in turn with the customers as they come. The last takes all that are left."""
    groups: list[list[int]] = [[] for _ in capacities]
    vehicle, load = 0, 0.0
    for customer in order:
        if groups[vehicle] and load + loads[customer] > capacities[vehicle] + 1e-9 and vehicle + 1 < len(groups):
            vehicle, load = vehicle + 1, 0.0
        groups[vehicle].append(customer)
        load += loads[customer]
    return groups


def _ordered(searcher: Searcher, kind: int, group: list[int]) -> list[int]:
    """The group by cheapest insertion, and then those who fit nowhere."""
    start = searcher.problem.native.decode_parted(group[:1], [kind]).routes
    routes = searcher.insert(start, group[1:], may_open=False).routes
    return list(dict.fromkeys([*(routes[0].visits if routes else ()), *group]))
