"""Yusuf, Baba and Iksan's model: choose whole routes so that each customer is on exactly one."""

import time
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import chain

import numpy as np

from mipvrp.formulations.highs import HighsSession
from mipvrp.formulations.model import Model
from mipvrp.formulations.program import Program, Stopped, Terms, ones
from mipvrp.formulations.search import Search
from mipvrp.formulations.session import Budget
from mipvrp.model.geometry import Floats
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective
from mipvrp.model.run import Run
from mipvrp.model.solution import Route, ScheduledRoute, Solution
from mipvrp.model.verifier import check_route, route_value

NAME = "set-partitioning"
EQUATIONS = {"visit": "yusuf2", "fleet": "yusuf3", "min_count": "yusuf3"}


def _load_of(route: Route) -> object:
    """What a route does for the rows. Of two routes that do the same, the cheaper is enough."""
    served = route.visits if route.quantities is None else zip(route.visits, route.quantities, strict=True)
    return route.vehicle_type, frozenset(served)


class SetPartitioning(Model):
    """A column for each route, given with its share of the objective. `pool` maps columns to routes."""

    def __init__(
        self, instance: Instance, objective: Objective, program: Program, routes: Iterable[tuple[Route, float]]
    ) -> None:
        cheapest: dict[object, tuple[Route, float]] = {}
        for route, value in routes:
            program.tick()
            key = _load_of(route)
            if key not in cheapest or value < cheapest[key][1]:
                cheapest[key] = route, value
        repeats = [_repeats(instance, route) for route, _ in cheapest.values()]
        super().__init__(instance, objective, program, sum(repeats))
        surcharge = self._surcharge([value for _, value in cheapest.values()]) if objective.vehicles_first else 0.0
        self.pool: dict[int, Route] = {}
        self._columns: dict[object, int] = {}
        for (key, (route, value)), most in zip(cheapest.items(), repeats, strict=True):
            self._columns[key] = program.integer(f"u_{len(self.pool)}", value + surcharge, most)
            self.pool[self._columns[key]] = route
        if not instance.split_deliveries:
            self.decisions = list(self.pool)
        self._add_rows()

    def decode(self, values: Floats) -> Solution:
        """See `Model`."""
        used = [column for column in np.flatnonzero(values > 0.5).tolist() if column in self.pool]
        return Solution(tuple(self.pool[column] for column in used for _ in range(round(values[column]))))

    def route_columns(self, solution: Solution) -> list[int]:
        """See `Model`."""
        return [self._columns[_load_of(route)] for route in solution.routes]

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
            for number, quantity in zip(route.visits, route.quantities or route.visits, strict=True):
                calls[number][column] = quantity
        for number, customer in enumerate(self.instance.customers, 1):
            visits = ones(calls[number]) | self.skip_term(number)
            if self.instance.split_deliveries:
                self.program.at_least("visit", number, visits, 1)
                delivered = calls[number] | self.skip_term(number, customer.delivery)
                self.program.equal("delivery", number, delivered, customer.delivery)
            else:
                self.program.equal("visit", number, visits, 1)
        self.limit_fleet(departures)


def _repeats(instance: Instance, route: Route) -> int:
    """How often a route can be driven: with split deliveries, until one of its customers has had enough."""
    stops = zip(route.visits, route.quantities or (), strict=False)
    return min((int(instance.customers[n - 1].delivery / left + 1e-6) for n, left in stops if left > 1e-6), default=1)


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
