"""Edits that once led to false bounds, against the optimum that the library itself finds in the edited problem."""

import random
from dataclasses import replace
from itertools import product
from math import inf

import pulp
import pytest
from hypothesis import given, settings
from ortools.sat.python import cp_model

import mipvrp
from mipvrp.model.objective import Objective

from support.brute_force import all_solutions
from support.cbc import HAS_CBC
from support.engine import EXAMPLES, SEEDS
from support.model_cases import HONOURED
from support.random_instances import random_instance

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

WAYS = [("mip", None), ("cpsat", None), *([("mip", "cbc")] if HAS_CBC else [])]
DOCKS = range(3)


def scattered(rng, customers, capacity):
    points = [[rng.randint(0, 60), rng.randint(0, 60)] for _ in range(customers + 1)]
    delivery = [0, *(rng.randint(1, 9) for _ in range(customers))]
    return mipvrp.from_arrays(points, delivery=delivery, capacity=capacity, rounding="nearest")


def add_docks(model, work, docks, most):
    """Each route loads at a dock, which takes the work of its first customer. No start says which dock."""
    problem = model.problem
    if isinstance(problem, pulp.LpProblem):
        at = {key: problem.add_variable(f"dock{key}", 0, 1, pulp.LpInteger) for key in product(work, docks)}
    else:
        at = {key: problem.new_bool_var("") for key in product(work, docks)}
    for i in work:
        problem.add(sum(at[i, dock] for dock in docks) == model.arcs(0, i))
    for dock in docks:
        problem.add(sum(work[i] * at[i, dock] for i in work) <= most)


