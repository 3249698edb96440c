"""Reloads at other depots, empty trips, open starts and their kin, against brute force."""

import random
from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import assume, given, settings

import mipvrp
from mipvrp import Customer, Depot, Instance, Route, VehicleType
from mipvrp.exact.cheap_bound import cheap_bound
from mipvrp.heuristics.search import pyvrp_search
from mipvrp.heuristics.search.searcher import Searcher
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Run
from mipvrp.model.solution import calls_of
from mipvrp.model.verification.verifier import check_route, check_solution, route_value
from mipvrp.solving.infeasibility import infeasibility_causes

from support.brute_force import all_routes, optimum
from support.engine import EXAMPLES, SEEDS, SUMS, assert_proves, solved
from support.level_instances import KINDS, with_levels
from support.random_instances import random_objective
from support.tunings import FORCED
from support.way_instances import KEYS, instance_with_keys, mixed_keys, mixed_with_the_day


def assert_all_agree(instance, objective, seed):
    """The verifier, the engine, the cheap bound, the causes of infeasibility and local search."""
    rng, routes = random.Random(seed), list(all_routes(instance, objective))
    expected = optimum(instance, objective, routes)
    for route, value in rng.sample(routes, min(len(routes), 10)):
        scheduled, faults = check_route(instance, route, objective)
        assert not faults
        assert route_value(scheduled, objective) == pytest.approx(value, abs=1e-5)
    for tuning in (None, rng.choice(list(FORCED.values()))):
        assert_proves(solved(instance, objective, tuning), expected)
    if expected is None:
        return
    assert cheap_bound(instance, objective) <= expected + 1e-6
    assert not infeasibility_causes(instance)[0]
    searcher = Searcher(Run(instance, objective))
    plan = searcher.anneal([], 30)
    if not plan.violations:
        verdict = check_solution(instance, searcher.problem.solution(plan), searcher.problem.objective)
        assert verdict.feasible, verdict.violations
        assert searcher.problem.is_guided or verdict.objective == pytest.approx(plan.cost, abs=1e-4)


