"""Proofs with split deliveries, where a model of K vehicles proves nothing until K is shown to be enough."""

from collections.abc import Callable
from dataclasses import replace
from math import floor, inf

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.formulations import catalogue
from mipvrp.formulations.parts.arc_model import ArcModel
from mipvrp.formulations.parts.arc_variables import columns
from mipvrp.formulations.split_time_windows import Pooled, SplitDeliveries
from mipvrp.mip.model import driving_fleets
from mipvrp.mip.program import Program, Row, Terms
from mipvrp.mip.search.users_rules import UsersRules
from mipvrp.mip.search.verified_search import Connect, Search, safe_bound
from mipvrp.mip.size import room
from mipvrp.mip.solvers.highs import Relaxation
from mipvrp.mip.solvers.session import Budget, News
from mipvrp.model.gate import variants_of
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.network.vehicle_limits import enough_vehicles
from mipvrp.model.runs.run import Run, proof_tolerance
from mipvrp.model.side_constraints.rulebook import Rules
from mipvrp.model.solution import Solution
from mipvrp.model.verification.verifier import Verification
from mipvrp.solving.models.edited_search import EditedSearch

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
        program = new_program()
        self.fleets = list(driving_fleets(run.instance, run.objective, program))
        self.pooled = catalogue.pooled(run.instance, run.objective, program, self.fleets)

    def solve(self) -> None:
        """Runs until the run is finished, or the next model would be too large."""
        # The pooled model sees no single route. Where those have limits, its optimum is seldom a solution.
        routes_are_limited = "time windows" in variants_of(self.run.instance) or any(
            route.sums or route.clock.longest < inf or route.cargo[0].minimum for route in self.pooled.spec.routes
        )
        share = 0.3 if routes_are_limited else 0.9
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
                self._search(counts, self.budget, proves=True, spare=spare)
                tried = counts
        if not self.run.finished:
            self.run.notes.append(_OPEN_UNDER_RULES)

    def _fits(self, counts: dict[Fleet, int]) -> bool:
        return sum(len(fleet.arcs) * count for fleet, count in counts.items()) <= room(self.run.limits.memory)

    def _search(self, counts: dict[Fleet, int], budget: Budget, proves: bool, spare: int = 0) -> None:
        model = catalogue.split(self.run.instance, self.run.objective, self.new_program(), counts)
        search = _VehicleSearch(model, budget, self.source, proves=proves)
        if proves and self.run.rules:
            search.elsewhere = _bound_with_more_vehicles(model, budget, spare)
        search.solve(self.connect)

    def _untangle(self, values: Floats) -> None:
        """Looks for routes on just the arcs of a pooled solution."""
        counts = {}
        for fleet, arcs in self.pooled.graph.of_fleet.items():
            departures = sum(round(values[arc.column]) for arc in arcs if not arc.tail)
            if departures:
                counts[replace(fleet, only=values[list(columns(arcs))] > 0.5)] = departures
        if self._fits(counts):
            self._search(counts, self.budget.share(0.1), proves=False)

    def _routes_between(self, sign: int) -> int:
        """The fewest (+1) or most (-1) routes that the pooled rows allow a solution as good as the incumbent."""
        program, routes, upper = self.pooled.program, self.pooled.routes, self.run.upper
        rows = list(program.rows)
        if upper < inf:
            costs = {index: column.cost for index, column in enumerate(program.columns) if column.cost}
            rows.append(Row("as_good", costs, upper=upper + proof_tolerance(upper)))
        counting = [column._replace(cost=sign if j == routes else 0) for j, column in enumerate(program.columns)]
        bound = Relaxation(counting, rows).solve(self.budget).bound
        if sign > 0:
            return floor(max(0.0, bound))
        return floor(min(program.columns[routes].upper, 1e-6 - bound))


def _bound_with_more_vehicles(model: ArcModel, budget: Budget, spare: int = 0) -> float:
    """A bound on the solutions that use more vehicles of some type than the model has; `inf` if none may."""
    instance, fleets = model.instance, model.graph.fleets
    enough = {fleet.kind: enough_vehicles(instance, fleet.kind, spare) for fleet in fleets}
    short = [kind for kind, count in enough.items() if count not in (model.spec.routes[kind].most, instance.max_routes)]
    if not short:
        return inf
    program = Program("pooled", stop=model.program.stop)
    departures = catalogue.pooled(instance, model.objective, program, fleets, _SPARE_VEHICLES).graph.departures()
    bound = inf
    for kind in short:
        program.check_stop()
        more = Row("more", departures[kind], lower=enough[kind] + 1)
        bound = min(bound, Relaxation(program.columns, [*program.rows, more]).solve(budget).bound)
    return safe_bound(bound, 0.0)


class _VehicleSearch(Search):
    def turn(self, connect: Connect, start: Terms | None) -> tuple[News, bool]:
        if self.added_rows and self.run.rules.accept:
            # A row against a refused route also cuts off other quantities on it, which the user might accept.
            self.elsewhere = min(self.elsewhere, self.bound)
        return super().turn(connect, start)


class EditedSplitSearch(EditedSearch):
    """A user's rows may call for more vehicles than the model has, and may be about the quantities."""

    model: SplitDeliveries

    def mind_the_routes(self) -> None:
        self.cap(
            max(self.plain_bound, _bound_with_more_vehicles(self.model, self.budget)),
            f"Nothing is proved, because the model has {len(self.model.vehicles)} vehicles and your rows may need "
            "more. Give each vehicle type a count.",
        )

    def is_as_claimed(self, solution: Solution, verdict: Verification, values: Floats) -> bool | None:
        """Mending must have left the quantities as the user's rows saw them."""
        given = self.model.decode(values).routes
        room = 2 * len(given) * self.model.spec.slack.of_load(self.model.goods[0].deliveries.sum())
        pairs = zip(solution.routes, given, strict=True)
        same = all(np.allclose(a.quantities or (), b.quantities or (), rtol=0, atol=room) for a, b in pairs)
        return True if same and self.model.agrees(values, verdict) else None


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
