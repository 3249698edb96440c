"""Our simplex kernel against HiGHS, on programs that change as a master does."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp

from mipvrp.exact.master.dense_lp import DenseProgram
from mipvrp.exact.master.highs_lp import HighsProgram
from mipvrp.exact.master.lp import Rows
from mipvrp.kernels._exact import Exhausted
from mipvrp.model.runs.run import Limits

from support.engine import EXAMPLES

MOST_ROWS = 40


class Mirrored:
    """A program and a plain copy of it. The first columns are dear slacks, so that it is always feasible."""

    def __init__(self, kind, seed):
        self.rng, self.program = np.random.default_rng(seed), kind(2.0, Limits())
        self.slacks = np.hstack([np.eye(MOST_ROWS), -np.eye(MOST_ROWS)])
        self.first = 2 * MOST_ROWS
        self.costs, self.most = np.full(self.first, 500.0), np.full(self.first, np.inf)
        self.matrix, self.lower, self.upper = np.zeros((0, self.first)), np.zeros(0), np.zeros(0)
        self.program.add_columns(self.costs, *nonzeros(self.matrix.T))

    def entries(self, *shape):
        # Few distinct values make the ties on which a simplex method can cycle.
        return self.rng.choice([0, 1, 2, -1, 0.5], shape, p=[0.65, 0.26, 0.03, 0.03, 0.03])

    def new_rows(self, count):
        slacks, self.slacks = self.slacks[:count], self.slacks[count:]
        count = len(slacks)
        lower = self.rng.choice([1, 1, 2, 0.0], count)
        upper = lower + self.rng.choice([0, 0, 2, np.inf], count)
        lower[(self.rng.random(count) < 0.2) & np.isfinite(upper)] = -np.inf
        return np.hstack([slacks, self.entries(count, len(self.costs) - self.first)]), lower, upper

    def add_rows(self):
        matrix, lower, upper = self.new_rows(self.rng.integers(1, 12))
        self.program.add_rows(Rows(lower, upper, *nonzeros(matrix.T)))
        self.matrix = np.vstack([self.matrix, matrix])
        self.lower, self.upper = np.r_[self.lower, lower], np.r_[self.upper, upper]

    def add_columns(self):
        matrix = self.entries(len(self.lower), self.rng.integers(1, 40))
        costs = self.rng.integers(0, 9, matrix.shape[1]).astype(float)
        self.program.add_columns(costs, *nonzeros(matrix.T))
        self.matrix, self.costs = np.hstack([self.matrix, matrix]), np.r_[self.costs, costs]
        self.most = np.r_[self.most, np.full(len(costs), np.inf)]

    def some_columns(self):
        return self.first + np.flatnonzero(self.rng.random(len(self.costs) - self.first) < 0.2)

    def delete_columns(self):
        self.program.delete_columns(gone := self.some_columns())
        self.matrix, self.costs, self.most = (np.delete(a, gone, -1) for a in (self.matrix, self.costs, self.most))

    def delete_rows(self):
        self.program.delete_rows(gone := 1 + np.flatnonzero(self.rng.random(len(self.lower) - 1) < 0.2))
        self.matrix, self.lower, self.upper = (np.delete(a, gone, 0) for a in (self.matrix, self.lower, self.upper))

    def fix_at_zero(self):
        self.program.fix_at_zero(fixed := self.some_columns())
        self.most[fixed] = 0

    def set_costs(self):
        self.costs[: self.first] = self.rng.integers(1, 500, self.first)
        self.program.set_costs(self.costs[: self.first])

    def return_to_a_basis(self):
        self.program.solve()
        basis = self.program.basis()
        self.set_costs()
        self.program.solve()
        self.program.restore(basis)

    def optimum(self, *more):
        rows = [LinearConstraint(self.matrix, self.lower, self.upper), *(LinearConstraint(*row) for row in more)]
        return milp(self.costs, constraints=rows, bounds=Bounds(0, self.most)).fun


def nonzeros(by_column):
    columns, rows = np.nonzero(by_column)
    return columns, rows, by_column[columns, rows]


CHANGES = ("add_rows", "add_columns", "delete_columns", "delete_rows", "fix_at_zero", "set_costs", "return_to_a_basis")


@pytest.mark.parametrize("kind", [DenseProgram, HighsProgram])
@given(st.integers(0, 10**9), st.lists(st.lists(st.sampled_from(CHANGES), max_size=3), min_size=3, max_size=8))
@settings(max_examples=EXAMPLES // 2)
def test_a_program_stays_optimal_through_changes(kind, seed, rounds):
    lp = Mirrored(kind, seed)
    for changes in (["add_rows", "add_columns"], *rounds):
        for change in changes:
            getattr(lp, change)()
        solution = lp.program.solve()
        activity, duals = lp.matrix @ solution.primal, np.where(np.abs(solution.duals) < 1e-7, 0, solution.duals)
        assert solution.value == pytest.approx(lp.optimum(), abs=1e-5)
        assert solution.value == pytest.approx(lp.costs @ solution.primal, abs=1e-5)
        assert np.all((lp.lower - 1e-6 <= activity) & (activity <= lp.upper + 1e-6))
        assert np.all((solution.primal >= -1e-6) & (solution.primal <= lp.most + 1e-6))
        free = lp.most > 0
        assert solution.reduced[free] == pytest.approx((lp.costs - duals @ lp.matrix)[free], abs=1e-5)
        assert solution.reduced[free].min() >= -1e-6
        sides = np.where(duals > 0, lp.lower, np.where(duals < 0, lp.upper, 0))
        assert solution.value == pytest.approx(duals @ sides, abs=1e-4)


@pytest.mark.parametrize("kind", [DenseProgram, HighsProgram])
@given(st.integers(0, 10**9))
@settings(max_examples=EXAMPLES // 4)
def test_an_estimate_leaves_the_program_as_it_was(kind, seed):
    lp = Mirrored(kind, seed)
    lp.add_rows()
    lp.add_columns()
    before, (matrix, lower, upper) = lp.program.solve().value, lp.new_rows(2)
    estimate = lp.program.estimate(Rows(lower, upper, *nonzeros(matrix.T)), 1000)
    assert estimate == pytest.approx(lp.optimum((matrix, lower, upper)), rel=1e-3, abs=1e-2)
    assert lp.program.solve().value == pytest.approx(before)


@pytest.mark.parametrize("kind", [DenseProgram, HighsProgram])
def test_a_solve_after_the_deadline_is_refused(kind):
    with pytest.raises(Exhausted):
        kind(1.0, Limits(deadline=0)).solve()
