"""Each operator does what its paper says."""

from dataclasses import replace

import numpy as np
import pytest

import mipvrp
from mipvrp.heuristics import aco_hybrid, hega, pareto_ga, roulette_ga, ship_hga, sweep_ga
from mipvrp.heuristics.genetic import operators, sweep
from mipvrp.heuristics.genetic.evolution import evolve
from mipvrp.heuristics.genetic.population import Population
from mipvrp.kernels._search import PlannedRoute
from mipvrp.model.instance import Link

from support.searchers import plane, searcher_for, visits

LINE = [(x, 0) for x in range(1, 7)]


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def started(algorithm, instance, **settings):
    """An algorithm and its first generation."""
    made = algorithm(searcher_for(instance), replace(algorithm.defaults, **settings))
    return made, made.evaluate(made.initial())


def section(first, last):
    return np.array([[first]]), np.array([[last]])


def test_roulette_chooses_in_proportion_to_one_over_cost(rng):
    chosen = operators.roulette(rng, np.array([1.0, 2.0, 4.0]), 20_000)
    assert np.bincount(chosen) / 20_000 == pytest.approx([4 / 7, 2 / 7, 1 / 7], abs=0.015)


def test_one_point_crossover_exchanges_tails(rng):
    first, second = operators.one_point_crossover(rng, np.array([[0] * 8, [1] * 8]), 1.0)
    assert (first[0], first[-1]) == (0, 1) and (np.diff(first) >= 0).all() and (first + second == 1).all()


def test_mates_pair_up_at_the_crossover_rate(rng):
    mates = operators.mates(rng, 10_001, 0.7)
    assert (mates[mates] == np.arange(10_001)).all()
    assert (mates != np.arange(10_001)).mean() == pytest.approx(0.7, abs=0.02)


class TestZhu:
    def test_the_most_hit_individual_wins_and_a_tie_goes_to_the_fitter(self, rng):
        # Two spins at 3/4 and 1/4: the less fit wins only if it is hit twice.
        chosen = roulette_ga.multi_round_roulette(rng, np.array([3.0, 1.0]), 20_000)
        assert (chosen == 0).mean() == pytest.approx(1 / 16, abs=0.01)

    def test_crossover_moves_the_partners_section_to_the_front(self):
        child = roulette_ga.front_crossover(
            np.array([[1, 2, 3, 4, 5, 6]]), np.array([[6, 5, 2, 4, 3, 1]]), *section(1, 3)
        )
        assert child.tolist() == [[5, 2, 4, 1, 3, 6]]

    def test_mutation_inverts_a_section(self):
        assert roulette_ga.inversion(np.array([[1, 2, 3, 4, 5, 6]]), *section(1, 4)).tolist() == [[1, 5, 4, 3, 2, 6]]

    def test_the_order_is_cut_where_the_load_with_pickups_would_overflow(self):
        instance = plane([(1, 0, {"pickup": 3}), (2, 0), (3, 0)], capacity=3)
        algorithm, _ = started(roulette_ga.RouletteGa, instance, population=2)
        assert visits(algorithm.decode(np.array([1, 2, 3]))) == [[1], [2, 3]]
        assert visits(algorithm.decode(np.array([2, 3, 1]))) == [[2, 3, 1]]


class TestDevi:
    @pytest.mark.parametrize(
        ("links", "streets"), [(0, "00000000"), (1, "00001111"), (2, "00011122"), (3, "00112233"), (4, "00112334")]
    )
    def test_three_bits_are_shared_evenly_among_the_streets(self, links, streets):
        instance = plane([(1, 0)], links=tuple(Link("D", "1", 2 + k) for k in range(links)))
        algorithm, _ = started(hega.Hega, instance, population=2)
        chromosomes = np.array([[1, *map(int, f"{value:03b}"), 1, 1, 1] for value in range(8)])
        expected = [2 + int(street) for street in streets]
        assert [algorithm.decode(chromosome).cost for chromosome in chromosomes] == expected
        assert algorithm.score(chromosomes)[:, 0].tolist() == expected

    def test_crossover_changes_only_bits_and_mutation_only_integers(self):
        for crossover, mutation in ((1, 0), (0, 1)):
            instance = mipvrp.generate("cvrp", customers=12, capacity=40)
            algorithm, parents = started(hega.Hega, instance, population=20, crossover=crossover, mutation=mutation)
            children = algorithm.breed(parents, 0)
            for part, may_change in ((slice(12), mutation), (slice(12, None), crossover)):
                known = {tuple(genes[part]) for genes in parents.genes}
                assert any(tuple(genes[part]) not in known for genes in children.genes) == bool(may_change)

    def test_exchange_swaps_two_customers(self, rng):
        tours = operators.permutations(rng, 50, 9)
        mutated = hega.exchange(rng, tours, 1.0)
        assert set((mutated != tours).sum(axis=1)) == {0, 2} and (np.sort(mutated) == np.sort(tours)).all()


