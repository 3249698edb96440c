"""Picking routes from a pool, and its matrix and reduced costs."""

from itertools import pairwise

import numpy as np
import pytest

import mipvrp
from mipvrp import InputError, RoutePool
from mipvrp.model.objective import Objective

from support.brute_force import all_routes
from support.random_instances import random_instance
from support.villages import two_villages


@pytest.fixture
def pool():
    pool = RoutePool(two_villages())
    pool.add([[1], np.array([1, 3]), [3, 4]])
    return pool


def test_an_index_gives_a_route_and_follows_additions(pool):
    assert [pool[0], pool[np.int64(1)], pool[-1]] == list(pool)
    with pytest.raises(IndexError, match="no route 3 in a pool of 3"):
        pool[3]
    pool.add([[2, 4]])
    assert pool[3].visits == (2, 4)


@pytest.mark.parametrize(
    ("key", "indices"),
    [([2, 0], [2, 0]), (np.array([-1, 2, 1]), [2, 1]), ([], []), ([True, False, True], [0, 2]), (range(2), [0, 1])],
)
def test_indices_and_masks_give_a_pool_in_their_order(pool, key, indices):
    assert list(pool[key]) == list(pool.filter(key)) == [pool[index] for index in indices]
    assert list(pool[::-1]) == list(pool)[::-1]


@pytest.mark.parametrize(
    ("key", "message"),
    [([3], "no route 3 in"), ([0.5], "whole indices"), ([1, 0, 1], "not 1 or 0"), ("a", "got 'a'"), ([[0]], "picked")],
)
def test_bad_picks_are_refused(pool, key, message):
    with pytest.raises(InputError, match=message):
        pool[key]


@pytest.mark.parametrize("seed", range(12))
def test_reduced_costs_and_incidence_follow_their_definitions(seed):
    instance, rng = random_instance(seed, customers=4, share=0.4), np.random.default_rng(seed)
    pool = RoutePool(instance)
    pool.add(route for route, _ in all_routes(instance, Objective()))
    duals, by_type, arcs = rng.normal(size=4), rng.normal(size=len(instance.vehicle_types)), rng.normal(size=(5, 5))
    expected = [
        route.cost
        - sum(duals[number - 1] for number in route.visits)
        - by_type[route.vehicle_type]
        + sum(arcs[arc] for arc in pairwise((0, *route.visits, 0)))
        for route in pool
    ]
    assert pool.reduced_costs(duals, by_type, arcs) == pytest.approx(expected)
    matrix = pool.incidence(sparse=True)
    assert np.array_equal(matrix.toarray(), pool.incidence())
    assert pool.reduced_costs(duals) == pytest.approx(pool.arrays().costs - duals @ matrix)


def test_a_pool_without_its_instance_or_routes_still_prices(pool, tmp_path):
    mipvrp.pool.save(pool, tmp_path / "a.pool")
    loaded = mipvrp.pool.load(tmp_path / "a.pool")
    assert loaded.reduced_costs([0, 0, 50, 50], [1])[2] == -1
    with pytest.raises(InputError, match="no entry for vehicle type 0"):
        loaded.reduced_costs([0] * 4, [])
    assert (len(pool[:0].reduced_costs([0] * 4)), pool[:0].incidence(sparse=True).shape) == (0, (4, 0))


def test_many_invalid_routes_are_counted_and_not_all_explained(pool, caplog):
    assert pool.add([[1, 2]] * 50 + [[2, 4]]) == 1
    assert (len(caplog.messages), caplog.messages[-1]) == (11, "dropped 40 more invalid routes")


def test_a_pool_takes_routes_in_every_form_that_verify_takes(tmp_path):
    instance = two_villages()
    result = mipvrp.solve(instance, threads=1)
    numbers = [list(route.visits) for route in result.routes]
    forms = [result, result.routes, numbers, [[0, *route, 0] for route in numbers], [r.ids for r in result.routes]]
    for name in ("plan.json", "plan.sol", "plan.csv"):
        mipvrp.write(instance, result, tmp_path / name)
        forms += [tmp_path / name, str(tmp_path / name)]
    for form in (*forms, result.routes[0]):
        pool = mipvrp.RoutePool(instance)
        assert pool.add(form) == len(pool)
        assert [route.visits for route in pool] == [route.visits for route in mipvrp.verify(instance, form).routes]


def test_a_stream_of_routes_is_read_in_batches(monkeypatch):
    monkeypatch.setattr("mipvrp.io.plans.given_plans._BATCH", 2)
    pool = mipvrp.RoutePool(two_villages())
    assert pool.add([number] for number in range(1, 5)) == 4
    with pytest.raises(mipvrp.InputError, match="after 2 routes: route 1"):
        pool.add([[1], [2], None])
