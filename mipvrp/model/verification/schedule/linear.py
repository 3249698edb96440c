"""A small linear program with several aims in order, for schedules that differences of times cannot describe."""

import numpy as np

from mipvrp.basics.arrays import Floats

_ZERO = 1e-9


def least_in_order(aims: Floats, rows: Floats, limits: Floats) -> Floats | None:
    """The x ≥ 0 with `rows @ x ≤ limits` that has the least `aims @ x`, the first aim first; None if there is none.

    No aim has a negative weight, so the dual simplex method can start at 0. The unknowns themselves are the last aims:
    then no two columns tie, and it never cycles.
    """
    size = rows.shape[1]
    # Each line is an affine function of the non-basic unknowns: the aims, x, and the rows' slacks.
    table = np.column_stack([np.vstack([aims, np.eye(size), -rows]), np.r_[np.zeros(len(aims) + size), limits]])
    ordered, bounded = table[: len(aims) + size, :-1], table[len(aims) :]
    noise = _ZERO + 1e-15 * np.abs(bounded[:, -1])
    while True:
        line = (bounded[:, -1] + noise).argmin()
        broken = bounded[line].copy()
        if broken[-1] >= -noise[line]:
            return np.asarray(np.maximum(bounded[:size, -1], 0))
        helpful = np.flatnonzero(broken[:-1] > _ZERO)
        if not len(helpful):
            return None
        ratios = (ordered[:, helpful] / broken[helpful]).round(9)
        entering = helpful[np.lexsort(ratios[::-1])[0]]
        column = table[:, entering] / broken[entering]
        table -= np.outer(column, broken)
        table[:, entering] = column
