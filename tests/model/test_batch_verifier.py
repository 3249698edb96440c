"""The batch check gives the single one's verdicts and costs, to the last bit."""

import random
from dataclasses import replace
from math import inf, nan, nextafter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mipvrp import Route
from mipvrp.model.verification import batch_verifier
from mipvrp.model.verification.batch_verifier import route_values
from mipvrp.model.verification.verifier import TOLERANCE, check_route, route_value

from support.brute_force import all_routes
from support.random_instances import random_instance, random_objective

SEEDS = st.integers(0, 10**6)


@pytest.fixture(autouse=True, scope="module")
def even_one_route_is_a_batch():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(batch_verifier, "_FEWEST", 1)
        yield


def agreed(instance, routes, objective):
    verdicts = (check_route(instance, route) for route in routes)
    expected = [nan if faults else route_value(scheduled, objective) for scheduled, faults in verdicts]
    np.testing.assert_array_equal(route_values(instance, routes, objective), expected)
    return expected


def any_route(instance, rng):
    """Mostly well formed; sometimes with a repeat, or a number, link or quantity that is amiss."""

    def number(first, last):
        return rng.randint(first, last) if rng.random() < 0.97 else rng.choice([first - 1, last + 1, 2**70])

    size = len(instance.customers)
    visits = rng.sample(range(1, size + 1), rng.randint(0, size)) + [number(1, size)] * (rng.random() < 0.2)
    links = None
    if rng.random() < 0.3:
        legs = range(len(visits) + (rng.random() < 0.7))
        links = tuple(number(0, 3) if rng.random() < 0.3 else None for _ in legs)
    quantities = tuple(rng.randint(0, 9) for _ in visits) if rng.random() < 0.03 else None
    kind, depot = number(0, len(instance.vehicle_types) - 1), number(0, len(instance.depots) - 1)
    return Route(tuple(visits), kind, depot, quantities, links)


@settings(max_examples=120, deadline=None)
@given(SEEDS)
def test_any_routes(seed):
    instance, objective, rng = random_instance(seed, share=0.4), random_objective(seed), random.Random(seed)
    valid = [route for route, _ in all_routes(instance, objective)] if len(instance.customers) < 4 else []
    agreed(instance, [*valid, *(any_route(instance, rng) for _ in range(50))], objective)


def with_limit(instance, route, name, slack):
    """The instance with one limit set to what the route needs, less the tolerance, and then moved by `slack`."""
    vehicle, depot = instance.vehicle_types[route.vehicle_type], instance.depots[route.depot]
    last = instance.customers[route.visits[-1] - 1]

    def edge(value):
        return max(1e-3, slack(value - TOLERANCE))

    if name == "closes":
        last = replace(last, window=(0, edge(route.starts[-1])))
    elif name == "depot":
        depot = replace(depot, window=(0, edge(route.departure + route.duration)))
    elif name == "min_load":
        least = max(1e-3, slack(route.load + TOLERANCE))
        vehicle = replace(vehicle, capacity=128, min_load_factor=least / 128)
    else:
        needs = {
            "capacity": max(route.load, *route.loads),
            "max_duration": route.duration,
            "max_distance": route.distance,
            "max_cost": vehicle.fixed_cost + vehicle.distance_cost * route.distance,
            "latest_start": depot.window[0],
        }
        vehicle = replace(vehicle, **{name: edge(needs[name])})
    changed = {"customers": last, "depots": depot, "vehicle_types": vehicle}
    parts = {key: [new if old.id == new.id else old for old in getattr(instance, key)] for key, new in changed.items()}
    return replace(instance, **parts)


@pytest.mark.parametrize(
    "name", ["capacity", "min_load", "closes", "depot", "latest_start", "max_duration", "max_distance", "max_cost"]
)
def test_one_bit_to_either_side_of_the_tolerance(name):
    slacks = (
        lambda x: nextafter(nextafter(x, -inf), -inf),
        lambda x: nextafter(x, -inf),
        float,
        lambda x: nextafter(x, inf),
    )
    decided_by_a_bit = 0
    for seed in range(25):
        features = ("fractions", "windows", "pickups", "costs", "open", "links")
        instance, objective = random_instance(seed, features, customers=3, share=0.7), random_objective(seed)
        routes = sorted((route for route, _ in all_routes(instance, objective)), key=lambda route: len(route.visits))
        for route in routes[-1:]:
            scheduled = check_route(instance, route)[0]
            values = [agreed(with_limit(instance, scheduled, name, slack), [route], objective) for slack in slacks]
            decided_by_a_bit += len(set(np.isnan(values).flat)) == 2
    assert decided_by_a_bit
