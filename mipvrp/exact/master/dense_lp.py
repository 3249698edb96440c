"""A `LinearProgram` on our own simplex kernel, which is several times as fast as HiGHS for a few hundred rows."""

import logging

import numpy as np

from mipvrp.basics.arrays import Floats, Indices, Ints, Mask
from mipvrp.exact.master.lp import DUAL_TOLERANCE, Basis, LpSolution, NumericalError, Rows
from mipvrp.kernels._exact import Exhausted
from mipvrp.kernels._simplex import Program
from mipvrp.model.runs.run import Limits

logger = logging.getLogger(__name__)

_OPTIMAL, _FAILED, _BASIC = 0, 2, 1
# The kernel does not watch the clock, so a long solve is cut into slices. Far too many mean that it cycles.
_SLICE_PIVOTS, _MOST_SLICES = 2000, 100
_NONE = np.empty(0, np.int32)


class DenseProgram:
    def __init__(self, scale: float, limits: Limits) -> None:
        self._scale, self._limits = scale, limits
        self._program = Program()
        self.work = 0.0

    def add_columns(self, costs: Floats, columns: Indices | Ints, rows: Indices | Ints, values: Floats) -> None:
        self._program.add_columns(costs * self._scale, _int32(columns), _int32(rows), values)

    def add_rows(self, rows: Rows) -> None:
        _add_rows(self._program, rows)

    def delete_columns(self, columns: Ints) -> None:
        self._program.remove(_int32(columns), _NONE)

    def delete_rows(self, rows: Ints) -> None:
        self._program.remove(_NONE, _int32(rows))

    def fix_at_zero(self, columns: Ints) -> None:
        self._program.fix_at_zero(_int32(columns))

    def set_costs(self, costs: Floats) -> None:
        self._program.set_costs(costs * self._scale)

    def basis(self) -> Basis:
        return self._program.statuses()

    def restore(self, basis: Basis) -> None:
        self._program.restore(basis)

    def basic(self) -> tuple[Mask, Mask]:
        basic, rows = self._program.statuses() == _BASIC, self._program.rows
        return basic[rows:], basic[:rows]

    def solve(self) -> LpSolution:
        program, scale = self._program, self._scale
        self.work = 0.0
        # Bounds rest on the duals alone, not on their being optimal, so looser tolerances are safe.
        for tolerance in (DUAL_TOLERANCE, 1e-7, 1e-5):
            value = self._optimum(tolerance)
            if value is not None:
                return LpSolution(
                    value / scale, program.values(), program.reduced_costs() / scale, program.duals() / scale
                )
            program.restore(np.zeros_like(program.statuses()))
        logger.warning("the master could not be solved, so a part of the search is left open")
        raise NumericalError

    def estimate(self, rows: Rows, iterations: int) -> float:
        if not self._limits.remaining():
            raise Exhausted
        trial = self._program.copy()
        _add_rows(trial, rows)
        return trial.solve(iterations, DUAL_TOLERANCE, True)[2] / self._scale

    def _optimum(self, tolerance: float) -> float | None:
        program = self._program
        for _ in range(_MOST_SLICES):
            if not self._limits.remaining():
                raise Exhausted
            outcome, pivots, value = program.solve(_SLICE_PIVOTS, tolerance, False)
            self.work += 3e5 + (20 + pivots) * (program.rows**2 / 10 + program.nonzeros / 4 + 1000)
            if outcome in (_OPTIMAL, _FAILED):
                return value if outcome == _OPTIMAL else None
        return None


def _add_rows(program: Program, rows: Rows) -> None:
    program.add_rows(rows.lower, rows.upper, _int32(rows.columns), _int32(rows.rows), rows.values)


def _int32(numbers: Indices | Ints) -> Indices:
    return np.ascontiguousarray(numbers, np.int32)
