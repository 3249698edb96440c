"""A crossover that keeps routes whole, after the selective route exchange of Nagata and Kobayashi (2010)."""

from itertools import accumulate, pairwise

from mipvrp.heuristics.search.searcher import Searcher
from mipvrp.kernels._search import Plan, PlannedRoute


def route_exchange(searcher: Searcher, parent: Plan, mate: Plan) -> list[PlannedRoute]:
    """The mate's routes around a random customer take the place of the parent's that are most like them.

    The parent's other routes lose the customers that those serve. A search must then complete the child.
    """
    problem, rng = searcher.problem, searcher.rng
    away = problem.distances[1 + rng.integers(problem.size)]
    given = sorted(mate.routes, key=lambda route: away[route.visits].min() + away[route.visits].mean())
    given = given[: rng.integers(1, max(len(given) // 2, 1) + 1)]
    served = {customer for route in given for customer in route.visits}
    own = sorted(parent.routes, key=lambda route: -len(served.intersection(route.visits)) / len(route.visits))
    shortened = (_without(route, served) for route in own[len(given) :])
    return given + [route for route in shortened if route.visits]


def _without(route: PlannedRoute, customers: set[int]) -> PlannedRoute:
    visits, quantities = route.visits, route.quantities
    kept = [stop for stop, customer in enumerate(visits) if customer not in customers]
    numbers = list(accumulate(route.reloads))
    reloads = [int(numbers[before] < numbers[stop]) for before, stop in pairwise(kept[:1] + kept) if numbers]
    return PlannedRoute(
        route.vehicle, [visits[stop] for stop in kept], [quantities[stop] for stop in kept if quantities], reloads
    )