def test_the_bound_of_completing_a_start_is_not_the_models():
    rng = random.Random(1)
    model = mipvrp.build_model(scattered(rng, 11, 25), "load-flow")
    work = {i: rng.randint(20, 60) for i in range(1, 12)}
    add_docks(model, work, range(6), sum(work.values()) // 6 + 4)
    result = model.solve(initial=[[i] for i in work])
    assert (result.status, result.objective) == ("optimal", 273)


@pytest.mark.parametrize(("method", "solver"), WAYS)
@given(SEEDS)
@settings(max_examples=EXAMPLES // 8)
def test_own_integers_with_any_start(method, solver, seed):
    rng = random.Random(seed)
    instance = scattered(rng, 5, 15)
    work = {i: rng.randint(20, 60) for i in range(1, 6)}
    most = sum(work.values()) // 3 + rng.randint(-30, 15)

    def fits(routes):
        loads = [work[route.visits[0]] for route in routes]
        return any(
            all(sum(load for load, at in zip(loads, way, strict=True) if at == dock) <= most for dock in DOCKS)
            for way in product(DOCKS, repeat=len(loads))
        )

    solutions = sorted(all_solutions(instance, Objective()), key=lambda pair: pair[1])
    expected = next((value for routes, value in solutions if fits(routes)), None)
    model = mipvrp.build_model(instance, rng.choice(list(HONOURED)[2:]), method=method, solver=solver)
    add_docks(model, work, DOCKS, most)
    heard = []
    start = rng.choice([solutions[-1], rng.choice(solutions)])[0]
    result = model.solve(initial=start, threads=1, callback=heard.append)
    assert (result.status, result.objective) == ("infeasible" if expected is None else "optimal", expected)
    assert expected is None or all((progress.lower_bound or 0) <= expected for progress in heard)


def rows_of(problem):
    return {row.name: row for row in problem.constraints()}


def delete_row(problem, row):
    """PuLP 4 deletes none, so there it is emptied."""
    if pulp.__version__.startswith("3."):
        del problem.constraints[row.name]
        return
    for variable in list(row):
        del row[variable]
    row.changeRHS(0)


def loosen_in_pulp(problem, rng):
    rows = rows_of(problem)
    kind = rng.choice(sorted({name.rsplit("_", 2)[0] for name in rows}))
    names = [name for name in rows if name.startswith(kind)]
    variables = rng.sample(problem.variables(), rng.randint(1, len(problem.variables())))
    way = rng.choice(["delete", "delete", "side", "coefficient", "upper", "lower", "category"])
    for name in rng.sample(names, rng.choice([1, len(names)])):
        row = rows[name]
        if way == "delete":
            delete_row(problem, row)
        elif way == "side":
            row.changeRHS(-row.constant + rng.choice([-9, -1, 1, 9]))
        elif way == "coefficient":
            row.addInPlace(rng.choice([-2, 1]) * rng.choice(list(row.keys())))
    for variable in variables:
        if way == "upper":
            variable.upBound = rng.choice([None, variable.upBound + 9])
        elif way == "lower" and not problem.objective.get(variable):
            variable.lowBound -= 9
        elif way == "category":
            variable.cat = pulp.LpContinuous


def loosen_in_cpsat(problem, rng):
    rows = list(problem.proto.constraints)
    kind = rng.choice(rows).name.rsplit("_", 2)[0]
    way = rng.choice(["switch off", "switch off", "side", "upper"])
    never = problem.new_constant(0).index
    for row in (row for row in problem.proto.constraints if row.name.startswith(kind) and row.has_linear()):
        if way == "switch off":
            row.enforcement_literal.append(never)
        elif way == "side" and row.linear.domain[1] < cp_model.INT_MAX:
            row.linear.domain[1] += rng.choice([1, 9])
    for variable in problem.proto.variables if way == "upper" else ():
        if variable.name.startswith(("start", "delivery", "routes", "stops", "distance")):
            variable.domain[1] += 99


def own_optimum(model):
    """The optimum of the problem as it stands, and whether the routes in it are valid at that price."""
    if isinstance(model.problem, pulp.LpProblem):
        solver = None
        status = model.problem.solve(pulp.HiGHS(msg=False, threads=1, gapRel=0, presolve="off"))
        is_optimal = status == pulp.LpStatusOptimal if isinstance(status, int) else status.status.name == "Optimal"
        value = model.problem.objective.value() if is_optimal else inf
    else:
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        value = solver.objective_value if solver.solve(model.problem) == cp_model.OPTIMAL else inf
    if value == inf:
        return inf, False
    verdict = mipvrp.verify(model.instance, model.decode(solver))
    return value, verdict.feasible and verdict.objective == pytest.approx(value)


@pytest.mark.parametrize(("method", "solver"), WAYS)
@given(SEEDS)
@settings(max_examples=EXAMPLES // 4)
def test_a_loosened_model_is_solved_or_refused(method, solver, seed):
    rng = random.Random(seed)
    formulation = rng.choice(list(HONOURED))
    features = [name for name in HONOURED[formulation] if name not in ("fractions", "costs", "links")]
    instance = replace(random_instance(seed, features, customers=4, share=0.25), rounding="nearest")
    by_vehicle = formulation in ("time-windows", "subtour-cuts") and rng.random() < 0.25
    model = mipvrp.build_model(instance, formulation, method=method, solver=solver, vehicle_index=by_vehicle)
    start = model.solve(threads=1).routes if seed % 3 == 0 else None
    (loosen_in_pulp if method == "mip" else loosen_in_cpsat)(model.problem, rng)
    expected, is_valid = own_optimum(model)
    try:
        result = model.solve(initial=start or None, threads=1, time_limit=60)
    except mipvrp.UnsupportedError as error:
        assert "loosened" in str(error) and not is_valid
        return
    if result.status in ("optimal", "infeasible"):
        assert (inf if result.objective is None else result.objective) == pytest.approx(expected, abs=1e-4)
    else:
        # Changed rows on times may ask for a schedule beyond the horizon, or for one that no vehicle can follow.
        assert formulation == "time-windows" and result.lower_bound <= expected + 1e-4


def loaded(formulation="load-flow"):
    return mipvrp.build_model(scattered(random.Random(2), 6, 12), formulation)


def delete(model, *kinds):
    for name, row in rows_of(model.problem).items():
        if any(kind in name for kind in kinds):
            delete_row(model.problem, row)


def test_deleted_rows_are_named_if_the_optimum_then_breaks_the_instance():
    model = loaded()
    delete(model, "capacity", "subtour", "zhu1d")
    with pytest.raises(mipvrp.UnsupportedError, match=r"loosened the row zhu1d_delivery_1, .* more"):
        model.solve()


def test_rows_that_only_help_the_solver_may_be_deleted():
    model, expected = loaded(), loaded().solve().objective
    delete(model, "subtour", "own_")
    result = model.solve()
    assert (result.status, result.objective) == ("optimal", expected)


@pytest.mark.parametrize(("field", "value"), [("cat", pulp.LpContinuous), ("lowBound", -1)])
def test_a_relaxation_is_refused_by_the_name_of_a_variable(field, value):
    model = loaded()
    delete(model, "subtour")
    for variable in model.variables.values():
        setattr(variable, field, value)
    with pytest.raises(mipvrp.UnsupportedError, match="x_0_1"):
        model.solve()


def test_an_arc_beside_the_routes_keeps_no_row():
    model = mipvrp.build_model(scattered(random.Random(2), 3, 99), "load-flow", objective="vehicles")
    delete(model, "visit", "leave", "zhu1", "own_", "subtour")
    model.problem += model.arcs(0, 1) + model.arcs(1, 2) + model.arcs(2, 3) + model.arcs(3, 0) == 4
    model.problem += model.arcs(1, 0) == 1
    with pytest.raises(mipvrp.UnsupportedError, match="loosened"):
        model.solve()
