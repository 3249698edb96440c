"""The linear relaxation before the search: it gathers cuts, gives a bound, and rules out columns."""

from collections.abc import Callable
from math import inf

import numpy as np

from mipvrp.formulations.highs import Relaxation
from mipvrp.formulations.model import Model
from mipvrp.formulations.program import Program, Row
from mipvrp.formulations.session import Budget
from mipvrp.model.geometry import Floats
from mipvrp.model.run import proof_tolerance

# Separation stops once this many rounds together gain less than that part of the bound.
_STALL_ROUNDS, _STALL_GAIN = 12, 1e-5
# Slack cuts are dropped when they hold this many coefficients: up to then they spare the search more than they cost.
_MOST_COEFFICIENTS = 30_000


def strengthen(model: Model, budget: Budget, on_bound: Callable[[float], None], upper: float = inf) -> None:
    """Adds the model's cuts until none is violated, and fixes at 0 what no solution as good as `upper` uses."""
    program = model.program
    # Big-M rows add next to nothing to a relaxation but time.
    rows = [row for row in program.rows if row.when is None]
    relaxation = Relaxation(program.columns, rows)
    cuts: list[Row] = []
    bounds: list[float] = []
    while (optimum := relaxation.solve(budget)).values is not None:
        on_bound(optimum.bound)
        bounds.append(optimum.bound)
        stalled = len(bounds) > _STALL_ROUNDS and bounds[-1] - bounds[-1 - _STALL_ROUNDS] <= _STALL_GAIN * abs(
            bounds[-1]
        )
        violated = [] if stalled or budget.spent() else model.separate(optimum.values)
        if not violated and upper < inf:
            _fix_columns(program, *relaxation.dual_bound(), upper)
        if sum(len(cut.terms) for cut in cuts) > _MOST_COEFFICIENTS:
            cuts = [cut for cut, stays in zip(cuts, relaxation.drop_slack_rows(len(rows)), strict=True) if stays]
        if not violated:
            break
        relaxation.add(violated)
        cuts += violated
    for number, cut in enumerate(cuts, 1):
        program.add(cut._replace(name=program.label(cut.name, number)))


def _fix_columns(program: Program, bound: float, reduced_costs: Floats, upper: float) -> None:
    for index in np.flatnonzero(bound + reduced_costs > upper + proof_tolerance(upper)):
        column = program.columns[index]
        if column.unit is None and reduced_costs[index] > 0:
            program.columns[index] = column._replace(upper=column.lower)


def polish(program: Program, values: Floats, budget: Budget) -> Floats | None:
    """Nearby values with the same integers that meet the rows on the unrounded data, if there are any."""
    columns = []
    for column, value in zip(program.columns, values.tolist(), strict=False):
        centre, reach = (round(value), 0.0) if column.unit is None else (value, 1e-4 * (1 + column.upper))
        columns.append(
            column._replace(lower=max(column.lower, centre - reach), upper=min(column.upper, centre + reach))
        )
    return Relaxation(columns, [program.linear(row) for row in program.rows]).solve(budget).values
