"""Cases built to tempt a solver into a false proof."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest

from mipvrp.formulations.time_windows import TimeWindows
from mipvrp.mip.program import Program
from mipvrp.mip.search.verified_search import Search, safe_bound
from mipvrp.mip.solvers.session import Budget, News
from mipvrp.model.instance import Customer, Depot, Instance, VehicleType
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Run
from mipvrp.model.solution import Route, Solution
from mipvrp.solving.models.methods import solve_model
from mipvrp.solving.models.selection import FORMULATIONS, METHODS

from support.model_cases import assert_proved, solved

DEPOT = (Depot("D", 0, 0),)


def cluster(deliveries, capacity, **options):
    customers = tuple(Customer(f"c{k}", 10, 0, delivery) for k, delivery in enumerate(deliveries))
    return Instance(DEPOT, customers, (VehicleType("van", capacity),), **options)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize(
    ("deliveries", "capacity", "cost"),
    [([0.3333334] * 3, 1, 20), ([0.3333338] * 3, 1, 40), ([10**9 + 1, 10**9, 10**9], 3 * 10**9, 40)],
    ids=["within the verifier's tolerance", "just beyond it", "one in a billion over"],
)
def test_capacity_is_the_verifiers(deliveries, capacity, cost, formulation, method):
    assert_proved(solved(cluster(deliveries, capacity), Objective(), method, formulation), cost)


@pytest.mark.parametrize("method", METHODS)
def test_a_large_big_m_does_not_hide_a_late_arrival(method):
    late = 10**9
    customers = tuple(Customer(name, 10, 0, 1, service=late, window=(0, 2 * late + 9)) for name in "abc")
    assert_proved(solved(Instance(DEPOT, customers, (VehicleType("van", 9),)), Objective(), method, "time-windows"), 40)


@pytest.mark.parametrize("method", METHODS)
def test_the_best_split_solution_may_need_more_vehicles_than_the_demand_does(method):
    customers = tuple(Customer(f"c{k}", x, y, 2) for k, (x, y) in enumerate([(10, 0), (-10, 0), (0, 10)]))
    run = solved(Instance(DEPOT, customers, (VehicleType("van", 3),), split_deliveries=True), Objective(), method)
    assert_proved(run, 60)
    assert len(run.best.solution.routes) == 3


@pytest.mark.parametrize("method", METHODS)
def test_split_vehicles_are_added_until_there_are_enough(method):
    instance = cluster([1] * 4, 4, split_deliveries=True)
    instance = replace(instance, vehicle_types=(VehicleType("van", 4, max_stops=1),))
    assert_proved(solved(instance, Objective(), method), 80)


@pytest.mark.parametrize("method", METHODS)
def test_a_given_pool_proves_nothing(method):
    run = Run(cluster([1, 1], 2), Objective())
    solve_model(run, method, "set-partitioning", routes=[Route((1,)), Route((2,))])
    assert (run.upper, run.bound) == (40, 0)


@pytest.mark.parametrize(
    ("bound", "step", "expected"), [(374.00001, 1, 374), (374.1, 1, 375), (800000021, 1, 800000021), (inf, 1, inf)]
)
def test_noise_in_a_bound_is_not_rounded_up(bound, step, expected):
    assert safe_bound(bound, step) == expected


def test_a_bound_above_a_verified_solution_is_ignored():
    class Mistaken:
        def add(self, rows):
            pass

        def solve(self, start, budget, report):
            return News(np.zeros(len(model.program.columns)), 50, complete=True)

    run = Run(cluster([1, 1], 2), Objective())
    run.offer(Solution((Route((1,)), Route((2,)))), "given")
    model = TimeWindows(run.instance, run.objective, Program("test"))
    Search(model, Budget(run), "mip", proves=True).iterate(lambda program: Mistaken())
    assert (run.upper, run.bound) == (40, 0)
