from dataclasses import replace

import pytest

import mipvrp
from mipvrp import InputError, UnsupportedError
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Run
from mipvrp.model.solution import Solution
from mipvrp.solving.method import Method
from mipvrp.solving.optimise import optimise

from support.brute_force import best_by_route_count
from support.data import INSTANCES
from support.random_instances import random_instance
from support.villages import two_villages

SMALL = INSTANCES / "cvrp-12.vrp"
SINGLES = [[number] for number in range(1, 13)]


@pytest.mark.parametrize(("method", "seeds"), [("bcp", range(25)), ("mip", range(40, 46)), ("cpsat", range(46, 52))])
def test_vehicles_then_cost_agrees_with_brute_force(method, seeds):
    for seed in seeds:
        instance = random_instance(seed)
        if best := best_by_route_count(instance, Objective()):
            result = mipvrp.solve(instance, method=method, objective="vehicles-then-cost", warm_start="none")
            expected = ("optimal", min(best), pytest.approx(best[min(best)]))
            assert (result.status, result.vehicles, result.objective) == expected, seed


def test_fewer_vehicles_beat_a_cheaper_start():
    result = mipvrp.solve(two_villages(), objective="vehicles-then-cost", initial=[[1], [2], [3, 4]])
    assert (result.status, result.vehicles, result.objective, result.lower_bound) == ("optimal", 2, 400, 400)


@pytest.mark.parametrize("method", ["mip", "cpsat"])
def test_split_deliveries_save_a_vehicle(method):
    customers = [mipvrp.Customer(f"c{k}", x, y, delivery=6) for k, (x, y) in enumerate([(10, 0), (-10, 0), (0, 10)])]
    instance = replace(two_villages(), customers=customers, split_deliveries=True, rounding="nearest")
    result = mipvrp.solve(instance, method=method, objective="vehicles-then-cost", warm_start="none")
    assert (result.status, result.vehicles, result.objective) == ("optimal", 2, 68)
    front = mipvrp.pareto(instance, method=method, warm_start="none")
    assert (front.complete, [(point.vehicles, point.objective) for point in front.front]) == (True, [(2, 68), (3, 60)])


def test_a_proved_cost_is_not_optimal_until_the_vehicles_are_proved():
    class CostOnly(Method):
        def search(self, run, improve):
            if not run.objective.vehicles:
                super().search(run, improve)

    run = Run(two_villages(), Objective.named("vehicles-then-cost"))
    run.offer(Solution((mipvrp.Route((1,)), mipvrp.Route((2,)), mipvrp.Route((3, 4)))), "test")
    result = optimise(run, CostOnly("bcp", warm_start=[]))
    assert (result.status, result.vehicles, result.lower_bound) == ("feasible", 3, 300)
    assert "The bound holds for 3 vehicles" in result.notes[0]


def test_a_note_says_when_the_name_suggests_fewer_vehicles():
    assert "-k2 in the name is no fleet limit" in mipvrp.solve(two_villages(), warm_start="none").notes[0]
    assert mipvrp.solve(two_villages(), vehicles=2, warm_start="none").notes == ()


def test_no_time_leaves_the_initial_solution_and_a_valid_bound():
    optimum = mipvrp.solve(SMALL).objective
    result = mipvrp.solve(SMALL, initial=SINGLES, time_limit=0)
    assert (result.status, result.incumbent_source, result.vehicles) == ("feasible", "initial", 12)
    assert 0 < result.lower_bound <= optimum < result.objective
    assert result.gap == pytest.approx(1 - result.lower_bound / result.objective)
    assert result.notes == ("Stopped at the time limit, before a proof.",)


def test_a_stop_at_the_gap_is_no_proof():
    result = mipvrp.solve(SMALL, initial=SINGLES, gap=0.99)
    assert (result.status, result.vehicles) == ("feasible", 12)


def test_an_invalid_initial_solution_is_reported_and_dropped():
    result = mipvrp.solve(SMALL, initial=[[1, 2]], warm_start="none")
    assert result.status == "optimal"
    assert "initial solution is invalid" in result.notes[0]


def test_statistics_name_every_part():
    statistics = mipvrp.solve(SMALL, warm_start="none").statistics
    assert {"start-up", "heuristics", "master", "pricing", "cuts", "enumeration", "branching"} <= set(
        statistics["seconds"]
    )
    assert statistics["columns"] > 0
    assert 0 < statistics["root_bound"] <= statistics["history"][-1][1]


def test_auto_names_its_choice():
    assert mipvrp.solve(two_villages(), warm_start="none").method == "bcp"
    assert mipvrp.solve(two_villages(), formulation="load-flow", warm_start="none").method == "mip"
    split = mipvrp.solve(two_villages(), split_deliveries=True)
    assert (split.status, split.objective, split.method) == ("optimal", 300, "bcp")
    assert mipvrp.solve(two_villages(), split_deliveries=True, constraints=[mipvrp.arcs(1, 3) == 0]).method == "mip"


def test_auto_gives_routes_and_a_bound_where_no_split_model_fits():
    customers = [mipvrp.Customer(f"c{k}", k % 20, k // 20, delivery=7) for k in range(1, 400)]
    instance = replace(two_villages(), customers=customers, split_deliveries=True, name="")
    rules = [mipvrp.arcs(1, 3) == 0]
    result = mipvrp.solve(instance, constraints=rules, memory_limit=0.1, callback=lambda now: now.objective is not None)
    assert (result.status, result.method) == ("feasible", "heuristic")
    assert 0 < result.lower_bound < result.objective
    assert "No exact method was run" in result.notes[0]


def test_a_method_refuses_before_any_warm_start():
    calls = []
    with pytest.raises(UnsupportedError, match="split deliveries"):
        mipvrp.solve(
            two_villages(), formulation="load-flow", split_deliveries=True, warm_start=lambda *_: calls.append(1)
        )
    assert not calls


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "magic"}, "unknown method 'magic'"),
        ({"method": "bcp", "formulation": "load-flow"}, "only the formulation set-partitioning"),
        ({"method": "bcp", "solver": "HiGHS"}, "takes no solver"),
        ({"time_limit": -1}, "time limit must be"),
        ({"time_limit": float("nan")}, "time limit must be"),
        ({"threads": 0}, "threads must be"),
        ({"seed": 1.5}, "seed must be"),
        ({"gap": 5}, "5% is 0.05"),
        ({"initial": [[1], 2]}, "route 2: visits must be a list"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        mipvrp.solve(SMALL, **options)


def test_a_misspelt_keyword_is_not_ignored():
    with pytest.raises(TypeError, match="timelimit"):
        mipvrp.solve(SMALL, timelimit=1)


def test_a_callback_sees_each_better_solution():
    events = []
    result = mipvrp.solve(SMALL, initial=SINGLES, callback=events.append)
    objectives = [event.result.objective for event in events if event.result]
    assert len(objectives) > 1
    assert objectives == sorted(set(objectives), reverse=True)
    assert objectives[-1] == result.objective == events[-1].lower_bound


def test_a_callback_stops_the_run():
    result = mipvrp.solve(SMALL, initial=SINGLES, callback=lambda progress: progress.objective is not None)
    assert (result.status, result.vehicles) == ("feasible", 12)
    assert result.notes == ("Stopped on request, before a proof.",)


def test_a_callbacks_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        mipvrp.solve(SMALL, callback=lambda progress: progress.result and 1 / 0)
