"""Models that users edit, solve themselves, or export."""

import json
from dataclasses import replace

import pulp
import pytest
from ortools.sat.python import cp_model

import mipvrp
from mipvrp import Customer, Depot, Instance, VehicleType
from mipvrp.cli.main import main
from mipvrp.model.objective import Objective
from mipvrp.solving.models.selection import FORMULATIONS, METHODS

from support.brute_force import optimum
from support.cbc import HAS_CBC
from support.data import EDGE
from support.model_cases import case, solved_by_highs_alone, split_case
from support.split_brute_force import split_optimum

# The best routes are 1-2 and 3-4, at 8.
LINE = Instance(
    (Depot("D", 0, 0),), tuple(Customer(f"c{x}", x, 0, 1) for x in (-2, -1, 1, 2)), (VehicleType("van", 2),)
)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("formulation", ["time-windows", "subtour-cuts", "load-flow"])
def test_an_added_constraint_holds_although_the_start_is_cheaper(formulation, method):
    model = mipvrp.build_model(LINE, formulation, method=method)
    unedited = model.solve()
    model.problem.add(model.arcs(1, 4) == 1)
    edited = model.solve(initial=unedited)
    assert (unedited.objective, edited.status, edited.objective, edited.lower_bound) == (8, "optimal", 12, 12)
    assert (1, 4) in [route.visits for route in edited.routes]


@pytest.mark.parametrize("method", METHODS)
def test_an_impossible_edit_is_infeasible(method):
    model = mipvrp.build_model(LINE, method=method)
    model.problem.add(model.variables["routes"] <= 1)
    assert model.solve(initial=[[1, 2], [3, 4]]).status == "infeasible"


@pytest.mark.parametrize("method", METHODS)
def test_set_partitioning_is_edited_by_its_routes(method):
    model = mipvrp.build_model(LINE, "set-partitioning", method=method)
    model.problem.add(sum(model.variables[name] for name, route in model.routes.items() if len(route.visits) > 1) == 0)
    assert model.solve().objective == 12


def test_a_users_own_variable_takes_part():
    model = mipvrp.build_model(LINE)
    pairs = model.problem.add_variable("pairs", 0, None, pulp.LpInteger)
    model.problem.add(model.variables["routes"] == 2 * pairs + 1)
    assert model.solve().vehicles == 3


@pytest.mark.parametrize("method", METHODS)
def test_times_are_constrained_through_their_scale(method):
    customers = tuple(replace(customer, window=(0, 50), service=0.25) for customer in LINE.customers)
    model = mipvrp.build_model(replace(LINE, customers=customers), method=method)
    model.problem.add(model.variables["start_2"] <= 1 * model.scale("start_2"))
    model.problem.add(model.variables["start_1"] <= 2 * model.scale("start_1"))
    assert model.solve().objective == 10


def test_users_may_solve_the_problem_themselves():
    mip, cpsat, solver = mipvrp.build_model(LINE), mipvrp.build_model(LINE, method="cpsat"), cp_model.CpSolver()
    with pytest.raises(mipvrp.InputError, match="no solution to decode"):
        mip.decode()
    mip.problem.solve(pulp.HiGHS(msg=False, threads=1))
    solver.solve(cpsat.problem)
    assert [mipvrp.verify(LINE, solution).objective for solution in (mip.decode(), cpsat.decode(solver))] == [8, 8]


def test_a_changed_objective_is_not_passed_off_as_the_cost():
    model = mipvrp.build_model(LINE, method="cpsat")
    model.problem.minimize(model.arcs(0))
    with pytest.raises(mipvrp.UnsupportedError, match="changed objective"):
        model.solve()


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_an_exported_model_has_the_same_optimum(formulation, suffix, tmp_path):
    for seed in range(5):
        instance, objective = case(formulation, seed)
        weights = [objective.cost, objective.time, objective.duration, objective.vehicles]
        mipvrp.export(instance, tmp_path / f"model{suffix}", formulation, weights=weights)
        expected = optimum(instance, objective)
        assert solved_by_highs_alone(tmp_path / f"model{suffix}") == pytest.approx(expected, abs=1e-4)


def test_an_exported_split_model_has_enough_vehicles(tmp_path):
    instance, _ = split_case(1)
    mipvrp.export(instance, tmp_path / "model.lp")
    assert solved_by_highs_alone(tmp_path / "model.lp") == pytest.approx(split_optimum(instance, Objective()))


