"""A `LinearProgram` on HiGHS, whose sparse factors suit a master of many rows."""

import logging

import highspy
import numpy as np

from mipvrp.basics.arrays import Floats, Indices, Ints, Mask
from mipvrp.exact.master.lp import DUAL_TOLERANCE, Basis, LpSolution, NumericalError, Rows
from mipvrp.kernels._exact import Exhausted
from mipvrp.mip.solvers import highs_calls
from mipvrp.model.runs.run import Limits

logger = logging.getLogger(__name__)

_DUAL, _PRIMAL = 1, 4
_NO_LIMIT = 2**31 - 1
# HiGHS ignores interrupts, so a long solve is cut into slices.
_SLICE_SECONDS = 1.0
_STATUSES = [highspy.HighsBasisStatus(code) for code in range(5)]


def _check(status: highspy.HighsStatus, action: str) -> None:
    """A refusal costs only the node in hand, whose bound stays as it was."""
    try:
        highs_calls.check(status, action)
    except highs_calls.HighsError as error:
        logger.warning("%s, so a part of the search is left open", error)
        raise NumericalError(str(error)) from None


class HighsProgram:
    def __init__(self, scale: float, limits: Limits) -> None:
        self._scale = scale
        self._limits = limits
        # Primal simplex suits new columns and costs; anything that cuts off the last solution asks for dual.
        self._strategy = _DUAL
        self.work = 0.0
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._set(output_flag=False, threads=1, presolve="off", solver="simplex")
        self._set(dual_feasibility_tolerance=DUAL_TOLERANCE, primal_feasibility_tolerance=1e-8)
        self._set(simplex_scale_strategy=0, simplex_dual_edge_weight_strategy=1)

    def add_columns(self, costs: Floats, columns: Indices | Ints, rows: Indices | Ints, values: Floats) -> None:
        count = len(costs)
        starts = np.searchsorted(columns, np.arange(count)).astype(np.int32)
        lower, upper = np.zeros(count), np.full(count, np.inf)
        nonzeros = len(rows), starts, rows.astype(np.int32), values
        _check(self._highs.addCols(count, costs * self._scale, lower, upper, *nonzeros), "add columns")

    def add_rows(self, added: Rows, /) -> None:
        lower, upper, columns, rows, values = added
        order = np.argsort(rows, kind="stable")
        starts = np.searchsorted(rows[order], np.arange(len(lower))).astype(np.int32)
        nonzeros = len(rows), starts, columns[order].astype(np.int32), values[order]
        _check(self._highs.addRows(len(lower), lower, upper, *nonzeros), "add rows")
        self._strategy = _DUAL

    def delete_columns(self, columns: Ints) -> None:
        _check(self._highs.deleteCols(len(columns), columns.astype(np.int32)), "delete columns")

    def delete_rows(self, rows: Ints) -> None:
        _check(self._highs.deleteRows(len(rows), rows.astype(np.int32)), "delete rows")

    def fix_at_zero(self, columns: Ints) -> None:
        zeros = np.zeros(len(columns))
        _check(self._highs.changeColsBounds(len(columns), columns.astype(np.int32), zeros, zeros), "fix columns")
        self._strategy = _DUAL

    def set_costs(self, costs: Floats) -> None:
        columns = np.arange(len(costs), dtype=np.int32)
        _check(self._highs.changeColsCost(len(costs), columns, costs * self._scale), "change costs")

    def basis(self) -> Basis | None:
        own = self._highs.getBasis()
        return np.array([*map(int, own.row_status), *map(int, own.col_status)], np.uint8) if own.valid else None

    def restore(self, basis: Basis) -> None:
        own, rows = highspy.HighsBasis(), self._highs.getNumRow()
        statuses = [_STATUSES[code] for code in basis.tolist()]
        own.row_status, own.col_status, own.valid = statuses[:rows], statuses[rows:], True
        self._set_basis(own)

    def basic(self) -> tuple[Mask, Mask]:
        status, listed = self._highs.getBasicVariables()  # type: ignore[attr-defined]
        _check(status, "list the basis")
        variables = np.asarray(listed)
        columns, rows = np.zeros(self._highs.getNumCol(), bool), np.zeros(self._highs.getNumRow(), bool)
        columns[variables[variables >= 0]] = True
        rows[-1 - variables[variables < 0]] = True
        return columns, rows

    def solve(self) -> LpSolution:
        if self._run(_NO_LIMIT) != highspy.HighsModelStatus.kOptimal:
            self._solve_afresh()
        solution = self._highs.getSolution()
        return LpSolution(
            self._highs.getObjectiveValue() / self._scale,
            np.array(solution.col_value),
            np.array(solution.col_dual) / self._scale,
            np.array(solution.row_dual) / self._scale,
        )

    def estimate(self, rows: Rows, iterations: int) -> float:
        basis, first = self._highs.getBasis(), self._highs.getNumRow()
        self.add_rows(rows)
        if self._run(iterations) == highspy.HighsModelStatus.kSolveError:
            self._solve_afresh()
        value = self._highs.getObjectiveValue() / self._scale
        self.delete_rows(first + np.arange(len(rows.lower)))
        self._set_basis(basis)
        return value

    def _set_basis(self, basis: highspy.HighsBasis) -> None:
        _check(self._highs.setBasis(basis), "restore a basis")
        self._strategy = _DUAL

    def _solve_afresh(self) -> None:
        """Bounds rest on the duals alone, not on their being optimal, so looser tolerances are safe."""
        for tolerance in (DUAL_TOLERANCE, 1e-7, 1e-5):
            _check(self._highs.clearSolver(), "start afresh")
            self._set(simplex_scale_strategy=2, dual_feasibility_tolerance=tolerance)
            self._strategy = _DUAL
            if self._run(_NO_LIMIT) == highspy.HighsModelStatus.kOptimal:
                return
        _check(highspy.HighsStatus.kError, f"solve the master ({self._highs.getModelStatus().name})")

    def _run(self, iterations: int) -> highspy.HighsModelStatus:
        highs = self._highs
        while remaining := self._limits.remaining():
            # HiGHS's clock adds up over runs.
            self._set(time_limit=highs.getRunTime() + min(remaining, _SLICE_SECONDS))
            self._set(simplex_strategy=self._strategy, simplex_iteration_limit=iterations)
            if highs_calls.run(highs) == highspy.HighsStatus.kError:
                return highspy.HighsModelStatus.kSolveError
            status = highs.getModelStatus()
            if status != highspy.HighsModelStatus.kTimeLimit:
                # The count is only a measure of effort, and HiGHS has none after some failures.
                known, count = highs.getInfoValue("simplex_iteration_count")
                steps = count if known == highspy.HighsStatus.kOk else 0
                self.work = 5e5 + (20 + steps) * (100 * highs.getNumRow() + highs.getNumNz())
                self._strategy = _PRIMAL
                return status
        raise Exhausted

    def _set(self, **options: bool | float | str) -> None:
        highs_calls.configure(self._highs, **options)
