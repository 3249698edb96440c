"""The best solution that some known routes make up."""

import time
from collections.abc import Sequence
from contextlib import suppress

from mipvrp.mip.model import Model
from mipvrp.mip.program import Program, Stopped
from mipvrp.mip.routes.split_routes import SplitRoutes
from mipvrp.mip.routes.whole_routes import WholeRoutes, valued
from mipvrp.mip.search.verified_search import Search
from mipvrp.mip.solvers.highs import HighsSession
from mipvrp.mip.solvers.session import Budget
from mipvrp.model.runs.run import Run
from mipvrp.model.solution import Route


def recombine(run: Run, routes: Sequence[Route], seconds: float, source: str) -> None:
    """Offers the best solution that `routes` and the incumbent's routes make up, if it is found within `seconds`.

    This is a heuristic, and never raises the bound.
    """
    budget = Budget(run, time.monotonic() + seconds)
    routes = [*(run.best.solution.routes if run.best else ()), *routes]
    with suppress(Stopped):
        model = _choice_among(routes, run, Program("recombination", stop=budget.spent, memory=run.limits.memory))
        if model is not None:
            # Straight to HiGHS: this runs in most solves, and importing PuLP 4 imports OR-Tools and pandas.
            search = Search(model, budget, source, proves=False)
            search.solve(lambda program: HighsSession(program.columns, program.rows, heuristic=True))


def _choice_among(routes: Sequence[Route], run: Run, program: Program) -> Model | None:
    instance, objective = run.instance, run.objective
    if instance.split_deliveries:
        # Rules may call for more vehicles on a route than that model allows.
        return None if run.rules else SplitRoutes(instance, objective, program, routes)
    return _Partition(instance, objective, program, valued(instance, objective, routes), run.rules)


class _Partition(WholeRoutes):
    def add_rows(self) -> None:
        for customer in self.customers:
            self.program.equal("visit", customer, self.calls[customer] | self.skip_term(customer), 1)
        self.limit_fleet(self.departures)
