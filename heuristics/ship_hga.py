"""The hybrid genetic algorithm of Yusuf, Baba and Iksan for ships from several depots."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from mipvrp.basics.arrays import Floats
from mipvrp.heuristics.genetic.evolution import Algorithm
from mipvrp.heuristics.genetic.operators import Lineup, giant_tour, mates, sections
from mipvrp.heuristics.genetic.population import Genes, Indices, Population
from mipvrp.heuristics.genetic.settings import Settings, count, rate
from mipvrp.kernels._search import Plan, PlannedRoute
from mipvrp.model.goods import part
from mipvrp.model.specs.building import spec_of


@dataclass(frozen=True)
class ShipSettings(Settings):
    """The paper's values. Without `improvement`, it is the paper's general GA.

    The paper does not say how many chromosomes of a generation are improved; here `searched` are.
    """

    population: int = count(100, least=2)
    generations: int = count(1000)
    selection: float = rate(0.5)
    crossover: float = rate(0.7)
    mutation: float = rate(0.5)
    improvement: bool = True
    searched: int = count(2, least=1)


class ShipHga(Algorithm[ShipSettings]):
    """A chromosome lists each ship's ports in turn. The genes above n are the borders between the ships."""

    name = "ship-hga"
    defaults = ShipSettings()

    @cached_property
    def lineup(self) -> Lineup:
        """The ships."""
        return Lineup(self.searcher)

    def initial(self) -> Genes:
        """A different partition for each individual."""
        chromosomes = [self.encode(self._partition())]
        while len(chromosomes) < self.settings.population and not self.searcher.run.finished:
            chromosomes.append(self.encode(self._partition()))
        return np.array(chromosomes)

    def breed(self, population: Population, stalled: int) -> Population:
        """Selects, crosses and shifts. Then comes the improvement step, unless every child is improved anyway."""
        rng, settings, size = self.rng, self.settings, len(population)
        parents = population[rate_selection(rng, population.order(), settings.selection)]
        partners = parents.genes[mates(rng, size, settings.crossover)]
        genes = multi_point_crossover(parents.genes, partners, *sections(rng, *partners.shape))
        mutants = rng.random(size) < settings.mutation
        genes[mutants] = shift_neighbour(rng, genes[mutants], self.problem.size)
        children = self.evaluate(genes)
        return self.improve_some(children) if settings.improvement and not self.improver else children

    def improve_some(self, population: Population) -> Population:
        """Local search on a few random chromosomes. A result takes the chromosome's place if it is no worse."""
        shuffled = self.rng.permutation(len(population))
        chosen, others = population[shuffled[: self.settings.searched]], population[shuffled[self.settings.searched :]]
        plans = [self.searcher.anneal(self.decode(chromosome).routes, 0) for chromosome in chosen.genes]
        return no_worse(chosen, self.evaluate(np.array([self.encode(plan) for plan in plans]))) + others

    def decode(self, chromosome: Genes) -> Plan:
        """See `Algorithm`."""
        return self.lineup.decode(chromosome * (chromosome <= self.problem.size))

    def encode(self, plan: Plan) -> Genes:
        """See `Algorithm`."""
        routes = enumerate(self.lineup.assign(plan.routes), self.problem.size + 1)
        return np.array([gene for border, route in routes for gene in (*route, border)][:-1], np.int32)

    def score(self, genes: Genes) -> Floats:
        """See `Algorithm`."""
        return self.lineup.score(genes * (genes <= self.problem.size))

    def _partition(self) -> Plan:
        """Clusters the ports, gives larger clusters larger ships, and orders each by cheapest insertion.

        A port that its cluster's ship cannot take goes to the cheapest voyage that can.
        """
        problem, types = self.problem, self.problem.instance.vehicle_types
        between = problem.distances[1 : problem.size + 1, 1 : problem.size + 1]
        # Ports that must share a voyage go with the first of them.
        tied = {
            port: group * (port == group[0]) for group in spec_of(problem.instance).ties.companions for port in group
        }
        groups = [
            [each for port in ports for each in tied.get(port, [port])]
            for ports in clusters(self.rng, between, len(self.lineup))
        ]
        groups.sort(key=lambda ports: -problem.deliveries[ports].sum())
        ships = sorted(self.lineup.types, key=lambda kind: -part(types[kind].capacity))
        routes = [route for kind, ports in zip(ships, groups, strict=False) for route in self._voyage(kind, ports)]
        placed = sum(len(route.visits) for route in routes)
        return self.searcher.insert(routes, giant_tour(problem, routes)[placed:])

    def _voyage(self, kind: int, ports: list[int]) -> list[PlannedRoute]:
        """The ship's voyage from the first port that it can serve, if there is one."""
        instance = self.problem.instance
        for first in ports:
            alone = self.problem.native.decode_parted([first], [kind]).routes
            if alone and instance.customers[first - 1].id not in instance.vehicle_types[kind].forbidden:
                return self.searcher.insert(alone, [port for port in ports if port != first], may_open=False).routes
        return []


