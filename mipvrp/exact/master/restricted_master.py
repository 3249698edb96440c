"""The restricted master: set partitioning over the columns at hand, with cuts and branching rows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mipvrp.basics.arrays import Floats, Mask
from mipvrp.exact.master.columns import Columns
from mipvrp.exact.master.dense_lp import DenseProgram
from mipvrp.exact.master.lp import DUAL_TOLERANCE, Basis, LinearProgram, LpSolution, Rows
from mipvrp.exact.master.rows import Constraint, Kind, RowTable
from mipvrp.exact.pricing.network import Network
from mipvrp.kernels import _exact
from mipvrp.model.runs.run import Run

INTEGRALITY = 1e-6
# Beyond this many customers, sparse factors beat a dense inverse.
MOST_FOR_DENSE = 320
# So they do beyond this many rows of a user, and there a slice of dense pivots would outlast any time limit.
_MOST_RULES_FOR_DENSE = 500


@dataclass(frozen=True)
class Snapshot:
    """Enough to build a master again. `penalty` is the cost of an artificial column."""

    constraints: tuple[Constraint, ...]
    columns: Columns
    penalty: float
    banned: Mask | None = None
    basis: Basis | None = None


class Master:
    """Artificial columns come first and keep it feasible: one to cover each customer, one for all other rows, and one
    to uncover each customer. Their costs bound the duals. Covering an optional customer at its penalty is skipping it.
    The depots' fees have their columns before the last of those.
    """

    # Of the last solve. They hold until rows or columns are added.
    value: float
    duals: Floats
    primal: Floats
    reduced: Floats
    paid: Floats  # The share of each fee.

    def __init__(self, network: Network, run: Run, start: Snapshot) -> None:
        self.network = network
        self._run = run
        scale = 2.0 ** round(np.log2(100 / network.unit))
        # A column must be this negative to be worth adding.
        self.tolerance = 3 * DUAL_TOLERANCE / scale
        self.penalty = start.penalty
        self.constraints: list[Constraint] = []
        self.columns = Columns.joined([])
        self._banned = np.empty(0, bool)
        self._slack_calls: dict[Constraint, int] = {}
        self._fees = slice(network.customers + 1, network.customers + 1 + len(network.fees))
        self._first = self._fees.stop + network.customers
        self._lp = _linear_program(network, scale, run, start.constraints)
        none = np.empty(0, np.int64)
        self._lp.add_columns(np.zeros(self._fees.stop), none, none, np.empty(0))
        self.add_constraints(start.constraints)
        each = np.arange(network.customers)
        self._lp.add_columns(np.zeros(network.customers), each, each, -np.ones(network.customers))
        self.confine(None)
        self.add_columns(start.columns)
        if start.banned is not None:
            self.ban(start.banned)
        if start.basis is not None:
            self._lp.restore(start.basis)

    def snapshot(self) -> Snapshot:
        return Snapshot(tuple(self.constraints), self.columns, self.penalty, self._banned.copy(), self._lp.basis())

    def solve(self) -> None:
        with self._run.timing("master"):
            self._take(self._lp.solve())

    @property
    def work(self) -> float:
        return self._lp.work

    @property
    def partly_paid(self) -> dict[int, float]:
        """By depot, the shares of fees that are not whole."""
        return {depot: share for depot, share in enumerate(self.paid.tolist()) if INTEGRALITY < share < 1 - INTEGRALITY}

    def support(self) -> tuple[Columns, Floats]:
        """The columns in use, and their values."""
        used = self.primal > INTEGRALITY / 100
        return self.columns.take(used), self.primal[used]

    def kernel_duals(self) -> _exact.Duals:
        return _exact.Duals(self._rows.kernel, self.duals)

    def dual_value(self) -> float:
        return self._rows.dual_value(self.duals)

    def add_columns(self, columns: Columns) -> None:
        self._lp.add_columns(columns.cost, *self._rows.kernel.coefficients(*columns.paths))
        self.columns = Columns.joined([self.columns, columns])
        self._banned = np.concatenate([self._banned, np.zeros(len(columns), bool)])

    def add_constraints(self, constraints: Sequence[Constraint]) -> None:
        self._lp.add_rows(self._lp_rows(constraints))
        self._set_constraints([*self.constraints, *constraints])

    def ban(self, columns: Mask) -> None:
        """Keeps columns at zero until `trim_columns` can drop them without harm to the basis."""
        if (columns & ~self._banned).any():
            self._lp.fix_at_zero(np.flatnonzero(columns) + self._first)
            self._banned |= columns

    def raise_penalty(self) -> None:
        self.penalty *= 10
        self.confine(None)

    def confine(self, centre: Floats | None, width: float = 0) -> None:
        """Keeps the customers' duals within `width` of `centre`; without one, within the penalty of zero."""
        network = self.network
        if centre is None:
            above = np.where(network.optional, np.inf, self.penalty)
            below = np.full(network.customers, self.penalty)
        else:
            middle = np.minimum(centre[: network.customers], network.skip_costs)
            above, below = middle + width, width - middle
        self._artificial = np.ones(self._first, bool)
        self._artificial[: network.customers] = above < network.skip_costs
        self._artificial[self._fees] = False
        self._lp.set_costs(np.r_[np.minimum(above, network.skip_costs), self.penalty, network.fees, below])

    def trim_columns(self, keep: int) -> None:
        """After a solve, drops the banned columns, and all but `keep` of those outside the basis."""
        idle = np.flatnonzero(~self._lp.basic()[0][self._first :])
        scores = np.where(self._banned[idle], np.inf, self.reduced[idle])
        # With the incumbent's routes the value never passes its cost, which steadies the duals.
        scores[(self.columns.cost[idle, None] == self._incumbent_costs()).any(axis=1) & ~self._banned[idle]] = -np.inf
        dropped = np.sort(idle[np.argsort(scores, kind="stable")[min(keep, int((scores < np.inf).sum())) :]])
        self._lp.delete_columns(dropped + self._first)
        kept = np.delete(np.arange(len(self.columns)), dropped)
        self.columns, self._banned = self.columns.take(kept), self._banned[kept]
        self.primal, self.reduced = self.primal[kept], self.reduced[kept]

    def drop_slack_cuts(self, patience: int) -> None:
        """After a solve, drops the cuts that have been slack at `patience` calls in a row."""
        slack = zip(self.constraints, self._lp.basic()[1], strict=True)
        self._slack_calls = {row: self._slack_calls.get(row, 0) + 1 for row, basic in slack if basic and row.is_cut}
        dropped = np.array([self._slack_calls.get(row, 0) >= patience for row in self.constraints])
        if dropped.any():
            self._lp.delete_rows(np.flatnonzero(dropped))
            self._set_constraints([row for row, gone in zip(self.constraints, dropped, strict=True) if not gone])
            self.duals = self.duals[~dropped]

    def probe(self, constraint: Constraint, iterations: int) -> float:
        """Estimates the value with one more row, without pricing. The master stays as it is."""
        return self._lp.estimate(self._lp_rows([constraint]), iterations)

    def _incumbent_costs(self) -> Floats:
        best = self._run.best
        return self.network.columns_of(best.solution.routes if best else ()).cost

    def _lp_rows(self, constraints: Sequence[Constraint]) -> Rows:
        table = RowTable(self.network, constraints)
        columns, rows, values = table.kernel.coefficients(*self.columns.paths)
        unmet = np.clip(0, table.lower, table.upper)
        needy = np.flatnonzero(unmet)
        artificials = np.minimum(needy + len(self.constraints), self.network.customers)
        fees, fee_rows = np.nonzero(table.paid)
        return Rows(
            table.lower,
            table.upper,
            columns=np.concatenate([artificials, fees + self._fees.start, columns + self._first]),
            rows=np.concatenate([needy, fee_rows, rows]),
            values=np.concatenate([unmet[needy], table.paid[fees, fee_rows], values]),
        )

    def _set_constraints(self, constraints: list[Constraint]) -> None:
        self.constraints, self._rows = constraints, RowTable(self.network, constraints)

    def _take(self, solution: LpSolution) -> None:
        self.value = solution.value
        self.primal = solution.primal[self._first :]
        self.reduced = solution.reduced[self._first :]
        self.paid = solution.primal[self._fees]
        # The solver left a column this negative, so adding one like it would change nothing.
        self.slackest = float(self.reduced[~self._banned].min(initial=0))
        self.artificial_use = float(solution.primal[: self._first][self._artificial].sum())
        self.uses_artificials = self.artificial_use > 1e-7
        self.breaks_other_rows = bool(solution.primal[self.network.customers] > 1e-7)
        # A dual of the wrong sign would make the bound invalid; one that is mere noise would slow pricing.
        duals = solution.duals
        wrong = np.where(duals > 0, np.isinf(self._rows.lower), np.isinf(self._rows.upper))
        self.duals = np.where(wrong | (np.abs(duals) < 1e-3 * self.tolerance), 0, duals)


def _linear_program(network: Network, scale: float, run: Run, constraints: Sequence[Constraint]) -> LinearProgram:
    rules = sum(constraint.kind is Kind.RULE for constraint in constraints)
    if network.customers <= MOST_FOR_DENSE and rules <= _MOST_RULES_FOR_DENSE:
        return DenseProgram(scale, run.limits)
    from mipvrp.exact.master.highs_lp import HighsProgram

    return HighsProgram(scale, run.limits)
