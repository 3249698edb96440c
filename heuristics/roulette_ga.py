"""Zhu's genetic algorithm for simultaneous delivery and pickup."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from mipvrp.basics.arrays import Floats, Ints
from mipvrp.heuristics.genetic.evolution import Algorithm
from mipvrp.heuristics.genetic.operators import giant_tour, mates, permutations, roulette, score_giant, sections, shares
from mipvrp.heuristics.genetic.population import Genes, Population
from mipvrp.heuristics.genetic.settings import Settings, count, rate
from mipvrp.kernels._search import Plan


@dataclass(frozen=True)
class RouletteSettings(Settings):
    """Table I. Without `multi_round`, it is the paper's basic GA."""

    population: int = count(500, least=2)
    generations: int = count(300)
    crossover: float = rate(0.85)
    mutation: float = rate(0.01)
    multi_round: bool = True


class RouletteGa(Algorithm[RouletteSettings]):
    """Section III."""

    name = "roulette-ga"
    defaults = RouletteSettings()
    splits = True

    def decode(self, chromosome: Genes) -> Plan:
        """III.A: a chromosome is an order of the customers, cut into routes by load and the other limits."""
        return self.problem.native.decode_giant(chromosome.tolist(), ())

    def encode(self, plan: Plan) -> Genes:
        """The plan's order."""
        return np.array(giant_tour(self.problem, plan.routes), np.int32)

    def initial(self) -> Genes:
        """III.B: random orders."""
        return permutations(self.rng, self.settings.population, self.problem.size)

    def score(self, genes: Genes) -> Floats:
        """III.C: the total cost. The fitness is 1 over that."""
        return score_giant(self.problem, genes)

    def breed(self, population: Population, stalled: int) -> Population:
        """III.D to III.F: selects, crosses and inverts. By step h, the best parent replaces the worst child."""
        rng, size = self.rng, len(population)
        select = multi_round_roulette if self.settings.multi_round else roulette
        tours = population.genes[select(rng, population.penalised(), size)]
        partners = mates(rng, size, self.settings.crossover)
        paired = partners != np.arange(size)
        tours[paired] = front_crossover(tours, tours[partners], *sections(rng, *tours.shape))[paired]
        mutants = rng.random(size) < self.settings.mutation
        tours[mutants] = inversion(tours[mutants], *sections(rng, int(mutants.sum()), self.problem.size))
        return population.best() + self.evaluate(tours).best(size - 1)


def multi_round_roulette(rng: Generator, costs: Floats, count: int) -> Ints:
    """III.D, a to g: each choice spins once for each individual and takes the one hit most, or of those the fitter."""
    fittest_first = np.argsort(costs, kind="stable")
    hits = rng.multinomial(len(costs), shares(costs)[fittest_first], size=count)
    return np.asarray(fittest_first[hits.argmax(axis=1)])


def front_crossover(tours: Genes, partners: Genes, first: Ints, last: Ints) -> Genes:
    """III.E: puts the partner's section in front of each tour, and drops those customers from the rest."""
    places, theirs = np.argsort(tours), np.argsort(partners)
    moved = (first <= theirs) & (theirs <= last)
    return (np.argsort(np.where(moved, theirs - tours.shape[1], places)) + 1).astype(tours.dtype)


def inversion(tours: Genes, first: Ints, last: Ints) -> Genes:
    """III.F: reverses a section of each tour."""
    places = np.arange(tours.shape[1])
    inside = (first <= places) & (places <= last)
    return np.take_along_axis(tours, np.where(inside, first + last - places, places), 1)
