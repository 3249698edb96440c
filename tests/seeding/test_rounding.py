"""Plans made from a fractional solution, and from parts of the instance that are solved exactly."""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings

import mipvrp
from mipvrp.model.objective import Objective
from mipvrp.model.solution import Route, Solution
from mipvrp.seeding import subproblems
from mipvrp.seeding.heuristic_steps import construction
from mipvrp.seeding.rounding import with_rounding

from support.brute_force import all_solutions
from support.engine import EXAMPLES, SEEDS
from support.random_instances import FEATURES, random_instance
from support.searchers import searcher_for


def test_a_whole_fractional_solution_becomes_the_incumbent():
    instance = mipvrp.generate("cvrp", customers=40)
    best, searcher = mipvrp.solve(instance), searcher_for(instance)
    singles = [Route((number,)) for number in range(1, 41)]
    values = np.r_[np.full(40, 0.01), np.ones(best.vehicles)]
    searcher.run.fractional = lambda: ([*singles, *best.routes], values)
    next(with_rounding(searcher, construction(searcher)))
    assert (searcher.run.upper, searcher.run.best.source) == (best.objective, "rounding")


@given(SEEDS)
@settings(max_examples=EXAMPLES)
def test_the_rest_of_an_optimal_solution_is_found_again(seed):
    instance = random_instance(seed, [name for name in FEATURES if name != "links"], customers=4)
    if best := min(all_solutions(instance, Objective()), key=lambda found: found[1], default=None):
        searcher = searcher_for(instance)
        subproblems.Subproblems(searcher)._solve(best[0][:1] if len(best[0]) > 1 else (), ())
        assert searcher.run.upper == pytest.approx(best[1], abs=1e-5) and not searcher.run.notes


def test_subproblems_improve_a_poor_incumbent():
    instance = mipvrp.generate("cvrp", customers=30, capacity=60)
    searcher = searcher_for(instance)
    searcher.run.offer(Solution(tuple(Route((number,)) for number in range(1, 31))), "test")
    before = searcher.run.upper
    with patch.object(subproblems, "_FIRST_SIZE", 10):
        parts = subproblems.Subproblems(searcher)
        assert parts.fit()
        parts.improve_the_incumbent()
    assert searcher.run.upper < before and searcher.run.best.source == "subproblem"
    assert searcher.run.bound == 0
