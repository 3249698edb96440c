"""Set partitioning's counterpart for split deliveries: choose among given routes, and share out the orders afresh."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import ceil

import numpy as np

from mipvrp.basics.arrays import Floats, Mask
from mipvrp.mip.program import Program, Row, Terms, ones
from mipvrp.mip.routes import enumeration
from mipvrp.mip.routes.quantities import SharedOrders
from mipvrp.mip.routes.whole_routes import by_customers, cheapest_of
from mipvrp.mip.search.verified_search import Search
from mipvrp.mip.solvers.highs import HighsSession
from mipvrp.mip.solvers.session import Budget
from mipvrp.model.instance import Instance
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.network.shares import route_shares
from mipvrp.model.network.vehicle_limits import enough_vehicles
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Run, proof_tolerance
from mipvrp.model.solution import Route, Solution
from mipvrp.model.variants.split_deliveries.unloaded import unloaded
from mipvrp.model.verification.verifier import Verification, check_route, route_value

_LEAST_VIOLATION = 0.05


@dataclass(frozen=True)
class _Choice:
    """A route, with the columns of what all vehicles on it leave at each visit."""

    route: Route
    quantities: list[int]
    underloaded: bool


class SplitRoutes(SharedOrders):
    """An integer column counts the vehicles that drive a route. They share its quantities evenly.

    The routes' own quantities are ignored. Where a low load has a penalty, each route has a second column that pays it.
    """

    def __init__(self, instance: Instance, objective: Objective, program: Program, routes: Iterable[Route]) -> None:
        cheapest = cheapest_of(without_loads(instance, objective, routes), by_customers, program)
        kinds = range(len(instance.vehicle_types))
        super().__init__(instance, objective, program, sum(enough_vehicles(instance, kind) for kind in kinds))
        self._fleets = [Fleet(instance, objective, kind, 0) for kind in kinds]
        self._orders: list[float] = self.goods[0].deliveries.tolist()
        self._choices: dict[int, _Choice] = {}
        self._columns: dict[Hashable, int] = {}
        surcharge = self.surcharge([value for _, value in cheapest.values()], program.columns[self.routes].upper)
        for key, (route, value) in cheapest.items():
            fleet = self._fleets[route.vehicle_type]
            self._columns[key] = self._add_route(route, value + surcharge, underloaded=False)
            if fleet.min_load and fleet.costs.underload < np.inf:
                self._add_route(route, value + surcharge + fleet.costs.underload, underloaded=True)

        departures: dict[int, Terms] = defaultdict(dict)
        calls: dict[int, Terms] = defaultdict(dict)
        received: dict[int, Terms] = defaultdict(dict)
        for u, choice in self._choices.items():
            departures[choice.route.vehicle_type][u] = 1.0
            for i, quantity in zip(choice.route.visits, choice.quantities, strict=True):
                calls[i][u] = received[i][quantity] = 1.0
        for i in self.customers:
            program.at_least("visit", i, calls[i] | self.skip_term(i), 1)
            program.equal("demand", i, received[i] | self.skip_term(i, self._orders[i]), self._orders[i])
        self.limit_fleet(departures)

    def _add_route(self, route: Route, value: float, underloaded: bool) -> int:
        """More vehicles than the route's orders fill are needed only for `min_count`."""
        program, fleet, key = self.program, self._fleets[route.vehicle_type], len(self._choices)
        orders = [self._orders[i] for i in route.visits]
        useful = max(ceil(sum(orders) / fleet.spec.cargo[0].capacity), fleet.spec.fewest, 1)
        u = program.integer(f"u_{key}", value, min(useful, enough_vehicles(self.instance, fleet.kind)))
        quantities = []
        for i, order in zip(route.visits, orders, strict=True):
            left = program.continuous(f"quantity_{key}_{i}", "quantity", order)
            quantities.append(left)
            if order < fleet.capacity:
                program.at_most("quantity", f"{key}_{i}", {left: 1.0, u: -order}, 0)
        if sum(orders) >= fleet.capacity:
            program.at_most("capacity", key, ones(quantities) | {u: -fleet.capacity}, 0)
        if fleet.min_load and not underloaded:
            program.at_least("min_load", key, ones(quantities) | {u: -fleet.min_load}, 0)
        self._choices[u] = _Choice(route, quantities, underloaded)
        return u

    def separate(self, values: Floats) -> list[Row]:
        """A set of customers is called at by as many routes as its orders fill. Sets grow greedily from each one."""
        columns = np.array(list(self._choices), int)
        calls = np.zeros((len(self.customers) + 1, len(columns)), bool)
        for position, choice in enumerate(self._choices.values()):
            calls[list(choice.route.visits), position] = True
        used = values[columns] > 1e-9
        flows, loads = calls[:, used] * values[columns[used]], route_shares(self.instance, self._fleets)[0]
        found = {}
        for seed in self.customers:
            members = _most_violated_set(flows, loads, seed)
            if members is not None and calls[members].any():
                calling = ones(columns[calls[members].any(axis=0)].tolist())
                found[members.tobytes()] = Row("routes_into_set", calling, lower=_routes_for(loads[members].sum()))
        return list(found.values())

    def decisions(self) -> list[int]:
        """None unless all are binaries, since no row cuts off one solution in other integers."""
        binary = all(self.program.columns[u].upper <= 1 for u in self._choices)
        return [*self._choices, *self.skips.values()] if binary else []

    def _driven(self, values: Floats) -> list[int]:
        return [u for u in self._choices for _ in range(round(values[u]))]

    def decode(self, values: Floats) -> Solution:

        def route(u: int) -> Route:
            shares = np.maximum(values[self._choices[u].quantities] / round(values[u]), 0).round(9)
            return replace(self._choices[u].route, quantities=tuple(shares.tolist()))

        return Solution(tuple(map(route, self._driven(values))))

    def underloaded(self, values: Floats) -> set[int]:
        return {position for position, u in enumerate(self._driven(values)) if self._choices[u].underloaded}

    def agrees(self, values: Floats, verdict: Verification) -> bool:
        claimed = sum(column.cost * round(value) for column, value in zip(self.program.columns, values, strict=True))
        return super().agrees(values, verdict) and (verdict.objective or 0) <= claimed + proof_tolerance(claimed)

    def route_columns(self, solution: Solution) -> list[int]:
        if any(choice.underloaded for choice in self._choices.values()):
            raise LookupError("which routes pay for a low load is left to the solver")
        return [self._columns[by_customers(route)] for route in solution.routes]


