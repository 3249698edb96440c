"""Yusuf, Baba and Iksan's model: choose whole routes so that each customer is on exactly one."""

import time
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import chain

import numpy as np

from mipvrp.formulations.parts.model import Model
from mipvrp.formulations.parts.program import Program, Row, Stopped, Terms
from mipvrp.formulations.search.verified_search import Search
from mipvrp.formulations.solvers.highs import HighsSession
from mipvrp.formulations.solvers.session import Budget
from mipvrp.model.geometry import Floats
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective
from mipvrp.model.run import Run
from mipvrp.model.solution import Route, ScheduledRoute, Solution
from mipvrp.model.verifier import check_route, route_value

NAME = "set-partitioning"
EQUATIONS = {"visit": "yusuf2", "fleet": "yusuf3", "min_count": "yusuf3"}


_Key = tuple[int, frozenset[int]]


def _key(route: Route) -> _Key:
    """What a route does for the rows. Of two routes that do the same, the cheaper is enough."""
    return route.vehicle_type, frozenset(route.visits)


class SetPartitioning(Model):
    """A column for each route, given with its share of the objective. `pool` maps columns to routes."""

    def __init__(
        self, instance: Instance, objective: Objective, program: Program, routes: Iterable[tuple[Route, float]]
    ) -> None:
        assert not instance.split_deliveries, "whole routes cannot share a customer"
        cheapest: dict[_Key, tuple[Route, float]] = {}
        for route, value in routes:
            program.tick()
            key = _key(route)
            if key not in cheapest or value < cheapest[key][1]:
                cheapest[key] = route, value
        super().__init__(instance, objective, program, len(cheapest))
        surcharge = self._surcharge([value for _, value in cheapest.values()]) if objective.vehicles_first else 0.0
        self.pool: dict[int, Route] = {}
        self._columns: dict[_Key, int] = {}
        for key, (route, value) in cheapest.items():
            self._columns[key] = program.integer(f"u_{len(self.pool)}", value + surcharge)
            self.pool[self._columns[key]] = route
        self.decisions = list(self.pool)
        self._add_rows()

    def decode(self, values: Floats) -> Solution:
        """See `Model`."""
        used = [column for column in np.flatnonzero(values > 0.5).tolist() if column in self.pool]
        return Solution(tuple(self.pool[column] for column in used))

    def route_columns(self, solution: Solution) -> list[int]:
        """See `Model`."""
        return [self._columns[_key(route)] for route in solution.routes]

    def exclude(self, values: Floats) -> list[Row]:
        """An invalid route may stand in for a valid order of its customers, so nothing is cut off with it."""
        invalid = any(check_route(self.instance, route)[1] for route in self.decode(values).routes)
        return [] if invalid else super().exclude(values)

    def _surcharge(self, values: Sequence[float]) -> float:
        """A price for each route that no saving in cost can make up for."""
        penalties = sum(self.program.columns[column].cost for column in self.skips.values())
        return 1 + penalties + (1 + len(self.instance.customers)) * max(values, default=0.0)

    def _add_rows(self) -> None:
        departures: dict[int, Terms] = defaultdict(dict)
        calls: dict[int, Terms] = defaultdict(dict)
        for column, route in self.pool.items():
            self.program.tick()
            departures[route.vehicle_type][column] = 1.0
            for number in route.visits:
                calls[number][column] = 1.0
        for number in range(1, len(self.instance.customers) + 1):
            self.program.equal("visit", number, calls[number] | self.skip_term(number), 1)
        self.limit_fleet(departures)


def priced(instance: Instance, objective: Objective, routes: Iterable[Route]) -> Iterable[tuple[Route, float]]:
    """The feasible ones among some routes, each with its share of the objective."""
    for route in routes:
        scheduled, faults = check_route(instance, route)
        if scheduled is not None and not faults:
            yield scheduled, route_value(scheduled, objective)


def recombine(run: Run, routes: Sequence[Route], seconds: float, source: str) -> None:
    """Offers the best solution that `routes` and the incumbent's routes make up, if it is found within `seconds`.

    This is a heuristic, and never raises the bound. A `ScheduledRoute` is taken as verified for the run's instance.
    """
    budget = Budget(run, time.monotonic() + seconds)
    best = run.best
    candidates = [*(best.solution.routes if best else ()), *routes]
    columns = chain(
        ((route, route_value(route, run.objective)) for route in candidates if isinstance(route, ScheduledRoute)),
        priced(run.instance, run.objective, (route for route in candidates if not isinstance(route, ScheduledRoute))),
    )
    with suppress(Stopped):
        model = SetPartitioning(run.instance, run.objective, Program(NAME, EQUATIONS, stop=budget.spent), columns)
        # Straight to HiGHS: this runs in most solves, and importing PuLP 4 imports OR-Tools and pandas.
        search = Search(model, budget, source, proves=False)
        search.solve(lambda program: HighsSession(program.columns, program.rows, heuristic=True))