class TestKorablev:
    def test_pareto_ranks_peel_off_fronts_of_cost_and_routes(self):
        scores = np.array([[10, 3, 0], [12, 2, 0], [11, 3, 0], [10, 4, 0], [13, 4, 0], [10, 3, 0], [1, 1, 1]], float)
        assert pareto_ga.pareto_ranks(scores).tolist() == [1, 1, 2, 2, 3, 1, 4]

    def test_the_greedy_order_follows_the_nearest_within_the_radius(self):
        places = np.array([0, 1, 2.5, 10, 11])
        distances = np.abs(places - places[:, None])
        assert pareto_ga.greedy_radius_order(distances, [2, 5, 3, 1, 4], 2) == [2, 1, 5, 4, 3]

    def test_a_tournament_takes_the_best_rank_among_its_entrants(self, rng):
        assert (pareto_ga.tournament(rng, np.array([2, 1]), 3, 20_000) == 0).mean() == pytest.approx(1 / 8, abs=0.01)

    def test_best_cost_route_crossover_reinserts_the_mates_route(self):
        searcher = searcher_for(plane([(0, 5), (5, 5), (5, 0)]))
        parent, mate = (
            searcher.assess([PlannedRoute(0, [1, 3]), PlannedRoute(0, [2])]),
            searcher.assess([PlannedRoute(0, [2])]),
        )
        assert visits(pareto_ga.best_cost_route_crossover(searcher, parent, mate)) == [[1, 2, 3]]

    def test_reversal_turns_two_or_three_customers_and_keeps_the_windows(self):
        def mutants(points):
            searcher = searcher_for(plane(points))
            plan = searcher.assess([PlannedRoute(0, [1, 2, 3, 4])])
            return {"".join(map(str, *visits(pareto_ga.constrained_reversal(searcher, plan)))) for _ in range(100)}

        assert mutants(LINE[:4]) == {"2134", "1324", "1243", "3214", "1432"}
        assert mutants([(1, 0, {"window": (0, 1)}), *LINE[1:4]]) == {"1234", "1324", "1243", "1432"}

    def test_the_genetic_algorithm_stops_on_a_stall(self):
        algorithm, _ = started(pareto_ga.ParetoGa, plane(LINE[:1]), population=4, stall=7)
        assert len(list(evolve(algorithm))) == 8

    @pytest.mark.parametrize(("early", "late"), [(1, 2), (2, 1)])
    def test_insertion_breaks_a_tie_by_waiting(self, early, late):
        # Customer 3 is as near to one route as to the other, and opens late.
        windows = {early: (0, 10), late: (0, 40)}
        points = [(10, 0, {"window": windows[1]}), (-10, 0, {"window": windows[2]}), (0, 5, {"window": (70, 99)})]
        plan = searcher_for(plane(points)).insert([PlannedRoute(0, [1]), PlannedRoute(0, [2])], [3])
        assert sorted(visits(plan), key=len) == [[early], [late, 3]]

    def test_insertion_opens_a_route_only_if_there_is_no_place(self):
        assert visits(searcher_for(plane(LINE[:3], capacity=2)).insert([PlannedRoute(0, [1, 2])], [3])) == [[1, 2], [3]]

    def test_pooling_crossover_joins_disjoint_routes_of_its_parents(self):
        searcher = searcher_for(plane([*LINE, (7, 0), (8, 0)], capacity=2))
        routes = ([[1, 2], [3, 4], [5, 6], [7, 8]], [[1, 3], [2, 4], [5, 7], [6, 8]])
        parents = [searcher.assess([PlannedRoute(0, route) for route in plan]) for plan in routes]
        children = {str(sorted(visits(aco_hybrid.pooling_crossover(searcher, parents)))) for _ in range(60)}
        assert children == {str(left[:2] + right[2:]) for left in routes for right in routes}

    def test_ants_follow_pheromone(self):
        searcher = searcher_for(plane(LINE))
        pheromone, path = np.ones((8, 8)), [7, 4, 1, 6, 2, 5, 3]
        pheromone[path[:-1], path[1:]] = 1e9
        assert (
            aco_hybrid.ant_tours(searcher, pheromone, aco_hybrid.AcoSettings(population=5)).tolist() == [path[1:]] * 5
        )

    def test_ants_split_a_delivery_to_fill_a_vehicle(self):
        instance = plane([(x, y, {"delivery": 2}) for x, y in LINE], capacity=3, split_deliveries=True)
        _, population = started(aco_hybrid.AcoHybrid, instance, population=5)
        assert population.scores[:, 1:].tolist() == [[4, 0]] * 5


