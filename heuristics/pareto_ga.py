"""The genetic algorithm of Korablev et al. for time windows, which ranks by vehicles and cost together."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from mipvrp.basics.arrays import Floats
from mipvrp.heuristics.genetic.operators import RouteAlgorithm, mates, permutations
from mipvrp.heuristics.genetic.population import Genes, Indices, Population
from mipvrp.heuristics.genetic.settings import Settings, count, rate
from mipvrp.heuristics.search.searcher import Searcher
from mipvrp.kernels._search import Plan, PlannedRoute


@dataclass(frozen=True)
class ParetoSettings(Settings):
    """The paper gives no values. `greedy` is its R and `stall` its Z; `radius` is a share of the mean distance."""

    population: int = count(300, least=2)
    generations: int = count(1000)
    stall: int = count(60)
    greedy: float = rate(0.1)
    radius: float = 0.5
    tournament: int = count(3, least=1)
    crossover: float = rate(0.8)
    mutation: float = rate(0.1)


class ParetoGa(RouteAlgorithm[ParetoSettings]):
    """Its operators keep every route feasible."""

    name = "pareto-ga"
    defaults = ParetoSettings()

    def initial(self) -> Genes:
        """Greedy and random orders, cut into routes."""
        size, distances = self.problem.size, self.problem.distances
        between = distances[1 : size + 1, 1 : size + 1]
        radius = self.settings.radius * between.mean()
        plans = []
        for index, tour in enumerate(permutations(self.rng, self.settings.population, size)):
            greedy = index < self.settings.greedy * self.settings.population and not self.searcher.run.finished
            order = greedy_radius_order(between, tour.tolist(), radius) if greedy else tour.tolist()
            plans.append(self.problem.native.decode_giant(order, ()))
        return np.array(plans)

    def breed(self, population: Population, stalled: int) -> Population:
        """The first front stays; tournaments on rank choose the parents of the rest."""
        ranks, settings = pareto_ranks(population.scores), self.settings
        elite = _front(population, ranks).best(len(population) // 2)
        parents = population.genes[tournament(self.rng, ranks, settings.tournament, len(population) - len(elite))]
        children = parents.copy()
        for own, mate in enumerate(mates(self.rng, len(parents), settings.crossover)):
            if mate != own and not self.searcher.run.finished:
                children[own] = best_cost_route_crossover(self.searcher, parents[own], parents[mate])
        for mutant in np.flatnonzero(self.rng.random(len(children)) < settings.mutation):
            children[mutant] = constrained_reversal(self.searcher, children[mutant])
        return elite + self.evaluate(children)

    def standing(self, population: Population) -> object:
        """The first front."""
        return _front(population, pareto_ranks(population.scores)).scores.tolist()


def greedy_radius_order(distances: Floats, starts: list[int], radius: float) -> list[int]:
    """Goes on to the nearest unvisited customer within the radius, or else to the next unvisited one of `starts`."""
    order: list[int] = []
    taken = np.zeros(len(starts))
    for customer in starts:
        while not taken[customer - 1]:
            order.append(customer)
            taken[customer - 1] = np.inf
            away = distances[customer - 1] + taken
            if away.min() <= radius:
                customer = int(away.argmin()) + 1
    return order


def pareto_ranks(scores: Floats) -> Indices:
    """Rank 1 for those that none beats on both routes and cost, rank 2 among the rest, and so on.

    Fewer violations beat anything.
    """
    points, owners = np.unique(scores[:, ::-1].round(9), axis=0, return_inverse=True)
    ranks = np.zeros(len(points), np.intp)
    for rank in range(1, len(points) + 1):
        left = np.flatnonzero(ranks == 0)
        if not len(left):
            break
        # The points are sorted by violations, routes and cost, so only an earlier one can beat another.
        left = left[points[left, 0] == points[left[0], 0]]
        costs = points[left, 2]
        ranks[left[costs < np.append(np.inf, np.minimum.accumulate(costs)[:-1])]] = rank
    return ranks[owners.ravel()]


def tournament(rng: Generator, ranks: Indices, size: int, count: int) -> Indices:
    """The best-ranked of `size` random individuals, `count` times."""
    entrants = rng.integers(len(ranks), size=(count, size))
    return np.asarray(entrants[np.arange(count), ranks[entrants].argmin(axis=1)])


def best_cost_route_crossover(searcher: Searcher, parent: Plan, mate: Plan) -> Plan:
    """Takes the customers of one of the mate's routes out of the parent, and puts each back where it costs least."""
    if not mate.route_count:
        return parent
    customers = mate.routes[searcher.rng.integers(mate.route_count)].visits
    searcher.rng.shuffle(customers)
    return searcher.insert(parent.routes, customers)


def constrained_reversal(searcher: Searcher, plan: Plan) -> Plan:
    """Reverses two or three successive customers of a random route, unless that breaks a rule."""
    if not (routes := plan.routes):
        return plan
    rng = searcher.rng
    index, length = int(rng.integers(len(routes))), int(rng.integers(2, 4))
    visits, quantities = routes[index].visits, routes[index].quantities
    first = int(rng.integers(max(len(visits) - length, 0) + 1))
    section = slice(first, first + length)
    visits[section], quantities[section] = visits[section][::-1], quantities[section][::-1]
    routes[index] = PlannedRoute(routes[index].vehicle, visits, quantities, routes[index].reloads)
    mutant = searcher.assess(routes)
    return mutant if mutant.violations <= plan.violations else plan


def _front(population: Population, ranks: Indices) -> Population:
    """One individual for each point of rank 1."""
    first = population[ranks == 1]
    return first[np.unique(first.scores[:, 1], return_index=True)[1]]
