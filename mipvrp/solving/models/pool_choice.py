"""The best solution that some routes make, by the instance's costs or by a user's own."""

from collections.abc import Sequence
from math import fsum

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.formulations.set_partitioning import SetPartitioning
from mipvrp.mip.program import Program
from mipvrp.mip.routes.packing import offer_packings
from mipvrp.mip.routes.whole_routes import valued_in_bulk
from mipvrp.mip.search.verified_search import Connect, Search
from mipvrp.mip.solvers.session import Budget
from mipvrp.model.runs.run import Run
from mipvrp.model.solution import Route


class _PoolSearch(Search):
    """On a small pool, verifying each solution that the solver meets would take longer than the search."""

    def verify(self, values: Floats) -> bool:
        """One that is no better than the incumbent passes unseen."""
        columns = self.model.program.columns
        cost = fsum(columns[index].cost * round(values[index]) for index in np.flatnonzero(values > 0.5).tolist())
        is_no_better = cost >= self.run.upper * (1 - 1e-14) and not self.run.objective.vehicles_first
        return is_no_better or super().verify(values)


def choose_among(
    run: Run, routes: Sequence[Route], costs: Sequence[float] | None, source: str, program: Program, connect: Connect
) -> float:
    """Offers what the routes and the run's make, and returns a bound on that. Routes with `costs` count as verified."""
    instance, objective = run.instance, run.objective
    with run.timing("building"):
        unverified = [*run.routes, *routes] if costs is None else list(run.routes)
        pairs = list(valued_in_bulk(instance, objective, unverified, program))
        pairs += zip(routes, costs, strict=True) if costs is not None else ()
        offer_packings(run, [route for route, _ in pairs], [cost for _, cost in pairs], source)
        model = SetPartitioning(instance, objective, program, pairs, run.rules)
    search = _PoolSearch(model, Budget(run), source, proves=False)
    search.solve(connect)
    return search.bound
