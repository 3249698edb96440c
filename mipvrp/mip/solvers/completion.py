"""Checks values against linear rows, and finds the other columns' values once the routes are fixed."""

from collections.abc import Sequence
from math import fsum, inf

from mipvrp.basics.arrays import Floats
from mipvrp.mip.program import Column, Row, Terms
from mipvrp.mip.solvers.highs import HighsSession
from mipvrp.mip.solvers.session import Budget, News, ignore

_TOLERANCE, _ROUNDING = 1e-6, 1e-14


def broken_row(columns: Sequence[Column], rows: Sequence[Row], values: Floats) -> str | None:
    """Names a bound or a row that the values break once the integer columns are rounded."""
    exact = [
        round(value) if column.unit is None else value for column, value in zip(columns, values.tolist(), strict=True)
    ]
    for column, value in zip(columns, exact, strict=True):
        if not _within([value], column.lower, column.upper, _TOLERANCE):
            return f"the bounds of {column.name}"
    for row in rows:
        # A row in tiny units is held to them.
        unit = min(1.0, max(map(abs, row.terms.values()), default=1.0))
        parts = [value * exact[index] for index, value in row.terms.items()]
        if not _within(parts, row.lower, row.upper, _TOLERANCE * unit):
            return f"the row {row.name}"
    return None


def complete(
    columns: Sequence[Column], rows: Sequence[Row], fixed: Terms, aims: Sequence[Terms], budget: Budget
) -> News:
    """See `Backend.complete`. Without the fixed columns, no big-M is left for a solver's tolerance to stretch."""
    outcome = _minimise(columns, rows, fixed, aims, budget)
    if outcome.values is None or not broken_row(columns, rows, outcome.values):
        return outcome
    # A big-M of the user's own has been stretched. With its integers fixed too, the values may be valid but not best.
    whole = {index: float(round(outcome.values[index])) for index, column in enumerate(columns) if column.unit is None}
    values = _minimise(columns, rows, whole, aims, budget).values
    return News() if values is None or broken_row(columns, rows, values) else News(values)


def _minimise(
    columns: Sequence[Column], rows: Sequence[Row], fixed: Terms, aims: Sequence[Terms], budget: Budget
) -> News:
    pinned = [
        column._replace(lower=max(column.lower, fixed[index]), upper=min(column.upper, fixed[index]))
        if index in fixed
        else column
        for index, column in enumerate(columns)
    ]
    remaining = [_without(row, fixed) for row in rows]
    outcome = News()
    for aim in aims:
        aimed = [column._replace(cost=aim.get(index, 0.0)) for index, column in enumerate(pinned)]
        following = HighsSession(aimed, remaining).solve(None, budget, ignore)
        if following.values is None:
            return following if outcome.values is None else outcome
        outcome = following
        reached = fsum(cost * following.values[index] for index, cost in aim.items())
        remaining.append(Row("", aim, -inf, reached + 1e-9 + _ROUNDING * abs(reached)))
    return outcome


def _without(row: Row, fixed: Terms) -> Row:
    constant = fsum(value * fixed[index] for index, value in row.terms.items() if index in fixed)
    terms = {index: value for index, value in row.terms.items() if index not in fixed}
    return Row(row.name, terms, row.lower - constant, row.upper - constant)


def _within(parts: Sequence[float], lower: float, upper: float, tolerance: float) -> bool:
    tolerance += _ROUNDING * fsum(map(abs, parts))
    return lower - tolerance <= fsum(parts) <= upper + tolerance
