"""Yusuf, Baba and Iksan: choose whole routes so that each customer is on exactly one.

The numbers are those of the paper's equations.
"""

import time
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import pairwise

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.formulations.parts.model import Model
from mipvrp.formulations.parts.program import Program, Row, Stopped, Terms
from mipvrp.formulations.search.verified_search import Search
from mipvrp.formulations.solvers.highs import HighsSession
from mipvrp.formulations.solvers.session import Budget
from mipvrp.formulations.split_routes import SplitRoutes
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Run
from mipvrp.model.side_constraints.rulebook import Rules
from mipvrp.model.solution import Route, ScheduledRoute, Solution, nodes_of, trips_of
from mipvrp.model.verification.verifier import check_route, route_value

NAME = "set-partitioning"


def _by_customers(route: Route) -> Hashable:
    """What a route does for the rows. Of two routes that do the same, the cheaper is enough."""
    return route.vehicle_type, frozenset(route.visits)


def _by_arcs(route: Route) -> Hashable:
    """Under a user's rules no route can stand in for another."""
    return route.vehicle_type, route.depot, route.visits, route.links, tuple(trips_of(route))


class SetPartitioning(Model):
    """A column for each route, given with its share of the objective. `pool` maps columns to routes."""

    def __init__(
        self,
        instance: Instance,
        objective: Objective,
        program: Program,
        routes: Iterable[tuple[Route, float]],
        rules: Rules | None = None,
    ) -> None:
        assert not instance.split_deliveries, "whole routes cannot share a customer"
        self._key = _by_arcs if rules else _by_customers
        # The sets R_k. (4) to (9), on time, distance, capacity, load factor and fuel ports, concern one route at a
        # time, so `routes` holds only those that keep them.
        cheapest: dict[Hashable, tuple[Route, float]] = {}
        for route, value in routes:
            program.tick()
            key = self._key(route)
            if rules and rules.accept and not _accepted(instance, rules, route):
                continue
            if key not in cheapest or value < cheapest[key][1]:
                cheapest[key] = route, value
        super().__init__(instance, objective, program, len(cheapest))

        # (10) The binaries u_r. Their costs make up the objective (1): fuel, and the penalty for a low load.
        surcharge = self.surcharge([value for _, value in cheapest.values()], len(instance.customers))
        self.pool: dict[int, Route] = {}
        self._columns: dict[Hashable, int] = {}
        departures: dict[int, Terms] = defaultdict(dict)
        calls: dict[int, Terms] = defaultdict(dict)
        for key, (route, value) in cheapest.items():
            u = self._columns[key] = program.integer(f"u_{len(self.pool)}", value + surcharge)
            self.pool[u] = route
            departures[route.vehicle_type][u] = 1.0
            for i in route.visits:
                calls[i][u] = 1.0

        # (2) Σ_r w_ir u_r = 1: each port is on one route.
        for i in self.customers:
            program.equal("yusuf2_visit", i, calls[i] | self.skip_term(i), 1)
        # (3) Σ_{r ∈ R_k} u_r = 1 for a ship k; for a vehicle type, the sum lies between `min_count` and `count`.
        self.limit_fleet(departures, most="yusuf3_fleet", least="yusuf3_min_count")

    def decisions(self) -> list[int]:
        """See `Model`."""
        return list(self.pool)

    def decode(self, values: Floats) -> Solution:
        """See `Model`."""
        used = [column for column in np.flatnonzero(values > 0.5).tolist() if column in self.pool]
        return Solution(tuple(self.pool[column] for column in used))

    def route_columns(self, solution: Solution) -> list[int]:
        """See `Model`."""
        return [self._columns[self._key(route)] for route in solution.routes]

    def legs(self) -> Iterator[tuple[int, int, int, int, int]]:
        """See `Model`."""
        for column, route in self.pool.items():
            yield from ((column, *leg, route.vehicle_type, route.depot) for leg in pairwise(nodes_of(route)))

    def route_terms(self, values: Floats) -> list[Terms]:
        """See `Model`."""
        return [{column: 1.0} for column in self.pool if values[column] > 0.5]

    def exclude(self, values: Floats) -> list[Row]:
        """An invalid route may stand in for a valid order of its customers, so nothing is cut off with it."""
        invalid = any(check_route(self.instance, route)[1] for route in self.decode(values).routes)
        return [] if invalid else super().exclude(values)


def _accepted(instance: Instance, rules: Rules, route: Route) -> bool:
    scheduled, faults = (route, []) if isinstance(route, ScheduledRoute) else check_route(instance, route)
    return scheduled is not None and not faults and rules.accepts(scheduled)


def choice_among(
    instance: Instance, objective: Objective, program: Program, routes: Iterable[Route], rules: Rules | None
) -> Model:
    """The model over the feasible ones among some routes. A `ScheduledRoute` is taken as verified for the instance."""
    if instance.split_deliveries:
        assert not rules, "rules may call for more vehicles on a route than the model allows"
        return SplitRoutes(instance, objective, program, routes)
    checked = ((route, []) if isinstance(route, ScheduledRoute) else check_route(instance, route) for route in routes)
    columns = ((route, route_value(route, objective)) for route, faults in checked if route and not faults)
    return SetPartitioning(instance, objective, program, columns, rules)


def recombine(run: Run, routes: Sequence[Route], seconds: float, source: str) -> None:
    """Offers the best solution that `routes` and the incumbent's routes make up, if it is found within `seconds`.

    This is a heuristic, and never raises the bound.
    """
    if run.instance.split_deliveries and run.rules:
        return
    budget = Budget(run, time.monotonic() + seconds)
    with suppress(Stopped):
        routes = [*(run.best.solution.routes if run.best else ()), *routes]
        model = choice_among(run.instance, run.objective, Program(NAME, stop=budget.spent), routes, run.rules)
        # Straight to HiGHS: this runs in most solves, and importing PuLP 4 imports OR-Tools and pandas.
        search = Search(model, budget, source, proves=False)
        search.solve(lambda program: HighsSession(program.columns, program.rows, heuristic=True))
