"""The search times routes as the verifier does, by each of its ways."""

import random
from dataclasses import replace

import pytest

from mipvrp import Customer, Depot, Instance, VehicleType
from mipvrp.kernels._search import PlannedRoute
from mipvrp.model.objective import Objective
from mipvrp.model.verification.verifier import check_solution

from support.day_instances import DAY_KEYS, day_with, mixed_day
from support.random_instances import random_objective
from support.searchers import searcher_for
from support.traffic_instances import timed_case


def assert_routes_are_judged_rightly(instance, objective, seed):
    """Random routes, of which many are invalid, and a plan from annealing. Any customer may be left out."""
    rng = random.Random(seed)
    instance = replace(instance, customers=[replace(each, skip_penalty=100) for each in instance.customers])
    searcher = searcher_for(instance, objective, seed=seed)
    problem, plans = searcher.problem, [searcher.improve([], 30)]
    for _ in range(6 if problem.vehicles else 0):
        visits = rng.sample(range(1, problem.size + 1), rng.randint(1, 4))
        vehicle = rng.randrange(len(problem.vehicles))
        depot = problem.place(problem.vehicles[vehicle][1])
        reloads = [depot if stop and rng.random() < 0.3 else 0 for stop in range(len(visits))]
        plans.append(searcher.assess([PlannedRoute(vehicle, visits, (), reloads)]))
    for plan in plans:
        verdict = check_solution(instance, problem.solution(plan), problem.objective)
        assert verdict.feasible == (plan.violations == 0), (seed, verdict.violations)
        if verdict.feasible:
            assert plan.cost == pytest.approx(verdict.objective, abs=1e-5), seed


@pytest.mark.parametrize("key", DAY_KEYS)
def test_each_key_alone(key):
    for seed in range(12):
        assert_routes_are_judged_rightly(day_with(seed, [key], customers=5), Objective(), seed)


@pytest.mark.parametrize("objective", [random_objective, lambda _: Objective.named("latency")], ids=["any", "latency"])
def test_keys_mixed(objective):
    for seed in range(60):
        assert_routes_are_judged_rightly(mixed_day(seed, 5), objective(seed), seed)


def test_keys_beside_an_open_start_and_service_at_depots():
    for seed in range(60):
        instance = mixed_day(seed, 5)
        if seed % 2:
            parts = {"vehicle_types": [replace(each, open_start=True) for each in instance.vehicle_types]}
        else:
            parts = {"depots": [replace(each, service=2) for each in instance.depots]}
        assert_routes_are_judged_rightly(replace(instance, **parts), Objective(), seed)


@pytest.mark.parametrize("name", ["cost", "duration", "latency", "time"])
def test_traffic(name):
    for seed in range(25):
        instance = timed_case(seed, customers=5)
        # The search never lets an open window pass in order to drive less.
        if name != "time" or not any(each.windows for each in instance.customers):
            assert_routes_are_judged_rightly(instance, Objective.named(name), seed)


def test_huge_penalties_do_not_buy_a_broken_rule():
    customers = [Customer(str(k), k, k % 3, delivery=1, service=1, skip_penalty=1e9 * k) for k in range(1, 13)]
    instance = Instance([Depot("D", 0, 0)], customers, [VehicleType("van", 4, count=2)])
    plan = searcher_for(instance).improve([], 300)
    assert plan.violations == 0
    assert sorted(visit for route in plan.routes for visit in route.visits) == list(range(5, 13))
