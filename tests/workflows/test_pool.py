import json
from dataclasses import replace
from math import inf

import numpy as np
import pytest

import mipvrp
from mipvrp import InputError, RoutePool, UnsupportedError
from mipvrp.model.objective import Objective

from support.brute_force import all_routes, optimum
from support.command import call
from support.data import FORMATS, INSTANCES
from support.random_instances import random_instance
from support.villages import two_villages

SMALL = INSTANCES / "cvrp-12.vrp"


def pool_of(routes, source="user"):
    pool = RoutePool(two_villages())
    pool.add(routes, source)
    return pool


def rewritten(path, **changes):
    with np.load(path) as stored:
        arrays = dict(stored) | changes
    with open(path, "wb") as file:
        np.savez(file, **arrays)
    return path


@pytest.mark.parametrize("seed", range(20))
def test_halves_merge_into_the_cheapest_route_for_each_set_and_type(seed, tmp_path):
    instance, objective = random_instance(seed, customers=4, share=0.4), Objective.named("duration")
    priced = list(all_routes(instance, objective))
    expected = {}
    for route, value in priced:
        key = frozenset(route.visits), route.vehicle_type
        expected[key] = min(value, expected.get(key, inf))
    for half in (0, 1):
        pool = RoutePool(instance, "duration")
        assert pool.add([route for route, _ in priced[half::2]], f"half {half}") == len(priced[half::2])
        mipvrp.pool.save(pool, tmp_path / f"{half}.pool")
    merged = mipvrp.pool.merge([tmp_path / "0.pool", tmp_path / "1.pool"])
    assert len(merged) == len(expected)
    assert {(frozenset(route.visits), route.vehicle_type): route.cost for route in merged} == pytest.approx(expected)
    again = RoutePool(instance, "duration")
    again.add(merged)
    assert [route.cost for route in again] == [route.cost for route in merged]


def test_invalid_routes_are_dropped_and_reported(caplog):
    pool = RoutePool(two_villages())
    assert pool.add([[1, 2], [9], [], [3, 4]], "mine") == 1
    assert [(route.visits, route.cost, route.source) for route in pool] == [((3, 4), 100, "mine")]
    assert "dropped an invalid route from mine: load 12" in caplog.text


def test_merging_keeps_each_routes_source():
    merged = pool_of([[1], [2]], "a").merge(pool_of([[2], [3]], "b"))
    assert [(route.visits, route.source) for route in merged] == [((1,), "a"), ((2,), "a"), ((3,), "b")]


def test_filters_and_arrays():
    pool = pool_of([[1], [1, 3], [3, 4]])
    arrays = pool.arrays()
    assert (arrays.offsets.tolist(), arrays.visits.tolist()) == ([0, 1, 3, 5], [1, 1, 3, 3, 4])
    assert pool.incidence().astype(int).tolist() == [[1, 1, 0], [0, 0, 0], [0, 1, 1], [0, 0, 1]]
    assert [route.visits for route in pool.filter(arrays.costs < 150)] == [(1,), (3, 4)]
    assert [route.visits for route in pool.filter(lambda route: 3 in route.visits)] == [(1, 3), (3, 4)]
    assert len(pool) == 3
    with pytest.raises(InputError, match="each of the pool's 3 routes"):
        pool.filter([True, False])


def test_another_instances_pool_is_refused(tmp_path):
    mipvrp.pool.save(pool_of([[1]]), tmp_path / "a.pool")
    for change in ({"capacity": 11}, {"customers": 3}):
        with pytest.raises(InputError, match=r"a\.pool: the pool is for another instance"):
            mipvrp.solve(two_villages(), pool=tmp_path / "a.pool", **change)
    with pytest.raises(InputError, match=r"a\.pool: the pool is for another instance"):
        mipvrp.pool.merge([RoutePool(mipvrp.read(SMALL)), tmp_path / "a.pool"])
    with pytest.raises(InputError, match="costs are for"):
        pool_of([[1]]).merge(RoutePool(two_villages(), "vehicles"))
    assert len(mipvrp.pool.load(tmp_path / "a.pool", replace(mipvrp.read(two_villages(), vehicles=2), name="x"))) == 1


