from math import inf

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mipvrp.model.instance import Customer, Depot, Instance, VehicleType
from mipvrp.model.objective import Objective
from mipvrp.model.runs.granularity import granularity, round_up
from mipvrp.model.runs.run import Limits, Run
from mipvrp.model.solution import Route, Solution

from support.brute_force import all_routes
from support.random_instances import random_instance, random_objective

PAIR = Instance((Depot("D", 0, 0),), (Customer("a", 3, 4), Customer("b", 6, 8)), (VehicleType("van", 1),))
APART, TOGETHER = Solution((Route((1,)), Route((2,)))), Solution((Route((1, 2)),))


def test_only_a_verified_improvement_becomes_the_incumbent(caplog):
    run = Run(PAIR, Objective())
    assert not run.offer(Solution((Route((1,)),)), "lazy")
    assert "from lazy: customer 2 (id b) is not served" in caplog.text
    assert run.offer(TOGETHER, "good")
    assert run.offer(APART, "worse")
    assert (run.upper, run.best.source) == (20, "good")


def test_a_stop_at_a_gap_is_no_proof():
    run = Run(PAIR, Objective(), Limits(gap=0.1))
    run.offer(TOGETHER, "test")
    run.raise_bound(19)
    assert (run.finished, run.proved) == (True, False)
    run.raise_bound(inf)
    assert (run.bound, run.proved) == (20, True)


@given(st.integers(0, 10**6))
def test_every_route_is_a_multiple_of_the_granularity(seed):
    instance, objective = random_instance(seed, customers=4), random_objective(seed)
    step = granularity(instance, objective)
    for _, value in all_routes(instance, objective):
        assert round_up(value, step) == pytest.approx(value, abs=1e-9)


@pytest.mark.parametrize(
    ("bound", "step", "rounded"), [(783.01, 1, 784), (784, 1, 784), (1.21, 0.1, 1.3), (1.5, 0, 1.5)]
)
def test_round_up(bound, step, rounded):
    assert round_up(bound, step) == rounded
