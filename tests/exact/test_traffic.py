"""The engine in traffic: against brute force, and on longer routes the verifier."""

import random
from dataclasses import replace
from math import inf

import numpy as np
import pytest
from hypothesis import given, settings

import mipvrp
from mipvrp import Route
from mipvrp.exact.pricing.network import Network
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Run
from mipvrp.model.verification.verifier import route_value, valid_route

from support.brute_force import all_routes, optimum
from support.engine import EXAMPLES, SEEDS, assert_every_part_proves
from support.traffic_instances import any_objective, mixed_case, timed_case


def assert_proved_with_and_without_a_warm_start(instance, objective):
    expected = optimum(instance, objective)
    if not objective.vehicles_first and not objective.is_minimax:
        assert_every_part_proves(instance, objective, expected)
    weights = (objective.cost, objective.time, objective.duration, objective.vehicles)
    result = mipvrp.solve(
        instance, objective=objective.name, weights=weights if objective.name == "weighted" else None, threads=1
    )
    assert result.status == ("infeasible" if expected is None else "optimal")
    assert result.objective == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("name", ["time", "duration", "latency", "longest"])
@given(SEEDS)
@settings(max_examples=EXAMPLES // 50)
def test_traffic_alone_is_proved(name, seed):
    assert_proved_with_and_without_a_warm_start(timed_case(seed, ["windows"], share=0), Objective.named(name))


@pytest.mark.parametrize("draw", [timed_case, mixed_case])
@given(SEEDS)
@settings(max_examples=EXAMPLES // 16)
def test_traffic_beside_other_rules_is_proved(draw, seed):
    assert_proved_with_and_without_a_warm_start(draw(seed), any_objective(seed))


@pytest.mark.parametrize("seed", range(4))
def test_the_pricer_and_a_pool_know_the_traffic(seed):
    instance = timed_case(seed, ["time_cost", "windows"], 4, share=0)
    values, duals = dict(all_routes(instance, Objective())), np.full(4, 40.0)
    least = min(value - 40 * len(route.visits) for route, value in values.items())
    assert mipvrp.Pricer(instance).price(duals, limit=1).reduced_costs.tolist() == pytest.approx([least])
    pool = mipvrp.RoutePool(instance)
    pool.add(list(values))
    chosen = mipvrp.solve(instance, pool=pool, method="pool", threads=1)
    assert chosen.objective == pytest.approx(optimum(instance, Objective()))


@given(SEEDS)
@settings(max_examples=EXAMPLES // 2)
def test_a_column_costs_what_the_verifier_says(seed):
    rng, instance, objective = random.Random(seed), timed_case(seed, customers=7), any_objective(seed)
    customers = tuple(replace(each, delivery=0, service=each.service / 3) for each in instance.customers)
    instance = replace(instance, customers=customers, distances=instance.distances * rng.uniform(0.2, 0.8))
    network = Network(Run(instance, objective))
    for graph in network.graphs:
        for size in (2, 4, 5, 7):
            visits = sorted(rng.sample(range(1, 8), size), key=lambda k: instance.customers[k - 1].open_times[-1][1])
            route = Route(tuple(visits), graph.vehicle_type, graph.depot)
            scheduled = valid_route(instance, route, objective)
            expected = route_value(scheduled, objective) if scheduled else inf
            assert network.columns_of([route]).cost.min(initial=inf) == pytest.approx(expected, abs=1e-6)
