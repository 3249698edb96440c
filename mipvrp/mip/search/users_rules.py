"""A user's rules as rows of any model."""

from functools import cached_property
from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats, Ints
from mipvrp.mip.model import Model
from mipvrp.mip.program import Row
from mipvrp.model.network.rule_rows import rule_row
from mipvrp.model.side_constraints.expressions import Rule
from mipvrp.model.side_constraints.flow import Flow
from mipvrp.model.side_constraints.legs import LegIndex, Legs, summed
from mipvrp.model.side_constraints.rulebook import Rules
from mipvrp.model.verification.verifier import check_route


class UsersRules:
    """Every row holds for all solutions that keep the rules, but for `against_refused` with split deliveries."""

    def __init__(self, model: Model, rules: Rules) -> None:
        self._model, self._rules = model, rules

    def add_constraints(self) -> None:
        """Adds the rules that were given as a list."""
        for number, rule in enumerate(self._rules.constraints.values(), 1):
            self._model.program.check_stop()
            for row in self.rows(f"rule_{number}", rule):
                self._model.program.add(row)

    def separate(self, values: Floats) -> list[Row]:
        """The rows of `separate` that some values break."""
        if self._rules.separate is None:
            return []
        columns, legs = self._legs
        # A solver's noise must not make a whole solution look fractional.
        amounts = np.where(np.abs(values - np.rint(values)) < 1e-5, np.rint(values), values)[columns]
        flow = Flow(self._model.instance, Legs(*(part[amounts > 0] for part in legs)), amounts[amounts > 0])
        return [row for rule in self._rules.broken_rows(flow) for row in self.rows("separated", rule)]

    def against_refused(self, values: Floats) -> list[Row]:
        """A row against each valid route of a whole solution that `accept` refuses."""
        if self._rules.accept is None:
            return []
        model = self._model
        checked = (check_route(model.instance, route, model.objective) for route in model.decode(values).routes)
        return [
            Row("refused", terms, upper=len(terms) - 1)
            for (route, faults), terms in zip(checked, model.route_terms(values), strict=True)
            if route and not faults and not self._rules.accepts(route)
        ]

    @cached_property
    def _legs(self) -> tuple[Ints, Legs]:
        table = np.array(list(self._model.legs()), np.int64).reshape(-1, 5).T
        return table[0], Legs(table[1], table[2], table[3], table[4], 0 * table[0])

    @cached_property
    def _index(self) -> LegIndex:
        return LegIndex(self._legs[1])

    def rows(self, name: str, rule: Rule) -> list[Row]:
        """A rule as rows, of which there are none if it always holds."""
        at, weights, lower, upper = row = rule_row(rule, self._index)
        if row.always_holds:
            return []
        columns, totals = summed([(self._legs[0][at], weights)])
        # Weights that cancel on a route leave a speck.
        used = np.flatnonzero(np.abs(totals) > 1e-13)
        if not len(used):
            return [] if lower <= 0 <= upper else [Row(name, {self._model.routes: 1.0}, upper=-1)]
        terms = dict(zip(columns[used].tolist(), totals[used].tolist(), strict=True))
        if lower == upper or inf in (-lower, upper):
            return [Row(name, terms, lower, upper)]
        return [Row(f"{name}_least", terms, lower=lower), Row(f"{name}_most", terms, upper=upper)]