def test_split_routes_keep_their_amounts(tmp_path):
    customers = [mipvrp.Customer("a", 3, 4, delivery=5), mipvrp.Customer("b", 3, 4, delivery=1)]
    instance = mipvrp.Instance(
        [mipvrp.Depot("d", 0, 0)], customers, [mipvrp.VehicleType("van", 2)], split_deliveries=True
    )
    pool = RoutePool(instance)
    given = [mipvrp.Route((1,), quantities=(2,)), mipvrp.Route((1,), quantities=(1,)), [2]]
    assert pool.add([*given, given[0], [1]]) == 4
    mipvrp.pool.save(pool, tmp_path / "split.pool")
    loaded = mipvrp.pool.load(tmp_path / "split.pool", instance).merge(pool)
    assert [(route.visits, route.quantities) for route in loaded] == [((1,), (2,)), ((1,), (1,)), ((2,), (1,))]
    assert loaded[1:].arrays().quantities.tolist() == [1, 1]
    # The amounts are shared out afresh, and a route may be driven several times.
    assert mipvrp.solve(instance, method="pool", pool=loaded).objective == 40
    loaded.add([mipvrp.Route((1, 2), quantities=(0.5, 0.5))])
    assert mipvrp.solve(instance, method="pool", pool=loaded).objective == 30


@pytest.mark.parametrize("using", ["heuristics", "pricing"])
def test_a_built_pool_of_split_routes_holds_the_optimum(using):
    instance = mipvrp.read(mipvrp.generate("cvrp", customers=8), capacity=25, split_deliveries=True)
    pool = mipvrp.pool.build(instance, using=using)
    assert any(route.quantities[0] < instance.customers[route.visits[0] - 1].delivery for route in pool)
    assert mipvrp.solve(instance, method="pool", pool=pool).objective == mipvrp.solve(instance).objective
    with pytest.raises(UnsupportedError, match="enumeration cannot honour split deliveries"):
        mipvrp.pool.build(instance, using="enumeration")


def test_the_stored_sample_of_format_1_still_opens():
    pool = mipvrp.pool.load(FORMATS / "villages-1.pool", two_villages())
    assert [(route.visits, route.cost, route.source) for route in pool] == [
        ((1, 3), 200, "crossing"),
        ((2, 4), 200, "crossing"),
        ((3, 4), 100, "east"),
    ]


def test_a_damaged_file_gets_a_message(tmp_path):
    path, whole = tmp_path / "a.pool", (FORMATS / "villages-1.pool").read_bytes()
    newer = np.frombuffer(json.dumps({"format": "mipvrp-pool/2"}).encode(), np.uint8)
    for changes, message in (
        ({"visits": np.full(6, 5, np.int32)}, "visits are out of range"),
        ({"costs": np.zeros(2)}, "costs have the wrong shape"),
        ({"costs": np.array([None] * 3)}, "damaged"),
        ({"header": newer}, "has the format 'mipvrp-pool/2'"),
    ):
        path.write_bytes(whole)
        with pytest.raises(InputError, match=message):
            mipvrp.pool.load(rewritten(path, **changes))
    path.write_bytes(whole[:-40])
    outcome = call("pool", "info", path)
    assert outcome.status == 2
    assert "a.pool: is not a route pool, or is damaged" in outcome.err


def test_a_files_routes_and_costs_are_not_believed(tmp_path):
    path = tmp_path / "a.pool"
    mipvrp.pool.save(pool_of([[1, 3], [2, 4], [3, 4]]), path)
    rewritten(path, visits=np.array([1, 3, 2, 4, 1, 2], np.int32), costs=np.zeros(3))
    result = mipvrp.solve(two_villages(), method="pool", pool=path)
    assert result.objective == 400
    assert result.notes[0] == "Only 2 of the pool's 3 routes were used."


def test_a_pools_optimum_is_a_proof_only_where_the_bound_meets_it():
    poor = mipvrp.solve(two_villages(), method="pool", pool=pool_of([[1, 3], [2, 4]]))
    assert (poor.status, poor.objective) == ("feasible", 400)
    assert poor.lower_bound <= 300
    good = mipvrp.solve(two_villages(), method="pool", pool=pool_of([[1], [2], [3, 4], [1, 3]]))
    assert (good.status, good.objective) == ("optimal", 300)
    assert mipvrp.solve(two_villages(), method="pool", pool=pool_of([[1]])).status == "unknown"


def test_without_a_pool_the_method_takes_the_roots_routes():
    result = mipvrp.solve(two_villages(), method="pool", warm_start="none")
    assert (result.method, result.objective) == ("pool", 300)


@pytest.mark.parametrize("method", ["bcp", "mip"])
def test_a_pool_seeds_an_exact_method_without_limiting_it(method):
    sources = []
    result = mipvrp.solve(
        two_villages(),
        method=method,
        pool=pool_of([[1, 3], [2, 4]]),
        warm_start="none",
        callback=lambda progress: progress.result and sources.append(progress.result.incumbent_source),
    )
    assert (sources[0], result.status, result.objective) == ("pool", "optimal", 300)


