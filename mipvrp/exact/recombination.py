"""The engine as a heuristic: the same tree, over some given routes in place of all."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from mipvrp.exact.context import Context
from mipvrp.exact.engine import can_price
from mipvrp.exact.master.lp import NumericalError
from mipvrp.exact.pricing.inspection import PoolPricer
from mipvrp.exact.tree.frontier import Frontier
from mipvrp.exact.tree.node import Node
from mipvrp.exact.tree.search import Tree
from mipvrp.exact.tuning import Tuning
from mipvrp.kernels._exact import Exhausted
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Run
from mipvrp.model.solution import Route

_TUNING = Tuning(primal_heuristics=False, branching_candidates=8)


def recombine(run: Run, routes: Iterable[Route], most_work: float, source: str) -> None:
    """Offers the best solution that the routes and the incumbent's make up, as far as counted work finds it.

    It works on a run of its own, since its bounds hold for those routes alone. No customer may be shared.
    """
    instance, objective, best = run.instance, run.objective, run.best
    if objective.vehicles_first:
        instance, objective = replace(instance, max_routes=len(best.solution.routes)) if best else instance, Objective()
    stage = Run(instance, objective, replace(run.limits, threads=1), run.rules)
    if best:
        stage.offer(best.solution, best.source)
    if not can_price(stage, _TUNING):
        return

    def watch(_: float, work: float) -> None:
        if work > most_work or run.finished:
            raise Exhausted

    with suppress(Exhausted, NumericalError, MemoryError):
        context = Context(stage, _TUNING)
        # The routes are given, so none stands in for another.
        context.watch, context.orders_matter = watch, True
        pricer = PoolPricer(context, context.network.columns_of([*stage.routes, *routes]))
        Tree(Frontier(context, [replace(Node.on_routes(context), pricer=pricer)])).search()
    if stage.best:
        run.offer(stage.best.solution, source)
