"""HiGHS through highspy, which unlike PuLP's own adapter gives starts, bounds, callbacks and interruption."""

import logging
from collections.abc import Sequence
from itertools import chain
from math import inf
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

from mipvrp.basics.arrays import Floats
from mipvrp.basics.own_threads import claim_thread
from mipvrp.mip.program import FREE, Column, Row, Terms
from mipvrp.mip.solvers.highs_calls import check, configure, run
from mipvrp.mip.solvers.session import Budget, News, Report, watch

logger = logging.getLogger(__name__)

_STATUS = highspy.HighsModelStatus
# HiGHS's tolerances are absolute. Larger ranges and coefficients than this are scaled down, which only loosens them.
_LARGEST = 2.0**13
_SMALLEST = 1e-8
# The largest cost is scaled into this range, so that those tolerances neither swallow nor refuse the objective.
_COSTS = (2.0**7, 2.0**30)
# As many nodes as HiGHS itself would spend on completing a start.
_NODES_FOR_A_START = 500
# With a good start the work is all proof, which HiGHS's own heuristics and strong branching only delay.
_WHEN_SEEDED = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 1,
    "mip_allow_restart": False,
}


def _shrink(sizes: Floats) -> Floats:
    """The powers of two that bring finite sizes down to `_LARGEST`; scaling by them is exact."""
    return np.asarray(np.exp2(np.ceil(np.log2(np.maximum(np.where(sizes < inf, sizes, 0), _LARGEST) / _LARGEST))))


class _Highs:
    """A scaled copy of columns and linear rows inside HiGHS."""

    def __init__(self, columns: Sequence[Column], rows: Sequence[Row]) -> None:
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self.configure(output_flag=False, threads=1)
        self.integer = np.array([column.unit is None for column in columns])
        lower, upper, costs = np.array([(c.lower, c.upper, c.cost) for c in columns], dtype=float).T
        as_given = np.array([column.unit in (None, FREE) for column in columns])
        self.stretch = np.where(as_given, 1.0, _shrink(upper - lower))
        # Clock times such as Unix seconds are far from 0, where doubles are coarser than the tolerances.
        self.origin = np.where(as_given | (costs != 0) | np.isinf(lower), 0.0, lower)
        self.lower, self.upper = (lower - self.origin) / self.stretch, (upper - self.origin) / self.stretch
        costs = costs * self.stretch
        largest = float(np.abs(costs).max()) or 1.0
        self.cost_scale = float(np.exp2(np.round(np.log2(np.clip(largest, *_COSTS) / largest))))
        self.costs = costs * self.cost_scale
        check(self.highs.addCols(len(columns), self.costs, self.lower, self.upper, 0, [], [], []), "add the columns")
        self.add(rows)

    def configure(self, **options: float | str) -> None:
        configure(self.highs, **options)

    def run(self) -> News:
        """The values found, on the thread that `watch` has started. After an error, no model status is believed."""
        claim_thread()
        if run(self.highs) == highspy.HighsStatus.kError:
            logger.warning("HiGHS failed on a model, with the status %s", self.highs.getModelStatus().name)
            check(self.highs.clearSolver(), "start afresh")
        found = self.highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        return News(self.values() if found else None)

    def add(self, rows: Sequence[Row]) -> None:
        """Adds linear rows."""
        lengths = np.array([len(row.terms) for row in rows], dtype=np.int32)
        owners = np.repeat(np.arange(len(rows)), lengths)
        columns = np.fromiter(chain.from_iterable(row.terms for row in rows), np.int32)
        values = np.fromiter(chain.from_iterable(row.terms.values() for row in rows), float)
        sides = np.array([(row.lower, row.upper) for row in rows], dtype=float).reshape(-1, 2).T
        sides -= np.bincount(owners, values * self.origin[columns], len(rows))
        values *= self.stretch[columns]
        largest = np.zeros(len(rows))
        np.maximum.at(largest, owners, np.abs(values))
        # A row in tiny units is scaled up, or the tolerance would swallow it.
        shrink = _shrink(largest) * np.exp2(np.floor(np.log2(np.where(largest > 0, np.minimum(2 * largest, 1), 1))))
        values, (lower, upper) = values / shrink[owners], sides / shrink
        # HiGHS would drop the smallest coefficients, and so might tighten a row. This only loosens it.
        small = np.abs(values) < _SMALLEST
        ends = values[small] * np.array([self.lower[columns[small]], self.upper[columns[small]]])
        ends[np.isnan(ends)] = 0
        lower -= np.bincount(owners[small], ends.max(axis=0), len(rows))
        upper -= np.bincount(owners[small], ends.min(axis=0), len(rows))
        columns, values = columns[~small], values[~small]
        starts = np.searchsorted(owners[~small], np.arange(len(rows))).astype(np.int32)
        status = self.highs.addRows(len(rows), lower, upper, len(values), starts, columns, values)
        check(status, "add the rows")

    def values(self) -> Floats:
        return self.unscaled(self.highs.getSolution().col_value)

    def unscaled(self, values: ArrayLike) -> Floats:
        return np.asarray(np.asarray(values) * self.stretch + self.origin)

    def cancel(self) -> None:
        # Presolve and the simplex method call nothing back, but they read the time limit as they go.
        self.configure(time_limit=0.0)


