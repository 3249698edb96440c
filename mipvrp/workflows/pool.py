"""Builds, merges, describes, loads and saves route pools. Users import these names from `mipvrp.pool`."""

import logging
import os
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from math import ceil
from typing import Any, Unpack

import numpy as np

from mipvrp.instances.read import Source
from mipvrp.io.paths import File, check_not_input, is_file, output_suffix
from mipvrp.io.pool_file import FORMAT, read_pool, write_pool
from mipvrp.model.checks import listed, named, of_type, optional
from mipvrp.model.errors import InputError
from mipvrp.model.instance import Instance
from mipvrp.model.keywords import shows_keywords
from mipvrp.model.pool import RoutePool, header_of
from mipvrp.model.run import Run
from mipvrp.runtime.isolation import Failure
from mipvrp.runtime.options import RunOptions
from mipvrp.runtime.parallel import open_workers
from mipvrp.runtime.run_setup import open_run, why_stopped
from mipvrp.seeding.heuristic_names import Algorithms
from mipvrp.seeding.repeated_runs import Seeds, seed_list, trial
from mipvrp.solving.growing_pool import GrowingPool
from mipvrp.solving.pool_sources import Job, harvest, jobs_for

logger = logging.getLogger(__name__)

_SUFFIXES = (".pool",)
# What a worker's process needs to start and to send its routes back.
_WORKER_SECONDS = 1.0
# A worker's run gets at least this long, even if later runs then have no turn.
_SHORTEST_SECONDS = 0.25
# How long after the time limit to wait for a cluster that has yet to send any routes.
_FIRST_ROUTES_SECONDS = 5.0


@dataclass(frozen=True, kw_only=True)
class PoolInfo:
    """What a pool holds. `uncovered` are the customer numbers on no route; `sources` count the routes of each."""

    format: str
    instance: str
    fingerprint: str
    objective_name: str
    routes: int
    customers: int
    uncovered: tuple[int, ...]
    most_stops: int
    sources: dict[str, int]


@shows_keywords
def build(
    source: Source,
    output: File | None = None,
    *,
    using: str | Sequence[str] = "heuristics",
    algorithm: Algorithms = None,
    seeds: Seeds = None,
    improve: bool = False,
    scheduler: str | None = None,
    **options: Unpack[RunOptions],
) -> RoutePool:
    """Gathers routes from any of "heuristics", "pricing" and "enumeration", and saves them to `output` as it goes.

    Each `algorithm` runs once for each of `seeds`, a count or a list; without one, the improved algorithm that fits
    does. The runs share the time limit. With the address of a Dask `scheduler`, its workers do them.
    """
    if output is not None:
        output_suffix(output, _SUFFIXES)
        check_not_input(output, options, source)
    with open_run(source, **options) as run:
        growing = GrowingPool(RoutePool(run.instance, options.get("objective"), options.get("weights")), output)
        jobs = jobs_for(run, using, algorithm, seed_list(seeds, run.limits.seed), improve)
        if scheduler is None:
            for done, job in enumerate(jobs):
                stage = trial(run, job.seed, run.limits.remaining() / (len(jobs) - done))
                # Enumeration may yet be refused, and must then have replaced no file.
                if job.name != "enumeration":
                    growing.follow(stage, job.name)
                harvest(stage, job, growing.add)
                growing.save()
        else:
            _build_on_cluster(run, growing, jobs, scheduler, options)
        pool = growing.pool
        empty = bool(run.instance.customers) and not len(pool)
        if empty:
            logger.warning("the pool is empty: %s", _why_empty(run))
        if output is not None and empty and os.path.isfile(output):
            logger.warning("%s was left as it is", output)
        elif output is not None:
            save(pool, output)
    return pool


def merge(pools: RoutePool | File | Sequence[RoutePool | File], output: File | None = None) -> RoutePool:
    """The cheapest routes of pools for one instance, saved to `output` if given."""
    if output is not None:
        output_suffix(output, _SUFFIXES)
    merged: RoutePool | None = None
    alone = isinstance(pools, RoutePool) or is_file(pools)
    for number, given in enumerate(listed([pools] if alone else pools), 1):
        pool = given if isinstance(given, RoutePool) else load(given)
        try:
            merged = pool if merged is None else merged.merge(pool)
        except InputError as error:
            raise InputError(f"{f'pool {number}' if given is pool else given}: {error}") from None
    if merged is None:
        raise InputError("there are no pools to merge")
    if output is not None:
        save(merged, output)
    return merged


def info(pool: RoutePool | File) -> PoolInfo:
    """Describes a pool or its file."""
    pool = pool if isinstance(pool, RoutePool) else load(pool)
    header, arrays = header_of(pool), pool.arrays()
    covered = np.bincount(arrays.visits, minlength=header.customers + 1)[1:]
    counts = np.bincount(arrays.sources, minlength=len(pool.sources)).tolist()
    return PoolInfo(
        format=FORMAT,
        instance=header.name,
        fingerprint=header.fingerprint,
        objective_name=header.objective.name,
        routes=len(pool),
        customers=header.customers,
        uncovered=tuple((np.flatnonzero(covered == 0) + 1).tolist()),
        most_stops=int(arrays.lengths.max(initial=0)),
        sources={name: count for name, count in zip(pool.sources, counts, strict=True) if count},
    )


def load(path: File, instance: Instance | None = None) -> RoutePool:
    """Reads a pool. Adding to it takes its `instance`; another instance's pool raises InputError."""
    return read_pool(path, named("instance", optional(of_type(Instance)), instance))


def save(pool: RoutePool, path: File) -> None:
    """Writes a pool atomically."""
    output_suffix(path, _SUFFIXES)
    write_pool(path, named("pool", of_type(RoutePool), pool))


def _why_empty(run: Run) -> str:
    if reason := why_stopped(run):
        return f"stopped {reason}, before any run had found routes"
    return "no run found a valid route in its share of the time; `solve` tells whether there is a solution"


def _build_on_cluster(run: Run, growing: GrowingPool, jobs: list[Job], scheduler: str, options: RunOptions) -> None:
    run.announce("cluster")
    shared = {name: options.get(name) for name in ("objective", "weights", "threads", "memory_limit")}
    limits, empty = run.limits, growing.pool
    parts: dict[int, RoutePool] = {}

    def stopped() -> bool:
        grace = _WORKER_SECONDS if len(growing.pool) else _FIRST_ROUTES_SECONDS
        return bool(limits.interrupt[0]) or time.monotonic() > limits.deadline + grace

    with open_workers(1, scheduler) as workers:
        seconds = max(_SHORTEST_SECONDS, limits.remaining() / ceil(len(jobs) / workers.slots) - _WORKER_SECONDS)
        calls = [partial(_work, run.instance, job, shared | {"time_limit": seconds}) for job in jobs]
        for index, outcome in workers.completed(calls, seconds, stopped):
            if isinstance(outcome, Failure):
                logger.warning("%s with seed %d failed: %s", jobs[index].name, jobs[index].seed, outcome.message)
            else:
                parts[index], growing.pool = outcome, growing.pool.merge(outcome)
                growing.save()
    if len(parts) < len(jobs):
        logger.warning("the pool has the routes of %d of %d runs", len(parts), len(jobs))
    # In the order of the jobs, so that the order of arrival breaks no tie.
    growing.pool = empty.merge(*(parts[index] for index in sorted(parts)))


def _work(instance: Instance, job: Job, options: dict[str, Any]) -> RoutePool:
    with open_run(instance, seed=job.seed, **options) as run:
        pool = RoutePool(instance, options["objective"], options["weights"])
        harvest(run, job, pool.add)
    return pool
