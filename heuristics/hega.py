"""Devi and Chenniappan's hybrid encoding: integers order the customers, and bits choose the streets between them."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from mipvrp.basics.arrays import Floats
from mipvrp.heuristics.genetic.evolution import Algorithm, in_time
from mipvrp.heuristics.genetic.operators import giant_tour, one_point_crossover, permutations, roulette, score_giant
from mipvrp.heuristics.genetic.population import Genes, Population
from mipvrp.heuristics.genetic.settings import Settings, count, rate
from mipvrp.kernels._search import Plan

_BIT_VALUES = (4, 2, 1)


@dataclass(frozen=True)
class HegaSettings(Settings):
    """The paper gives only the sizes of a sample run, so all of these are ours."""

    population: int = count(100, least=2)
    generations: int = count(2000)
    crossover: float = rate(0.8)
    mutation: float = rate(0.1)


class Hega(Algorithm[HegaSettings]):
    """The paper's sections have no numbers, so they go by their headings."""

    name = "hega"
    defaults = HegaSettings()
    splits = True

    def encode(self, plan: Plan) -> Genes:
        """Figure 1.3: the n customers, then three random bits for each of the n + 1 gaps between them and the depot."""
        bits = self.rng.integers(2, size=len(_BIT_VALUES) * (self.problem.size + 1))
        return np.concatenate([giant_tour(self.problem, plan.routes), bits], dtype=np.int32)

    def initial(self) -> Genes:
        """Figure 1.2: feasible routes that do not overlap, strung together."""
        orders = in_time(self.searcher, permutations(self.rng, self.settings.population, self.problem.size))
        return np.array([self.encode(self.searcher.insert([], order.tolist())) for order in orders])

    def decode(self, chromosome: Genes) -> Plan:
        """Decoding: where the order is cut into routes, the gap's bits choose the street home and the street out."""
        tour, bits = np.hsplit(chromosome, [self.problem.size])
        return self.problem.native.decode_giant(tour.tolist(), turns(bits).tolist())

    def score(self, genes: Genes) -> Floats:
        """The objective value of each decoded chromosome."""
        tours, bits = np.hsplit(genes, [self.problem.size])
        return score_giant(self.problem, tours, turns(bits))

    def breed(self, population: Population, stalled: int) -> Population:
        """Selection by roulette; cross-over of the bits (Figure 1.4); mutation; reproduction, which keeps the best."""
        parents = population.genes[roulette(self.rng, population.penalised(), len(population) - 1)]
        tours, bits = np.hsplit(parents, [self.problem.size])
        bits = one_point_crossover(self.rng, bits, self.settings.crossover)
        tours = exchange(self.rng, tours, self.settings.mutation)
        return population.best() + self.evaluate(np.hstack([tours, bits]))


def turns(bits: Genes) -> Floats:
    """Decoding: each three bits as eighths. Of k streets, a turn t takes number ⌊tk⌋: for three, 0-2, 3-5 and 6-7."""
    return np.asarray(bits.reshape(*bits.shape[:-1], -1, len(_BIT_VALUES)) @ _BIT_VALUES / 8)


def exchange(rng: Generator, tours: Genes, rate: float) -> Genes:
    """Figure 1.5: with probability `rate`, two random customers of a tour change places."""
    rows = np.flatnonzero(rng.random(len(tours)) < rate)
    first, second = rng.integers(tours.shape[1], size=(2, len(rows)))
    mutated = tours.copy()
    mutated[rows, first], mutated[rows, second] = tours[rows, second], tours[rows, first]
    return mutated
