"""Huge fixed costs and penalties hide no longer route from the checker, and fail no true proof."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import permutations

import pytest
from hypothesis import given, settings

from mipvrp import Customer, Depot, Instance, Route, VehicleType
from mipvrp.certificates.checker import judge
from mipvrp.certificates.costs import tolerance_of
from mipvrp.certificates.document import RouteEntry
from mipvrp.certificates.problem import Problem
from mipvrp.certificates.scope import Weights
from mipvrp.exact.certifying.recorder import Recorder
from mipvrp.exact.engine import branch_cut_price
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Limits, Run
from mipvrp.model.solution import Solution

from support.engine import EXAMPLES, SEEDS

COST = Weights.of("cost", [1, 0, 0, 0])


def kite(rounding, size, fixed_cost=0, penalty=None):
    """The two shortest tours differ by a few units at any size. With a penalty, a fourth customer fits no vehicle."""
    points = [(size, 0), (size + 3.31, 1.17), (size + 0.73, 3.29)]
    customers = [Customer(f"c{k}", x, y, delivery=1) for k, (x, y) in enumerate(points)]
    if penalty:
        customers.append(Customer("heavy", 1, 1, delivery=11, skip_penalty=penalty))
    return Instance([Depot("D", 0, 0)], customers, [VehicleType("van", 10, fixed_cost=fixed_cost)], rounding=rounding)


@pytest.mark.parametrize("huge", ["fixed_cost", "penalty"])
@pytest.mark.parametrize(
    ("rounding", "size", "amount"),
    [("nearest", 10, 1e11), ("nearest", 1e6, 1e11), ("trunc1", 10, 5e10), ("exact", 1e4, 5e10)],
)
def test_only_the_best_routes_are_certified(huge, rounding, size, amount):
    instance = kite(rounding, size, **{huge: amount})
    run, recorder = Run(instance, Objective(), Limits(threads=1)), Recorder()
    branch_cut_price(run, recorder=recorder)
    true = recorder.certificate(run)
    # Beside such a fixed cost, the solver's own allowance for rounding leaves it with a bound.
    assert judge(instance, true).valid and (run.proved or huge == "fixed_cost")
    tours = ([RouteEntry(0, 0, list(order))] for order in permutations((1, 2, 3)))
    costs = [(float(Problem(instance, COST).cost_of(routes)[0]), routes) for routes in tours]
    longer = [(cost, routes) for cost, routes in costs if cost > run.upper + 0.5]
    assert min(cost for cost, _ in longer) < true.lower_bound * (1 + 1e-10)
    for cost, routes in longer:
        for step in (true.step, 0, 1000 * true.scale):
            forged = replace(true, status="optimal", routes=routes, lower_bound=cost, step=step)
            assert not judge(instance, forged).valid
            assert not judge(instance, replace(forged, lower_bound=true.lower_bound)).valid
            assert not judge(instance, replace(forged, status="feasible")).valid
            assert not judge(instance, replace(forged, status="unknown", routes=None)).valid


@given(SEEDS)
@settings(max_examples=EXAMPLES)
def test_the_tolerance_is_the_solvers(seed):
    rng = random.Random(seed)
    fixed_cost, penalty = (rng.choice([0, 1, 0.25, 0.1, 1 / 3]) + 10 ** rng.randint(0, 14) for _ in range(2))
    instance = kite(rng.choice(["nearest", "trunc1", "trunc4", "exact"]), 10 ** rng.randint(0, 7), fixed_cost, penalty)
    van = replace(instance.vehicle_types[0], distance_cost=rng.choice([0, 1, 0.1, 1.7, 1e6]))
    run = Run(replace(instance, vehicle_types=[van]), Objective())
    assert run.offer(Solution((Route((1, 2, 3)),)), "test")
    problem = Problem(run.instance, COST)
    _, driving = problem.cost_of([RouteEntry(0, 0, [1, 2, 3])])
    assert tolerance_of(problem, Fraction(run.upper), driving) == pytest.approx(run.tolerance, rel=1e-9)
