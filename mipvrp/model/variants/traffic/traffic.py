"""Traffic as the user states it."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from mipvrp.basics import checks
from mipvrp.basics.arrays import Indices
from mipvrp.basics.checks import amount, each, shown
from mipvrp.basics.errors import InputError
from mipvrp.model.variants.variant import same_fields

# A leg that takes this many times as long, or as short, loses digits that the verifier's tolerance needs.
_MOST_FACTOR = 1000


@dataclass(frozen=True, eq=False)
class Traffic:
    """Speeds that change with the time of day, also in the middle of a leg.

    Parameters
    ----------
    starts : tuple of float
        When each period begins, in order. The last never ends, and before the first the factor is 1.
    factors : tuple of tuple of float
        A row for each kind of road, with a factor for each period, from 0.001 to 1000. A vehicle moves at its speed
        times that factor.
    arcs : array_like, optional
        A matrix over the depots and then the customers, with each arc's row of `factors`, counted from 0. A link has
        the row of the arc beside it. By default, all have the first row.

    Raises
    ------
    InputError
        If a value is bad, or the lengths do not match.
    """

    starts: tuple[float, ...]
    factors: tuple[tuple[float, ...], ...]
    arcs: Indices | None = None

    def __post_init__(self) -> None:
        checks.check_fields(self, "traffic", {"starts": _starts, "factors": self._factors, "arcs": self._arcs})

    def __eq__(self, other: object) -> bool:
        return same_fields(self, other) if isinstance(other, Traffic) else NotImplemented

    def __hash__(self) -> int:
        return hash((self.starts, self.factors))

    def _factors(self, given: object) -> tuple[tuple[float, ...], ...]:
        rows = each(lambda row: row)(given)
        if not rows or any(map(np.isscalar, rows)):
            raise InputError(f"must be one or more rows, such as [[1, 0.5, 1]]; got {shown(given)}")
        return tuple(checks.named(f"in row {number}", self._row, row) for number, row in enumerate(rows))

    def _row(self, given: object) -> tuple[float, ...]:
        row = each(checks.finite)(given)
        if len(row) != len(self.starts):
            raise InputError(f"must be one for each of the {len(self.starts)} starts, but there are {len(row)}")
        for factor in row:
            if not 1 / _MOST_FACTOR <= factor <= _MOST_FACTOR:
                raise InputError(f"must be from {1 / _MOST_FACTOR} to {_MOST_FACTOR}, got {shown(factor)}")
        return row

    def _arcs(self, given: Any) -> Indices | None:
        if given is None:
            return None
        try:
            numbers = np.asarray(given)
        except ValueError:
            numbers = np.empty(0)
        if numbers.dtype.kind not in "iuf" or numbers.ndim != 2 or len(numbers) != len(numbers.T):
            raise InputError(f"must be a square matrix of whole numbers, got {shown(given)}")
        for row, column in np.argwhere(~np.isin(numbers, np.arange(len(self.factors)))):
            wanted = f"a row of factors, from 0 to {len(self.factors) - 1}"
            raise InputError(f"at [{row}][{column}] must be {wanted}, got {shown(numbers[row, column].item())}")
        rows: Indices = np.array(numbers, np.int32, order="C")
        rows.flags.writeable = False
        return rows


def _starts(given: object) -> tuple[float, ...]:
    starts = each(amount)(given)
    if not starts:
        raise InputError("must have at least one time")
    for earlier, later in pairwise(starts):
        if later <= earlier:
            raise InputError(f"must rise, but {shown(later)} follows {shown(earlier)}")
    return starts
