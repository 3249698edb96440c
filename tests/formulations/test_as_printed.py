"""Models that are not strengthened have their papers' bounds, `relax` tells them, and `add` takes rules."""

import runpy
from itertools import combinations, permutations
from math import ceil, inf

import highspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mipvrp
from mipvrp import InputError, UnsupportedError, arcs, build_model
from mipvrp.model.objective import Objective
from mipvrp.solving.models.selection import FORMULATIONS, METHODS

from support.brute_force import optimum
from support.command import call
from support.data import INSTANCES, ROOT
from support.model_cases import HONOURED, solved_by_highs_alone, split_case
from support.random_instances import random_instance
from support.split_brute_force import split_optimum

CVRP, VRPTW = INSTANCES / "cvrp-20.vrp", INSTANCES / "vrptw-25.txt"


class Paper:
    """What the papers' relaxations share, written from the papers alone: x_ijk, visits, and leaving what is reached."""

    def __init__(self, instance, vehicles):
        self.lp = lp = highspy.Highs()
        lp.silent()
        lp.setOptionValue("threads", 1)
        self.nodes = nodes = range(len(instance.places))
        self.vehicles, self.c = range(vehicles), instance.distance_matrix
        self.d, self.q = [0, *(each.delivery for each in instance.customers)], instance.vehicle_types[0].capacity
        self.x = x = {
            (i, j, k): lp.addVariable(0, 1, self.c[i, j]) for i, j in permutations(nodes, 2) for k in self.vehicles
        }
        for h in nodes[1:]:
            lp.addConstr(sum(x[key] for key in x if key[0] == h) == 1)
            for k in self.vehicles:
                lp.addConstr(sum(x[i, h, k] - x[h, i, k] for i in nodes if i != h) == 0)

    def limit_each_vehicle(self):
        for k in self.vehicles:
            self.lp.addConstr(sum(self.x[0, j, k] for j in self.nodes[1:]) <= 1)
            self.lp.addConstr(sum(self.d[i] * x for (i, _, own), x in self.x.items() if own == k) <= self.q)

    def value(self):
        self.lp.run()
        return pytest.approx(self.lp.getObjectiveValue(), abs=1e-4)


def test_korablevs_bound():
    instance = mipvrp.read(VRPTW, customers=8, vehicles=4)
    paper = Paper(instance, 4)
    paper.limit_each_vehicle()
    windows = [place.window for place in instance.places]
    service = [0, *(each.service for each in instance.customers)]
    s = {(i, k): paper.lp.addVariable(*windows[i]) for i in paper.nodes[1:] for k in paper.vehicles}
    for (i, j, k), x in paper.x.items():
        t = service[i] + paper.c[i, j]
        leaves, latest = (s[i, k], windows[i][1]) if i else (windows[0][0],) * 2
        starts, earliest = (s[j, k], windows[j][0]) if j else (windows[0][1],) * 2
        paper.lp.addConstr(leaves + t - starts <= max(latest + t - earliest, 0) * (1 - x))
    for method in METHODS:
        model = build_model(instance, method=method, strengthen=False)
        assert model.relax() == paper.value()
        assert sum(name.startswith("x_") for name in model.variables) == len(paper.x)
    problem = build_model(instance, strengthen=False).problem
    assert all(row.name.startswith("korablev") for row in problem.constraints())


def test_zhus_bound():
    instance = mipvrp.generate("cvrp", customers=15, seed=1)
    paper = Paper(instance, 1)
    y = {(i, j): paper.lp.addVariable(0, inf if j else 0) for i, j, _ in paper.x}
    for (i, j), load in y.items():
        paper.lp.addConstr(load <= paper.q * paper.x[i, j, 0])
    for j in paper.nodes[1:]:
        paper.lp.addConstr(sum(y[i, j] - y[j, i] for i in paper.nodes if i != j) == paper.d[j])
    printed = build_model(instance, "load-flow", strengthen=False).relax()
    assert printed == paper.value()
    assert (round(printed), round(build_model(instance, "load-flow").relax())) == (401, 487)


