"""Builds, merges, describes, loads and saves route pools. Users import these names from `mipvrp.pool`."""

import logging
import os
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from math import inf
from typing import Any, Unpack

import numpy as np

from mipvrp.basics.checks import listed, named, of_type, optional
from mipvrp.basics.errors import InputError
from mipvrp.basics.keywords import shows_keywords
from mipvrp.instances.read import Source
from mipvrp.io.files.paths import File, check_not_input, is_file, output_suffix
from mipvrp.model.instance import Instance
from mipvrp.model.runs.run import Run
from mipvrp.route_pools.pool import RoutePool, header_of
from mipvrp.route_pools.pool_file import FORMAT, read_pool, write_pool
from mipvrp.runtime.isolation import Failure
from mipvrp.runtime.options import RunOptions, checked_count
from mipvrp.runtime.parallel import open_workers
from mipvrp.runtime.parcel import Parcel, rules_parcel
from mipvrp.runtime.run_setup import open_run, why_stopped
from mipvrp.seeding.lineup import Lineup, Settings
from mipvrp.seeding.repeated_runs import Seeds, seed_list, trial
from mipvrp.solving.growing_pool import GrowingPool
from mipvrp.solving.pool_sources import Harvest, Job, harvest, jobs_for

logger = logging.getLogger(__name__)

_SUFFIXES = (".pool",)
# What a worker's process needs to start and to send its routes back.
_OVERHEAD_SECONDS = 1.0
# A worker's run gets at least this long, even if later runs then have no turn.
_SHORTEST_SECONDS = 0.25
# How long after the time limit to wait for a cluster that has yet to send any routes.
_FIRST_ROUTES_SECONDS = 5.0


@dataclass(frozen=True, kw_only=True)
class PoolInfo:
    """What a pool holds.

    Attributes
    ----------
    format : str
        The format that the pool is saved in.
    instance, fingerprint : str
        The name of the pool's instance, and the SHA-256 digest by which the pool knows it.
    objective_name : str
        What the routes' costs measure.
    routes, customers : int
        How many routes the pool has, and how many customers the instance has.
    uncovered : tuple of int
        The numbers of the customers who are on no route.
    most_stops : int
        The most customers on one route.
    sources : dict
        How many routes each source gave.
    own_costs, keep_orders : bool
        Whether the costs are a user's own and not the objective's, and whether every order of a set is kept.
    """

    format: str
    instance: str
    fingerprint: str
    objective_name: str
    routes: int
    customers: int
    uncovered: tuple[int, ...]
    most_stops: int
    sources: dict[str, int]
    own_costs: bool = False
    keep_orders: bool = False


@shows_keywords
def build(
    source: Source,
    output: File | None = None,
    *,
    using: str | Sequence[str] = "heuristics",
    size: int | None = None,
    algorithm: Lineup = None,
    settings: Settings = None,
    seeds: Seeds = None,
    improve: bool = False,
    scheduler: str | None = None,
    **options: Unpack[RunOptions],
) -> RoutePool:
    """Gathers a pool of good routes for an instance.

    Parameters
    ----------
    source : Instance or path
        The instance.
    output : path, optional
        A `.pool` file. It is kept up to date as the pool grows, so that a kill loses little.
    using : str or list of str, optional
        Where routes come from: "heuristics" (the default), "pricing", "enumeration", or several of them.
    size : int, optional
        How many routes the pool is to hold. Each heuristic's solutions are varied until there are enough, and the
        routes of the best solutions stay. A warning says so if fewer were found. Without a size, the default
        heuristic gathers 40 routes for each customer, 20,000 at most, and a named one gives the routes that it met.
    algorithm : str, callable, list or dict, optional
        The heuristics to run, as for `gap`. By default, the improved genetic algorithm that fits the instance.
    settings : dict, optional
        Parameters of the heuristics, as for `gap`.
    seeds : int or list of int, optional
        Each heuristic runs with that many seeds from `seed` on, or with those listed. All runs share the time limit.
    improve : bool, optional
        Whether to add local search and recombination to each `algorithm`.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then do the runs. While it has none that can, this machine does.

    Returns
    -------
    RoutePool
        Verified routes. If no run found any, it is empty, and a warning says why.

    Raises
    ------
    InputError
        For bad data or options, a size with enumeration, or an enumeration of too many routes.
    UnsupportedError
        For enumeration with split deliveries, or a feature that a named algorithm cannot honour.
    """
    size = None if size is None else checked_count("size", size, default=1, least=1)
    if output is not None:
        output_suffix(output, _SUFFIXES)
        check_not_input(output, options, source)
    with open_run(source, **options) as run:
        growing = GrowingPool(RoutePool(run.instance, options.get("objective"), options.get("weights")), output, size)
        jobs = jobs_for(run, using, algorithm, settings, seed_list(seeds, run.limits.seed), improve, size)
        if scheduler is None:
            for done, job in enumerate(jobs):
                stage = trial(run, job.seed, run.limits.remaining() / (len(jobs) - done))
                # Enumeration may yet be refused, and must then have replaced no file.
                if job.name != "enumeration":
                    growing.follow(stage, job.name)
                growing.add(done, harvest(stage, job, growing.empty))
        else:
            _build_on_cluster(run, growing, jobs, scheduler, options)
        pool = growing.pool
        empty = bool(run.instance.customers) and not len(pool)
        if empty:
            logger.warning("the pool is empty: %s", _why_empty(run))
        elif size and len(pool) < size:
            logger.warning("the pool has %d of the %d routes that were asked for: %s", len(pool), size, _why_few(run))
        if output is not None and empty and os.path.isfile(output):
            logger.warning("%s was left as it is", output)
        elif output is not None:
            save(pool, output)
    return pool


