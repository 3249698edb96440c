"""Plans from the exact method's fractional solution, which knows the best routes long before a local search does."""

import time
from collections.abc import Iterator

import numpy as np

from mipvrp.heuristics.search.searcher import Searcher
from mipvrp.model.runs.run import Fractional
from mipvrp.model.solution import Route
from mipvrp.seeding.heuristic_steps import Steps
from mipvrp.seeding.subproblems import Subproblems

SOURCE = "rounding"

# Annealing is short and cool, so that it mends the rounded plan without forgetting it.
_STEPS_PER_CUSTOMER, _HEATS = 60, (0.05, 0.15)
# The share of the heuristics' effort that goes here, without subproblems and with them.
_SHARE, _SHARE_WITH_SUBPROBLEMS = 0.4, 0.7


def with_rounding(searcher: Searcher, steps: Steps) -> Steps:
    """The same steps, and others that round between them, once there is a fractional solution."""
    subproblems, own, others = Subproblems(searcher), 0.0, 0.0

    def effort() -> float:
        # On one thread, a clock must not decide what is found.
        return time.monotonic() if searcher.run.limits.threads > 1 else searcher.iterations

    while True:
        before, share = effort(), _SHARE_WITH_SUBPROBLEMS if subproblems.fit() else _SHARE
        latest = None if own > share * (own + others) else searcher.run.fractional()
        if latest is None:
            next(steps)
            others += effort() - before
        else:
            routes = searcher.problem.planned(list(_disjoint(latest, searcher.rng)))
            iterations = _STEPS_PER_CUSTOMER * searcher.problem.size
            searcher.report(searcher.anneal(routes, iterations, searcher.rng.choice(_HEATS)), SOURCE)
            if subproblems.fit():
                subproblems.complete_the_surest(list(_disjoint(latest, searcher.rng)))
                subproblems.improve_the_incumbent()
            own += effort() - before
        yield


def _disjoint(fractional: Fractional, rng: np.random.Generator) -> Iterator[Route]:
    """Routes that share no customer, mostly those of high value first."""
    routes, values = fractional
    served: set[int] = set()
    for index in np.argsort(-values * rng.uniform(0.7, 1, len(values))).tolist():
        if served.isdisjoint(routes[index].visits):
            served.update(routes[index].visits)
            yield routes[index]
