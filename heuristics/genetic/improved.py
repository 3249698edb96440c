"""The loop of an improved algorithm: annealing searches from each child, and the population is kept varied."""

from collections.abc import Iterator
from math import ceil
from typing import Any

import numpy as np

from mipvrp.heuristics.genetic.evolution import Algorithm
from mipvrp.heuristics.genetic.population import Genes, Population, scores_of
from mipvrp.heuristics.genetic.route_exchange import route_exchange
from mipvrp.heuristics.genetic.settings import Settings
from mipvrp.heuristics.genetic.survivors import Survivors
from mipvrp.heuristics.search.searcher import HOT
from mipvrp.heuristics.search.vehicle_types import UNLIMITED
from mipvrp.kernels._search import Plan, PlannedRoute

# The individuals that a generation adds.
_BROOD = 6
# Hotter annealing would forget what a child has from its parents.
_CHILDS_HEAT = (0.04, 0.16)
_FOUNDERS_EFFORT = 1.5
# Annealing adds a route far more easily than it drops one. So these shares of the children may have only as many routes
# as some parent, or one fewer; and this share of the founders one fewer than the best.
_AS_MANY, _ONE_FEWER, _FOUNDERS_WITH_FEWER = 0.6, 0.1, 0.4


def founding_steps(settings: Settings) -> int:
    """How many steps the first population takes."""
    return ceil(settings.population / _BROOD)


class ImprovedEvolution:
    """One population of an algorithm, from its founders until it stalls. Every plan is reported to the searcher."""

    def __init__(self, algorithm: Algorithm[Any]) -> None:
        self._algorithm, self._searcher, self._rng = algorithm, algorithm.searcher, algorithm.rng
        self._settings: Settings = algorithm.settings
        self._survivors = Survivors(algorithm.problem, self._settings.population, self._settings.diversity)
        algorithm.improver = self._raise_children

    def steps(self) -> Iterator[None]:
        """Yields after each brood of founders, and then after each generation."""
        searcher, survivors, founders = self._searcher, self._survivors, self._algorithm.initial()
        for first in range(0, len(founders), _BROOD):
            for chromosome in founders[first : first + _BROOD]:
                fewer = survivors.plans and self._rng.random() < _FOUNDERS_WITH_FEWER
                most_routes = survivors.plans[0].route_count - 1 if fewer else UNLIMITED
                self._admit(self._algorithm.decode(chromosome).routes, _FOUNDERS_EFFORT, HOT, most_routes)
            yield
        stalled = 0
        while not searcher.run.finished and not 0 < self._settings.stall <= stalled:
            news = searcher.news(self._algorithm.name)
            if news:
                survivors.admit(news)
            best = survivors.plans[0]
            self._breed()
            stalled = stalled + 1 if survivors.plans[0] is best else 0
            yield

    def _breed(self) -> None:
        """By route exchange, or else by the algorithm's own selection and operators."""
        parents = self._survivors.parents(self._rng, _BROOD)
        if self._rng.random() >= self._settings.exchange:
            self._algorithm.breed(self._population(parents), 0)
            return
        for parent, mate in zip(parents, self._survivors.parents(self._rng, _BROOD), strict=True):
            crossed = self._rng.random() < getattr(self._settings, "crossover", 1)
            self._raise_child(route_exchange(self._searcher, parent, mate) if crossed else parent.routes)

    def _raise_children(self, genes: Genes) -> Population:
        return self._population([self._raise_child(self._algorithm.decode(each).routes) for each in genes])

    def _raise_child(self, routes: list[PlannedRoute]) -> Plan:
        draw, (model,) = self._rng.random(), self._survivors.parents(self._rng, 1)
        limited = model.route_count - 1 if draw < _ONE_FEWER else model.route_count
        most_routes = limited if draw < _AS_MANY + _ONE_FEWER else UNLIMITED
        heat = float(np.exp(self._rng.uniform(*np.log(_CHILDS_HEAT))))
        return self._admit(routes, 1, heat, most_routes)

    def _admit(self, routes: list[PlannedRoute], effort: float, heat: float, most_routes: int) -> Plan:
        searcher = self._searcher
        steps = int(effort * self._settings.effort * searcher.problem.size)
        plan = searcher.assess(routes) if searcher.run.finished else searcher.improve(routes, steps, heat, most_routes)
        searcher.report(plan, self._algorithm.name)
        self._survivors.admit(plan)
        return plan

    def _population(self, plans: list[Plan]) -> Population:
        genes = np.array([self._algorithm.encode(plan) for plan in plans])
        return Population(genes, scores_of(plans), self._searcher.problem.objective.vehicles_first)
