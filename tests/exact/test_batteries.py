"""Stations and batteries in the verifier, the engine and local search, against brute force and each other."""

import random
from dataclasses import replace
from math import inf

import numpy as np
import pytest
from hypothesis import given, settings

import mipvrp
from mipvrp import Route
from mipvrp.exact.pricing.network import Network
from mipvrp.heuristics.search.searcher import Searcher
from mipvrp.model.instance import station_places
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Run
from mipvrp.model.verification.verifier import check_solution, route_value, valid_route

from support.battery_brute_force import best_routes, value_as_given
from support.battery_instances import KEYS, electric, mixed_electric
from support.brute_force import optimum
from support.engine import EXAMPLES, SEEDS, assert_every_part_proves
from support.random_instances import random_objective

OBJECTIVES = ("cost", "cost", "time", "weighted", "duration", "latency")
OF_TIME = ("windows", "several_windows", "station_windows", "time_cost", "max_duration", "latest_start", "release")


def verified_optimum(instance, objective):
    """That of brute force, each of whose routes has the same value for the verifier."""
    routes = list(best_routes(instance, objective))
    for route, value in routes if not objective.is_minimax else ():
        assert route_value(valid_route(instance, route, objective), objective) == pytest.approx(value, abs=1e-7)
    return optimum(instance, objective, routes)


@pytest.mark.parametrize("key", KEYS)
@given(SEEDS)
@settings(max_examples=EXAMPLES // 100 or 1)
def test_each_key_is_proved(key, seed):
    instance, objective = electric(seed, [key], 0.1), Objective.named("cost")
    assert_every_part_proves(instance, objective, verified_optimum(instance, objective))


@given(SEEDS)
@settings(max_examples=EXAMPLES // 20)
def test_mixed_keys_are_proved(seed):
    instance, objective = mixed_electric(seed), random_objective(seed, OBJECTIVES)
    assert_every_part_proves(instance, objective, verified_optimum(instance, objective))


@given(SEEDS)
@settings(max_examples=EXAMPLES // 20)
def test_a_warm_start_gives_the_same_optimum(seed):
    name = random.Random(seed).choice(["cost", "duration", "latency", "longest", "vehicles-then-cost"])
    instance = mixed_electric(seed)
    if name == "longest":
        instance = replace(instance, customers=[replace(each, skip_penalty=None) for each in instance.customers])
    expected = verified_optimum(instance, Objective.named(name))
    result = mipvrp.solve(instance, objective=name, threads=1)
    assert result.status == ("infeasible" if expected is None else "optimal")
    assert result.objective == pytest.approx(expected, abs=1e-5)


def with_random_stations(instance, visits, rng):
    first, last = instance.vehicle_types[0].open_start, len(visits) - instance.vehicle_types[0].open
    calls = [after for after in range(first, last + 1) for _ in range(rng.choice([0, 1, 1, 1, 2]))]
    return Route(tuple(visits), via=tuple((after, rng.choice(station_places(instance))) for after in calls) or None)


@given(SEEDS)
@settings(max_examples=EXAMPLES // 2)
def test_the_verifier_finds_the_best_amounts_and_times(seed):
    rng = random.Random(seed)
    instance, objective = electric(seed, rng.sample(OF_TIME, 2), 0, 3), random_objective(seed, OBJECTIVES)
    for _ in range(3):
        route = with_random_stations(instance, rng.sample([1, 2, 3], rng.randint(1, 3)), rng)
        scheduled, expected = valid_route(instance, route, objective), value_as_given(instance, objective, route)
        assert (scheduled and route_value(scheduled, objective)) == pytest.approx(expected, abs=1e-7)


def longer_routes(seed, rng):
    """Short legs that are no whole numbers, so that routes of many stops and stations fit into the day."""
    instance = electric(
        seed, [*rng.sample(OF_TIME, 2), *rng.sample(["overtime", "trips", "open", "load_cost"], 1)], 0, 6
    )
    factors = np.random.default_rng(seed).uniform(0.2, 0.8, instance.distances.shape)
    customers = [replace(each, delivery=0, service=each.service * rng.random()) for each in instance.customers]
    (van,) = instance.vehicle_types
    battery = replace(van.battery, capacity=rng.uniform(2, 5), use=0.7, charge_time=rng.uniform(0, 2))
    van = replace(van, battery=battery, speed=1.3)
    return replace(instance, customers=customers, vehicle_types=[van], distances=instance.distances * factors)


@given(SEEDS)
@settings(max_examples=EXAMPLES // 5)
def test_a_column_costs_what_the_verifier_says(seed):
    rng = random.Random(seed)
    instance, objective = longer_routes(seed, rng), random_objective(seed, OBJECTIVES)
    network = Network(Run(instance, objective))
    for graph in network.graphs:
        for size in (2, 3, 3, 4, 4, 5, 6):
            visits = sorted(rng.sample(range(1, 7), size), key=lambda k: instance.customers[k - 1].open_times[-1][1])
            between = [
                np.flatnonzero((graph.arcs.tail == i) & (graph.arcs.head == j))
                for i, j in zip([0, *visits], [*visits, 0], strict=True)
            ]
            if not all(map(len, between)):
                continue
            route = graph.route(np.array([rng.choice(arcs) for arcs in between]))
            scheduled = valid_route(instance, route, objective)
            expected = route_value(scheduled, objective) if scheduled else inf
            assert network.columns_of([route]).cost.min(initial=inf) == pytest.approx(expected, abs=1e-6)


@given(SEEDS)
@settings(max_examples=EXAMPLES // 3)
def test_local_search_values_its_stations_as_the_verifier_does(seed):
    instance, objective = mixed_electric(seed, 5), random_objective(seed, OBJECTIVES[:-1])
    searcher = Searcher(Run(instance, objective))
    plan = searcher.anneal([], 30)
    if plan.violations == 0 and not objective.only_counts_routes and not searcher.problem.is_guided:
        verdict = check_solution(instance, searcher.problem.solution(plan), objective)
        assert verdict.violations == ()
        assert verdict.objective == pytest.approx(plan.cost, abs=1e-6)


def test_local_search_sees_a_deadline_that_leaves_no_time_to_charge():
    """After the station, the way home takes a full battery. Filling it would miss the customer's window."""
    distances = np.array([[0, inf, 4], [9, 0, inf], [inf, 1, 0]])
    van = mipvrp.VehicleType("van", 1, battery=mipvrp.Battery(10, charge_time=1, partial=True))
    for closes, is_feasible in ((8, False), (9, True)):
        places = [mipvrp.Depot("d")], [mipvrp.Customer("c", window=(0, closes))]
        instance = mipvrp.Instance(*places, [van], distances=distances, stations=[mipvrp.Station("s")])
        assert (Searcher(Run(instance, Objective())).anneal([], 5).violations == 0) == is_feasible