def test_the_command_writes_rows_named_after_the_paper(tmp_path, capsys):
    output = tmp_path / "model.lp"
    assert main(["export", str(EDGE / "no-demand-cluster.json"), "-o", str(output), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["formulation"] == "subtour-cuts"
    assert "lima4_visit_1:" in output.read_text()


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [("model.txt", {}, r"\.lp or \.mps"), ("model.lp", {"objective": "vehicles-then-cost"}, "two models")],
)
def test_a_refused_export_writes_nothing(name, options, message, tmp_path):
    with pytest.raises(mipvrp.InputError, match=message):
        mipvrp.export(LINE, tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def square(windows, **options):
    points = [[0, 0], [10, 0], [20, 0], [0, 10], [0, 20]]
    return mipvrp.from_arrays(points, delivery=[0, 1, 1, 1, 1], capacity=4, vehicles=1, windows=windows, **options)


@pytest.mark.parametrize("method", METHODS)
def test_forced_waiting_is_priced_and_shown(method, tmp_path):
    instance = square([[0, 1000], [5, 500], [30, 500], [5, 500], [30, 500]])
    model = mipvrp.build_model(instance, "time-windows", method=method, objective="duration")
    model.problem.add(model.variables["start_2"] >= model.variables["start_1"] + 80 * int(model.scale("start_1")))
    result = model.solve()
    starts = dict(zip(result.routes[0].visits, result.routes[0].starts, strict=True))
    assert (result.status, result.objective, starts[2] - starts[1]) == (
        "optimal",
        pytest.approx(110),
        pytest.approx(80),
    )
    mipvrp.write(instance, result, tmp_path / "plan.json")
    assert json.loads((tmp_path / "plan.json").read_text())["objective"] == result.objective


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("start", "status"), [(500, "optimal"), (10**6, "unknown")])
def test_a_row_beyond_open_ended_windows_is_not_called_infeasible(method, start, status):
    model = mipvrp.build_model(square(None, rounding="nearest"), "time-windows", method=method)
    model.problem.add(model.variables["start_2"] >= start)
    result = model.solve()
    assert (result.status, "the model's times end at" in result.notes[-1]) == (status, status == "unknown")


@pytest.mark.parametrize("method", METHODS)
def test_a_split_model_does_not_hide_its_number_of_vehicles(method):
    instance = replace(LINE, customers=LINE.customers[:2], split_deliveries=True)
    model = mipvrp.build_model(instance, method=method)
    model.problem.add(model.arcs(0, 2) >= 2)
    model.problem.add(model.variables["x_0_1_v0"] + model.variables["x_0_2_v0"] == 0)
    assert (model.solve().status, model.solve().objective) == ("optimal", 6)
    model.problem.add(model.variables["routes"] >= 9)
    assert (model.solve().status, "has 3 vehicles" in model.solve().notes[-1]) == ("unknown", True)


@pytest.mark.parametrize("solver", ["HiGHS", "cbc"])
@pytest.mark.parametrize(("name", "bound"), [("routes", 10), ("x_1_2", 1e15), ("z", 1e20), ("z", 1e30), ("z", 1e12)])
def test_a_users_variable_may_have_any_name_and_bounds(solver, name, bound):
    if solver == "cbc" and not HAS_CBC:
        pytest.skip("CBC is not installed")
    model = mipvrp.build_model(LINE, solver=solver)
    mine = model.problem.add_variable(name, -bound, bound)
    model.problem += mine == model.arcs(1, 2) + model.arcs(2, 1) + 5
    model.problem += mine <= 5
    result = model.solve()
    assert (result.status, result.objective, mine.varValue) == ("optimal", 10, pytest.approx(5))


@pytest.mark.parametrize("factor", [1e-12, 1e-7, 1e7, 1e12])
def test_rows_in_any_units_hold(factor):
    model = mipvrp.build_model(LINE)
    model.problem += factor * (model.arcs(1, 2) + model.arcs(2, 1)) <= 0
    assert (model.solve().status, model.solve().objective) == ("optimal", 10)


@pytest.mark.parametrize("big_m", [1e3, 1e9, 1e14])
def test_a_users_big_m_is_never_stretched(big_m):
    model = mipvrp.build_model(LINE)
    switch = model.problem.add_variable("switch", 0, 1, pulp.LpInteger)
    model.problem += model.arcs(1, 2) + model.arcs(2, 1) <= big_m * switch
    model.problem += model.arcs(3, 4) + model.arcs(4, 3) <= big_m * (1 - switch)
    result = model.solve()
    assert result.lower_bound <= 10 <= (result.objective or 10)
    assert result.status != "infeasible"


@pytest.mark.parametrize(
    "copied", [lambda p: p.copy(), lambda p: p.deepcopy(), lambda p: p.from_dict(p.to_dict())[1], None]
)
def test_the_problem_may_be_replaced(copied):
    model = mipvrp.build_model(LINE, method="mip" if copied else "cpsat")
    original = model.problem
    model.problem = copied(original) if copied else original.clone()
    model.problem.add(model.arcs(1, 2) + model.variables["x_2_1"] == 0)
    assert model.solve().objective == 10
    model.problem = original
    assert model.solve().objective == 8
    with pytest.raises(mipvrp.InputError, match="lacks the model's variable"):
        model.problem = type(original)()