class TestYusuf:
    def test_clusters_gather_the_nearest_ports(self, rng):
        places = np.array([0, 1, 3, 20, 21, 23])
        for _ in range(10):
            groups = ship_hga.clusters(rng, np.abs(places - places[:, None]), 2)
            low, high = sorted(map(sorted, groups))
            assert low + high == [1, 2, 3, 4, 5, 6]

    def test_selection_keeps_half_and_refills_with_the_best(self, rng):
        chosen = ship_hga.rate_selection(rng, np.roll(np.arange(4000), -7), 0.5)
        kept = chosen == np.arange(4000)
        assert kept.mean() == pytest.approx(0.5, abs=0.03) and set(chosen[~kept]) == {7}

    def test_crossover_exchanges_the_section_between_two_points(self):
        genes, partner = np.array([[1, 2, 3, 4, 5, 6, 7]]), np.array([[5, 7, 4, 6, 1, 3, 2]])
        assert ship_hga.multi_point_crossover(genes, partner, *section(2, 4)).tolist() == [[5, 2, 4, 6, 1, 3, 7]]

    def test_mutation_shifts_ports_between_neighbouring_routes(self, rng):
        mutants = ship_hga.shift_neighbour(rng, np.array([[1, 5, 2, 6, 3, 7, 4]] * 200), ports=4)
        assert (mutants[:, 1::2] == [5, 6, 7]).all()
        two_routes, three_routes = {"2134", "1324", "1243", "4231"}, {"2314", "1342", "3241", "2431"}
        assert {"".join(map(str, genes[::2])) for genes in mutants} == two_routes | three_routes

    def test_the_improvement_step_lets_no_chromosome_get_worse(self):
        parents = Population(np.array([1, 2, 3]), np.array([[5, 1, 0], [5, 1, 0], [5, 1, 0]], float))
        children = Population(np.array([4, 5, 6]), np.array([[4, 1, 0], [6, 1, 0], [1, 1, 1]], float))
        assert ship_hga.no_worse(parents, children).genes.tolist() == [4, 2, 3]


class TestLima:
    def test_a_bit_gives_a_customer_its_vehicle_and_position(self):
        algorithm, _ = started(sweep_ga.SweepGa, plane(LINE[:4], capacity=3), population=2)
        assert visits(algorithm.decode(np.array([4 + 3, 2, 4 + 1, 0]))) == [[4, 2], [3, 1]]

    def test_fitness_is_equation_nine(self):
        algorithm, _ = started(sweep_ga.SweepGa, plane([(5, 0)]), population=2, vehicle_weight=2, violation_weight=7)
        assert algorithm.fitness(np.array([[100.0, 3, 2]])) == [3 * 20 + 2 * 70 + 100]

    @pytest.mark.parametrize("matrix_only", [False, True])
    def test_the_sweep_fills_vehicles_with_angular_neighbours(self, matrix_only):
        instance = plane([(9 * np.cos(k * np.pi / 3), 9 * np.sin(k * np.pi / 3)) for k in range(6)], capacity=2)
        if matrix_only:
            bare = tuple(replace(customer, x=None, y=None) for customer in instance.customers)
            instance = replace(instance, customers=bare, distances=instance.distance_matrix)
        searcher = searcher_for(instance)
        sweeps = list(sweep.sweeps(searcher, operators.VehicleRow(searcher), sweep.angles(searcher.problem)))
        pairs = {tuple(sorted(route)) for routes in sweeps for route in routes if route}
        assert len(sweeps) == 12 and pairs == {(1, 2), (2, 3), (3, 4), (4, 5), (5, 6), (1, 6)}

    def test_bits_flip_at_the_mutation_rate(self, rng):
        genes = np.zeros((1000, 50), int)
        assert (sweep_ga.flip_bits(rng, genes, 5000, 0.01) != genes).mean() == pytest.approx(0.01, abs=0.002)

    def test_circular_shifts_rotate_rows_or_one_vehicles_positions(self, rng):
        up, down, left, right = sweep_ga.circular_shifts(rng, np.array([[0, 1, 2, 4]] * 200))
        assert {*map(tuple, left)} == {(0, 1, 2, 4), (1, 0, 2, 4), (0, 2, 1, 4), (2, 0, 1, 4)}
        assert {*map(tuple, right)} == {(0, 1, 2, 4), (1, 0, 2, 4), (0, 2, 1, 4), (1, 2, 0, 4)}
        assert len({*map(tuple, up)}) == len({*map(tuple, down)}) == 7

    def test_hill_climbing_improves_and_never_worsens(self):
        algorithm, before = started(sweep_ga.SweepGa, mipvrp.generate("cvrp", customers=12), population=30, sweep=False)
        after = algorithm.climb(before)
        gain = algorithm.fitness(before.scores) - algorithm.fitness(after.scores)
        assert gain.min() >= 0 and (gain > 0).mean() > 0.9 and (after.scores == algorithm.score(after.genes)).all()

    def test_a_third_climbs_after_thirty_stalled_generations(self, monkeypatch):
        algorithm, population = started(sweep_ga.SweepGa, plane(LINE), population=30)
        climbed = []
        monkeypatch.setattr(algorithm, "climb", lambda climbers: climbed.append(len(climbers)) or climbers)
        for stalled in range(31):
            assert not climbed
            algorithm.breed(population, stalled)
        assert climbed == [10]

    def test_a_fifth_of_the_population_survives(self):
        algorithm, parents = started(sweep_ga.SweepGa, mipvrp.generate("cvrp", customers=12), population=30, mutation=1)
        fittest = parents.genes[np.argsort(algorithm.fitness(parents.scores), kind="stable")[:6]]
        assert (algorithm.breed(parents, 0).genes[:6] == fittest).all()
