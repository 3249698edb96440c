"""The hybrid algorithm of Korablev et al. for split deliveries: ants make the first generation."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mipvrp.basics.arrays import Floats, Ints
from mipvrp.heuristics.genetic.operators import RouteAlgorithm
from mipvrp.heuristics.genetic.population import Genes, Population
from mipvrp.heuristics.genetic.settings import Settings, count, rate
from mipvrp.heuristics.search import memory
from mipvrp.heuristics.search.searcher import Searcher
from mipvrp.kernels._search import Plan, PlannedRoute
from mipvrp.model.goods import part


@dataclass(frozen=True)
class AcoSettings(Settings):
    """The paper gives no values. The colony has an ant for each individual, and goes out `rounds` times.

    An ant prefers a leg by pheromone ** `alpha` × closeness ** `beta`.
    """

    population: int = count(200, least=2)
    generations: int = count(400)
    elite: float = rate(0.8)
    parents: int = count(4, least=1)
    rounds: int = count(5, least=1)
    alpha: float = 1.0
    beta: float = 3.0
    evaporation: float = rate(0.3)


class AcoHybrid(RouteAlgorithm[AcoSettings]):
    """It has no mutation: insertion in random order brings the variety."""

    name = "aco-hybrid"
    defaults = AcoSettings()

    def initial(self) -> Genes:
        """The best plans of all the colony's rounds. The best so far lays pheromone after each."""
        memory.require(self.searcher.run, more_matrices=1)
        pheromone = np.ones_like(self.problem.distances)
        plans: list[Plan] = []
        for _ in range(self.settings.rounds):
            tours = ant_tours(self.searcher, pheromone, self.settings)
            plans += (self.problem.native.decode_giant(tour, ()) for tour in tours.tolist())
            plans = sorted(plans, key=self.problem.rank)[: self.settings.population]
            if self.searcher.run.finished:
                break
            pheromone *= 1 - self.settings.evaporation
            for route in plans[0].routes:
                path = [self.problem.place(self.problem.vehicles[route.vehicle][1]), *route.visits]
                pheromone[path[:-1], path[1:]] += 1
        return np.array(plans)

    def breed(self, population: Population, stalled: int) -> Population:
        """The best distinct individuals stay, and are the parents of the rest."""
        size = max(len(population), 2)
        distinct = population[np.unique(population.scores.round(9), axis=0, return_index=True)[1]]
        elite = distinct.best(min(max(round(self.settings.elite * size), 1), size - 1))
        families = self.rng.choice(elite.genes, (size - len(elite), self.settings.parents))
        return elite + self.evaluate(np.array([pooling_crossover(self.searcher, family) for family in families]))


def ant_tours(searcher: Searcher, pheromone: Floats, settings: AcoSettings) -> Ints:
    """An order of the customers for each ant, which drives the largest vehicle.

    An ant chooses among the customers that it can reach in time and has load for, and starts afresh if there is none.
    Waiting counts as distance. If the run finishes meanwhile, the ants take the customers that are left as they come.
    """
    problem, ants = searcher.problem, settings.population
    types, customers = problem.instance.vehicle_types, slice(1, problem.size + 1)
    kind, depot = max(problem.vehicles, key=lambda vehicle: part(types[vehicle[0]].capacity), default=(0, 0))
    capacity, home, rows = part(types[kind].capacity), problem.place(depot), np.arange(ants)
    opens, closes, deliveries = problem.opens[customers], problem.closes[customers], problem.deliveries[customers]
    needed = np.minimum(deliveries, 1e-6) if problem.instance.split_deliveries else deliveries
    place, load, clock = np.full(ants, home), np.zeros(ants), np.full(ants, problem.opens[home])
    turn = np.full((ants, problem.size), np.inf)
    for step in range(problem.size):
        if searcher.run.finished:
            break
        arrival = clock[:, None] + problem.durations[place, customers] / types[kind].speed
        possible = np.isinf(turn) & (arrival <= closes) & (load[:, None] + needed <= capacity)
        stuck = ~possible.any(axis=1)
        place[stuck], load[stuck], possible[stuck] = home, 0, np.isinf(turn[stuck])
        arrival[stuck] = problem.opens[home] + problem.durations[home, customers] / types[kind].speed
        start = np.maximum(arrival, opens)
        remoteness = problem.distances[place, customers] + start - arrival
        appeal = settings.alpha * _log(pheromone[place, customers]) - settings.beta * _log(remoteness)
        # The largest of log-weights plus Gumbel noise is a draw in proportion to the weights.
        chosen = np.where(possible, appeal + searcher.rng.gumbel(size=appeal.shape), -np.inf).argmax(axis=1)
        turn[rows, chosen], place, load = step, chosen + 1, load + deliveries[chosen]
        clock = start[rows, chosen] + problem.services[place]
        load[load > capacity] %= capacity or 1
    return np.argsort(turn, kind="stable") + 1


def pooling_crossover(searcher: Searcher, parents: Sequence[Plan]) -> Plan:
    """Draws routes from the parents' pool, each dropping those that share a customer, and inserts who is left.

    A route is also dropped if no vehicle is left for it. A customer whose other shares were dropped is inserted afresh.
    """
    problem = searcher.problem
    pool = [route for parent in parents for route in parent.routes]
    routes: list[PlannedRoute] = []
    taken: set[int] = set()
    served: set[int] = set()
    used: Counter[int] = Counter()
    for index in searcher.rng.permutation(len(pool)):
        route, visits = pool[index], pool[index].visits
        kind = problem.vehicles[route.vehicle][0]
        spare = used[kind] != problem.instance.vehicle_types[kind].count and len(routes) != problem.instance.max_routes
        if spare and taken.isdisjoint(visits):
            routes.append(route)
            taken.update(visits)
            used[kind] += 1
            shares = zip(visits, route.quantities, strict=False)
            served |= set(visits) - {customer for customer, share in shares if share < problem.deliveries[customer]}
    unserved = [customer for customer in range(1, problem.size + 1) if customer not in served]
    searcher.rng.shuffle(unserved)
    return searcher.insert(routes, unserved)


def _log(values: Floats) -> Floats:
    return np.log(np.maximum(values, 1e-12))
