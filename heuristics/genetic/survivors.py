"""A population that stays varied, after Vidal et al. (2012): a plan is fit if it is cheap, or unlike the others."""

import numpy as np
from numpy.random import Generator

from mipvrp.basics.arrays import Floats, Ints
from mipvrp.heuristics.search.problem import SearchProblem
from mipvrp.kernels._search import Plan

# So many of the cheapest plans survive however alike they are, and a plan is compared with so many of the nearest.
_ELITE, _NEAREST = 4, 4


class Survivors:
    """At most `size` plans, best first. Without `diversity`, only their cost counts."""

    def __init__(self, problem: SearchProblem, size: int, diversity: bool) -> None:
        self._problem, self._size, self._diversity = problem, size, diversity
        self.plans: list[Plan] = []
        self._neighbours = np.empty((0, 2, problem.size), np.int64)
        self._apart = np.empty((0, 0))

    def admit(self, plan: Plan) -> None:
        """Takes a plan in. If that is one too many, a copy goes, or else the least fit; never the best."""
        self._add(plan)
        if len(self.plans) > self._size:
            copies = (np.tril(self._apart == 0, -1)).any(axis=1) & self._diversity
            worst = 1 + (self._unfitness() + 2 * copies)[1:].argmax()
            self._keep(np.delete(np.arange(len(self.plans)), worst))

    def parents(self, rng: Generator, count: int) -> list[Plan]:
        """The fitter of two random plans, `count` times."""
        pairs, unfitness = rng.integers(len(self.plans), size=(count, 2)), self._unfitness()
        return [self.plans[pair[unfitness[pair].argmin()]] for pair in pairs]

    def _add(self, plan: Plan) -> None:
        own = _neighbours(plan, self._problem.size)
        # The share of the customers' legs, in either direction, that the other plan lacks.
        apart = (own[None, :, None] != self._neighbours[:, None]).all(axis=2).mean(axis=(1, 2))
        self.plans.append(plan)
        self._neighbours = np.concatenate([self._neighbours, own[None]])
        self._apart = np.block([[self._apart, apart[:, None]], [apart, np.inf]])
        self._keep(np.array(sorted(range(len(self.plans)), key=lambda index: self._problem.rank(self.plans[index]))))

    def _keep(self, kept: Ints) -> None:
        self.plans = [self.plans[index] for index in kept]
        self._neighbours, self._apart = self._neighbours[kept], self._apart[np.ix_(kept, kept)]

    def _unfitness(self) -> Floats:
        """The rank by cost, plus nearly as much for the rank by likeness to the nearest plans."""
        count = len(self.plans)
        distinctness = np.sort(self._apart)[:, : min(_NEAREST, count - 1)].sum(axis=1)
        likeness = np.argsort(np.argsort(-distinctness, kind="stable"))
        return np.asarray((np.arange(count) + self._diversity * max(1 - _ELITE / count, 0) * likeness) / count)


def _neighbours(plan: Plan, customers: int) -> Ints:
    """The stop before each customer and the stop after it: 0 for a depot, and -1 if it is on no route."""
    table = np.full((2, customers + 1), -1)
    for route in plan.routes:
        visits = route.visits
        table[:, visits] = [0, *visits[:-1]], [*visits[1:], 0]
    return table[:, 1:]
