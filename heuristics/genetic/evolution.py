"""The loop that all genetic algorithms share, and what each must bring to it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from mipvrp.heuristics.genetic.population import Genes, Population, scores_of
from mipvrp.heuristics.genetic.settings import Settings
from mipvrp.heuristics.search.searcher import HOT, WARM, Searcher
from mipvrp.kernels._search import Plan
from mipvrp.model.geometry import Floats

S = TypeVar("S", bound=Settings)

# How many of the last generation are reported, for use as columns.
_SURVIVORS = 20


class Algorithm(ABC, Generic[S]):
    """A paper's encoding, selection and operators. If `improved`, each new chromosome is also searched from."""

    name: ClassVar[str]
    defaults: S
    splits: ClassVar[bool] = False

    def __init__(self, searcher: Searcher, settings: S, improved: bool = False) -> None:
        self.searcher = searcher
        self.problem = searcher.problem
        self.rng = searcher.rng
        self.settings = settings
        self.improved = improved

    @abstractmethod
    def initial(self) -> Genes:
        """The first generation. It may be smaller than asked once the run is finished, but not empty."""

    @abstractmethod
    def breed(self, population: Population, stalled: int) -> Population:
        """The next generation, after `stalled` generations without progress."""

    @abstractmethod
    def decode(self, chromosome: Any) -> Plan:
        """The routes that a chromosome stands for."""

    @abstractmethod
    def encode(self, plan: Plan) -> Any:
        """A chromosome for the plan, or as near to it as the encoding allows."""

    def score(self, genes: Genes) -> Floats:
        """Each chromosome's cost, routes and violations. Encodings in numbers do it in one native call."""
        return scores_of(map(self.decode, genes))

    def standing(self, population: Population) -> object:
        """Whatever changes when the population makes progress."""
        return population.best().scores.tolist()

    def evaluate(self, genes: Genes) -> Population:
        """Scores new chromosomes. Improvement first puts a better one in the place of each."""
        if self.improved:
            return self.population_of([self._improve(self.decode(chromosome)) for chromosome in genes])
        return Population(genes, self.score(genes), self.problem.objective.vehicles_first)

    def population_of(self, plans: list[Plan]) -> Population:
        """Individuals with the plans' chromosomes and scores."""
        genes = np.array([self.encode(plan) for plan in plans])
        return Population(genes, scores_of(plans), self.problem.objective.vehicles_first)

    def _improve(self, plan: Plan) -> Plan:
        if not self.searcher.run.finished:
            steps = self.settings.effort * self.problem.size
            plan = self.searcher.improve(plan.trips, steps, self.rng.choice([HOT, WARM]))
        self.searcher.report(plan, self.name)
        return plan


def evolve(algorithm: Algorithm[Any]) -> Iterator[Population]:
    """Yields each generation, the first included, and reports the best plans to the searcher.

    It ends after the settings' generations or stall, or when the run is finished.
    """
    settings, searcher = algorithm.settings, algorithm.searcher
    population = algorithm.evaluate(algorithm.initial())
    standing, stalled = None, 0
    for generation in range(settings.generations + 1):
        if generation:
            population = algorithm.breed(_with_news(algorithm, population), stalled)
        previous, standing = standing, algorithm.standing(population)
        stalled = stalled + 1 if standing == previous else 0
        if not stalled:
            _report(algorithm, population.best())
        yield population
        if searcher.run.finished or 0 < settings.stall <= stalled:
            break
    _, distinct = np.unique(population.scores, axis=0, return_index=True)
    _report(algorithm, population[distinct].best(_SURVIVORS))


def _with_news(algorithm: Algorithm[Any], population: Population) -> Population:
    """An improved algorithm takes in an incumbent that another method has found, in place of its worst."""
    news = algorithm.searcher.news(algorithm.name) if algorithm.improved else None
    return population.best(len(population) - 1) + algorithm.population_of([news]) if news else population


def _report(algorithm: Algorithm[Any], population: Population) -> None:
    """An improved algorithm has reported its plans as it made them."""
    for chromosome in () if algorithm.improved else population.genes:
        algorithm.searcher.report(algorithm.decode(chromosome), algorithm.name)
