"""The set-partitioning LP, with its duals."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from math import inf
from typing import Literal, Unpack

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.basics.keywords import keyword_group, shows_keywords
from mipvrp.basics.stopping import CutShort
from mipvrp.exact.relaxation import Relaxed, pricing_context, solve_relaxation
from mipvrp.instances.read import Source
from mipvrp.io.files.paths import File
from mipvrp.kernels._exact import Exhausted
from mipvrp.model.duals import Duals
from mipvrp.model.runs.run import Run
from mipvrp.model.solution import Route, ScheduledRoute
from mipvrp.model.specs.building import spec_of
from mipvrp.model.verification.verifier import valid_route
from mipvrp.route_pools.pool import RoutePool
from mipvrp.route_pools.pool_file import as_pool
from mipvrp.runtime.options import LimitOptions, RuleOptions, check_names
from mipvrp.runtime.progress import Callback
from mipvrp.runtime.run_setup import open_run, why_stopped
from mipvrp.seeding.heuristic_names import INSERTION
from mipvrp.seeding.heuristic_runs import search


@keyword_group
class RelaxOptions(LimitOptions, RuleOptions, total=False):
    """The problem, its rules and the limits."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Relaxation:
    """The answer of `relax`.

    Attributes
    ----------
    status : str
        "optimal" if the LP was solved, "infeasible" if it has no solution, and "unknown" if the work was cut short.
    bound : float
        The LP's value; `inf` if it is infeasible, and the best valid bound on it if the status is "unknown".
    duals : numpy.ndarray
        `duals[i - 1]` belongs to customer i, and includes the dual of each of its groups. Those of an infeasible LP
        are large where routes are missing. If the status is "unknown", all kinds of duals are those under which the
        bound was proved.
    vehicle_duals : numpy.ndarray
        `vehicle_duals[k]` belongs to the count of vehicle type k. It includes the dual of `max_routes`.
    arc_costs : numpy.ndarray
        What the duals of cuts and of your rows add to the reduced cost of each arc, with node 0 for the depot. All 0
        without those.
    depot_costs : numpy.ndarray
        What the depots' opening costs and capacities add: a route from depot d pays `depot_costs[d, i]` for each of
        its nodes, 0 included. All 0 without those.
    rule_duals : numpy.ndarray
        For each of the `constraints`, in their order, the bound's change for a unit more on its right side. They are
        already in `arc_costs`; or, for terms of one vehicle type or depot, in `vehicle_duals` or `depot_costs`.
    routes : tuple of ScheduledRoute
        The verified routes that the LP's solution uses.
    values : numpy.ndarray
        How much of each route it uses, from 0 to 1.
    seconds : float
        The time taken.
    notes : tuple of str
        What a reader could otherwise mistake.
    unread : tuple of dict
        What could change the answer and was not understood, as in a `Result`.
    interrupted : bool
        Whether Ctrl-C came during the run.
    """

    status: Literal["optimal", "infeasible", "unknown"]
    bound: float
    duals: Floats
    vehicle_duals: Floats
    arc_costs: Floats
    depot_costs: Floats
    routes: tuple[ScheduledRoute, ...]
    values: Floats
    seconds: float
    notes: tuple[str, ...]
    interrupted: bool = False
    rule_duals: Floats = field(default_factory=lambda: np.empty(0))
    unread: tuple[dict[str, str], ...] = ()


@shows_keywords
def relax(
    source: Source,
    *,
    pool: RoutePool | File | None = None,
    cuts: bool = False,
    callback: Callback | None = None,
    raise_on_interrupt: bool = True,
    **options: Unpack[RelaxOptions],
) -> Relaxation:
    """Solves the linear relaxation of set partitioning over all elementary routes, and gives its duals.

    Parameters
    ----------
    source : Instance or path
        The instance.
    pool : RoutePool or path, optional
        Use these routes alone. The value is then no bound for the instance, since other routes may do better.
    cuts : bool
        Add rounded capacity cuts. Their duals come back as `arc_costs`.
    callback : callable, optional
        Gets a `Progress` at each better bound and at least once a second. Returning True stops the work.
    raise_on_interrupt : bool
        With False, Ctrl-C returns the best bound so far, as a time limit does.

    Returns
    -------
    Relaxation

    Raises
    ------
    InputError
        For bad data or options, or a time limit that ends while the file is being read.
    UnsupportedError
        For split deliveries, the objectives vehicles-then-cost and longest, an instance too large to price, and a row
        whose dual no price can carry: one on the arcs of a single vehicle type or depot.
    KeyboardInterrupt
        At Ctrl-C, so that a loop around this function ends. Its attribute `relaxation` is the answer so far, once the
        instance has been read.
    """
    check_names(options, RelaxOptions)
    with open_run(source, **options, callback=callback) as run:
        relaxed = _solve(run, None if pool is None else as_pool(pool, run.instance), cuts)
        if pool is not None:
            run.notes.append("Only the pool's routes were used, so the value is no bound for the instance.")
        status: Literal["optimal", "infeasible", "unknown"] = "optimal" if relaxed.solved else "infeasible"
        if not relaxed.solved and relaxed.bound < inf:
            status = "unknown"
            reason = why_stopped(run) or "at the limits on memory or precision"
            run.notes.append(f"Stopped {reason}: the bound is valid, but the duals and the routes are not optimal.")
        nodes, duals = len(run.instance.customers) + 1, relaxed.duals
        answer = Relaxation(
            status=status,
            bound=relaxed.bound,
            duals=duals.customers + 0.0,
            vehicle_duals=duals.vehicles + 0.0,
            arc_costs=np.zeros((nodes, nodes)) if duals.arcs is None else duals.arcs,
            depot_costs=np.zeros((len(run.instance.depots), nodes)) if duals.depots is None else duals.depots,
            rule_duals=relaxed.rule_duals + 0.0,
            routes=tuple(_verified(run, relaxed.routes)),
            values=relaxed.values,
            seconds=round(run.limits.elapsed(), 3),
            notes=(*run.instance.reading.notes, *run.notes),
            unread=run.instance.reading.unread,
            interrupted=bool(run.limits.ctrl_c[0]),
        )
    if raise_on_interrupt and run.limits.ctrl_c[0]:
        interrupt = KeyboardInterrupt()
        vars(interrupt)["relaxation"] = answer
        raise interrupt
    return answer


def _solve(run: Run, pool: RoutePool | None, cuts: bool) -> Relaxed:
    instance = run.instance
    zeros = Duals(np.zeros(len(instance.customers)), np.zeros(len(instance.vehicle_types)), None)
    rule_duals = np.zeros(len(run.rules.constraints))
    if not instance.customers:
        forced = any(route.fewest for route in spec_of(instance).routes) or run.rules.violations(())
        return Relaxed(not forced, inf if forced else 0.0, zeros, rule_duals, [], np.empty(0))
    with suppress(Exhausted, CutShort):
        context, columns = pricing_context(run), None
        if pool is None:
            search(run, INSERTION, improve=False, changes={})
        else:
            with run.limits.setting_up():
                columns = context.network.columns_of(
                    route for route in _verified(run, pool) if run.rules.accepts(route)
                )
        run.announce("relaxation")
        return solve_relaxation(context, columns, cuts)
    return Relaxed(False, 0.0, zeros, rule_duals, [], np.empty(0))


def _verified(run: Run, routes: Iterable[Route]) -> Iterator[ScheduledRoute]:
    return filter(None, (valid_route(run.instance, route, run.objective) for route in routes))
