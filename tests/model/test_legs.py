"""The sparse weights of expressions against a plain count, and what they cost."""

import tracemalloc
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import mipvrp
from mipvrp import VehicleType, arcs
from mipvrp.model.network.rule_rows import banned_arcs, banned_pairs
from mipvrp.model.side_constraints.legs import LegIndex, Legs, pair_weights
from mipvrp.model.side_constraints.rulebook import Rules

NODES = 7


def random_terms(rng):
    def nodes():
        return [None, [int(rng.integers(NODES))], rng.integers(NODES, size=rng.integers(4)).tolist()][rng.integers(3)]

    def number():
        return [None, None, 0, 1][rng.integers(4)]

    return [(int(rng.integers(-2, 4)), nodes(), nodes(), number(), number()) for _ in range(rng.integers(1, 6))]


def expression_of(terms):
    return sum(factor * arcs(a, b, vehicle_type=kind, depot=depot) for factor, a, b, kind, depot in terms)


def weight(terms, tail, head, kind, depot, reloads=0):
    if reloads:
        return weight(terms, tail, 0, kind, depot) + weight(terms, 0, head, kind, depot)
    return sum(
        factor
        for factor, a, b, own_kind, own_depot in terms
        if (a is None or tail in a) and (b is None or head in b)
        if own_kind in (None, kind) and own_depot in (None, depot)
    )


def nonzero(values):
    return [(position, value) for position, value in enumerate(values) if value]


def test_weights_are_those_of_a_plain_count():
    rng = np.random.default_rng(0)
    for _ in range(200):
        terms = random_terms(rng)
        legs = rng.integers([NODES, NODES, 2, 2, 2], size=(rng.choice([0, 3, 150]), 5))
        found = LegIndex(Legs(*legs.T)).weights(expression_of(terms))
        assert list(zip(*found, strict=True)) == nonzero(weight(terms, *leg) for leg in legs)
        found = pair_weights(expression_of(terms), NODES, [(0, 1), (1, 1)])
        pairs = product(range(NODES), repeat=2)
        assert list(zip(*found, strict=True)) == nonzero(
            weight(terms, *pair, 0, 1) + weight(terms, *pair, 1, 1) for pair in pairs
        )


def with_types(customers, types):
    instance = mipvrp.generate("cvrp", customers=customers, seed=1)
    return replace(instance, vehicle_types=[VehicleType(f"v{k}", 100 + k) for k in range(types)])


@pytest.mark.parametrize(
    ("constraints", "expected"),
    [
        ([arcs(1, 2) == 0, -arcs(3, [1, 2]) >= -0.5], {(1, 2), (3, 1), (3, 2)}),
        ([arcs(1, 2) <= 1, arcs(1, 2) <= arcs(2, 3), arcs(1, 2) >= 1], set()),
        ([arcs(1) - arcs(1, [0, 1, 2]) <= 0], {(1, 3)}),
        ([arcs(1, 2, vehicle_type=0) == 0], set()),
        ([arcs(1, 2, vehicle_type=0) <= arcs(1, 2, vehicle_type=1), arcs(1, 2, vehicle_type=1) == 0], set()),
        (
            [arcs(1, [2, 3], vehicle_type=0) == 0, arcs(1, 2, vehicle_type=1) == 0, arcs(3, 0, depot=0) <= 0],
            {(1, 2), (3, 0)},
        ),
    ],
)
def test_a_pair_is_banned_if_no_fleet_may_drive_it(constraints, expected):
    instance = with_types(3, 2)
    rules = Rules(instance, constraints)
    assert set(map(tuple, np.argwhere(banned_pairs(rules, instance)))) == expected
    legs = Legs(*np.array(list(product(range(4), range(4), range(2), [0], [0]))).T)
    assert set(map(tuple, np.argwhere(banned_arcs(rules, legs).reshape(4, 4, 2).all(axis=2)))) == expected


def peak_of(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_a_constraint_takes_memory_by_the_arcs_that_it_names():
    nodes = 400
    instance = with_types(nodes - 1, 30)
    rules = Rules(instance, [arcs(1, 2) == 0, arcs(3, vehicle_type=4) == 0, arcs() <= 10_000])
    assert peak_of(lambda: banned_pairs(rules, instance)) < 5 * nodes**2
    tails, heads = np.indices((nodes, nodes)).reshape(2, -1)
    index = LegIndex(Legs(tails, heads, *np.zeros((3, nodes**2), int)))
    index.weights(arcs(0, 1))
    assert peak_of(lambda: index.weights(arcs(1, 2) + arcs(5) - arcs(None, 7))) < nodes**2
