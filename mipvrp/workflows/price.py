"""Finds the routes of negative reduced cost, for a user's own column generation."""

import threading
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from itertools import pairwise
from math import fsum, inf
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from mipvrp.basics.arrays import Floats
from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.basics.keywords import shows_keywords
from mipvrp.exact.context import Allowance, Context
from mipvrp.exact.cuts.lazy_rows import LazyRows
from mipvrp.exact.master.columns import Columns
from mipvrp.exact.pricing.elementary import ElementaryPricer
from mipvrp.exact.pricing.labelling import Effort
from mipvrp.exact.relaxation import kernel_duals, pricing_context
from mipvrp.instances.read import Source
from mipvrp.kernels._exact import Exhausted
from mipvrp.model.duals import Duals, checked_duals
from mipvrp.model.instance import Instance
from mipvrp.model.runs.run import Limits, Run
from mipvrp.model.side_constraints.rulebook import Accept, Rules
from mipvrp.model.solution import ScheduledRoute, nodes_of
from mipvrp.model.verification.verifier import route_value
from mipvrp.runtime.interrupts import watching
from mipvrp.runtime.options import ProblemOptions, checked_count, limits_from
from mipvrp.runtime.run_setup import read_problem

# Pricing looks for this many routes even if fewer are wanted, so that it has the best to choose from.
_SOUGHT = 100


@dataclass(frozen=True, kw_only=True, eq=False)
class PricedRoutes:
    """The answer of `Pricer.price`.

    Attributes
    ----------
    routes : tuple of ScheduledRoute
        Distinct, elementary and verified routes of negative reduced cost, the lowest first.
    reduced_costs : numpy.ndarray
        Their reduced costs, ascending.
    costs : numpy.ndarray
        Their shares of the pricer's objective. Under the objective cost, these are the routes' `cost`.
    complete : bool
        Whether the first route is the least of all, or no routes prove that none is negative.
    """

    routes: tuple[ScheduledRoute, ...]
    reduced_costs: Floats
    costs: Floats
    complete: bool


class Pricer:
    """Finds routes of negative reduced cost. Build it once and call `price` many times, from any threads.

    A route's reduced cost is its cost, less its customers' duals, less its vehicle type's dual, plus `arc_costs[i, j]`
    for each of its arcs, plus `depot_costs[d, i]` for each of its nodes if it is from depot d.

    Parameters
    ----------
    source : Instance or path
        The instance. The other keywords say how to read it, and what a route costs (`objective`, `weights`).
    accept : callable, optional
        Gets a `ScheduledRoute` and returns whether it may be used. All that `price` promises then holds among the
        accepted routes. It is asked afresh in each call, by one thread at a time.

    Attributes
    ----------
    instance : Instance
        The instance as it was read.
    tolerance : float
        A reduced cost counts as negative once it is this far below zero. It is 1e-6 unless costs are tiny or huge.

    Raises
    ------
    InputError
        For bad data or options.
    UnsupportedError
        For split deliveries, the objectives vehicles-then-cost and longest, an instance too large to price, and
        `constraints` or `separate`, whose rows belong in your master.
    """

    @shows_keywords
    def __init__(self, source: Source, *, accept: Accept | None = None, **options: Unpack[ProblemOptions]) -> None:
        """Builds the pricing graphs."""
        for name in ("constraints", "separate"):
            if name in options:
                raise UnsupportedError(
                    f"a Pricer cannot honour {name}: put such rows into your master, or into relax, "
                    "and give their duals as arc_costs"
                )
        self._shared = pricing_context(Run(*read_problem(source, **options)))
        self.instance: Instance = self._shared.run.instance
        self._accept, self._asking = Rules(self.instance, accept=accept).accept, threading.RLock()
        unit = self._shared.network.unit
        self.tolerance: float = max(1e-6 * min(unit, 1.0), 1e-10 * unit)

    def price(
        self,
        duals: ArrayLike,
        vehicle_duals: ArrayLike | None = None,
        arc_costs: ArrayLike | None = None,
        limit: int | None = None,
        *,
        depot_costs: ArrayLike | None = None,
        time_limit: float | None = None,
        heuristic: bool = False,
        threads: int | None = 1,
    ) -> PricedRoutes:
        """Routes of negative reduced cost. An empty answer proves that there is none.

        The first is the least of all if the answer is `complete`. That can take long to find, so a call with a `limit`
        above 1 may settle for good routes. One without a `limit` settles only with `accept`, or under duals so far off
        that a Lagrangian bound from its first route is below 0.

        Parameters
        ----------
        duals : array of float
            `duals[i - 1]` belongs to customer i.
        vehicle_duals : array of float, optional
            `vehicle_duals[k]` belongs to vehicle type k.
        arc_costs : square array of float, optional
            `arc_costs[i, j]` is added for the arc from node i to node j. Node 0 is the depot.
        limit : int, optional
            The most routes to return; 100 by default. With 1, the least is sought however long it takes.
        depot_costs : array of float, optional
            `depot_costs[d, i]` is added if a route from depot d has node i. Each route has node 0 once.
        time_limit : float, optional
            Seconds after which the routes found so far are returned, with `complete` false.
        heuristic : bool
            Look only quickly. `complete` is then false.
        threads : int
            The threads that one call may use. The search releases the GIL.

        Returns
        -------
        PricedRoutes

        Raises
        ------
        InputError
            If an array has the wrong shape or holds anything but finite numbers.
        MemoryError
            If exact pricing, without a time limit, needs more than a few GiB for what it has promised.
        """
        instance = self.instance
        arrays = duals, vehicle_duals, arc_costs, depot_costs
        given = checked_duals(len(instance.customers), len(instance.vehicle_types), *arrays, len(instance.depots))
        limit = None if limit is None else checked_count("limit", limit, _SOUGHT, least=1)
        most = limit or _SOUGHT
        if not isinstance(heuristic, bool | np.bool_):
            raise InputError(f"heuristic must be True or False, got {heuristic!r}")
        context = self._for_one_call(limits_from({"time_limit": time_limit, "threads": threads}), most)
        found, finished = _search(context, given, limit, heuristic, self.tolerance)
        verified = map(context.lazy_rows.allowed, dict.fromkeys(context.network.routes(found)))
        costs = {route: route_value(route, context.run.objective) for route in verified if route}
        reduced = {route: cost - _worth(route, given) for route, cost in costs.items()}
        routes = sorted((route for route in costs if reduced[route] < -self.tolerance), key=reduced.__getitem__)[:most]
        keeps_promise = finished or (routes and _may_settle(context, given, limit, reduced[routes[0]]))
        if not keeps_promise and not heuristic and time_limit is None:
            raise MemoryError("exact pricing ran out of memory under these duals; give a time_limit, or heuristic=True")
        return PricedRoutes(
            routes=tuple(routes),
            reduced_costs=np.array([reduced[route] for route in routes]),
            costs=np.array([costs[route] for route in routes]),
            complete=finished and not heuristic,
        )

    def _for_one_call(self, limits: Limits, limit: int) -> Context:
        """Calls share the graphs and nothing else, so that an answer never depends on an earlier one."""
        context, run = copy(self._shared), self._shared.run
        rules = Rules(run.instance, accept=None if self._accept is None else self._ask)
        context.run = Run(run.instance, run.objective, limits, rules)
        context.lazy_rows = LazyRows(context.network, rules)
        context.orders_matter = rules.has_functions
        context.tuning = replace(context.tuning, columns_per_pass=min(max(limit, _SOUGHT), 10**6))
        context.spare_threads = lambda: limits.threads - 1
        return context

    def _ask(self, route: ScheduledRoute) -> bool:
        assert self._accept is not None
        with self._asking:
            return self._accept(route)