@pytest.mark.parametrize("seed", range(6))
def test_an_enumerated_pool_holds_an_optimum(seed):
    instance = random_instance(seed, customers=5)
    result = mipvrp.solve(instance, method="pool", pool=mipvrp.pool.build(instance, using="enumeration"))
    assert result.objective == pytest.approx(optimum(instance, Objective()))


def test_the_commands_build_merge_describe_and_solve(tmp_path):
    first, second, both = (tmp_path / f"{name}.pool" for name in ("first", "second", "both"))
    assert call("pool", "build", SMALL, "--algorithm", "insertion", "-o", first).status == 0
    assert call("pool", "build", SMALL, "--using", "pricing", "-o", second).status == 0
    assert "12 of 12 customers" in call("pool", "merge", first, second, "-o", both).out
    info = call("pool", "info", both, "--json").json
    assert set(info["sources"]) == {"insertion", "pricing"}
    assert info["routes"] == sum(info["sources"].values())
    assert call("solve", SMALL, "--method", "pool", "--pool", both, "--json").json["objective"] is not None
    assert call("pool", "build", SMALL, "-o", tmp_path / "pool.txt").status == 2


def test_the_default_pool_is_rich_and_repeats():
    first, again = (mipvrp.pool.build(SMALL) for _ in range(2))
    assert len(first) == 40 * 12
    assert list(first) == list(again)


@pytest.mark.parametrize("size", [4, 300])
def test_a_pool_has_the_size_asked_for_and_keeps_the_best_solution(size, tmp_path):
    flags = ("--using", "pricing,heuristics", "--algorithm", "insertion", "--seeds", 2, "--size", size)
    assert call("pool", "build", SMALL, *flags, "-o", tmp_path / "a.pool", "--json").json["routes"] == size
    assert mipvrp.solve(SMALL, method="pool", pool=tmp_path / "a.pool").objective == mipvrp.solve(SMALL).objective


@pytest.mark.parametrize("seed", range(6))
def test_a_size_beyond_all_routes_ends_with_a_warning(seed, caplog):
    instance = random_instance(seed, customers=4)
    pool = mipvrp.pool.build(instance, algorithm="insertion", size=1000)
    (message,) = caplog.messages
    assert f"has {len(pool)} of the 1000 routes" in message if len(pool) else "is empty" in message


def test_settings_reach_a_users_function():
    def alone(instance, first=1):
        return [[number] for number in range(1, 5)] if first == 1 else [[1], [2], [3, 4]]

    pool = mipvrp.pool.build(two_villages(), algorithm={"mine": alone}, settings={"first": 2})
    assert [(route.visits, route.source) for route in pool] == [((1,), "mine"), ((2,), "mine"), ((3, 4), "mine")]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size": 0}, "size must be a whole number of 1 or more"),
        ({"size": 5, "using": "enumeration"}, "enumeration takes no size"),
        ({"settings": {"magic": 1}}, "no setting 'magic': sweep-ga has population"),
        ({"settings": {"population": 1}}, "population of sweep-ga must be"),
        ({"settings": {"population": 5}, "using": "pricing"}, "none is run"),
    ],
)
def test_bad_sizes_and_settings(options, message):
    with pytest.raises(InputError, match=message):
        mipvrp.pool.build(SMALL, **options)


@pytest.mark.parametrize("objective", ["cost", "vehicles-then-cost"])
@pytest.mark.parametrize(
    ("routes", "options", "status", "note"),
    [
        ([[1], [2], [3], [4], [1, 3]], {}, "finished", "Routes outside the pool may do better"),
        ([[1, 3], [2, 4]], {"time_limit": 0}, "stopped", "did not finish"),
        ([[1], [3]], {}, "no cover", "none visits customers 2, 4"),
        ([], {}, "no cover", "none visits customers 1, 2, 3, 4"),
        ([[1, 3], [2, 3], [3, 4]], {}, "no cover", "no choice of them"),
        ([[1], [2], [3, 4]], {"vehicles": 2}, "no cover", "no choice of them"),
    ],
)
def test_a_master_says_how_it_ended(routes, options, status, note, objective):
    result = mipvrp.solve(two_villages(), method="pool", pool=pool_of(routes), objective=objective, **options)
    assert result.pool_status == status
    assert note in " ".join(result.notes)


def test_only_a_choice_among_routes_has_a_pool_status():
    assert mipvrp.solve(two_villages(), pool=pool_of([[1]])).pool_status is None
