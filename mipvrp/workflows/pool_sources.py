"""Where a pool's routes come from: heuristics, pricing and enumeration."""

import logging
import time
from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from mipvrp.model.errors import InputError
from mipvrp.model.objective import Objective
from mipvrp.model.pool import RoutePool
from mipvrp.model.run import Run
from mipvrp.model.solution import Route
from mipvrp.workflows.method import Algorithm, Method, keep_improving
from mipvrp.workflows.trials import Algorithms, listed, name_of, run_algorithm

logger = logging.getLogger(__name__)

KINDS = ("heuristics", "pricing", "enumeration")
# Verifying what a run found may go on for this long after its end, in batches of this size.
_GRACE_SECONDS = 1.0
_BATCH = 1000


@dataclass(frozen=True)
class Job:
    """One run that gathers routes. Heuristics without an `algorithm` are the default warm start."""

    kind: str
    seed: int
    algorithm: Algorithm | None = None
    improve: bool = False

    @property
    def name(self) -> str:
        """The source that the job's routes carry."""
        return self.kind if self.algorithm is None else name_of(self.algorithm)


def jobs_for(using: str | Sequence[str], algorithm: Algorithms, seeds: Sequence[int], improve: bool) -> list[Job]:
    """A job for each heuristic and seed, and one for pricing and for enumeration if asked."""
    kinds, algorithms = listed(using), listed(algorithm)
    if not kinds or any(kind not in KINDS for kind in kinds):
        raise InputError(f"routes come from {', '.join(KINDS)}; got {using!r}")
    heuristics: Sequence[Algorithm | None] = algorithms or [None] * ("heuristics" in kinds)
    jobs = [Job("heuristics", seed, each, improve) for each in heuristics for seed in seeds]
    return jobs + [Job(kind, seeds[0]) for kind in KINDS[1:] if kind in kinds]


def harvest(run: Run, job: Job, pool: RoutePool) -> None:
    """Does a job, and adds its routes to the pool."""
    if run.limits.remaining() == 0:
        return
    if job.algorithm is not None:
        run_algorithm(run, job.algorithm, job.improve)
        routes = run.routes
    else:
        routes = _routes_beside_warm_start(run, job.kind)
    distinct = list({(route.visits, route.vehicle_type, route.depot, route.links): route for route in routes}.values())
    give_up = inf
    for first in range(0, len(distinct), _BATCH):
        if run.limits.remaining() == 0:
            give_up = min(give_up, time.monotonic() + _GRACE_SECONDS)
        if time.monotonic() > give_up:
            logger.warning("time ran out after %d of the %d routes from %s", first, len(distinct), job.name)
            return
        pool.add(distinct[first : first + _BATCH], job.name)


def _routes_beside_warm_start(run: Run, kind: str) -> list[Route]:
    if kind != "heuristics" and run.objective.vehicles_first:
        run.objective = Objective()
    with Method(kind).seeding(run) as improve:
        assert improve is not None
        if kind == "heuristics":
            keep_improving(run, improve)
            return run.routes
        from mipvrp.exact.engine import priced_routes, routes_within_gap

        routes = priced_routes(run) if kind == "pricing" else routes_within_gap(run)
    # With the incumbent's routes, the pool is sure to hold a solution.
    return [*(run.best.solution.routes if run.best else ()), *routes]
