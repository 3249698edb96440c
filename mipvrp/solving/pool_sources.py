"""Where a pool's routes come from: heuristics, pricing and enumeration."""

import logging
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import inf

from mipvrp.heuristics.catalogue import fitting
from mipvrp.model.checks import choice, listed
from mipvrp.model.objective import Objective
from mipvrp.model.run import Run
from mipvrp.model.solution import Route
from mipvrp.seeding.heuristic_names import Algorithms, Heuristic, heuristics_in, name_of
from mipvrp.seeding.heuristic_runs import run_heuristic
from mipvrp.seeding.warm_start import warm_start

logger = logging.getLogger(__name__)

# Enumeration comes first, since it may be refused, and heuristics last, since they use whatever time is left.
KINDS = ("enumeration", "pricing", "heuristics")
# Verifying what a run found may go on for this long after its end, in batches of this size.
_GRACE_SECONDS = 1.0
_BATCH = 1000


@dataclass(frozen=True)
class Job:
    """One run that gathers routes: of an `algorithm`, or else the kind that `name` says. The routes carry the name."""

    name: str
    seed: int
    algorithm: Heuristic | None = None
    improve: bool = False


def jobs_for(run: Run, using: str | Sequence[str], algorithm: Algorithms, seeds: list[int], improve: bool) -> list[Job]:
    """A job for enumeration and for pricing if asked, and one for each heuristic and seed."""
    kinds = [choice("source of routes", kind, KINDS) for kind in listed(using) or [using]]
    algorithms = heuristics_in(algorithm)
    if "heuristics" in kinds and not algorithms:
        algorithms, improve = [fitting(run.instance).name], True
    jobs = [Job(kind, seeds[0]) for kind in KINDS[:-1] if kind in kinds]
    return jobs + [Job(name_of(each), seed, each, improve) for each in algorithms for seed in seeds]


def harvest(run: Run, job: Job, add: Callable[[list[Route], str], object]) -> None:
    """Does a job, and hands its routes and its name to `add`."""
    if run.limits.remaining() == 0:
        return
    if job.algorithm is None:
        routes = _exact_routes(run, job.name)
    else:
        run_heuristic(run, job.algorithm, job.improve)
        routes = run.routes
    distinct = list({(route.visits, route.vehicle_type, route.depot, route.links): route for route in routes}.values())
    give_up = inf
    for first in range(0, len(distinct), _BATCH):
        if run.limits.remaining() == 0:
            give_up = min(give_up, time.monotonic() + _GRACE_SECONDS)
        if time.monotonic() > give_up:
            logger.warning("time ran out after %d of the %d routes from %s", first, len(distinct), job.name)
            return
        add(distinct[first : first + _BATCH], job.name)


def _exact_routes(run: Run, kind: str) -> list[Route]:
    from mipvrp.exact.engine import priced_routes, routes_within_gap

    # With one thread the warm start ends before the root begins: the better its routes, the fewer lie within the gap.
    run.limits = replace(run.limits, threads=1)
    if run.objective.vehicles_first:
        run.objective = Objective()
    with warm_start(run) as improve:
        improve()
    routes = priced_routes(run) if kind == "pricing" else routes_within_gap(run)
    # With the incumbent's routes, the pool is sure to hold a solution.
    return [*(run.best.solution.routes if run.best else ()), *routes]
