"""Rows that enter the master only once its solution breaks them.

They come from a user's `separate`, and from routes that pricing allows but the verifier or a user's `accept` does not.
"""

from collections.abc import Collection
from math import inf

from mipvrp.basics.arrays import Floats, Mask
from mipvrp.exact.master.columns import Columns
from mipvrp.exact.master.rows import Constraint, Kind
from mipvrp.exact.pricing.network import Network
from mipvrp.model.network.rule_rows import rule_row
from mipvrp.model.objective import Objective
from mipvrp.model.side_constraints.expressions import Rule, content
from mipvrp.model.side_constraints.flow import Flow, flow_of
from mipvrp.model.side_constraints.rulebook import Rules
from mipvrp.model.solution import Route, ScheduledRoute, Solution
from mipvrp.model.verification.verifier import check_solution, valid_route


class LazyRows:
    """`were_needed` says whether the search has made any, here or before a handover."""

    def __init__(self, network: Network, rules: Rules) -> None:
        self._network, self._rules = network, rules
        self._schedules: dict[Route, ScheduledRoute | None] = {}
        self._made: dict[object, Constraint] = {}
        self.were_needed = False

    def allowed(self, route: Route) -> ScheduledRoute | None:
        """A route's schedule, unless the verifier or the user refuses it."""
        if route not in self._schedules:
            scheduled = valid_route(self._network.instance, route, self._network.objective)
            self._schedules[route] = scheduled if scheduled and self._rules.accepts(scheduled) else None
        return self._schedules[route]

    def allows(self, columns: Columns) -> Mask:
        """Which columns are `allowed` routes."""
        allowed = columns.elementary()
        allowed[allowed] = [bool(self.allowed(route)) for route in self._network.routes(columns.take(allowed))]
        return allowed

    def against_solution(self, routes: tuple[Route, ...], present: Collection[Constraint]) -> list[Constraint] | None:
        """Rows that a whole solution breaks, beyond those that are `present`; None if it is a true solution."""
        schedules = [scheduled for scheduled in map(self.allowed, routes) if scheduled]
        if len(schedules) < len(routes):
            rows = [self.forbidding((route,)) for route in routes if not self.allowed(route)]
        elif self._overdraws_a_stock(routes):
            rows = [self.forbidding(routes)]
        elif self._rules.violations(schedules):
            broken = map(self._row, self._rules.broken_rows(flow_of(self._network.instance, routes)))
            # A rule's row is a hair wider than the rule, so the solution may keep the row.
            rows = [row for row in broken if row not in present] or [self.forbidding(routes, alone=True)]
        else:
            return None
        self.were_needed = True
        return [row for row in rows if row not in present]

    def against_flow(self, columns: Columns, values: Floats, present: Collection[Constraint]) -> list[Constraint]:
        """The rows of `separate` that a fractional solution breaks, beyond those that are `present`."""
        if self._rules.separate is None:
            return []
        flow = Flow(self._network.instance, self._network.legs_of(columns), values[columns.owners])
        return [row for row in dict.fromkeys(map(self._row, self._rules.broken_rows(flow))) if row not in present]

    def _overdraws_a_stock(self, routes: tuple[Route, ...]) -> bool:
        """A stock's row is a hair wider than its limit. Further routes could only take more of it."""
        network = self._network
        return (
            bool(network.spec.stocks) and not check_solution(network.instance, Solution(routes), Objective()).feasible
        )

    def _row(self, rule: Rule) -> Constraint:
        key = content(rule)
        if key not in self._made:
            at, weights, lower, upper = rule_row(rule, self._network.leg_index)
            self._made[key] = Constraint(self._network.arc_row(weights, at), lower, upper, Kind.LAZY)
        return self._made[key]

    def forbidding(self, routes: tuple[Route, ...], alone: bool = False) -> Constraint:
        """A solution that has all the arcs of some routes has those routes. If `alone`, further routes excuse it."""
        key = frozenset(routes), alone
        if key not in self._made:
            network, chosen = self._network, self._network.columns_of(routes)
            weights = -1.0 * (alone & (network.legs.tail == 0))
            for column, number in enumerate(chosen.graph.tolist()):
                arcs = network.graphs[number].twins_of(chosen.arcs[chosen.span(column)])
                weights[network.first_arcs[number] + arcs] = 1
            self._made[key] = Constraint(network.arc_row(weights), -inf, len(chosen.arcs) - 1, Kind.LAZY)
        return self._made[key]
