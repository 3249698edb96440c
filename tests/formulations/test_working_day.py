"""The models on the working day, and on routes that start, load and reload in other ways."""

import random
from dataclasses import replace

import pytest
from hypothesis import given, settings

import mipvrp
from mipvrp import Break, Customer, Depot, Instance, UnsupportedError, VehicleType
from mipvrp.formulations.catalogue import GATES, VEHICLE_INDEX
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Run
from mipvrp.solving.models.methods import solve_model
from mipvrp.solving.models.selection import METHODS
from mipvrp.solving.rival import has_rival

from support.brute_force import optimum
from support.day_instances import DAY_KEYS, day_with
from support.engine import EXAMPLES, SEEDS
from support.model_cases import assert_proved, solved
from support.random_instances import random_objective
from support.way_instances import KEYS, instance_with_keys, mixed_keys

OBJECTIVES = ("cost", "cost", "cost", "duration", "weighted", "latency")


def modelled_day(seed):
    """Several keys, with breaks of one kind."""
    rng = random.Random(f"modelled day {seed}")
    keys = rng.sample(["time_cost", "overtime", "soft", "skills", "vehicle_types"], rng.randint(0, 3))
    return day_with(seed, [*keys, rng.choice(["lunch", "breaks", "driving"])], customers=3)


def assert_exact(instance, objective):
    """Every model that admits the instance proves its optimum by its rows alone, with no help from exclusions."""
    expected = optimum(instance, objective)
    assert GATES["time-windows"].admits(instance, objective)
    runs = [solved(instance, objective, method, "time-windows") for method in METHODS]
    assert all(run.counters["solves"] <= 1 for run in runs)
    others = (name for name, gate in GATES.items() if name != "time-windows" and gate.admits(instance, objective))
    runs += [solved(instance, objective, "mip", name) for name in others]
    if VEHICLE_INDEX.admits(instance, objective):
        runs.append(solved(instance, objective, "mip", "time-windows", vehicle_index=True))
    for run in runs:
        assert_proved(run, expected)


@pytest.mark.parametrize("key", [key for key in DAY_KEYS if key != "driving_twice"])
@pytest.mark.parametrize("seed", range(2))
def test_each_key_of_the_day(key, seed):
    assert_exact(day_with(seed, [key], share=0.2 * seed, customers=3), Objective())


@pytest.mark.parametrize("key", KEYS)
@pytest.mark.parametrize("seed", range(2))
def test_each_way(key, seed):
    assert_exact(instance_with_keys(seed, [key]), Objective())


@pytest.mark.parametrize("draw", [modelled_day, mixed_keys])
@given(SEEDS)
@settings(max_examples=EXAMPLES // 6)
def test_mixed_keys(draw, seed):
    assert_exact(draw(seed), random_objective(seed, OBJECTIVES))


@pytest.mark.parametrize("seed", [1010, 1020])
def test_a_rule_counts_no_arcs_of_empty_trips(seed):
    instance, rule = instance_with_keys(seed, ["empty_trips", "reload_depots"]), mipvrp.arcs(0) >= 3
    model = mipvrp.build_model(instance)
    model.add(rule)
    result, expected = model.solve(threads=1), mipvrp.solve(instance, constraints=[rule], threads=1)
    assert (result.status, result.objective) == (expected.status, expected.objective)


def errand(*breaks, **customer):
    van = VehicleType("van", 1, time_cost=1, latest_start=0, breaks=breaks)
    return Instance([Depot("D", 0, 0)], [Customer("far", 10, 0, 1, service=4, **customer)], [van])


@pytest.mark.parametrize("method", METHODS)
def test_a_start_is_completed_with_its_breaks(method):
    instance = modelled_day(1)
    poor, run = solved(instance, Objective.named("vehicles"), "mip").best, Run(instance, Objective())
    run.offer(poor.solution, "given")
    solve_model(run, method)
    assert_proved(run, optimum(instance, Objective()))


@pytest.mark.parametrize("method", METHODS)
def test_a_row_on_a_start_moves_the_break_and_is_late(method):
    instance = errand(Break(5, (12, 15)), soft_window=(0, 11), late_cost=2)
    model = mipvrp.build_model(instance, method=method)
    assert model.solve(threads=1).objective == 20 + 29
    row = model.variables["start_1"] >= 12 * model.scale("start_1")
    model.problem.add(row) if method == "cpsat" else model.problem.addConstraint(row)
    result = model.solve(threads=1)
    # A service from 12 would last beyond the break's window, so the break comes first.
    assert (result.status, result.objective, result.routes[0].starts) == ("optimal", 20 + 31 + 2 * 6, (17,))


def test_what_no_model_states_is_refused_by_name():
    with pytest.raises(UnsupportedError, match="a driving break beside another break"):
        mipvrp.solve(errand(Break(5, (12, 15)), Break(3, after_driving=8)), method="mip")
    instance = errand(Break(5, (12, 15)))
    for options in ({"vehicle_index": True}, {"formulation": "set-partitioning"}, {"formulation": "load-flow"}):
        with pytest.raises(UnsupportedError, match="breaks with windows"):
            mipvrp.build_model(instance, **options)
    model = mipvrp.build_model(instance)
    model.problem += model.variables["break1_1_0_0"] >= 15
    with pytest.raises(UnsupportedError, match="cannot honour rows on them"):
        model.solve()


def test_no_rival_races_where_its_bound_is_blind():
    plain = errand()
    assert has_rival(Run(plain, Objective()))
    overtime = replace(plain, vehicle_types=[replace(plain.vehicle_types[0], overtime_after=5, overtime_cost=1)])
    for instance in (overtime, errand(Break(5, (12, 15))), errand(soft_window=(0, 1), late_cost=1)):
        assert not has_rival(Run(instance, Objective()))
