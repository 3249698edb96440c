"""Pools with a user's own costs, with several orders of a set, and for a problem that came by another way in."""

from dataclasses import replace
from itertools import combinations
from unittest.mock import patch

import numpy as np
import pytest
import pyvrp

import mipvrp
from mipvrp import InputError, RoutePool, UnsupportedError, arcs
from mipvrp.exact.engine import bound_within
from mipvrp.exact.tuning import Tuning
from mipvrp.formulations.set_partitioning import SetPartitioning
from mipvrp.mip.routes.packing import offer_packings
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Run
from mipvrp.model.solution import Solution, plain
from mipvrp.solving.models import pool_choice

from support.brute_force import all_routes, optimum
from support.data import INSTANCES
from support.random_instances import random_instance
from support.villages import two_villages

ROUTES = [[1], [2], [3, 4], [1, 3], [2, 4]]


def costed(costs, routes=ROUTES, **options):
    pool = RoutePool(two_villages(), **options)
    pool.add(routes, costs=costs)
    return pool


def covers(routes, customers):
    """Each list of routes that serves the customers once."""
    if not customers:
        yield []
    for route in routes if customers else ():
        if min(customers) in route.visits and customers.issuperset(route.visits):
            yield from ([route, *rest] for rest in covers(routes, customers.difference(route.visits)))


@pytest.mark.parametrize("seed", range(12))
def test_own_costs_choose_the_routes_and_prove_nothing(seed):
    instance = random_instance(seed, ("time windows",), customers=4)
    pool = RoutePool(instance)
    pool.add([route for route, _ in all_routes(instance, Objective())])
    pool = pool.with_costs(np.random.default_rng(seed).uniform(0, 10.0 ** (seed % 5), len(pool)))
    valid = [cover for cover in covers(list(pool), {1, 2, 3, 4}) if mipvrp.verify(instance, cover).feasible]
    result = mipvrp.solve(instance, method="pool", pool=pool)
    assert result.pool_status == ("finished" if valid else "no cover")
    if valid:
        cheapest, best = min(valid, key=lambda cover: sum(r.cost for r in cover)), optimum(instance, Objective())
        assert result.statistics["own_cost"] == pytest.approx(sum(route.cost for route in cheapest))
        assert result.objective == pytest.approx(mipvrp.verify(instance, cheapest).objective)
        assert result.lower_bound <= best + 1e-6
        assert result.status == "feasible" or result.objective == pytest.approx(best)


def test_own_costs_and_orders_survive_files_and_merging(tmp_path):
    first = costed([7, 8, 9], [[1, 2], [3, 4], [4, 3]], keep_orders=True)
    mipvrp.pool.save(first, tmp_path / "a.pool")
    merged = mipvrp.pool.merge([RoutePool(two_villages()), costed([5, 10], [[4, 3], [1]]), tmp_path / "a.pool"])
    assert [(route.visits, route.cost) for route in merged] == [((4, 3), 5), ((1,), 10), ((3, 4), 8)]
    assert merged[1:].arrays().costs.tolist() == [10, 8]
    assert (mipvrp.pool.info(merged).own_costs, mipvrp.pool.info(merged).keep_orders) == (True, True)
    assert merged.with_costs(None).arrays().costs.tolist() == [100, 100, 100]
    assert merged.with_costs(lambda route: route.visits[0]).arrays().costs.tolist() == [4, 1, 3]


@pytest.mark.parametrize("seed", range(10))
def test_every_distinct_route_is_kept_once(seed):
    instance = random_instance(seed, customers=4, share=0.4)
    routes = {plain(route) for route, _ in all_routes(instance, Objective())}
    pool = RoutePool(instance, keep_orders=True)
    pool.add([*routes, *routes])
    assert len(pool) == len(pool.merge(pool)) == len(routes)


def test_a_rule_can_need_the_second_order():
    for keep_orders, objective in (False, None), (True, 300):
        pool = RoutePool(two_villages(), keep_orders=keep_orders)
        pool.add([[1], [2], [3, 4], [4, 3]])
        assert (
            mipvrp.solve(two_villages(), method="pool", pool=pool, constraints=arcs(3, 4) == 0).objective == objective
        )


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda pool: pool.add([[3]]), InputError, "give costs"),
        (lambda pool: pool.with_costs(None).add([[3]], costs=[1]), InputError, "first call with_costs"),
        (lambda pool: pool.merge(pool.with_costs(None)), InputError, "only some of the pools"),
        (lambda pool: pool.with_costs([1, 2]), InputError, "each of the 5 routes, got 2"),
        (lambda pool: pool.with_costs([1, 2, -3, 4, 5]), InputError, r"costs\[2\]"),
        (lambda pool: pool.with_costs(lambda _: np.nan), InputError, r"costs\[0\]"),
        (lambda pool: mipvrp.relax(two_villages(), pool=pool), UnsupportedError, "own costs"),
        (lambda pool: mipvrp.solve(two_villages(), pool=pool), UnsupportedError, "bcp cannot honour a pool's own"),
        (
            lambda pool: mipvrp.solve(two_villages(), method="pool", pool=pool, initial=ROUTES[:3]),
            UnsupportedError,
            "initial",
        ),
        (
            lambda pool: mipvrp.solve(two_villages(), method="pool", pool=pool, objective="longest"),
            UnsupportedError,
            "longest",
        ),
    ],
)
def test_own_costs_are_never_mixed_with_the_instances(call, error, message):
    with pytest.raises(error, match=message):
        call(costed([1, 2, 3, 4, 5]))


