"""Users' own rules through the public functions."""

import pickle
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mipvrp
from mipvrp import InputError, arcs
from mipvrp.model.objective import Objective

from support.data import ROOT
from support.engine import EXAMPLES
from support.random_instances import FEATURES, random_instance, random_objective
from support.random_rules import KINDS, RandomRules

SEEDS = st.integers(0, 10**9)
TWELVE = mipvrp.read(ROOT / "instances" / "cvrp-12.vrp")
METHODS = {
    "auto": {},
    "bcp cold": {"method": "bcp", "warm_start": "none"},
    "mip": {"method": "mip"},
    "mip cold": {"method": "mip", "warm_start": "none"},
    "cpsat cold": {"method": "cpsat", "warm_start": "none"},
    "by vehicle": {"method": "mip", "vehicle_index": True, "warm_start": "none"},
    "by routes": {"method": "mip", "formulation": "set-partitioning", "warm_start": "none"},
    "by routes in cpsat": {"method": "cpsat", "formulation": "set-partitioning"},
}


def drawn(seed):
    instance = random_instance(seed, FEATURES if seed % 3 else ("count",), customers=2 + seed % 3, share=0.2)
    objective = random_objective(seed)
    weights = [objective.cost, objective.time, objective.duration, objective.vehicles]
    rules = RandomRules(seed, instance, objective, [*((kind,) for kind in KINDS), KINDS][seed // 3 % 4])
    options = {"objective": objective.name, "weights": weights if objective.name == "weighted" else None}
    return instance, rules, {**options, **rules.keywords}


@pytest.mark.parametrize("method", METHODS)
@given(seed=SEEDS)
@settings(max_examples=EXAMPLES // 5)
def test_every_exact_method_agrees_with_enumeration(method, seed):
    instance, rules, options = drawn(seed)
    result = mipvrp.solve(instance, threads=1, **METHODS[method], **options)
    assert result.status == ("infeasible" if rules.best is None else "optimal")
    assert rules.best is None or (
        result.objective == pytest.approx(rules.best, abs=1e-5) and rules.kept_by(result.routes)
    )


@given(SEEDS)
@settings(max_examples=EXAMPLES // 5)
def test_methods_without_a_proof_keep_the_rules_and_a_valid_bound(seed):
    instance, rules, options = drawn(seed)
    pooled = mipvrp.solve(instance, method="pool", threads=1, **options)
    for result in (pooled, mipvrp.heuristic(instance, "insertion", **options)):
        assert result.objective is None or rules.kept_by(result.routes)
        assert result.status != "infeasible" or rules.best is None
    if rules.best is not None and options["objective"] != "vehicles-then-cost":
        assert pooled.lower_bound <= rules.best + 1e-5


@given(SEEDS)
@settings(max_examples=EXAMPLES // 10)
def test_the_front_is_that_of_the_solutions_that_keep_the_rules(seed):
    instance = random_instance(seed, ("windows", "optional", "costs"), customers=4)
    rules, expected = RandomRules(seed, instance, Objective()), []
    for routes, value in sorted(rules.solutions, key=lambda pair: (len(pair[0]), pair[1])):
        expected += [(len(routes), value)] * (not expected or value < expected[-1][1] - 1e-5)
    front = mipvrp.pareto(instance, threads=1, **rules.keywords)
    assert front.complete
    assert [(point.vehicles, pytest.approx(point.objective, abs=1e-5)) for point in front.front] == expected


@pytest.mark.parametrize("using", ["heuristics", "pricing", "enumeration"])
@given(seed=SEEDS)
@settings(max_examples=EXAMPLES // 10)
def test_a_pool_holds_accepted_routes_and_an_enumerated_one_the_optimum(using, seed):
    instance, rules, options = drawn(seed)
    options |= {"objective": "cost"} if options["objective"] == "vehicles-then-cost" else {}
    pool = mipvrp.pool.build(instance, using=using, **options)
    assert all(map(options.get("accept", bool), pool))
    if using == "enumeration" and rules.best is not None:
        chosen = mipvrp.solve(instance, method="pool", pool=pool, **options)
        assert chosen.objective == pytest.approx(mipvrp.solve(instance, **options).objective, abs=1e-5)


def test_verify_names_each_rule_that_is_broken():
    routes = [[number] for number in range(1, 13)]
    verdict = mipvrp.verify(
        TWELVE,
        routes,
        constraints={"neighbours": arcs(3, 7) + arcs(7, 3) >= 1, "kept": arcs(0) <= 12},
        separate=lambda flow: [arcs(0) <= 5] if flow.matrix[0].sum() > 5 else [],
        accept=lambda route: route.visits != (2,),
    )
    assert not verdict.feasible
    assert verdict.violations == (
        "constraint neighbours is broken: arcs(3, 7) + arcs(7, 3) >= 1, but the left side is 0",
        "a row from separate is broken: arcs(0) <= 5, but the left side is 12",
        "route 2: refused by accept",
    )


def test_a_start_and_a_plan_that_break_a_rule_are_invalid():
    best = mipvrp.solve(TWELVE)
    rule = arcs(*best.routes[0].visits[:2]) + arcs(*best.routes[0].visits[1::-1]) == 0
    result = mipvrp.solve(TWELVE, initial=best, constraints=rule)
    assert result.objective > best.objective
    assert "constraint 1 is broken" in result.notes[0]
    report = mipvrp.gap(TWELVE, solutions=[best], constraints=[rule])
    assert "constraint 1 is broken" in str(report.to_dict())


def test_the_rules_that_leave_no_solution_are_named():
    rules = [arcs(5, 6) == 0, arcs(1, 2) == 1, arcs(0) <= 9, arcs(1, 3) == 1]
    result = mipvrp.solve(TWELVE, constraints=rules, accept=bool)
    assert result.status == "infeasible"
    assert result.notes == ("The instance has solutions, but none keeps all of constraint 2, constraint 4.",)
    short = mipvrp.solve(TWELVE, vehicles=1, constraints=rules[0])
    assert "even without your rules" in short.notes[0]


@pytest.mark.parametrize("keyword", KINDS[1:])
@pytest.mark.parametrize("method", ["auto", "bcp cold", "mip cold", "cpsat cold"])
@pytest.mark.parametrize("kind", [KeyError, MemoryError, InputError])
def test_an_exception_in_a_callback_reaches_the_caller_as_it_is(keyword, method, kind):
    error = kind("mine")

    def fails(_):
        raise error

    with pytest.raises(kind) as raised:
        mipvrp.solve(TWELVE, **METHODS[method], **{keyword: fails})
    assert raised.value is error


def test_split_deliveries_keep_rows_that_call_for_more_vehicles_than_are_otherwise_enough():
    customers = [mipvrp.Customer("a", 3, 4, delivery=2)]
    instance = replace(TWELVE, depots=[mipvrp.Depot("d", 0, 0)], customers=customers, split_deliveries=True)
    four = mipvrp.solve(instance, constraints=arcs(0) >= 4)
    assert (four.status, four.objective) == ("optimal", 40)
    assert mipvrp.solve(instance, vehicles=3, constraints=arcs(0) >= 4).status == "infeasible"
    assert mipvrp.solve(instance, constraints=arcs(0) >= 99).status == "unknown"
    halves = mipvrp.solve(instance, vehicles=2, accept=lambda route: route.load <= 1)
    assert halves.status != "infeasible" and halves.lower_bound <= 20


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: arcs(1) * arcs(2), "must be linear"),
        (lambda: arcs(1) < 2, "<=, >= or =="),
        (lambda: 0 <= arcs(1) <= 2, "two rules"),
        (lambda: arcs("shop"), "numbered from 1"),
        (lambda: arcs(1) <= float("nan"), "a number in a rule"),
        (lambda: mipvrp.solve(TWELVE, constraints=[arcs(1, 2)]), "constraint 1 must be a rule"),
        (lambda: mipvrp.solve(TWELVE, constraints=[arcs(13) == 1]), "names the node 13"),
        (lambda: mipvrp.solve(TWELVE, accept=lambda route: None), "accept returned None"),
        (lambda: mipvrp.solve(TWELVE, separate=[arcs(1) == 1]), "separate must be a function"),
    ],
)
def test_mistakes_are_named(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


def test_a_long_sum_can_be_sent_to_another_process():
    rule = sum(arcs(1, 2) for _ in range(5000)) / 2 <= 3
    assert repr(pickle.loads(pickle.dumps(rule))) == "2500 * arcs(1, 2) <= 3"