@pytest.mark.parametrize("seed", range(3))
def test_limas_bound_is_that_of_all_sets(seed):
    instance = mipvrp.generate("cvrp", customers=9, seed=seed)
    paper = Paper(instance, 1)
    for size in paper.nodes[2:]:
        for members in combinations(paper.nodes[1:], size):
            needed = ceil(sum(paper.d[i] for i in members) / paper.q)
            paper.lp.addConstr(sum(paper.x[i, j, 0] for i, j in permutations(members, 2)) <= size - needed)
    for index in (False, True):
        assert build_model(instance, "subtour-cuts", strengthen=False, vehicle_index=index).relax() == paper.value()


def test_exact_separation_needs_no_help_from_the_heuristics(monkeypatch):
    expected = build_model(CVRP, "subtour-cuts", customers=11, strengthen=False).relax()
    monkeypatch.setattr("mipvrp.formulations.parts.capacity_cuts.CapacityCuts.separate", lambda *_: [])
    assert build_model(CVRP, "subtour-cuts", customers=11, strengthen=False).relax() == pytest.approx(expected)


def assert_solves(model, expected):
    result = model.solve(threads=1)
    assert result.status == ("infeasible" if expected is None else "optimal")
    assert result.objective == pytest.approx(expected, abs=2e-5)
    assert expected is None or model.relax() <= expected + 1e-5


@pytest.mark.parametrize("formulation", FORMULATIONS)
@settings(max_examples=4)
@given(st.integers(0, 10**6), st.sampled_from(METHODS), st.sampled_from([None, False]))
def test_the_optimum_is_the_instances(formulation, seed, method, index):
    instance = random_instance(seed, HONOURED[formulation], customers=4)
    model = build_model(instance, formulation, method=method, strengthen=False, vehicle_index=index)
    assert_solves(model, optimum(instance, Objective()))


@pytest.mark.parametrize("seed", range(2))
def test_split_deliveries(seed):
    instance, _ = split_case(seed)
    assert_solves(build_model(instance, strengthen=False), split_optimum(instance, Objective()))


def test_export_writes_it(tmp_path):
    path = tmp_path / "model.lp"
    outcome = call("export", CVRP, "--customers", "6", "--formulation", "load-flow", "--no-strengthen", "-o", path)
    assert outcome.status == 0
    assert not any(name in path.read_text() for name in ("own_delivery", "subtour"))
    assert solved_by_highs_alone(path) == pytest.approx(mipvrp.solve(CVRP, customers=6).objective)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("strengthen", [True, False])
def test_rules_are_kept_and_raise_the_bound(method, strengthen):
    rules = [arcs(3, 5) == 1, arcs(0) >= 3, 0.3 * arcs([1, 2], [4, 6]) >= 0.1]
    model = build_model(CVRP, "load-flow", method=method, strengthen=strengthen, customers=6)
    before = model.relax()
    for rule in rules:
        model.add(rule)
    assert model.relax() > before + 1
    assert_solves(model, mipvrp.solve(CVRP, customers=6, constraints=rules).objective)
    model.add(arcs(3, 3) >= 1)
    assert model.relax() == inf
    assert_solves(model, None)


def test_relax_sees_edits_or_refuses_them():
    model = build_model(CVRP, "load-flow", customers=6)
    before = model.relax()
    model.problem += model.arcs(0) >= 5
    assert model.relax() > before + 1
    model.problem.setObjective(model.arcs(0))
    with pytest.raises(UnsupportedError, match="changed objective"):
        model.relax()
    model = build_model(CVRP, method="cpsat", customers=6)
    model.problem.add(model.arcs(0) >= 5)
    with pytest.raises(UnsupportedError, match="edits to a CP-SAT model"):
        model.relax()


def test_add_refuses_what_is_no_rule_of_the_model():
    model = build_model(CVRP, customers=5)
    with pytest.raises(InputError, match="names the node 9"):
        model.add(arcs(9) >= 1)
    with pytest.raises(InputError, match="is added to `problem`"):
        model.add(model.arcs(1, 2) >= 1)
    with pytest.raises(UnsupportedError, match="set partitioning"):
        build_model(CVRP, "set-partitioning", customers=5).add(arcs(1, 2) >= 1)


def test_the_table_of_bounds_is_current():
    """If not, run the script."""
    script = runpy.run_path(str(ROOT / "scripts" / "manual" / "lp_bounds.py"))
    assert script["PAGE"].read_text("utf-8") == script["page"]()
