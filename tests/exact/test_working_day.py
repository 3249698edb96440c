"""The engine under overtime, breaks and soft windows: against brute force, and on longer routes the verifier."""

import random
from dataclasses import replace
from math import inf

import numpy as np
import pytest
from hypothesis import given, settings

from mipvrp import Route
from mipvrp.exact.pricing.network import Network
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Run
from mipvrp.model.verification.verifier import route_value, valid_route

from support.brute_force import optimum
from support.day_instances import DAY_KEYS, day_with, mixed_day
from support.engine import EXAMPLES, SEEDS, assert_every_part_proves
from support.random_instances import random_objective

OBJECTIVES = ("cost", "cost", "cost", "weighted", "duration", "latency")


@pytest.mark.parametrize("key", DAY_KEYS)
@given(SEEDS)
@settings(max_examples=EXAMPLES // 25)
def test_each_key_is_proved(key, seed):
    instance, objective = day_with(seed, [key], customers=3), Objective.named("cost")
    assert_every_part_proves(instance, objective, optimum(instance, objective))


@given(SEEDS)
@settings(max_examples=EXAMPLES // 10)
def test_mixed_keys_are_proved(seed):
    instance, objective = mixed_day(seed, 3), random_objective(seed, OBJECTIVES)
    assert_every_part_proves(instance, objective, optimum(instance, objective))


def longer_day(seed, rng):
    """Short legs whose times are no whole numbers, so that routes of many stops fit into the day."""
    instance = mixed_day(seed, 7)
    factors = np.random.default_rng(seed).uniform(0.2, 1, instance.distances.shape)
    customers = tuple(replace(each, delivery=0, service=each.service * rng.random()) for each in instance.customers)
    return replace(instance, customers=customers, distances=instance.distances * factors)


@given(SEEDS)
@settings(max_examples=EXAMPLES // 5)
def test_a_column_costs_what_the_verifier_says(seed):
    rng = random.Random(seed)
    instance, objective = longer_day(seed, rng), random_objective(seed, OBJECTIVES)
    network = Network(Run(instance, objective))
    for graph in network.graphs:
        for size in (2, 3, 4, 5, 6, 7):
            visits = sorted(rng.sample(range(1, 8), size), key=lambda k: instance.customers[k - 1].open_times[-1][1])
            route = Route(tuple(visits), graph.vehicle_type, graph.depot)
            scheduled = valid_route(instance, route, objective)
            expected = route_value(scheduled, objective) if scheduled else inf
            assert network.columns_of([route]).cost.min(initial=inf) == pytest.approx(expected, abs=1e-7)