def _routes_for(load: float) -> int:
    return ceil(load - 1e-10)


def _most_violated_set(flows: Floats, loads: Floats, seed: int) -> Mask | None:
    """`flows` has each route's value at each of its customers, and `loads` the share of a vehicle that each fills."""
    members, uncounted = np.zeros(len(loads), bool), np.ones(flows.shape[1], bool)
    best, most, routes, following = None, _LEAST_VIOLATION, 0.0, seed
    while True:
        members[following] = True
        routes += flows[following, uncounted].sum()
        uncounted &= flows[following] == 0
        violation = _routes_for(loads[members].sum()) - routes
        if violation > most:
            best, most = members.copy(), violation
        neighbours = np.flatnonzero(~members & flows[:, ~uncounted].any(axis=1))
        if not len(neighbours) or routes > loads[members].sum() + 2:
            return best
        following = neighbours[(flows[neighbours][:, uncounted].sum(axis=1) - loads[neighbours]).argmin()]


def without_loads(instance: Instance, objective: Objective, routes: Iterable[Route]) -> Iterator[tuple[Route, float]]:
    """The routes that keep every limit but those on load, each once, and their values without any penalty."""
    empty = unloaded(instance)
    for route in dict.fromkeys(Route(r.visits, r.vehicle_type, r.depot, links=r.links) for r in routes):
        scheduled, faults = check_route(empty, route)
        if scheduled is not None and not faults:
            yield route, route_value(scheduled, objective)


def best_on_arcs(run: Run, fleets: Sequence[Fleet], most_routes: int, source: str) -> float:
    """Offers the best solution on the arcs of some fleets without loads, and returns a bound on all such solutions.

    Raises TooManyRoutes, or Stopped.
    """
    budget = Budget(run)
    routes = [route for route, _ in enumeration.routes_of(fleets, budget.spent, most_routes)]
    if any(check_route(fleet.instance, route)[1] for fleet in fleets[:1] for route in routes):
        # At the edge of a tolerance, an invalid order may have stood in for a valid one.
        routes = [route for route, _ in enumeration.routes_of(fleets, budget.spent, most_routes, every_order=True)]
    routes += run.best.solution.routes if run.best else ()
    model = SplitRoutes(run.instance, run.objective, Program("split routes", stop=budget.spent), routes)
    search = Search(model, budget, source, proves=False)
    search.solve(lambda program: HighsSession(program.columns, program.rows))
    return search.bound
