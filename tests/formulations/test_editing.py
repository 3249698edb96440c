"""Models that users edit, solve themselves, or export."""

import json
from dataclasses import replace

import highspy
import pulp
import pytest
from ortools.sat.python import cp_model

import mipvrp
from mipvrp import Customer, Depot, Instance, VehicleType
from mipvrp.cli.main import main
from mipvrp.formulations.selection import FORMULATIONS, METHODS
from mipvrp.model.objective import Objective

from support.brute_force import optimum
from support.data import EDGE
from support.model_cases import case, split_case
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


def solved_by_highs_alone(path):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    return None if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible else highs.getObjectiveValue()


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
