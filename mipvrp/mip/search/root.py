"""The linear relaxation before the search: it gathers cuts, gives a bound, and rules out columns."""

from collections.abc import Callable

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.mip.program import Program, Row
from mipvrp.mip.solvers.highs import Relaxation
from mipvrp.mip.solvers.session import Budget
from mipvrp.model.runs.run import proof_tolerance

# Separation stops once this many rounds together gain less than that part of the bound.
_STALL_ROUNDS, _STALL_GAIN = 12, 1e-5
# Slack cuts are dropped when they hold this many coefficients: up to then they spare the search more than they cost.
_MOST_COEFFICIENTS = 30_000


def strengthen(
    program: Program,
    separate: Callable[[Floats], list[Row]],
    budget: Budget,
    on_bound: Callable[[float], None] = lambda _: None,
    may_stall: bool = True,
) -> Floats:
    """Adds cuts until none is violated. Returns for each column a bound on the solutions that use it."""
    # Big-M rows add next to nothing to a relaxation but time.
    rows = [row for row in program.rows if row.when is None]
    relaxation = Relaxation(program.columns, rows)
    cuts: list[Row] = []
    bounds: list[float] = []
    if_used = np.zeros(len(program.columns))
    while True:
        optimum = relaxation.solve(budget)
        if optimum.values is None:
            break
        on_bound(optimum.bound)
        bounds.append(optimum.bound)
        gain = optimum.bound - bounds[-1 - _STALL_ROUNDS] if len(bounds) > _STALL_ROUNDS else np.inf
        stalled = may_stall and gain <= _STALL_GAIN * abs(optimum.bound)
        violated = [] if stalled or budget.spent() else separate(optimum.values)
        if_used = optimum.bound + np.maximum(relaxation.reduced_costs, 0.0)
        # Dropping cuts while the bound stands still could go round in circles.
        is_moving = may_stall or len(bounds) < 2 or bounds[-1] > bounds[-2] * (1 + 1e-9)
        if is_moving and sum(len(cut.terms) for cut in cuts) > _MOST_COEFFICIENTS:
            cuts = [cut for cut, stays in zip(cuts, relaxation.drop_slack_rows(len(rows)), strict=True) if stays]
        if not violated:
            break
        relaxation.add(violated)
        cuts += violated
    for number, cut in enumerate(cuts, 1):
        program.add(cut._replace(name=f"{cut.name}_{number}"))
    return if_used


def fix_columns(program: Program, if_used: Floats, upper: float) -> None:
    """Fixes at 0 the integer columns that no solution as good as `upper` uses."""
    for index in np.flatnonzero(if_used > upper + proof_tolerance(upper)).tolist():
        if program.columns[index].unit is None:
            program.columns[index] = program.columns[index]._replace(upper=0)