def merge(pools: RoutePool | File | Sequence[RoutePool | File], output: File | None = None) -> RoutePool:
    """Merges pools, keeping the cheapest route for each set of customers and vehicle type.

    Parameters
    ----------
    pools : list of RoutePool or path
        Pools for one instance and one objective, or their files.
    output : path, optional
        A `.pool` file to save the result to.

    Returns
    -------
    RoutePool

    Raises
    ------
    InputError
        If there is no pool, a file cannot be read or written, or the pools differ in instance or objective.
    """
    if output is not None:
        output_suffix(output, _SUFFIXES)
    merged: RoutePool | None = None
    alone = isinstance(pools, RoutePool) or is_file(pools)
    for number, given in enumerate(listed([pools] if alone else pools), 1):
        pool = given if isinstance(given, RoutePool) else load(given)
        try:
            merged = pool if merged is None else merged.merge(pool)
        except InputError as error:
            name = f"pool {number}" if given is pool else given
            raise InputError(f"{name}: {error}") from None
    if merged is None:
        raise InputError("there are no pools to merge")
    if output is not None:
        save(merged, output)
    return merged


def info(pool: RoutePool | File) -> PoolInfo:
    """Describes a pool.

    Parameters
    ----------
    pool : RoutePool or path
        A pool, or its file.

    Returns
    -------
    PoolInfo

    Raises
    ------
    InputError
        If the file cannot be read, or is no pool.
    """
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
        own_costs=header.own_costs,
        keep_orders=header.keep_orders,
    )


def load(path: File, instance: Instance | None = None) -> RoutePool:
    """Reads a pool from its file. Its routes are verified again only when a method uses them.

    Parameters
    ----------
    path : path
        A `.pool` file.
    instance : Instance, optional
        The pool's instance. Without it, no routes can be added. If it is the same problem written down in another
        way, the routes are verified for it at once.

    Returns
    -------
    RoutePool

    Raises
    ------
    InputError
        If the file cannot be read, is damaged, or is for another instance.
    """
    return read_pool(path, named("instance", optional(of_type(Instance)), instance))


def save(pool: RoutePool, path: File) -> None:
    """Writes a pool to a file. A failure leaves an older file whole.

    Parameters
    ----------
    pool : RoutePool
        The pool.
    path : path
        A name that ends in `.pool`.

    Raises
    ------
    InputError
        For another suffix, or a file that cannot be written.
    """
    output_suffix(path, _SUFFIXES)
    write_pool(path, named("pool", of_type(RoutePool), pool))


def _why_empty(run: Run) -> str:
    reason = why_stopped(run)
    if reason:
        return f"stopped {reason}, before any run had found routes"
    return "no run found a valid route in its share of the time; `solve` tells whether there is a solution"


def _why_few(run: Run) -> str:
    if run.limits.interrupt[0]:
        return "stopped on request"
    return "no more turned up in time" if run.limits.deadline < inf else "no more turned up"


def _build_on_cluster(run: Run, growing: GrowingPool, jobs: list[Job], scheduler: str, options: RunOptions) -> None:
    run.announce("cluster")
    shared = {name: options.get(name) for name in ("objective", "weights", "threads", "memory_limit")}
    limits = run.limits
    sent = rules_parcel(run.rules)
    parcels = [Parcel(job, job.name, job.entrant and job.entrant.algorithm) for job in jobs]

    def stopped() -> bool:
        grace = _OVERHEAD_SECONDS if len(growing.pool) else _FIRST_ROUTES_SECONDS
        return bool(limits.interrupt[0]) or time.monotonic() > limits.deadline + grace

    def prepare(index: int, rounds: int) -> tuple[Callable[[], Harvest], float]:
        seconds = max(_SHORTEST_SECONDS, limits.remaining() / rounds - _OVERHEAD_SECONDS)
        return partial(_work, run.instance, parcels[index], sent, shared | {"time_limit": seconds}), seconds

    with open_workers(1, scheduler, limits.remaining(), run.announce) as workers:
        for index, outcome in workers.completed(len(jobs), prepare, stopped):
            if isinstance(outcome, Failure):
                logger.warning("%s with seed %d failed: %s", jobs[index].name, jobs[index].seed, outcome.message)
            else:
                growing.add(index, outcome)
    if len(growing.harvests) < len(jobs):
        logger.warning("the pool has the routes of %d of %d runs", len(growing.harvests), len(jobs))


def _work(instance: Instance, parcel: Parcel[Job], rules: Parcel[Any], options: dict[str, Any]) -> Harvest:
    job = parcel.open()
    with open_run(instance, seed=job.seed, **rules.open(), **options) as run:
        return harvest(run, job, RoutePool(instance, options["objective"], options["weights"]))
