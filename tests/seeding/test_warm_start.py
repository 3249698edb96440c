"""The warm start seeds a run with verified routes, and its thread is well behaved."""

import subprocess
import sys
import threading
from dataclasses import replace
from functools import partial

import pytest

import mipvrp
from mipvrp.heuristics.search import pyvrp_search
from mipvrp.heuristics.search.searcher import Searcher
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Limits, Run
from mipvrp.model.solution import Solution
from mipvrp.seeding import heuristic_steps
from mipvrp.seeding.heuristic_names import heuristic_names, warm_starts_in
from mipvrp.seeding.side_run import SideRun, SideThread
from mipvrp.seeding.warm_start import _work_beside, warm_start
from mipvrp.solving.method_choice import open_method

from support.brute_force import optimum
from support.data import public
from support.random_instances import random_instance
from support.searchers import plane, searcher_for

CVRP = mipvrp.generate("cvrp", customers=20, capacity=70)
# Only a test that fails waits this long.
PATIENCE = 60


def seeded(instance, heuristics=None, turns=0, **limits):
    run = Run(instance, Objective(), Limits(**limits))
    with warm_start(run, warm_starts_in(heuristics)) as improve:
        for _ in range(turns):
            improve()
    return run


@pytest.mark.parametrize("none", ["none", " None", ["none"], []])
def test_none_does_nothing(none):
    with open_method(CVRP, warm_start=none) as (run, method), method.seeding(run) as improve:
        assert (improve, run.best, run.routes) == (None, None, [])


@pytest.mark.parametrize("name", heuristic_names())
def test_a_named_warm_start_gives_the_incumbent_and_columns(name):
    run = seeded(CVRP, name)
    assert run.best.source in (name, "recombination") and set(run.best.solution.routes) <= set(run.routes)
    assert run.seconds["heuristics"] > 0 and run.bound == 0


def test_a_warm_start_may_be_an_algorithm_as_printed():
    printed = seeded(CVRP, "roulette-ga:printed")
    assert printed.best.solution.routes == mipvrp.heuristic(CVRP, "roulette-ga").routes
    assert printed.best.source == "roulette-ga" and set(printed.best.solution.routes) <= set(printed.routes)
    with pytest.raises(mipvrp.InputError, match="unknown warm start 'pyvrp:printed'"):
        seeded(CVRP, "pyvrp:printed")


def test_an_unknown_name_is_refused_before_any_work():
    with pytest.raises(mipvrp.InputError, match="unknown heuristic 'tabu'"):
        seeded(CVRP, [lambda instance: pytest.fail("ran"), "tabu"])


def test_one_thread_repeats_exactly():
    instance = mipvrp.generate("vrptw", customers=30)
    first, second = (seeded(instance, turns=4, seed=2) for _ in range(2))
    assert first.routes == second.routes and first.best == second.best


def test_invalid_proposals_are_noted_and_dropped():
    def guesses(instance):
        yield from ([[1]], 7, [[1], [2]], [[1, 2, 9]])

    run = seeded(plane([(1, 0), (2, 0)]), [guesses])
    assert (run.upper, run.best.source) == (6, "guesses")
    assert run.notes == ["A solution from guesses is invalid and was dropped: customer 2 is not served"]


def test_the_thread_improves_and_ends_with_the_context():
    run, improved = Run(mipvrp.generate("cvrp", customers=150), Objective(), Limits(threads=2)), threading.Event()
    run.listeners.append(lambda _: threading.current_thread() is not threading.main_thread() and improved.set())
    with warm_start(run):
        assert run.best and improved.wait(PATIENCE)
    assert "mipvrp-heuristics" not in [thread.name for thread in threading.enumerate()]
    assert not run.limits.interrupt[0]


def beside(run, steps):
    side = SideRun(run, detached=True)
    return SideThread("heuristics", side, partial(_work_beside, run, side, steps))


def test_the_threads_error_reaches_the_caller():
    run, reached = Run(CVRP, Objective()), threading.Event()

    def failing():
        yield
        reached.set()
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError), beside(run, failing()).running():
        assert reached.wait(PATIENCE)


def test_a_stalled_thread_rests_until_it_is_woken(monkeypatch):
    run, clock, taken = Run(CVRP, Objective()), [0.0], threading.Semaphore(0)
    monkeypatch.setattr("mipvrp.seeding.warm_start.monotonic", lambda: clock[0])

    def fruitless():
        while True:
            clock[0] += 100
            taken.release()
            yield

    background = beside(run, fruitless())
    with background.running():
        assert taken.acquire(timeout=PATIENCE) and not taken.acquire(timeout=0.1)
        background.wake()
        assert taken.acquire(timeout=PATIENCE)


