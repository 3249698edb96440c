"""Proofs with split deliveries, where a model of K vehicles proves nothing until K is shown to be enough."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from math import floor, inf

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.formulations.split_deliveries import Pooled, SplitDeliveries
from mipvrp.mip.program import Program, Row
from mipvrp.mip.search.users_rules import UsersRules
from mipvrp.mip.search.verified_search import Connect, Search, safe_bound
from mipvrp.mip.size import room
from mipvrp.mip.solvers.highs import Relaxation
from mipvrp.mip.solvers.session import Budget
from mipvrp.model.gate import variants_of
from mipvrp.model.network.fleets import Fleet, fleets_with_arcs
from mipvrp.model.network.vehicle_limits import enough_vehicles
from mipvrp.model.runs.run import Run, proof_tolerance
from mipvrp.model.side_constraints.rulebook import Rules

# What the pooled model does not see. With any of these its optimum is seldom a solution, so it gets less of the time.
_UNSEEN = {"time windows", "max_duration", "max_distance", "max_cost", "max_stops", "min_load_factor"}
# As good as no limit.
_SPARE_VEHICLES = 10**6
_SPARES_UNDER_RULES = (2, 6, 18)
_OPEN_UNDER_RULES = (
    "With split deliveries, a proof under your rules can need a limit on the vehicles, "
    "and a route that accept refuses says nothing about other quantities on it."
)


class SplitSearch:
    """First the pooled relaxation, whose solutions are tried as routes; then ever more vehicles, until enough."""

    def __init__(self, run: Run, source: str, new_program: Callable[[], Program], connect: Connect) -> None:
        self.run = run
        self.source = source
        self.new_program = new_program
        self.connect = connect
        self.budget = Budget(run)
        self.fleets = fleets_with_arcs(run.instance, run.objective)
        self.pooled = Pooled(run.instance, run.objective, new_program(), self.fleets)

    def solve(self) -> None:
        """Runs until the run is finished, or the next model would be too large."""
        share = 0.3 if _UNSEEN & set(variants_of(self.run.instance)) else 0.9
        _PooledSearch(self.pooled, self.budget.share(share), self._untangle).solve(self.connect)
        vehicles = len(self.run.best.solution.routes) if self.run.best else self._routes_between(+1)
        while not self.run.finished:
            enough = self._routes_between(-1)
            vehicles = enough if self.run.best else min(vehicles + 1, enough)
            counts = {fleet: min(vehicles, enough_vehicles(self.run.instance, fleet.kind)) for fleet in self.fleets}
            if not self._fits(counts):
                self.run.notes.append(f"A proof needs a model of {vehicles} vehicles, which is too large to build.")
                return
            proves = vehicles == enough
            self._search(counts, self.budget if proves else self.budget.share(0.5), proves)
            if proves:
                break
            vehicles *= 2
        if self.run.rules:
            self._add_spares()

    def _add_spares(self) -> None:
        """A user's rules can call for more vehicles than are otherwise enough."""
        tried = {fleet: enough_vehicles(self.run.instance, fleet.kind) for fleet in self.fleets}
        for spare in _SPARES_UNDER_RULES:
            counts = {fleet: enough_vehicles(self.run.instance, fleet.kind, spare) for fleet in self.fleets}
            if counts != tried and self._fits(counts) and not self.run.finished:
                self._search(tried := counts, self.budget, proves=True, spare=spare)
        if not self.run.finished:
            self.run.notes.append(_OPEN_UNDER_RULES)

    def _fits(self, counts: dict[Fleet, int]) -> bool:
        return sum(len(fleet.arcs) * count for fleet, count in counts.items()) <= room(self.run.limits.memory)

    def _search(self, counts: dict[Fleet, int], budget: Budget, proves: bool, spare: int = 0) -> None:
        model = SplitDeliveries(self.run.instance, self.run.objective, self.new_program(), counts)
        elsewhere = (
            safe_bound(bound_with_more_vehicles(model, budget, spare), 0.0) if proves and self.run.rules else inf
        )
        Search(model, budget, self.source, proves=proves, elsewhere=elsewhere).solve(self.connect)

    def _untangle(self, values: Floats) -> None:
        """Looks for routes on just the arcs of a pooled solution."""
        used = [arc for arc in self.pooled.graph.arcs if values[arc.column] > 0.5]
        departures: Counter[Fleet] = Counter()
        for arc in used:
            departures[arc.fleet] += round(values[arc.column]) * (arc.tail == 0)
        counts = {}
        for fleet, count in (+departures).items():
            chosen = np.array([values[arc.column] > 0.5 for arc in self.pooled.graph.arcs if arc.fleet is fleet])
            counts[replace(fleet, only=chosen)] = count
        if self._fits(counts):
            self._search(counts, self.budget.share(0.1), proves=False)

    def _routes_between(self, sign: int) -> int:
        """The fewest (+1) or most (-1) routes that the pooled rows allow a solution as good as the incumbent."""
        program, routes, upper = self.pooled.program, self.pooled.routes, self.run.upper
        rows = list(program.rows)
        if upper < inf:
            costs = {index: column.cost for index, column in enumerate(program.columns) if column.cost}
            rows.append(Row("as_good", costs, upper=upper + proof_tolerance(upper)))
        columns = [column._replace(cost=sign * (index == routes)) for index, column in enumerate(program.columns)]
        bound = Relaxation(columns, rows).solve(self.budget).bound
        if sign > 0:
            return floor(max(0.0, bound))
        return floor(min(program.columns[routes].upper, 1e-6 - bound))


def bound_with_more_vehicles(model: SplitDeliveries, budget: Budget, spare: int = 0) -> float:
    """A bound on the solutions that use more vehicles of some type than the model has; `inf` if none may."""
    instance, bounds = model.instance, [inf]
    for kind in {fleet.kind for fleet in model.graph.fleets}:
        enough = enough_vehicles(instance, kind, spare)
        if enough not in (instance.vehicle_types[kind].count, instance.max_routes):
            pooled = Pooled(instance, model.objective, Program("pooled"), model.graph.fleets, _SPARE_VEHICLES)
            more = Row("more", pooled.graph.departures()[kind], lower=enough + 1)
            bounds.append(Relaxation(pooled.program.columns, [*pooled.program.rows, more]).solve(budget).bound)
    return min(bounds)


class _PooledSearch(Search):
    """Bounds from the pooled model. Its solutions cannot be verified or cut off, only handed to `untangle`."""

    def __init__(self, model: Pooled, budget: Budget, untangle: Callable[[Floats], None]) -> None:
        super().__init__(model, budget, "", proves=True)
        # Its limit on vehicles holds only without a user's rules, and a bound without them is one with them too.
        self.users_rules = UsersRules(model, Rules(model.instance))
        self._untangle = untangle
        self._costs = np.array([column.cost for column in model.program.columns])

    def verify(self, values: Floats) -> bool:
        if values @ self._costs < self.run.upper - self.run.tolerance or not self.run.best:
            self._untangle(values)
        return False
