"""A crossover that keeps routes whole, after the selective route exchange of Nagata and Kobayashi (2010)."""

from itertools import accumulate, pairwise

from mipvrp.heuristics.search.searcher import Searcher
from mipvrp.kernels._search import Plan, Trip


def route_exchange(searcher: Searcher, parent: Plan, mate: Plan) -> list[Trip]:
    """The mate's routes around a random customer take the place of the parent's that are most like them.

    The parent's other routes lose the customers that those serve. A search must then complete the child.
    """
    problem, rng = searcher.problem, searcher.rng
    away = problem.distances[1 + rng.integers(problem.size)]
    given = sorted(mate.trips, key=lambda trip: away[trip.visits].min() + away[trip.visits].mean())
    given = given[: rng.integers(1, max(len(given) // 2, 1) + 1)]
    served = {customer for trip in given for customer in trip.visits}
    own = sorted(parent.trips, key=lambda trip: -len(served.intersection(trip.visits)) / len(trip.visits))
    return given + [rest for trip in own[len(given) :] if (rest := _without(trip, served)).visits]


def _without(trip: Trip, customers: set[int]) -> Trip:
    visits, quantities = trip.visits, trip.quantities
    kept = [stop for stop, customer in enumerate(visits) if customer not in customers]
    numbers = list(accumulate(trip.reloads))
    reloads = [int(numbers[before] < numbers[stop]) for before, stop in pairwise(kept[:1] + kept) if numbers]
    return Trip(
        trip.vehicle, [visits[stop] for stop in kept], [quantities[stop] for stop in kept if quantities], reloads
    )
