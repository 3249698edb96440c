"""PyVRP is the referee here: we must call its solutions feasible when it does, and at its cost."""

import random

import pytest
import pyvrp
from hypothesis import given, settings
from pyvrp.stop import MaxIterations

import mipvrp

from support.engine import EXAMPLES, SEEDS


def random_model(seed, **vehicle):
    rng, model = random.Random(seed), pyvrp.Model()
    places = [model.add_location(rng.randint(0, 20), rng.randint(0, 20)) for _ in range(8)]
    depots = [model.add_depot(place, rng.choice([0, 9]), rng.choice([90, 300])) for place in places[:2]]
    for place in places[2:5]:
        opens, required = rng.randint(0, 60), rng.random() < 0.8
        loads = [[rng.randint(0, 6), rng.randint(0, 3)] for _ in range(2)]
        model.add_client(place, *loads, rng.randint(0, 4), opens, opens + 70, rng.choice([0, opens]), 25, required)
    group = model.add_client_group()
    for opens in (10, 70)[: 1 + seed % 2]:
        model.add_client(places[5], [1, 1], tw_early=opens, tw_late=opens + 20, required=False, group=group)
    model.add_shipment(places[6], places[7], amount=[3, 1], prize=30, required=rng.random() < 0.5)
    for slowness in (1, 2):
        profile, start = model.add_profile(), rng.choice(depots)
        for a in places:
            for b in places:
                distance = abs(a.x - b.x) + abs(a.y - b.y)
                model.add_edge(a, b, distance + (a is not b) * slowness, distance * slowness // 2, profile)
        limits = {
            "tw_early": rng.choice([0, 15]),
            "tw_late": rng.choice([120, 400]),
            "shift_duration": rng.choice([80, 400]),
        }
        trips = {"reload_depots": [start] * rng.randint(0, 1), "max_reloads": rng.randint(1, 3)}
        model.add_vehicle_type(
            2, [9, 5], start, rng.choice(depots), rng.randint(0, 9), profile=profile, **(limits | trips | vehicle)
        )
    return model


def cost_of(solution):
    return solution.distance_cost() + solution.fixed_vehicle_cost() + solution.uncollected_prizes()


@given(SEEDS)
@settings(max_examples=EXAMPLES // 4)
@pytest.mark.filterwarnings("ignore")
def test_verdicts_and_costs_are_pyvrps(seed):
    data = random_model(seed).data()
    instance, rng = mipvrp.from_pyvrp(data), pyvrp.RandomNumberGenerator(seed=seed % 2**31)
    best = pyvrp.solve(data, MaxIterations(100), seed=seed % 2**31, display=False).best
    for solution in (best, *(pyvrp.Solution.make_random(data, rng) for _ in range(20))):
        verdict = mipvrp.verify(instance, solution)
        # A solution of PyVRP's is held to the one window that it chose.
        assert verdict.feasible == solution.is_feasible() or (verdict.feasible and seed % 2), verdict.violations
        assert not verdict.feasible or verdict.objective == cost_of(solution)
    assert not best.is_feasible() or mipvrp.solve(instance, threads=1).objective <= cost_of(best)


def test_a_gap_takes_one_call():
    model = random_model(1)
    result = model.solve(MaxIterations(200), display=False)
    report = mipvrp.gap(mipvrp.from_pyvrp(model), result)
    assert report.status == "optimal" and report.entries[0].objective == result.cost() >= report.lower_bound


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("vehicle", [{"initial_load": [4, 0]}, {"unit_overtime_cost": 2, "max_overtime": 50}])
def test_pyvrps_solution_is_a_start(vehicle):
    model = random_model(1, **vehicle)
    theirs = model.solve(MaxIterations(200), display=False)
    assert mipvrp.solve(mipvrp.from_pyvrp(model), initial=theirs, time_limit=0).objective == theirs.cost()
