"""A mixed-integer program in plain numbers. A formulation is written once, on this, and each back end translates it."""

from collections.abc import Callable, Iterable
from math import inf
from typing import NamedTuple

from mipvrp.mip.size import BYTES_PER_COLUMN, BYTES_PER_ROW, BYTES_PER_TERM, bytes_for_a_model

Terms = dict[int, float]
Key = int | str

# The unit of a continuous column of whose size nothing is known, such as a user's.
FREE = ""
# The unit of a level begins with this.
LEVEL = "level "

# Coefficients as small as a solver's tolerances have led it to false proofs, so rows are loosened to do without them.
_NEGLIGIBLE = 3e-6
_STEPS_BETWEEN_CHECKS = 256


class Stopped(Exception):
    """Time ran out, or the user interrupted, while a model was being built."""


class OutOfRoom(Stopped):
    """A model would pass the memory limit."""


class Column(NamedTuple):
    """A variable. `unit` names the scale that it shares with others on CP-SAT; an integer variable has none."""

    name: str
    lower: float
    upper: float
    cost: float
    unit: str | None


class Row(NamedTuple):
    """`lower` ≤ `terms` ≤ `upper`, with one side infinite or both equal. It holds only if the binary `when` is 1."""

    name: str
    terms: Terms
    lower: float = -inf
    upper: float = inf
    when: int | None = None


class Circuit(NamedTuple):
    """Routes through node 0. `arcs` holds the binaries of each pair of nodes; `optional` nodes may be left out."""

    nodes: int
    arcs: dict[tuple[int, int], list[int]]
    optional: frozenset[int]


def ones(columns: Iterable[int], coefficient: float = 1.0) -> Terms:
    """The same coefficient on each column."""
    return dict.fromkeys(columns, coefficient)


class Program:
    """Minimises the columns' costs, none of which is negative. Every column has finite bounds.

    `has_circuits` says that the back end has a circuit constraint. In an `editable` program every variable means
    exactly what its name says, and may take every value that the instance allows, since a user's row can depend on
    either. One that is not `strengthened` has nothing that only raises the bound of its relaxation.
    A row is named by its kind and a key, as in `korablev2_visit_7`.
    The continuous columns of a row share a unit and have coefficients of ±1.
    """

    def __init__(
        self,
        name: str,
        has_circuits: bool = False,
        stop: Callable[[], bool] = lambda: False,
        editable: bool = False,
        memory: float = inf,
        strengthened: bool = True,
    ) -> None:
        self.name = name
        self.has_circuits = has_circuits
        self.columns: list[Column] = []
        self.rows: list[Row] = []
        self.circuits: list[Circuit] = []
        self.stop = stop
        self.editable = editable
        self.memory = memory
        self.strengthened = strengthened
        self._bytes_left = bytes_for_a_model(memory)
        self._steps = 0

    def check_stop(self) -> None:
        """Raises Stopped if it is time to stop."""
        self._steps = 0
        if self.stop():
            raise Stopped

    def tick(self, steps: int = 1) -> None:
        """Counts small steps of building or translating, and checks now and then."""
        self._steps += steps
        if self._steps >= _STEPS_BETWEEN_CHECKS:
            self.check_stop()

    def _take(self, size: int) -> None:
        self._bytes_left -= size
        if self._bytes_left < 0:
            raise OutOfRoom

    def integer(self, name: str, cost: float = 0.0, upper: float = 1, lower: float = 0) -> int:
        """Adds an integer column, binary by default, and returns its number."""
        return self._append(Column(name, lower, upper, cost, None))

    def continuous(self, name: str, unit: str, upper: float, lower: float = 0.0, cost: float = 0.0) -> int:
        """Adds a continuous column and returns its number."""
        return self._append(Column(name, lower, max(lower, upper), cost, unit))

    def _append(self, column: Column) -> int:
        self.tick()
        self._take(BYTES_PER_COLUMN)
        self.columns.append(column)
        return len(self.columns) - 1

    def at_most(self, kind: str, key: Key, terms: Terms, upper: float, when: int | None = None) -> None:
        """Adds terms ≤ upper."""
        self.add(Row(f"{kind}_{key}", terms, -inf, upper, when))

    def at_least(self, kind: str, key: Key, terms: Terms, lower: float, when: int | None = None) -> None:
        """Adds terms ≥ lower."""
        self.add(Row(f"{kind}_{key}", terms, lower, inf, when))

    def equal(self, kind: str, key: Key, terms: Terms, value: float) -> None:
        """Adds terms = value."""
        self.add(Row(f"{kind}_{key}", terms, value, value))

    def define(self, kind: str, key: Key, terms: Terms, value: float, when: int) -> None:
        """Adds terms = value, of which only terms ≥ value is needed unless the program is editable."""
        self.at_least(kind, key, terms, value, when)
        if self.editable:
            self.at_most(kind, f"{key}_exact", terms, value, when)

    def add(self, row: Row) -> None:
        """Adds a row, unless it plainly always holds."""
        self.tick(1 + len(row.terms))
        row = self._without_specks(row)
        if not row.terms:
            if row.lower <= 0 <= row.upper:
                return
            # Model files cannot hold a row without variables.
            row.terms[self.integer(f"nothing_{len(self.rows)}", upper=0)] = 1.0
        if row.when is None or self._big_m(row) > _NEGLIGIBLE:
            self._take(BYTES_PER_ROW + BYTES_PER_TERM * len(row.terms))
            self.rows.append(row)

    def _without_specks(self, row: Row) -> Row:
        terms, lower, upper = {}, row.lower, row.upper
        for column, value in row.terms.items():
            if abs(value) > _NEGLIGIBLE or (value and lower == upper):
                terms[column] = value
            else:
                most = value * self.columns[column].upper
                lower, upper = lower - max(most, 0), upper - min(most, 0)
        return Row(row.name, terms, lower, upper, row.when)

    def linear(self, row: Row) -> Row:
        """The row without its condition, by the smallest big-M that the columns' bounds allow."""
        if row.when is None:
            return row
        big_m = self._big_m(row) if row.lower == -inf else -self._big_m(row)
        return Row(row.name, {**row.terms, row.when: big_m}, row.lower + big_m, row.upper + big_m)

    def _big_m(self, row: Row) -> float:
        """By how much the row can be violated."""
        sign, side = (1, row.upper) if row.lower == -inf else (-1, row.lower)
        columns = self.columns
        extreme = sum(a * (columns[j].upper if sign * a > 0 else columns[j].lower) for j, a in row.terms.items())
        return sign * (extreme - side)
