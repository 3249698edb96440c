"""Keeps some routes as they are, and solves the rest of the instance exactly. That is quick where routes are short."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from math import inf

import numpy as np

from mipvrp.basics.errors import InputError
from mipvrp.exact.engine import branch_cut_price
from mipvrp.exact.tuning import Tuning
from mipvrp.heuristics.search.searcher import Searcher
from mipvrp.model.instance import Instance, station_places
from mipvrp.model.runs.run import Run
from mipvrp.model.solution import Route, plain
from mipvrp.model.specs.building import spec_of
from mipvrp.model.variants.registry import keys_among
from mipvrp.model.verification.verifier import check_route, route_value

SOURCE = "subproblem"

# A subproblem has this many customers at first. The number grows while they are solved within this much work.
_FIRST_SIZE, _GROWTH, _SHRINKAGE, _WORK = 50, 1.12, 0.85, 3e8
_LONGEST_ROUTES = 11
_STEPS_PER_CUSTOMER = 30
# What a step of annealing costs, in the engine's units of work.
_WORK_PER_STEP = 3000
_TUNING = Tuning(primal_heuristics=False, branching_candidates=6, finalists=1, stalls=2, long_route=inf)


class Subproblems:
    """Each method reports the best plan that it finds to the searcher."""

    def __init__(self, searcher: Searcher) -> None:
        self._searcher = searcher
        self._size = float(_FIRST_SIZE)

    def fit(self) -> bool:
        """Whether the instance is large, and its routes are short."""
        run = self._searcher.run
        instance, best = run.instance, run.best
        if best is None or run.rules or run.objective.vehicles_first or run.objective.is_minimax:
            return False
        spec = spec_of(instance)
        # A shared order, a tie or a row would join the kept routes to the rest, and links would need other numbers.
        if spec.divisible or spec.ties or spec.choices or spec.tells_depots_apart or instance.links:
            return False
        return 1.5 * _FIRST_SIZE <= len(instance.customers) <= _LONGEST_ROUTES * len(best.solution.routes)

    def complete_the_surest(self, routes: Sequence[Route]) -> None:
        """Keeps the first of some routes, and solves for the customers that they leave."""
        self._solve(routes[: _count_within(routes, self._searcher.problem.size - self._size) + 1], ())

    def improve_the_incumbent(self) -> None:
        """Solves for the customers of the routes around a random one."""
        instance, best = self._searcher.run.instance, self._searcher.run.best
        depots, centre = len(instance.depots), self._searcher.rng.integers(len(instance.customers))
        away = instance.distance_matrix[depots + centre, depots - 1 :]
        routes = sorted(best.solution.routes if best else (), key=lambda route: away[list(route.visits)].min())
        freed = _count_within(routes, self._size)
        self._solve(routes[freed:], routes[:freed])

    def _solve(self, kept: Sequence[Route], start: Sequence[Route]) -> None:
        searcher, served = self._searcher, {number for route in kept for number in route.visits}
        run, numbers = searcher.run, [k for k in range(1, searcher.problem.size + 1) if k not in served]
        rest = _rest(run.instance, numbers, kept) if numbers and not run.finished else None
        if rest is None:
            return
        part = Run(rest, run.objective, replace(run.limits, threads=1, gap=0.0))
        helper, position = Searcher(part), {number: k for k, number in enumerate(numbers, 1)}
        planned = helper.problem.planned([_renumbered(route, position) for route in start])
        helper.report(helper.anneal(planned, 0 if start else _STEPS_PER_CUSTOMER * len(numbers)), SOURCE)
        work = self._search(part, kept)
        searcher.iterations += helper.iterations + int(work / _WORK_PER_STEP)
        self._size = min(self._size * (_SHRINKAGE if work > _WORK else _GROWTH), 0.7 * searcher.problem.size)
        self._size = max(self._size, _FIRST_SIZE / 2)
        if part.best:
            found = (_renumbered(route, dict(enumerate(numbers, 1))) for route in part.best.solution.routes)
            searcher.report(searcher.anneal(searcher.problem.planned([*kept, *found]), 0), SOURCE)

    def _search(self, part: Run, kept: Sequence[Route]) -> float:
        """Goes on while the part may give a better solution of the whole. Returns the work that this took."""
        run, work = self._searcher.run, 0.0
        checked = (check_route(run.instance, route, run.objective)[0] for route in kept)
        fixed = sum(route_value(route, run.objective) for route in checked if route)

        def watch(bound: float, spent: float) -> None:
            nonlocal work
            work = spent
            if spent > _WORK or run.finished or fixed + bound >= run.upper:
                part.limits = replace(part.limits, deadline=0)

        branch_cut_price(part, tuning=_TUNING, watch=watch)
        return work


def _count_within(routes: Sequence[Route], customers: float) -> int:
    """How many of the first routes have no more than so many customers together."""
    return int(np.searchsorted(np.cumsum([len(route.visits) for route in routes]), customers, side="right"))


def _renumbered(route: Route, numbers: dict[int, int]) -> Route:
    return replace(plain(route), visits=tuple(numbers[number] for number in route.visits))


def _rest(instance: Instance, numbers: list[int], kept: Sequence[Route]) -> Instance | None:
    """Some customers, with the vehicles that the kept routes leave.

    None if those take too many, or if a key that is not cut down here speaks of the other customers.
    """
    used, customers = Counter(route.vehicle_type for route in kept), [instance.customers[k - 1] for k in numbers]
    left = [None if v.count is None else v.count - used[kind] for kind, v in enumerate(instance.vehicle_types)]
    routes = None if instance.max_routes is None else instance.max_routes - len(kept)
    if any(count is not None and count < 0 for count in (*left, routes)):
        return None
    ids, depots = {customer.id for customer in customers}, len(instance.depots)
    types = tuple(
        replace(
            v, count=count, min_count=max(v.min_count - used[kind], 0), forbidden=tuple(ids.intersection(v.forbidden))
        )
        for kind, (v, count) in enumerate(zip(instance.vehicle_types, left, strict=True))
    )
    places = np.r_[:depots, depots - 1 + np.array(numbers), np.array(station_places(instance), int)]
    pairs = np.ix_(places, places)
    distances, durations = (None if m is None else m[pairs] for m in (instance.distances, instance.durations))
    try:
        return replace(
            instance,
            customers=tuple(customers),
            vehicle_types=types,
            max_routes=routes,
            distances=distances,
            durations=durations,
            **keys_among(instance, places),
        )
    except InputError:
        return None