@pytest.mark.parametrize("key", KEYS)
@given(SEEDS)
@settings(max_examples=EXAMPLES // 10)
def test_each_key_alone(key, seed):
    assert_all_agree(instance_with_keys(seed, [key]), random_objective(seed, SUMS), seed)


@given(SEEDS)
@settings(max_examples=EXAMPLES // 2)
def test_mixtures(seed):
    assert_all_agree(mixed_keys(seed), random_objective(seed, SUMS), seed)


@given(SEEDS)
@settings(max_examples=EXAMPLES // 5)
def test_beside_breaks_overtime_and_soft_windows(seed):
    assert_all_agree(mixed_with_the_day(seed), Objective.named(("cost", "cost", "duration", "latency")[seed % 4]), seed)


@given(SEEDS)
@settings(max_examples=EXAMPLES // 3)
def test_levels_see_every_leg(seed):
    rng, instance = random.Random(seed), None
    with suppress(mipvrp.UnsupportedError):
        instance = with_levels(mixed_keys(seed), rng, rng.sample(KINDS, rng.randint(1, 2)))
    assume(instance)
    assert_all_agree(instance, Objective.named(rng.choice(["cost", "cost", "latency"])), seed)


@given(SEEDS)
@settings(max_examples=EXAMPLES // 10)
def test_a_pools_file_keeps_every_call(tmp_path_factory, seed):
    instance, path = (
        instance_with_keys(seed, ["reload_depots", "empty_trips"], share=0.3),
        tmp_path_factory.mktemp("pool") / "a.pool",
    )
    routes = [route for route, _ in all_routes(instance, Objective())]
    pool = mipvrp.RoutePool(instance)
    pool.add(random.Random(seed).sample(routes, min(len(routes), 12)))
    mipvrp.pool.save(pool, path)
    for route in mipvrp.pool.load(path):
        assert route.cost == pytest.approx(check_route(instance, route)[0].cost)
        assert any((route.visits, route.depot, calls_of(route)) == (r.visits, r.depot, calls_of(r)) for r in routes)


def two_yards(**vehicle):
    depots = Depot("home", 0, 0), Depot("yard", 10, 0, window=(30, 40))
    customers = Customer("a", 9, 0, delivery=5), Customer("b", 11, 0, delivery=5)
    return Instance(depots, customers, (VehicleType("van", 5, 1, depots=("home",), max_trips=2, **vehicle),))


def test_a_result_names_the_depot_of_each_reload(tmp_path):
    instance = two_yards(reload_depots=("home", "yard"))
    result = mipvrp.solve(instance, threads=1)
    (route,) = result.routes
    assert (result.objective, route.trips, route.via, route.reload_depots) == (22, (1, 1), ((1, 1),), ("yard",))
    for name in ("plan.json", "plan.csv"):
        mipvrp.plot(instance, result, tmp_path / name)
        assert mipvrp.verify(instance, tmp_path / name).objective == 22
    assert mipvrp.verify(instance, [["home", "a", "yard", "b", "home"]]).objective == 22


@pytest.mark.parametrize(
    ("vehicle", "route", "fault"),
    [
        ({}, Route((1, 2), trips=(1, 1), via=((1, 1),)), "may not reload at depot yard"),
        ({}, Route((1, 2), via=((1, 1),)), "via has reloads after [1] visits, but trips has them after []"),
        ({}, Route((1, 2), trips=(1, 1), via=((1, 2),)), "via: there is no depot 2"),
        ({}, Route((1,), trips=(0, 1)), "trip 1 is empty"),
        ({"empty_trips": True, "open": True}, Route((1,), trips=(1, 0)), "not with an empty trip"),
        ({"empty_trips": True, "open_start": True}, Route((1,), trips=(0, 1)), "not with an empty trip"),
        ({"initial_load": 1}, Route((1,)), "the first trip carries 6, over the capacity 5"),
        (
            {"reload_depots": ("yard",), "window": (35, 99)},
            Route((1, 2), trips=(1, 1), via=((1, 1),)),
            "late at depot yard",
        ),
    ],
)
def test_the_verifier_names_the_fault(vehicle, route, fault):
    assert any(fault in each for each in check_route(two_yards(**vehicle), route)[1])


def test_an_open_start_begins_by_the_latest_start():
    instance = two_yards(open_start=True, latest_start=20)
    instance = replace(instance, customers=(replace(instance.customers[0], window=(25, 50)),))
    assert "after the latest start 20" in check_route(instance, Route((1,)))[1][0]
    result = mipvrp.solve(instance, threads=1)
    assert result.status == "infeasible"
    assert "no first service is before 25, after the latest start 20" in " ".join(result.notes)


@pytest.mark.parametrize("vehicle", [{"reload_depots": ("yard",)}, {"empty_trips": True}])
def test_set_partitioning_refuses_by_name(vehicle):
    with pytest.raises(mipvrp.UnsupportedError, match=next(iter(vehicle))):
        mipvrp.solve(two_yards(**vehicle), method="mip", formulation="set-partitioning")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("key", KEYS)
def test_pyvrp_helps_as_a_warm_start(key):
    """It rounds to the safe side and has rules of its own for releases, so it may miss an optimum."""
    hits = 0
    for seed in range(6):
        instance = instance_with_keys(seed, [key])
        with suppress(mipvrp.UnsupportedError):
            pyvrp_search.check_supported(instance, Objective())
            searcher = Searcher(Run(instance, Objective()))
            pyvrp_search.search(searcher, 50, [])
            pyvrp_search.search(searcher, 50, searcher.incumbent())
            hits += searcher.run.upper == pytest.approx(optimum(instance, Objective()))
    assert hits


@pytest.mark.parametrize(
    ("vehicle", "cause"),
    [
        ({"initial_load": 1, "max_trips": 1, "count": 2}, "exceeds the capacity 4 that the initial_load leaves"),
        ({"initial_load": 1}, "initial loads"),
        ({"reload_depots": ("yard",), "window": (35, 99)}, "where vehicles may reload"),
    ],
)
def test_causes_of_infeasibility(vehicle, cause):
    instance = two_yards()
    result = mipvrp.solve(replace(instance, vehicle_types=(replace(instance.vehicle_types[0], **vehicle),)), threads=1)
    assert result.status == "infeasible"
    assert cause in " ".join(result.notes)


def test_pyvrp_is_spared_releases_on_several_trips():
    instance = two_yards()
    instance = replace(instance, customers=tuple(replace(each, release=5) for each in instance.customers))
    with pytest.raises(mipvrp.UnsupportedError, match="release times on several trips"):
        pyvrp_search.check_supported(instance, Objective())


def test_a_table_keeps_the_depot_of_an_open_start(tmp_path):
    instance = replace(two_yards(), vehicle_types=(VehicleType("van", 5, open_start=True, open=True),))
    plan = [Route((1,), depot=1), Route((2,))]
    verdict = mipvrp.plot(instance, plan, tmp_path / "plan.csv")
    assert ",depot," not in (tmp_path / "plan.csv").read_text()
    assert mipvrp.verify(instance, tmp_path / "plan.csv").routes == verdict.routes


def test_pyvrp_gives_way_where_a_shift_begins_after_its_depot_closes():
    instance = replace(
        two_yards(), vehicle_types=(VehicleType("van", 5, depots=("yard",), open=True, window=(50, 99)),)
    )
    searcher = Searcher(Run(instance, Objective()))
    pyvrp_search.search(searcher, 5, [])
    assert searcher.run.best is None


@pytest.mark.parametrize("seed", range(8))
def test_an_initial_load_pays_for_being_carried(seed):
    instance = instance_with_keys(seed, ["initial_load"])
    types = [
        VehicleType(each.id, each.capacity, initial_load=each.initial_load, load_cost=0.5)
        for each in instance.vehicle_types
    ]
    assert_all_agree(replace(instance, vehicle_types=types), Objective(), seed)
    with pytest.raises(mipvrp.UnsupportedError, match="load_cost and several trips"):
        Instance([Depot("d", 0, 0)], [], [VehicleType("van", 5, initial_load=1, load_cost=1, max_trips=2)])
