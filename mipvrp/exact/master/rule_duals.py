"""A user's rules as rows of a linear program whose duals the user sees.

The search rounds a rule's sides and removes the arcs that it bans. Here each row is as it was given, so that its dual
is the slope of the value in its right side.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from math import log2

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.basics.errors import UnsupportedError
from mipvrp.exact.master.rows import Constraint, Kind
from mipvrp.exact.pricing.network import Network
from mipvrp.model.duals import Duals
from mipvrp.model.side_constraints.expressions import Expression, Rule, Term, content, sides, terms_of
from mipvrp.model.side_constraints.legs import pair_weights


@dataclass(frozen=True)
class _Row:
    """The master's `constraint` is the `rule` times `scale`. `terms` are those that name a vehicle type or a depot."""

    rule: Rule
    constraint: Constraint
    scale: float
    terms: list[Term]


class RuleRows:
    """The rows of the `constraints`, by name, and of whatever `separate` returns later."""

    def __init__(self, network: Network, constraints: dict[str, Rule]) -> None:
        self._network = network
        self._given = [self._row(name, rule) for name, rule in constraints.items()]
        self._separated: dict[object, _Row] = {}

    @property
    def given(self) -> list[Constraint]:
        return [row.constraint for row in self._given]

    def separated(self, rules: Iterable[Rule]) -> list[Constraint]:
        """The rows of those rules that are new."""
        new = {content(rule): rule for rule in rules if content(rule) not in self._separated}
        self._separated |= {key: self._row("a row from separate", rule) for key, rule in new.items()}
        return [self._separated[key].constraint for key in new]

    def slopes(self, dual_of: dict[Constraint, float]) -> Floats:
        """The duals of the given constraints, in the user's units."""
        return np.array([row.scale * dual_of[row.constraint] for row in self._given], float)

    def fold(self, dual_of: dict[Constraint, float], into: Duals) -> None:
        """Adds to some prices what the rows' duals add to a route's reduced cost."""
        assert into.arcs is not None and into.depots is not None
        for row in (*self._given, *self._separated.values()):
            dual = row.scale * dual_of.get(row.constraint, 0.0)
            if not dual:
                continue
            at, weights = pair_weights(sides(row.rule)[0], self._network.nodes, [self._common_fleet])
            into.arcs.flat[at] -= dual * weights
            for term in row.terms:
                origins, destinations, vehicle_type, depot = term.match
                nodes = destinations if origins is None else origins
                if self._names_a_type(term):
                    into.vehicles[vehicle_type] += dual * term.factors
                else:
                    into.depots[depot, slice(None) if nodes is None else list(nodes)] -= dual * term.factors

    @property
    def _common_fleet(self) -> tuple[int, int]:
        """A vehicle type and a depot that only the terms for all routes match."""
        instance = self._network.instance
        return 0 if len(instance.vehicle_types) == 1 else -1, 0 if len(instance.depots) == 1 else -1

    def _names_a_type(self, term: Term) -> bool:
        return term.match.vehicle_type not in (None, self._common_fleet[0])

    def _names_a_depot(self, term: Term) -> bool:
        return term.match.depot not in (None, self._common_fleet[1])

    def _row(self, name: str, rule: Rule) -> _Row:
        expression, lower, upper = sides(rule)
        at, weights = self._network.leg_index.weights(expression)
        scale = 2.0 ** -round(log2(np.abs(weights).max(initial=0.0) or 1.0))
        constraint = Constraint(self._network.arc_row(scale * weights, at), scale * lower, scale * upper, Kind.RULE)
        return _Row(rule, constraint, scale, self._terms_for_some_routes(name, expression))

    def _terms_for_some_routes(self, name: str, expression: Expression) -> list[Term]:
        terms = [term for term in terms_of(expression) if self._names_a_type(term) or self._names_a_depot(term)]
        if not all(map(self._has_a_price, terms)):
            raise UnsupportedError(
                f"relax cannot honour {name}: arc_costs are the same for every vehicle type and depot. Of one type it "
                "can count the routes, as in arcs(0, vehicle_type=1), and of one depot the visits, as in "
                "arcs(None, 7, depot=1)"
            )
        return terms

    def _has_a_price(self, term: Term) -> bool:
        """Whether it counts the routes of a type, or the visits from a depot. A reload passes node 0 once more."""
        origins, destinations, *_ = term.match
        if term.pairs is not None or (origins is not None and destinations is not None):
            return False
        nodes = destinations if origins is None else origins
        if self._network.has_reloads and (nodes is None or 0 in nodes):
            return False
        return not self._names_a_type(term) or (nodes == (0,) and not self._names_a_depot(term))
