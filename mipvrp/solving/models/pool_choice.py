"""The best solution that some routes make, by the instance's costs or by a user's own."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from math import fsum

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.formulations.set_partitioning import SetPartitioning
from mipvrp.mip.program import Program
from mipvrp.mip.routes.packing import offer_packings
from mipvrp.mip.routes.whole_routes import valued_in_bulk
from mipvrp.mip.search.verified_search import Connect, Search
from mipvrp.mip.solvers.session import Budget
from mipvrp.model.instance import Instance
from mipvrp.model.runs.run import Run
from mipvrp.model.solution import Route
from mipvrp.model.specs.building import spec_of
from mipvrp.route_pools.arrays import PooledRoute

Priced = tuple[Route, float]

# From so many routes, a first solution is sought in each source that has at most this part of them, for this part of
# the time.
_LARGE_POOL, _SMALL_SOURCE, _SHARE_FOR_SOURCES = 2000, 0.25, 0.3


class _PoolSearch(Search):
    """On a small pool, verifying each solution that the solver meets would take longer than the search."""

    def verify(self, values: Floats) -> bool:
        """One that is no better than the incumbent passes unseen."""
        columns = self.model.program.columns
        cost = fsum(columns[index].cost * round(values[index]) for index in np.flatnonzero(values > 0.5).tolist())
        is_no_better = cost >= self.run.upper * (1 - 1e-14) and not self.run.objective.vehicles_first
        return is_no_better or super().verify(values)


def choose_among(
    run: Run,
    routes: Sequence[Route],
    costs: Sequence[float] | None,
    source: str,
    empty: Callable[[], Program],
    connect: Connect,
) -> float:
    """Offers what the routes and the run's make, and returns a bound on that. Routes with `costs` count as verified."""
    instance, objective, program = run.instance, run.objective, empty()
    with run.timing("building"):
        unverified = [*run.routes, *routes] if costs is None else list(run.routes)
        pairs = list(valued_in_bulk(instance, objective, unverified, program))
        pairs += zip(routes, costs, strict=True) if costs is not None else ()
        offer_packings(run, [route for route, _ in pairs], [cost for _, cost in pairs], source)

    def search(among: list[Priced], program: Program, budget: Budget) -> float:
        with run.timing("building"):
            model = SetPartitioning(instance, objective, program, among, run.rules)
        choice = _PoolSearch(model, budget, source, proves=False)
        choice.solve(connect)
        return choice.bound

    if len(pairs) >= _LARGE_POOL:
        budget = Budget(run).share(_SHARE_FOR_SOURCES)
        for part in _small_sources(pairs, instance):
            if run.best is None and not budget.spent():
                search(part, empty(), budget)
    return search(pairs, program, Budget(run))


def _small_sources(pairs: list[Priced], instance: Instance) -> list[list[Priced]]:
    """The routes of each small source that reaches all customers, the fewest first.

    A solver may find no solution in a large pool, and yet at once among the few routes that one heuristic gave.
    """
    by_source: dict[str, list[Priced]] = defaultdict(list)
    for route, cost in pairs:
        if isinstance(route, PooledRoute):
            by_source[route.source].append((route, cost))
    required = set(np.flatnonzero(~spec_of(instance).optional)[1:].tolist())
    small = [part for part in by_source.values() if len(part) <= _SMALL_SOURCE * len(pairs)]
    covering = [part for part in small if required <= {number for route, _ in part for number in route.visits}]
    return sorted(covering, key=len)