def _search(
    context: Context, duals: Duals, limit: int | None, heuristic: bool, tolerance: float
) -> tuple[Columns, bool]:
    """The columns of each pass, and whether all of them finished. Raises KeyboardInterrupt at Ctrl-C."""
    if not context.network.graphs:
        return Columns.joined([]), True
    tuning, prices = context.tuning, kernel_duals(context.network, duals)
    allowance = context.allowance = Allowance(inf)

    def hurry(found: Columns) -> None:
        least = float(found.reduced_costs(prices).min(initial=0)) + 2 * tolerance + _rounding(duals)
        if least < 0 and _may_settle(context, duals, limit, least):
            wants_any = limit is not None and _are_far_off(context, duals, least)
            allowance.shorten(tuning.work_when_content if wants_any else tuning.work_for_least)

    pricer, interrupt = ElementaryPricer(context, hurry), context.run.limits.interrupt
    parts, finished = [], False
    with watching(lambda: interrupt.fill(1), tick=lambda: None), suppress(Exhausted):
        parts.append(pricer.price(prices, Effort.QUICK).columns)
        if heuristic or not len(parts[0]):
            parts.append(pricer.price(prices, Effort.THOROUGH).columns)
        if not heuristic:
            parts.append(pricer.price(prices, Effort.EXACT).columns)
        finished = True
    if interrupt[0]:
        raise KeyboardInterrupt
    return Columns.joined([*parts, pricer.found]), finished


def _may_settle(context: Context, duals: Duals, limit: int | None, least: float) -> bool:
    """Whether an answer may begin with a route of this reduced cost, though a lower one may exist."""
    if limit is not None:
        return limit > 1
    # The least accepted route may lie behind any number of refused ones.
    return context.run.rules.has_functions or _are_far_off(context, duals, least)


def _are_far_off(context: Context, duals: Duals, least: float) -> bool:
    """Whether a Lagrangian bound from this reduced cost is below 0, and so holds even if another is lower."""
    routes = max(context.network.fewest_routes, 1)
    return float(duals.customers.sum()) + routes * (least + float(duals.vehicles.max(initial=0))) < 0


def _rounding(duals: Duals) -> float:
    """More than the kernels' sums can differ from `_worth`, on a route that is about to be negative."""
    return 1e-13 * float(np.abs(duals.customers).sum() + np.abs(duals.vehicles).sum())


def _worth(route: ScheduledRoute, duals: Duals) -> float:
    legs = () if duals.arcs is None else (-duals.arcs[leg] for leg in pairwise(nodes_of(route)))
    calls = () if duals.depots is None else -duals.depots[route.depot, [0, *route.visits]]
    visits = (duals.customers[number - 1] for number in route.visits)
    return fsum([*visits, duals.vehicles[route.vehicle_type], *legs, *calls])