def test_a_pool_from_pyvrp_serves_for_the_file(tmp_path):
    path = INSTANCES / "cvrp-12.vrp"
    from_model, from_file = mipvrp.from_pyvrp(pyvrp.read(path, round_func="round")), mipvrp.read(path)
    pool = mipvrp.pool.build(from_model, size=50)
    mipvrp.pool.save(pool, tmp_path / "a.pool")
    loaded = mipvrp.pool.load(tmp_path / "a.pool", from_file)
    assert list(loaded) == list(pool) == list(RoutePool(from_file).merge(pool))
    assert mipvrp.solve(path, method="pool", pool=pool).objective == mipvrp.solve(path).objective
    longer = from_file.distance_matrix.copy()
    longer[3, 7] += 1
    with pytest.raises(InputError, match="another instance"):
        mipvrp.pool.load(tmp_path / "a.pool", replace(from_file, distances=longer))


def test_other_ids_and_a_matrix_make_no_other_problem():
    def villages(prefix, barred):
        instance = two_villages()
        customers = [replace(each, id=prefix + each.id) for each in instance.customers]
        van = replace(instance.vehicle_types[0], forbidden=(prefix + barred,))
        return replace(instance, customers=customers, vehicle_types=[van, replace(van, id="b", forbidden=())])

    pool, renamed = RoutePool(villages("", "c0")), villages("new ", "c0")
    pool.add([[3, 4]])
    assert mipvrp.relax(replace(renamed, distances=renamed.distance_matrix), pool=pool).status == "infeasible"
    with pytest.raises(InputError, match="another instance"):
        mipvrp.relax(villages("new ", "c1"), pool=pool)


def test_a_solution_that_was_added_whole_is_found_without_a_solver():
    instance = mipvrp.read(INSTANCES / "cvrp-50.vrp")
    best = mipvrp.heuristic(instance, "insertion")
    routes = [*(mipvrp.Route((number,)) for number in range(1, 51)), *best.routes]
    run = Run(instance, Objective())
    offer_packings(run, routes, [mipvrp.verify(instance, [route]).routes[0].cost for route in routes], "pool")
    assert run.upper == best.objective


def test_a_model_over_a_pool_gets_the_whole_roots_bound():
    instance = mipvrp.read(INSTANCES / "cvrp-20.vrp")
    pool = mipvrp.RoutePool(instance)
    pool.add(mipvrp.solve(instance, threads=1))
    with patch("mipvrp.exact.engine.bound_within", lambda run, work, seconds: None):
        assert mipvrp.solve(instance, method="pool", pool=pool).status == "feasible"
        assert mipvrp.solve(instance, method="mip", formulation="set-partitioning", pool=pool).status == "optimal"


def test_a_root_that_is_cut_short_still_gives_a_valid_bound():
    instance = mipvrp.read(INSTANCES / "cvrp-20.vrp")
    run = Run(instance, Objective())
    run.offer(Solution(mipvrp.heuristic(instance, "insertion").routes), "insertion")
    two_rounds = Tuning(work_per_built_arc=0, work_per_round=1e8)
    with patch("mipvrp.exact.engine.Tuning", lambda: two_rounds):
        bound_within(run, 1.5e8, 0)
    assert 0 < run.bound <= 575


@pytest.mark.parametrize("own_costs", [False, True])
def test_a_small_source_gives_a_large_pool_its_first_solution(monkeypatch, own_costs):
    instance = mipvrp.read(INSTANCES / "cvrp-12.vrp")
    pool = RoutePool(instance)
    pool.add([[number] for number in range(1, 13)], "alone")
    pool.add(map(list, combinations(range(1, 13), 2)), "pairs")
    pool = pool.with_costs(pool.arrays().costs) if own_costs else pool
    plainly = mipvrp.solve(instance, method="pool", pool=pool)
    sizes = []

    def counting(instance, objective, program, routes, rules):
        sizes.append(len(routes))
        return SetPartitioning(instance, objective, program, routes, rules)

    monkeypatch.setattr(pool_choice, "_LARGE_POOL", 0)
    monkeypatch.setattr(pool_choice, "offer_packings", lambda *_: None)
    monkeypatch.setattr(pool_choice, "SetPartitioning", counting)
    result = mipvrp.solve(instance, method="pool", pool=pool)
    assert sizes == [12, len(pool)]
    assert (result.objective, result.pool_status) == (plainly.objective, "finished")
