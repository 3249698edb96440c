"""What the master asks of a linear program that stays warm as rows and columns come and go."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from mipvrp.basics.arrays import Floats, Indices, Ints, Mask

# A status for each row and then each column, in the solver's own codes.
Basis = NDArray[np.uint8]

# In the solver's units, in which a route costs about 100.
DUAL_TOLERANCE = 1e-9


class NumericalError(RuntimeError):
    """The solver failed on a program that has an optimum."""


class Rows(NamedTuple):
    """Rows to add: their sides, and their nonzeros, in which they count from 0."""

    lower: Floats
    upper: Floats
    columns: Indices | Ints
    rows: Indices | Ints
    values: Floats


@dataclass(frozen=True)
class LpSolution:
    value: float
    primal: Floats
    reduced: Floats
    duals: Floats


class LinearProgram(Protocol):
    """Minimises over variables of 0 or more. Costs are multiplied by a scale on the way in, and divided on the way out.

    `work` is the effort of the last solve, in the kernels' units: counted, not timed, so that runs repeat.
    """

    work: float

    def add_columns(self, costs: Floats, columns: Indices | Ints, rows: Indices | Ints, values: Floats) -> None:
        """The nonzeros are sorted by column, which count from 0 among the new ones."""

    def add_rows(self, rows: Rows, /) -> None: ...

    def delete_columns(self, columns: Ints) -> None: ...

    def delete_rows(self, rows: Ints) -> None: ...

    def fix_at_zero(self, columns: Ints) -> None: ...

    def set_costs(self, costs: Floats) -> None:
        """Changes the costs of the first columns."""

    def basis(self) -> Basis | None:
        """None if the solver has none yet."""

    def restore(self, basis: Basis) -> None: ...

    def basic(self) -> tuple[Mask, Mask]:
        """Which columns, and which rows' slacks, are in the basis."""

    def solve(self) -> LpSolution:
        """Raises Exhausted at the deadline."""

    def estimate(self, rows: Rows, iterations: int) -> float:
        """The value with more rows, after at most so many steps of the dual simplex method. The program stays."""