class Relaxation(_Highs):
    """The linear relaxation, kept warm between solves. `reduced_costs` belong to the last bound."""

    reduced_costs: Floats

    def solve(self, budget: Budget) -> News:
        """The optimal values, with a bound that holds whatever HiGHS's tolerances did."""
        self.configure(time_limit=inf)
        watch(lambda _: self.run(), self.cancel, budget)
        if budget.spent() or self.highs.getModelStatus() != _STATUS.kOptimal:
            return News()
        bound, self.reduced_costs = self._dual_bound()
        return News(self.values(), bound, complete=True)

    def _dual_bound(self) -> tuple[float, Floats]:
        """The bound that the last duals prove, and the columns' reduced costs under them."""
        check(self.highs.ensureColwise(), "give its matrix")
        lp = self.highs.getLp()
        duals = np.array(self.highs.getSolution().row_dual)
        sides = np.where(duals > 0, lp.row_lower_, lp.row_upper_)
        duals, sides = np.where(np.isfinite(sides), (duals, sides), 0.0)
        matrix = lp.a_matrix_
        owners = np.repeat(np.arange(len(self.costs)), np.diff(matrix.start_))
        priced = duals[np.array(matrix.index_, dtype=int)] * matrix.value_
        reduced = self.costs - np.bincount(owners, priced, len(self.costs))
        parts = np.concatenate([duals * sides, np.minimum(reduced * self.lower, reduced * self.upper)])
        bound = parts.sum() - 1e-13 * np.abs(parts).sum()
        return float(bound / self.cost_scale), reduced / self.cost_scale / self.stretch

    def drop_slack_rows(self, first: int) -> list[bool]:
        """Deletes the rows from `first` on that do not bind, and says for each whether it stays."""
        stays = [status != highspy.HighsBasisStatus.kBasic for status in self.highs.getBasis().row_status[first:]]
        slack = first + np.flatnonzero(np.logical_not(stays)).astype(np.int32)
        check(self.highs.deleteRows(len(slack), slack), "delete rows")
        return stays


class HighsSession(_Highs):
    """The mixed-integer program. As a `heuristic` it looks for better solutions even when it has a start."""

    def __init__(self, columns: Sequence[Column], rows: Sequence[Row], *, heuristic: bool = False) -> None:
        super().__init__(columns, rows)
        self.heuristic = heuristic
        whole = np.flatnonzero(self.integer).astype(np.int32)
        check(self.highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8)), "mark the integers")
        self.configure(mip_rel_gap=0.0, mip_abs_gap=0.0, mip_feasibility_tolerance=1e-7)

    def solve(self, start: Terms | None, budget: Budget, report: Report) -> News:
        # Presolve has lost optima among big-M rows. It stays on for models that are all integers, which need it.
        presolve = bool(self.integer.all())
        self.configure(random_seed=budget.run.limits.seed % 2**31, presolve="on" if presolve else "off")
        if start and not self.heuristic:
            self.configure(**_WHEN_SEEDED)
        outcome = self._attempt(start, budget, report)
        if presolve and outcome.bound == inf:
            # No solution could contradict this verdict, so it gets a second opinion.
            self.configure(presolve="off")
            outcome = self._attempt(start, budget, report)
        return outcome

    def _attempt(self, start: Terms | None, budget: Budget, report: Report) -> News:
        def work(send: Report) -> News:
            whole = self._completed(start, budget) if start else None
            self._start_afresh(budget)
            if whole is not None:
                columns = np.flatnonzero(self.integer).astype(np.int32)
                check(self.highs.setSolution(len(columns), columns, whole[columns]), "take the start")
            return self._search(budget, send)

        return watch(work, self.cancel, budget, report)

    def _start_afresh(self, budget: Budget) -> None:
        check(self.highs.clearSolver(), "start afresh")
        # Its clock may go on from the last run.
        self.configure(time_limit=budget.seconds() + self.highs.getRunTime())

    def _completed(self, start: Terms, budget: Budget) -> Floats | None:
        """The start with a value for every integer column, or None if a user's bounds or rows rule it out.

        Given fewer, HiGHS would find the rest by a smaller MIP, and report that one's bounds as the program's.
        """
        columns = np.array([column for column in start if self.integer[column]], np.int32)
        values = np.zeros(len(self.integer))
        values[list(start)] = list(start.values())
        given, lower, upper = values[columns], self.lower[columns], self.upper[columns]
        if not len(columns) or (given < lower).any() or (given > upper).any():
            return None
        if len(columns) == self.integer.sum():
            return values
        self._start_afresh(budget)
        check(self.highs.changeColsBounds(len(columns), columns, given, given), "fix the start")
        self.configure(mip_max_nodes=_NODES_FOR_A_START)
        found = self.run().values
        self.configure(mip_max_nodes=highspy.kHighsIInf)
        check(self.highs.changeColsBounds(len(columns), columns, lower, upper), "free the start")
        return None if found is None else np.rint(found)

    def _search(self, budget: Budget, send: Report) -> News:
        bound = -inf

        def on_solution(event: Any) -> None:
            send(News(self.unscaled(event.data_out.mip_solution)))

        def on_check(event: Any) -> None:
            nonlocal bound
            if bound < event.data_out.mip_dual_bound < inf:
                bound = event.data_out.mip_dual_bound
                send(News(bound=bound / self.cost_scale))
            event.interrupt(budget.spent())

        self.highs.cbMipSolution.subscribe(on_solution)
        self.highs.cbMipInterrupt.subscribe(on_check)
        values = self.run().values
        self.highs.clearCallbacks()
        status, info = self.highs.getModelStatus(), self.highs.getInfo()
        if status == _STATUS.kOptimal and values is not None:
            # Without integer columns HiGHS solves a linear program, and leaves the bound unset.
            optimum = info.mip_dual_bound if self.integer.any() else info.objective_function_value
            return News(values, optimum / self.cost_scale, complete=True)
        return News(bound=inf, complete=True) if status == _STATUS.kInfeasible else News(values)