def test_the_search_takes_in_what_others_find():
    searcher = searcher_for(plane([(1, 0), (2, 0)]))
    searcher.run.offer(Solution((mipvrp.Route((2, 1)),)), "bcp")
    assert searcher.news("hega").cost == 4 and searcher.news("hega") is None


@pytest.mark.parametrize(
    "limit", [{"latest_start": 0.3}, {"fixed_cost": 0.1 + 0.2, "max_cost": 0.3, "distance_cost": 0}]
)
def test_a_vehicle_that_may_leave_only_within_the_tolerance_is_searched_with(limit):
    instance = replace(
        plane([(1, 0), (2, 0)]),
        depots=[mipvrp.Depot("D", 0, 0, (0.1 + 0.2, 99))],
        vehicle_types=[mipvrp.VehicleType("van", 5, **limit)],
    )
    assert mipvrp.heuristic(instance, "insertion").vehicles == 1
    result = mipvrp.solve(instance, initial=[[1], [2]])
    assert (result.status, result.vehicles) == ("optimal", 1)


def test_recombination_joins_routes_of_different_plans():
    searcher = searcher_for(plane([(9, 0), (9, 1), (-9, 0), (-9, 1)], capacity=2))
    for tour in ([1, 2, 0, 3, 0, 4], [1, 0, 2, 0, 3, 4]):
        searcher.report(searcher.problem.native.decode_parted(tour, [0, 0, 0]), "test")
    heuristic_steps.recombine(searcher)
    assert (len(searcher.run.best.solution.routes), searcher.run.best.source) == (2, "recombination")


def test_pyvrp_finds_the_optimum_where_it_can_express_the_instance():
    features = ("windows", "pickups", "optional", "depots", "types", "matrix", "latest_start", "max_duration", "costs")
    reached = []
    for seed in range(40):
        instance = random_instance(seed, (*features, "max_distance", "max_cost", "fractions"))
        if all(vehicle.distance_cost for vehicle in instance.vehicle_types):
            searcher = searcher_for(instance)
            pyvrp_search.check_supported(instance, Objective())
            pyvrp_search.search(searcher, 100, [])
            best = optimum(instance, Objective())
            reached.append(searcher.run.best is None if best is None else searcher.run.upper == pytest.approx(best))
    assert sum(reached) >= 0.9 * len(reached)


def test_pyvrp_refuses_by_name():
    with pytest.raises(mipvrp.UnsupportedError, match="pyvrp cannot honour split deliveries"):
        seeded(replace(CVRP, split_deliveries=True), "pyvrp")


def test_pyvrp_stays_out_where_a_rule_bans_an_arc():
    banned = [mipvrp.arcs(1, 2) <= 0]
    with pytest.raises(mipvrp.UnsupportedError, match="pyvrp cannot honour missing arcs"):
        mipvrp.solve(CVRP, constraints=banned, warm_start="pyvrp")
    with open_method(CVRP, constraints=banned, threads=1) as (run, method), method.seeding(run) as improve:
        for _ in range(5):
            improve()
    assert run.best


def test_a_short_warm_start_loads_no_solver():
    code = """
import sys, mipvrp
from mipvrp.runtime.run_setup import open_run
from mipvrp.seeding.warm_start import warm_start
with open_run(mipvrp.generate("cvrp"), threads=1) as run, warm_start(run):
    assert run.best and not {"pyvrp", "pulp", "highspy", "ortools"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-P", "-c", code], check=True)


@pytest.mark.parametrize(("name", "best"), [("eil22.sd", 375), ("SD1.txt", 22828)])
def test_split_deliveries_reach_the_best_known_value(name, best):
    assert seeded(mipvrp.read(public(f"split/{name}"))).upper == best


def test_a_day_with_breaks_has_routes_before_any_annealing():
    day = replace(CVRP, vehicle_types=[replace(CVRP.vehicle_types[0], breaks=[mipvrp.Break(10, after_driving=100)])])
    searcher = Searcher(Run(day, Objective()))
    searcher.anneal = lambda *_: searcher.assess([])
    next(heuristic_steps.portfolio(searcher))
    assert searcher.run.best.source == "insertion"
