"""Turns the options into a method, and refuses at once what it cannot honour."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from math import isnan
from typing import Unpack

import numpy as np

from mipvrp.basics.checks import choice, flag, named
from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.basics.keywords import keyword_group
from mipvrp.instances.read import Source
from mipvrp.io.files.paths import File
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Run
from mipvrp.model.solution import Route
from mipvrp.model.specs.building import spec_of
from mipvrp.route_pools.pool import RoutePool, header_of, verified_routes
from mipvrp.route_pools.pool_file import WITHOUT_OWN_COSTS, as_pool
from mipvrp.runtime.options import RunOptions, check_names, only
from mipvrp.runtime.run_setup import open_run
from mipvrp.seeding.heuristic_names import Algorithms, warm_starts_in
from mipvrp.solving.method import SET_PARTITIONING, GivenPool, Method

logger = logging.getLogger(__name__)

METHODS = ("auto", "bcp", "mip", "cpsat", "pool")
# More first columns than this slow the master down more than they help it.
_MOST_FIRST_ROUTES = 20_000


@keyword_group
class MethodOptions(RunOptions, total=False):
    """Which exact method runs, and what it starts from.

    Attributes
    ----------
    method : {"auto", "bcp", "mip", "cpsat", "pool"}, optional
        The exact method. The default, "auto", is "bcp" (branch-cut-and-price), or "mip" with a `formulation`, a
        `vehicle_index`, a `solver`, or rules on split deliveries.
    formulation : {"time-windows", "subtour-cuts", "load-flow", "set-partitioning"}, optional
        The model that "mip" or "cpsat" solves. By default, one that fits the instance.
    vehicle_index : bool, optional
        Whether each vehicle has its own arc variables, as in the papers of "time-windows" and "subtour-cuts". This is
        usually slower than the default, in which identical vehicles share them.
    solver : str, optional
        For "mip", any solver that PuLP finds. By default, HiGHS.
    warm_start : str, callable or a sequence of them, optional
        The heuristics that give the method its first routes, by name or as your own functions, or "none". By default
        they are chosen to fit the instance. A genetic algorithm is improved, unless it is named as "sweep-ga:printed".
    pool : RoutePool or path, optional
        Routes to start from. The method "pool" chooses among these alone, and by their own costs if they have any.
    """

    method: str | None
    formulation: str | None
    vehicle_index: bool | None
    solver: str | None
    warm_start: Algorithms
    pool: RoutePool | File | None


@contextmanager
def open_method(source: Source, **options: Unpack[MethodOptions]) -> Iterator[tuple[Run, Method]]:
    """`open_run`, with the method that the options name or imply."""
    check_names(options, MethodOptions)
    name = method_name(options.get("method"))
    with open_run(source, **only(options, RunOptions)) as run:
        warm_starts, pool = warm_starts_in(options.get("warm_start")), options.get("pool")
        method = Method(name, options.get("formulation"), options.get("solver"), warm_starts)
        method.pool = None if pool is None else GivenPool(run)
        method.vehicle_index = named("vehicle_index", flag, options.get("vehicle_index") or False)
        settle(method, run)
        if pool is not None:
            method.pool = _verified(run, as_pool(pool, run.instance, own_costs=True), method)
        run.seconds["start-up"] = run.limits.elapsed()
        yield run, method


def method_name(text: str | None) -> str:
    """One of METHODS."""
    return choice("method", text or "auto", METHODS)


def settle(method: Method, run: Run) -> Method:
    """Resolves "auto" in place. Raises InputError unless the method can honour the run's problem."""
    left_to_us = method.name == "auto" and not (method.formulation or method.solver or method.vehicle_index)
    if method.name == "auto":
        method.automatic = left_to_us
        method.name = "bcp" if left_to_us and _columns_keep_rules(run) else "mip"
    if method.formulation:
        from mipvrp.solving.models.selection import FORMULATIONS

        method.formulation = choice("formulation", method.formulation, FORMULATIONS)
    if method.name in ("bcp", "pool"):
        if method.vehicle_index:
            raise UnsupportedError(f"method {method.name} cannot honour a vehicle index; use mip or cpsat")
        if method.formulation not in (None, SET_PARTITIONING):
            raise InputError(f"method {method.name} has only the formulation {SET_PARTITIONING}; use mip or cpsat")
        method.formulation = SET_PARTITIONING
    try:
        _check(method, run)
    except InputError as error:
        if not (left_to_us and method.name == "mip") or method.cold:
            raise
        run.notes.append(f"No exact method was run, so the bound is a simple one: {error}")
        method.name = "heuristic"
    run.method = method.name
    return method


def _columns_keep_rules(run: Run) -> bool:
    from mipvrp.exact.engine import honours_rules

    return honours_rules(run)


def _check(method: Method, run: Run) -> None:
    if (method.name == "pool" or method.pool is not None) and not _columns_keep_rules(run):
        raise UnsupportedError("a route pool cannot honour your rules together with split deliveries")
    if method.name == "bcp":
        from mipvrp.exact.engine import check_supported

        if method.solver:
            raise InputError("method bcp takes no solver; use mip")
        check_supported(run)
        return
    from mipvrp.solving.models.selection import check_model

    routes = () if method.restricted else None
    for objective in [Objective.named("vehicles"), Objective()] if run.objective.vehicles_first else [run.objective]:
        check_model(
            run.instance,
            objective,
            method.back_end,
            method.formulation,
            method.solver,
            routes,
            memory=run.limits.memory,
            vehicle_index=method.vehicle_index,
        )


def _verified(run: Run, pool: RoutePool, method: Method) -> GivenPool:
    """As many of a pool's routes as half of the time allows."""
    size, own_costs = len(pool), header_of(pool).own_costs
    if own_costs:
        _check_own_costs(run, method)
    if size > _MOST_FIRST_ROUTES and not method.restricted:
        arrays = pool.arrays()
        pool = pool.filter(np.argsort(np.argsort(arrays.costs / arrays.lengths)) < _MOST_FIRST_ROUTES)
    run.announce("reading pool")
    half_time = run.limits.remaining() / 2
    routes: list[Route] = []
    costs: list[float] = []
    invalid = 0
    for route, cost in verified_routes(pool, run.instance, run.objective):
        left = run.limits.remaining()
        if left == 0 or left < half_time:
            break
        if isnan(cost):
            invalid += 1
        else:
            routes.append(route)
            costs.append(cost)
    if invalid:
        logger.warning("dropped %d invalid routes of the pool", invalid)
    if len(routes) < size:
        run.notes.append(f"Only {len(routes)} of the pool's {size} routes were used.")
    return GivenPool(run, routes, costs, own_costs, cut_short=len(routes) + invalid < len(pool))


def _check_own_costs(run: Run, method: Method) -> None:
    if not method.restricted:
        raise UnsupportedError(
            f"method {method.name} cannot honour a pool's own costs; use the method pool, {WITHOUT_OWN_COSTS}"
        )
    beside = {
        f"the objective {run.objective.name}": run.objective.vehicles_first or run.objective.is_minimax,
        "split deliveries": spec_of(run.instance).divisible,
        "a warm start": method.warm_start,
    }
    for name, is_there in beside.items():
        if is_there:
            raise UnsupportedError(f"a choice by a pool's own costs cannot honour {name}")