def clusters(rng: Generator, distances: Floats, count: int) -> list[list[int]]:
    """Groups the ports around `count` random ones, each with the nearest. A group lists its nearest ports first."""
    centres = rng.permutation(len(distances))[:count]
    away = distances[centres]
    nearest, closest_first = away.argmin(axis=0), np.argsort(away.min(axis=0), kind="stable")
    return [(closest_first[nearest[closest_first] == centre] + 1).tolist() for centre in range(len(centres))]


def rate_selection(rng: Generator, best_first: Indices, rate: float) -> Indices:
    """Keeps each individual with probability `rate`, and fills the other places with the best."""
    own = np.arange(len(best_first))
    return np.where(rng.random(len(own)) <= rate, own, best_first[0])


def multi_point_crossover(genes: Genes, partners: Genes, first: Indices, last: Indices) -> Genes:
    """Takes the partner's section in place. A gene that would then occur twice gives way to the one it displaced."""
    rows, places = np.arange(len(genes))[:, None], np.arange(genes.shape[1])
    inside = (first <= places) & (places <= last)
    displaced = np.tile(np.arange(genes.shape[1] + 1, dtype=genes.dtype), (len(genes), 1))
    displaced[rows, partners] = np.where(inside, genes, partners)
    # Squaring the map follows chains of displacement to their ends.
    for _ in range(genes.shape[1].bit_length()):
        displaced = displaced[rows, displaced]
    return np.where(inside, partners, displaced[rows, genes])


def shift_neighbour(rng: Generator, genes: Genes, ports: int) -> Genes:
    """Exchanges a random port of a random route with one of the next route, and half the time goes on to the third."""
    count, length = genes.shape
    routes = length - ports + 1
    borders = np.nonzero(genes > ports)[1].reshape(count, routes - 1)
    starts, ends = np.insert(borders + 1, 0, 0, axis=1), np.insert(borders, routes - 1, length, axis=1)
    rows = np.arange(count)[:, None]
    chosen = (rng.integers(routes, size=(count, 1)) + np.arange(3)) % routes
    sizes = (ends - starts)[rows, chosen]
    places = starts[rows, chosen] + (rng.random(sizes.shape) * sizes).astype(int)
    shifted = genes.copy()
    for step, wanted in enumerate((True, rng.random(count) < 0.5)):
        able = np.flatnonzero(wanted * sizes[:, step] * sizes[:, step + 1])
        here, there = places[able, step], places[able, step + 1]
        shifted[able, here], shifted[able, there] = shifted[able, there], shifted[able, here]
    return shifted


def no_worse(parents: Population, children: Population) -> Population:
    """In each place the child, unless the parent is better."""
    both, own = children + parents, np.arange(len(children))
    ranks = np.argsort(both.order())
    return both[np.where(ranks[own] < ranks[own + len(own)], own, own + len(own))]
