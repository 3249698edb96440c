"""Every method against brute force, for each further variant and for mixtures."""

from dataclasses import replace
from functools import cache
from itertools import count, islice

import pytest
from hypothesis import given, settings

import mipvrp
from mipvrp.exact.cheap_bound import cheap_bound
from mipvrp.heuristics.catalogue import GENETIC
from mipvrp.heuristics.genetic.evolution import evolve
from mipvrp.heuristics.search.searcher import Searcher
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Run
from mipvrp.model.solution import nodes_of
from mipvrp.model.verification.verifier import check_route, check_solution, route_value

from support.brute_force import all_routes, all_solutions, optimum
from support.engine import EXAMPLES, SEEDS, SUMS, assert_every_part_proves, assert_proves, solved
from support.random_instances import random_objective
from support.tunings import FORCED
from support.variant_instances import FURTHER_VARIANTS, instance_with, mixed_instance

NAMED = ("cost", "time", "duration", "vehicles", "vehicles-then-cost")
WAYS = [(method, start) for method in ("bcp", "mip", "cpsat") for start in ("none", None)]


def assert_solves(instance, expected, **options):
    result = mipvrp.solve(instance, threads=1, **{name: value for name, value in options.items() if value is not None})
    assert result.status == ("infeasible" if expected is None else "optimal")
    assert result.objective == (None if expected is None else pytest.approx(expected, abs=1e-4))


@pytest.mark.parametrize(("method", "start"), WAYS)
@pytest.mark.parametrize("feature", FURTHER_VARIANTS)
@given(SEEDS)
@settings(max_examples=max(EXAMPLES // 40, 1))
def test_each_feature_alone(feature, method, start, seed):
    instance, objective = instance_with(seed, [feature]), random_objective(seed, NAMED)
    assert_solves(instance, optimum(instance, objective), method=method, warm_start=start, objective=objective.name)


@pytest.mark.parametrize(("method", "start"), WAYS)
@given(SEEDS)
@settings(max_examples=EXAMPLES // 5)
def test_mixtures(method, start, seed):
    instance, objective = mixed_instance(seed), random_objective(seed, NAMED)
    assert_solves(instance, optimum(instance, objective), method=method, warm_start=start, objective=objective.name)


@given(SEEDS)
@settings(max_examples=EXAMPLES)
def test_every_part_of_the_engine(seed):
    instance, objective = mixed_instance(seed), random_objective(seed, SUMS)
    expected = optimum(instance, objective)
    assert_every_part_proves(instance, objective, expected)
    assert expected is None or cheap_bound(instance, objective) <= expected + 1e-6


@given(SEEDS)
@settings(max_examples=EXAMPLES // 10)
def test_the_engines_parts_agree_beyond_brute_force(seed):
    features = [FURTHER_VARIANTS[seed % len(FURTHER_VARIANTS)], FURTHER_VARIANTS[seed // 11 % len(FURTHER_VARIANTS)]]
    instance, objective = instance_with(seed, set(features), 0.1, customers=8), random_objective(seed, SUMS)
    reference = solved(instance, objective)
    for name in ("rank-1 cuts", "enumeration in the tree"):
        tuning = replace(FORCED[name], neighbours=3, capacity_cuts=True)
        assert_proves(solved(instance, objective, tuning), reference.upper if reference.best else None)


@pytest.mark.parametrize("formulation", ["set-partitioning", "subtour-cuts", "load-flow", "time-windows"])
@given(SEEDS)
@settings(max_examples=EXAMPLES // 5)
def test_a_papers_model_is_right_or_refuses_by_name(formulation, seed):
    instance = instance_with(seed, [FURTHER_VARIANTS[seed % len(FURTHER_VARIANTS)]])
    try:
        assert_solves(instance, optimum(instance, Objective()), formulation=formulation, warm_start="none")
    except mipvrp.UnsupportedError as error:
        assert "cannot honour" in str(error) and formulation != "time-windows"


@given(SEEDS)
@settings(max_examples=EXAMPLES)
def test_the_verifier_prices_routes_as_brute_force_does(seed):
    instance, objective = mixed_instance(seed), random_objective(seed, SUMS)
    routes = list(all_routes(instance, objective))
    for route, value in routes[:: 1 + len(routes) // 30]:
        scheduled, faults = check_route(instance, route)
        assert not faults and route_value(scheduled, objective) == pytest.approx(value, abs=1e-5)
        backwards = replace(route, visits=route.visits[::-1], links=None)
        if not instance.links:
            assert (not check_route(instance, backwards)[1]) == any(backwards == other for other, _ in routes)


@pytest.mark.parametrize("method", ["bcp", "mip"])
@given(SEEDS)
@settings(max_examples=EXAMPLES // 10)
def test_a_rule_sees_a_reload_as_two_arcs(method, seed):
    instance = instance_with(seed, ["trips"], customers=4)
    values = [
        value
        for routes, value in all_solutions(instance, Objective())
        if sum(nodes_of(route).count(0) - 1 for route in routes) >= 3
    ]
    assert_solves(instance, min(values, default=None), method=method, constraints=[mipvrp.arcs(0, None) >= 3])


@given(SEEDS)
@settings(max_examples=EXAMPLES // 4)
def test_an_improved_algorithm_reaches_tiny_optima(seed):
    instance = replace(mixed_instance(seed), links=())
    expected = optimum(instance, Objective())
    result = mipvrp.heuristic(instance, "pareto-ga", improve=True, settings={"generations": 3})
    assert result.objective == (None if expected is None else pytest.approx(expected, abs=1e-4))


@cache
def solvable_cases(feature):
    """Ten instances with their optima."""
    instances = (instance_with(seed, [feature], customers=4) for seed in count())
    cases = ((instance, optimum(instance, Objective())) for instance in instances)
    return list(islice((case for case in cases if case[1] is not None), 10))


@pytest.mark.parametrize("name", GENETIC)
@pytest.mark.parametrize("feature", FURTHER_VARIANTS)
def test_an_algorithm_as_printed_finds_a_solution(name, feature):
    algorithm, solved_cases, optimal_cases = GENETIC[name], 0, 0
    for instance, least in solvable_cases(feature):
        searcher = Searcher(Run(instance, Objective()), remember=True)
        list(evolve(algorithm(searcher, algorithm.defaults.changed({"generations": 3, "population": 20}, name))))
        for plan in searcher.reported:
            verdict = check_solution(instance, searcher.problem.solution(plan), Objective())
            assert verdict.feasible, verdict.violations
            assert plan.cost == pytest.approx(verdict.objective, abs=1e-7)
            assert plan.cost >= least - 1e-6
        solved_cases += searcher.run.best is not None
        optimal_cases += searcher.run.upper <= least + 1e-6
    assert solved_cases >= 9
    assert optimal_cases >= 4


@given(SEEDS)
@settings(max_examples=EXAMPLES // 10)
def test_a_pool_keeps_its_routes_and_solves(tmp_path_factory, seed):
    instance, path = mixed_instance(seed), tmp_path_factory.mktemp("pool") / "routes.pool"
    routes = [route for route, _ in all_routes(instance, Objective())]
    pool = mipvrp.RoutePool(instance)
    pool.add(routes[:3000])
    mipvrp.pool.save(pool, path)
    loaded = mipvrp.pool.load(path, instance)
    assert list(loaded) == list(pool)
    if len(routes) <= 3000 and (expected := optimum(instance, Objective())) is not None:
        result = mipvrp.solve(instance, method="pool", pool=loaded, warm_start="none")
        assert result.objective == pytest.approx(expected, abs=1e-4)
