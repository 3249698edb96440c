"""A lower bound that needs no pricing, for the first moments of a run and for instances too large to price."""

from math import ceil, inf

import numpy as np

from mipvrp.basics.arrays import Floats, Mask
from mipvrp.model.instance import Instance
from mipvrp.model.network.paths import cheapest_arcs, shortest_paths
from mipvrp.model.network.vehicle_limits import most_routes
from mipvrp.model.objective import TOTAL_DISTANCE, Objective
from mipvrp.model.runs.granularity import granularity, round_up
from mipvrp.model.runs.run import Run
from mipvrp.model.solution import Solution
from mipvrp.model.specs.building import spec_of
from mipvrp.model.specs.costs import Costs
from mipvrp.model.specs.resources import least_goods, least_of
from mipvrp.model.specs.spec import Spec
from mipvrp.model.verification.verifier import check_solution

# Beyond this, even the matrix is too dear, and only the fleet and the services count.
_MOST_PLACES = 4000
_ROUNDING = 1 - 1e-12


def cheap_bound(instance: Instance, objective: Objective, with_matrix: bool = True) -> float:
    """Valid for every variant, split deliveries too: it counts only what must be served."""
    spec = spec_of(instance)
    required = ~spec.optional[1:]
    if not (required.any() or any(choice.required for choice in spec.choices)):
        return 0.0
    if objective.is_minimax:
        return _longest_route(instance, with_matrix)
    shares = _shares_of_a_trip(spec)
    trips = max(1, *(ceil(each.sum() - 1e-9) for each in shares))
    routes = ceil(trips / max(route.most_trips for route in spec.routes))
    prices = [route.costs.under(objective) for route in spec.routes]
    bound = routes * min(each.per_route for each in prices) + objective.cost * _least_fees(spec)
    service = least_of(route.clock.service for route in spec.routes)
    bound += min(each.per_driving_time for each in prices) * spec.surely_served(service).sum()
    if not with_matrix or len(instance.places) > _MOST_PLACES:
        return float(bound * _ROUNDING)
    costs = _arc_costs(instance, prices)
    driving = max(_degree_bound(instance, costs, required, trips), _radial_bound(instance, costs, shares))
    bound += driving if driving < inf else 0
    if prices[0].per_start:
        bound += prices[0].per_start * _earliest_starts(instance)[required].sum()
    return round_up(float(bound * _ROUNDING), granularity(instance, objective))


def settle_without_routes(run: Run) -> bool:
    """Proves a problem whose only candidate has no routes optimal or infeasible. Returns whether it is such a one."""
    if run.instance.customers and run.instance.max_routes != 0:
        return False
    if check_solution(run.instance, Solution(()), run.objective).feasible:
        run.offer(Solution(()), "no routes")
    run.raise_bound(inf)
    return True


def _longest_route(instance: Instance, with_matrix: bool) -> float:
    """Some route goes to the farthest customer, and some route is as long as their mean."""
    if not with_matrix or len(instance.places) > _MOST_PLACES:
        return 0.0
    prices = [route.costs.under(TOTAL_DISTANCE) for route in spec_of(instance).routes]
    farthest = float(_sure_round_trips(instance, _arc_costs(instance, prices)).max())
    mean = cheap_bound(instance, TOTAL_DISTANCE) / max(most_routes(instance), 1)
    return round_up(max(farthest if farthest < inf else 0, mean) * _ROUNDING, granularity(instance, TOTAL_DISTANCE))


def _least_fees(spec: Spec) -> float:
    """Those of as many depots as the largest stocks need."""
    depots = 1
    for stock in spec.stocks:
        needed = spec.surely_served(stock.per_visit).sum() * _ROUNDING
        depots = max(depots, 1 + int((np.cumsum(-np.sort(-stock.widened)) < needed).sum()))
    return float(np.sort(spec.fees)[:depots].sum())


def _shares_of_a_trip(spec: Spec) -> list[Floats]:
    """By each limit that all vehicle types have: the least share of it that each customer takes."""
    shares = []
    for cargoes in zip(*(route.cargo for route in spec.routes), strict=True):
        largest = max(cargo.capacity for cargo in cargoes)
        room = largest + spec.slack.of_load(largest)
        shares += [goods / room for goods in least_goods(cargoes)]
    on_visits = [
        {each.name: each.per_visit / each.widened for each in route.sums if each.per_visit is not None and each.limit}
        for route in spec.routes
    ]
    for name in () if spec.divisible else on_visits[0]:
        if all(name in own for own in on_visits):
            shares.append(least_of(own[name] for own in on_visits))
    return [spec.surely_served(each)[1:] for each in shares]


def _arc_costs(instance: Instance, prices: list[Costs]) -> Floats:
    """The least that any vehicle pays between two places."""
    per_distance = min(each.per_distance for each in prices)
    speeds = (route.speed for route in spec_of(instance).routes)
    per_duration = min(each.per_driving_time / speed for each, speed in zip(prices, speeds, strict=True))
    costs = cheapest_arcs(instance, per_distance, per_duration)
    np.fill_diagonal(costs, inf)
    if not all(route.returns for route in spec_of(instance).routes):
        costs[:, : len(instance.depots)] = 0
    if not all(route.leaves for route in spec_of(instance).routes):
        costs[: len(instance.depots)] = 0
    return costs


def _earliest_starts(instance: Instance) -> Floats:
    """For each customer, by the quickest way from any depot and by its first window."""
    depots, clocks = len(instance.depots), [route.clock for route in spec_of(instance).routes]
    pace = 1 / max(route.speed for route in spec_of(instance).routes)
    travel = shortest_paths(cheapest_arcs(instance, 0, pace), range(depots))[depots:]
    if not all(route.leaves for route in spec_of(instance).routes):
        travel[:] = 0
    opens = least_of(np.array([own[0][0] for own in clock.windows[1:]]) for clock in clocks)
    return np.asarray(np.maximum(np.where(travel < inf, travel, 0), opens))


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
    round_trip = _sure_round_trips(instance, costs)
    return max(float(round_trip[load > 0] @ load[load > 0]) for load in loads)


def _sure_round_trips(instance: Instance, costs: Floats) -> Floats:
    """By customer, the least way there and back that every solution has to make."""
    depots = len(instance.depots)
    round_trip = shortest_paths(costs, range(depots)) + shortest_paths(costs.T, range(depots))
    return spec_of(instance).surely_served(round_trip[depots - 1 :])[1:]
