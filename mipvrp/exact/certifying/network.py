"""The engine's view of a problem, with no stronger rows than those that the checker derives."""

from fractions import Fraction
from functools import cached_property
from math import inf, ldexp, log2

import numpy as np

from mipvrp.basics.arrays import Floats, Ints
from mipvrp.certificates.costs import dearest
from mipvrp.certificates.problem import Problem
from mipvrp.certificates.scope import Weights
from mipvrp.exact.pricing.network import BoundedRow, Network
from mipvrp.model.network.fleets import Fleet, fleets
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Run
from mipvrp.model.side_constraints.expressions import largest_factor, sides


def weights_of(objective: Objective) -> list[float]:
    return [objective.cost, objective.time, objective.duration, objective.vehicles]


class CertifyingNetwork(Network):
    """It takes the rows' sides from the checker's `problem`. The user's rules' rows are times their `rule_factors`."""

    def __init__(self, run: Run) -> None:
        weights = Weights.of(run.objective.name, weights_of(run.objective))
        rules = list(run.rules.constraints.values())
        self.problem = Problem(run.instance, weights, rules)
        self.rule_factors = [ldexp(1, -round(log2(largest_factor(sides(rule)[0])))) for rule in rules]
        self._has_solution = run.best is not None
        super().__init__(run)
        self.packing_sets = [list(choice.members) for choice in self.spec.disjoint_choices]
        self.problem.pack(self.packing_sets)
        self.most_routes = self.problem.most_routes

    def _add_graphs(self, candidates: list[Fleet], dearest: float) -> None:
        """With the arcs that the user's rules ban. Their rows keep those out."""
        super()._add_graphs(fleets(self.instance, self.objective), dearest)

    def _binding_constraints(self) -> list[BoundedRow]:
        rows: list[BoundedRow] = []
        for rule, exact, factor in zip(
            self.rules.constraints.values(), self.problem.rules, self.rule_factors, strict=True
        ):
            at, weights = self.leg_index.weights(sides(rule)[0])
            lower, upper = _side(exact.least, -inf) * factor, _side(exact.most, inf) * factor
            if lower > upper:
                rows.append((self.arc_row(weights[:0], at[:0]), 1, inf))
            else:
                rows.append((self.arc_row(weights * factor, at), lower, upper))
        return rows

    @property
    def usable_depots(self) -> set[int]:
        return {depot for _, depot in self.problem.homes}

    def branching_arcs(self, graph: int) -> Ints:
        """No row tells links, windows or the depots of reloads apart, so no branch needs to."""
        arcs = self.graphs[graph].arcs
        kinds = 2 * (arcs.tail.astype(np.int64) * self.nodes + arcs.head) + arcs.reloads
        _, firsts, positions = np.unique(kinds, return_index=True, return_inverse=True)
        return firsts[positions]

    @cached_property
    def loads(self) -> tuple[Floats, Floats]:
        """By deliveries and pickups alone."""
        shares = [np.array(amounts, float) / float(room) for amounts, room in self.problem.limited_goods]
        sure = sorted((self.spec.surely_served(each) * (1 - 1e-12) for each in shares), key=lambda each: -each.sum())
        first, second, *_ = *sure, np.zeros(self.nodes), np.zeros(self.nodes)
        return first, second

    @property
    def fewest_routes(self) -> int:
        return max(self._known_fewest, self.problem.fewest_routes)

    @cached_property
    def ceiling(self) -> float:
        """Only a proof that there is no solution rests on it."""
        return super().ceiling if self._has_solution else 1.01 * float(dearest(self.problem)) + 0.01 * self.unit


def _side(side: Fraction | None, otherwise: float) -> float:
    return otherwise if side is None else float(side)
