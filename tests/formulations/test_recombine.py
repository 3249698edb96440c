"""The set-partitioning MIP as a heuristic over given routes."""

import threading

import highspy
import pytest

from mipvrp.mip.routes.recombination import recombine
from mipvrp.model.instance import Customer, Depot, Instance, VehicleType
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Run
from mipvrp.model.solution import Route, Solution

from support.brute_force import all_routes, optimum
from support.random_instances import random_instance, random_objective


def recombined(instance, objective):
    run = Run(instance, objective)
    recombine(run, [route for route, _ in all_routes(instance, objective)], 60, "pool")
    return run


@pytest.mark.parametrize("seed", range(25))
def test_all_routes_recombine_to_the_optimum_and_prove_nothing(seed):
    instance, objective = random_instance(seed, customers=4), random_objective(seed)
    run = recombined(instance, objective)
    assert (run.best and run.best.objective) == pytest.approx(optimum(instance, objective))
    assert run.bound == 0


def test_the_incumbents_routes_are_columns_too():
    customers = tuple(Customer(f"c{x}", x, 0, 1) for x in (-2, -1, 1, 2))
    run = Run(Instance((Depot("D", 0, 0),), customers, (VehicleType("van", 2),)), Objective())
    run.offer(Solution((Route((1, 2)), Route((3,)), Route((4,)))), "given")
    recombine(run, [Route((3, 4)), Route((1, 2, 3, 4))], 60, "pool")
    assert (run.upper, run.best.source) == (8, "pool")


def test_a_second_thread_gets_the_same_routes_while_the_first_solves_an_lp():
    instance, objective = random_instance(3, features=(), customers=6), Objective.named("vehicles")
    runs = []
    thread = threading.Thread(target=lambda: runs.append(recombined(instance, objective)))
    thread.start()
    while thread.is_alive():
        lp = highspy.Highs()
        lp.silent()
        lp.setOptionValue("threads", 1)
        lp.maximize(lp.addVariable(0, 3))
        assert lp.getObjectiveValue() == 3
    assert runs[0].best.solution == recombined(instance, objective).best.solution
