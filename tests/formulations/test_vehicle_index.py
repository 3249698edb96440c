"""Korablev's and Lima's models as printed, and what tells the papers' models apart."""

import json
import os
from dataclasses import replace
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mipvrp
from mipvrp import Customer, Depot, Instance, VehicleType
from mipvrp.cli.main import main
from mipvrp.formulations import subtour_cuts
from mipvrp.mip.program import Program
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Run
from mipvrp.solving.models.methods import solve_model
from mipvrp.solving.models.orders import orders_of
from mipvrp.solving.models.selection import METHODS

from support.brute_force import optimum
from support.data import INSTANCES, edge_cases
from support.model_cases import assert_proved, case, solved, solved_by_highs_alone

EXAMPLES = int(os.environ.get("MIPVRP_EXAMPLES", 20))
SEEDS = st.integers(0, 10**6)
INDEXED = ("time-windows", "subtour-cuts")
# Three customers at one far place tempt a subtour that takes no time, and carries no goods.
FAR = Instance(
    (Depot("D", 0, 0),),
    (Customer("near", 1, 0, 1), *(Customer(f"far{k}", 50, 0, 0) for k in range(3))),
    (VehicleType("van", 2),),
)


@pytest.mark.parametrize("formulation", INDEXED)
@settings(max_examples=EXAMPLES)
@given(SEEDS)
def test_random_instances_with_and_without_a_poor_incumbent(formulation, seed):
    instance, objective = case(formulation, seed)
    poor, expected = solved(instance, Objective.named("vehicles"), "mip").best, optimum(instance, objective)
    for method in METHODS:
        run = Run(instance, objective)
        if poor and seed % 2:
            run.offer(poor.solution, "given")
        solve_model(run, method, formulation, vehicle_index=True)
        assert_proved(run, expected)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("path", "expected"), edge_cases())
def test_edge_cases(path, expected, method):
    assert_proved(solved(mipvrp.read(path), Objective(), method, vehicle_index=True), expected)


@pytest.mark.parametrize("formulation", INDEXED)
@settings(max_examples=EXAMPLES)
@given(seed=SEEDS)
def test_an_exported_model_has_the_same_optimum(formulation, tmp_path_factory, seed):
    (instance, objective), path = case(formulation, seed), tmp_path_factory.mktemp("export") / "model.mps"
    weights = [objective.cost, objective.time, objective.duration, objective.vehicles]
    mipvrp.export(instance, path, formulation, vehicle_index=True, weights=weights)
    assert solved_by_highs_alone(path) == pytest.approx(optimum(instance, objective), abs=1e-4)


@pytest.mark.parametrize(
    ("formulation", "listed", "kinds"),
    [("subtour-cuts", 1000, {"x"}), ("subtour-cuts", 3, {"x", "order"}), ("time-windows", 0, {"x", "start", "order"})],
)
def test_an_exported_model_is_complete_without_cuts_or_flows(formulation, listed, kinds, tmp_path, monkeypatch):
    monkeypatch.setattr(subtour_cuts, "_MOST_LISTED_SETS", listed)
    monkeypatch.setattr(subtour_cuts.CapacityCuts, "separate", lambda self, values: [])
    model = mipvrp.export(FAR, tmp_path / "model.lp", formulation, vehicle_index=True)
    assert {name.split("_")[0] for name in model.variables} == {"routes", *kinds}
    assert solved_by_highs_alone(tmp_path / "model.lp") == pytest.approx(100)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("formulation", INDEXED)
def test_any_vehicle_may_be_singled_out(formulation, method):
    model = mipvrp.build_model(FAR, formulation, method=method, vehicle_index=True)
    model.problem.add(model.arcs(0, 1, vehicle=3) + model.arcs(1, 0, vehicle=3) == 2)
    model.problem.add(model.arcs(vehicle=0) == 0)
    result = model.solve(initial=[[1, 2, 3, 4]])
    assert (model.vehicles, result.status, result.objective) == (((0, 0),) * 4, "optimal", 102)
    assert "The model has 4 vehicles" in result.notes[-1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mipvrp.solve(FAR, method="bcp", vehicle_index=True), "method bcp cannot honour a vehicle index"),
        (lambda: mipvrp.solve(FAR, method="pool", vehicle_index=True), "method pool cannot honour a vehicle index"),
        (lambda: mipvrp.solve(FAR, formulation="load-flow", vehicle_index=True), "load-flow cannot honour a vehicle"),
        (lambda: mipvrp.solve(FAR, vehicle_index="no"), "vehicle_index must be"),
        (lambda: mipvrp.build_model(FAR, "set-partitioning", vehicle_index=True), "partitioning cannot honour a veh"),
        (lambda: mipvrp.build_model(FAR).arcs(vehicle=0), "build it with vehicle_index=True"),
        (lambda: mipvrp.build_model(FAR, vehicle_index=True).arcs(vehicle=4), "vehicle must be a number from 0 to 3"),
        (
            lambda: mipvrp.solve(mipvrp.generate("cvrp", customers=100), vehicle_index=True),
            "too large: 1,010,000 variables",
        ),
    ],
)
def test_refusals_name_their_cause(call, message):
    with pytest.raises(mipvrp.InputError, match=message):
        call()


def test_the_default_is_a_method_and_a_formulation_that_have_the_index():
    with_pickups = replace(FAR, customers=(Customer("a", 1, 0, 1, pickup=2),))
    results = [mipvrp.solve(instance, vehicle_index=True, warm_start="none") for instance in (FAR, with_pickups)]
    assert [(result.method, result.formulation, result.objective) for result in results] == [
        ("mip", "subtour-cuts", 100),
        ("mip", "time-windows", 2),
    ]


def test_the_commands_take_the_flag(tmp_path, capsys):
    arguments = [str(INSTANCES / "cvrp-12.vrp"), "--customers", "5", "--vehicle-index", "--json"]
    assert main(["solve", *arguments]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["status"], result["method"]) == ("optimal", "mip")
    assert main(["export", *arguments, "-o", str(tmp_path / "model.lp")]) == 0
    assert "lima7_capacity_0_v1:" in (tmp_path / "model.lp").read_text()
    assert solved_by_highs_alone(tmp_path / "model.lp") == pytest.approx(result["objective"])


@pytest.mark.parametrize("editable", [False, True])
@pytest.mark.parametrize("method", METHODS)
def test_no_two_papers_give_the_same_rows_on_a_capacitated_instance(method, editable):
    def rows(formulation):
        program = Program(formulation, method == "cpsat", editable=editable)
        orders_of(mipvrp.read(INSTANCES / "cvrp-12.vrp"), Objective()).model(program)
        return {(frozenset((program.columns[j].name, a) for j, a in r.terms.items()), *r[2:4]) for r in program.rows}

    for one, other in combinations(map(rows, (*INDEXED, "load-flow")), 2):
        assert one != other


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("service", [0, 0.25, 1 / 3])
def test_a_scale_is_a_whole_number(method, service):
    instance = replace(FAR, customers=(Customer("a", 1, 0, 1, service=service), Customer("b", 2, 0, service)))
    model = mipvrp.build_model(instance, "time-windows", method=method)
    assert {type(model.scale(name)) for name in model.variables} == {int}
