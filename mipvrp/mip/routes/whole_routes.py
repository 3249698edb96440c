"""A binary for each of some routes."""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import pairwise
from math import isnan

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.mip.model import Model
from mipvrp.mip.program import Program, Row, Terms
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective
from mipvrp.model.side_constraints.rulebook import Rules
from mipvrp.model.solution import Route, ScheduledRoute, Solution, calls_of, nodes_of, plain
from mipvrp.model.specs.building import spec_of
from mipvrp.model.verification.batch_verifier import route_values
from mipvrp.model.verification.verifier import check_route, route_value, valid_route

_BATCH = 2000


def by_customers(route: Route) -> Hashable:
    """What a route does for the rows. Of two routes that do the same, the cheaper is enough."""
    return route.vehicle_type, frozenset(route.visits)


def _by_depot_and_customers(route: Route) -> Hashable:
    return route.depot, by_customers(route)


def _by_arcs(route: Route) -> Hashable:
    """Under a user's rules no route can stand in for another."""
    # A pool leaves out links that are all None, and the verifier writes them out.
    takes_links = any(link is not None for link in route.links or ())
    return route.vehicle_type, route.depot, route.visits, route.links if takes_links else None, tuple(calls_of(route))


def cheapest_of(
    routes: Iterable[tuple[Route, float]], key: Callable[[Route], Hashable], program: Program
) -> dict[Hashable, tuple[Route, float]]:
    """For each key, the route with the least value."""
    cheapest: dict[Hashable, tuple[Route, float]] = {}
    for route, value in routes:
        program.tick()
        own = key(route)
        if own not in cheapest or value < cheapest[own][1]:
            cheapest[own] = route, value
    return cheapest


class WholeRoutes(Model):
    """A column for each route, given with its share of the objective. A subclass states the rows.

    `pool` maps columns to routes. `calls` counts the routes at each customer, and `departures` those of each type.
    """

    def __init__(
        self,
        instance: Instance,
        objective: Objective,
        program: Program,
        routes: Iterable[tuple[Route, float]],
        rules: Rules | None = None,
    ) -> None:
        without_rules = _by_depot_and_customers if spec_of(instance).tells_depots_apart else by_customers
        self._key = _by_arcs if rules else without_rules
        if rules and rules.accept:
            routes = (pair for pair in routes if _accepted(instance, objective, rules, pair[0], program))
        cheapest = cheapest_of(routes, self._key, program)
        super().__init__(instance, objective, program, len(cheapest))

        surcharge = self.surcharge([value for _, value in cheapest.values()], len(instance.customers))
        self.pool: dict[int, Route] = {}
        self._columns: dict[Hashable, int] = {}
        self.departures: dict[int, Terms] = defaultdict(dict)
        self.calls: dict[int, Terms] = defaultdict(dict)
        for key, (route, value) in cheapest.items():
            u = self._columns[key] = program.integer(f"u_{len(self.pool)}", value + surcharge)
            self.pool[u] = route
            self.departures[route.vehicle_type][u] = 1.0
            for i in route.visits:
                self.calls[i][u] = 1.0
        self.add_rows()

    @abstractmethod
    def add_rows(self) -> None:
        """Puts each customer on one route, and limits the fleet."""

    def decisions(self) -> list[int]:
        return list(self.pool)

    def decode(self, values: Floats) -> Solution:
        used = [column for column in np.flatnonzero(values > 0.5).tolist() if column in self.pool]
        return Solution(tuple(self.pool[column] for column in used))

    def route_columns(self, solution: Solution) -> list[int]:
        return [self._columns[self._key(route)] for route in solution.routes]

    def legs(self) -> Iterator[tuple[int, int, int, int, int]]:
        for column, route in self.pool.items():
            yield from ((column, *leg, route.vehicle_type, route.depot) for leg in pairwise(nodes_of(route)))

    def route_terms(self, values: Floats) -> list[Terms]:
        return [{column: 1.0} for column in self.pool if values[column] > 0.5]

    def exclude(self, values: Floats) -> list[Row]:
        """An invalid route may stand in for a valid order of its customers, so nothing is cut off with it."""
        invalid = any(check_route(self.instance, route)[1] for route in self.decode(values).routes)
        return [] if invalid else super().exclude(values)


def _if_valid(instance: Instance, objective: Objective, route: Route) -> ScheduledRoute | None:
    return route if isinstance(route, ScheduledRoute) else valid_route(instance, route, objective)


def _accepted(instance: Instance, objective: Objective, rules: Rules, route: Route, program: Program) -> bool:
    program.tick()
    scheduled = _if_valid(instance, objective, route)
    return scheduled is not None and rules.accepts(scheduled)


def valued(instance: Instance, objective: Objective, routes: Iterable[Route]) -> Iterator[tuple[Route, float]]:
    """The valid routes, with their shares of the objective. A `ScheduledRoute` is taken as verified."""
    for route in routes:
        scheduled = _if_valid(instance, objective, route)
        if scheduled is not None:
            yield scheduled, route_value(scheduled, objective)


def valued_in_bulk(
    instance: Instance, objective: Objective, routes: Sequence[Route], program: Program
) -> Iterator[tuple[Route, float]]:
    """As `valued`, but it verifies every route, many at a time, and schedules none."""
    for first in range(0, len(routes), _BATCH):
        program.check_stop()
        batch = [plain(route) for route in routes[first : first + _BATCH]]
        values = route_values(instance, batch, objective).tolist()
        yield from ((route, value) for route, value in zip(batch, values, strict=True) if not isnan(value))
