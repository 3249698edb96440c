"""Each formulation on both back ends finds and proves the optimum, with no warm start."""

from itertools import count, islice

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from mipvrp.basics.errors import UnsupportedError
from mipvrp.instances.read import read
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Run
from mipvrp.solving.models.methods import solve_model
from mipvrp.solving.models.selection import FORMULATIONS, METHODS
from mipvrp.workflows.solve import solve

from support.brute_force import optimum
from support.data import edge_cases
from support.model_cases import HONOURED, assert_proved, case, rescaled, solved, split_case
from support.random_instances import random_instance
from support.split_brute_force import split_optimum

SEEDS = st.integers(0, 10**6)


@pytest.mark.parametrize("formulation", FORMULATIONS)
@settings(max_examples=20)
@given(SEEDS)
def test_random_instances(formulation, seed):
    instance, objective = case(formulation, seed)
    expected = optimum(instance, objective)
    for method in METHODS:
        assert_proved(solved(instance, objective, method, formulation), expected)


@settings(max_examples=15)
@given(SEEDS, st.integers(4, 5), st.sampled_from([0.01, 1 / 3, 1e6]), st.sampled_from([0.01, 1 / 7, 1e7]))
@example(2160, 5, 1 / 3, 1 / 7).via("CP-SAT's presolve loses this optimum")
@example(5076, 5, 1, 1).via("HiGHS's presolve loses this optimum")
def test_any_units(seed, customers, length, load):
    instance = rescaled(random_instance(seed, customers=customers, share=0.5), length, load)
    objective = case("time-windows", seed)[1]
    for method in METHODS:
        assert_proved(solved(instance, objective, method, "time-windows"), optimum(instance, objective))


@pytest.mark.parametrize("formulation", FORMULATIONS)
@settings(max_examples=4)
@given(SEEDS)
def test_a_poor_incumbent_rules_out_nothing_better(formulation, seed):
    instance, objective = case(formulation, seed)
    poor, expected = solved(instance, Objective.named("vehicles"), "mip").best, optimum(instance, objective)
    for method in METHODS:
        run = Run(instance, objective)
        if poor:
            run.offer(poor.solution, "given")
        solve_model(run, method, formulation)
        assert_proved(run, expected)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_fewest_vehicles_come_before_cost(formulation, method):
    objective = Objective.named("vehicles-then-cost")
    instances = (random_instance(seed, HONOURED[formulation], customers=4) for seed in count())
    for instance in islice((instance for instance in instances if optimum(instance, objective)), 2):
        result = solve(instance, method=method, formulation=formulation, objective=objective.name, warm_start="none")
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum(instance, objective)))


@settings(max_examples=12)
@given(SEEDS)
def test_random_split_deliveries(seed):
    instance, objective = split_case(seed)
    expected = split_optimum(instance, objective)
    for method in METHODS:
        assert_proved(solved(instance, objective, method), expected)


@pytest.mark.parametrize("method", METHODS)
def test_split_quantities_may_be_any_fraction(method):
    instance, objective = split_case(1)
    assert_proved(solved(rescaled(instance, 1, 1 / 7), objective, method), split_optimum(instance, objective))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("path", "expected"), edge_cases())
def test_edge_cases_by_every_formulation_that_takes_them(path, expected, method):
    instance = read(path)
    for formulation in FORMULATIONS:
        try:
            assert_proved(solved(instance, Objective(), method, formulation), expected)
        except UnsupportedError:
            assert formulation in ("subtour-cuts", "load-flow")
