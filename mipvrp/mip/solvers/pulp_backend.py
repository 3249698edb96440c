"""A program as a PuLP problem, which a user may edit or replace, and the way back from it."""

from collections import defaultdict
from collections.abc import Sequence
from math import inf
from typing import Any

import pulp

from mipvrp.basics.arrays import Floats
from mipvrp.basics.checks import LARGEST, shown
from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.mip.program import FREE, Column, Program, Row, Terms
from mipvrp.mip.solvers import completion
from mipvrp.mip.solvers.edits import Edit, Edits
from mipvrp.mip.solvers.highs import HighsSession
from mipvrp.mip.solvers.pulp_solvers import (
    DEFAULT_SOLVER,
    PulpSession,
    as_constraint,
    as_problem,
    find_solver,
    values_of,
)
from mipvrp.mip.solvers.session import Budget, News, Session


class PulpBackend:
    """A `Backend`. Variables are told apart by their hashes, since PuLP lets two share a name."""

    def __init__(self, program: Program, solver: str | None = None) -> None:
        self.program = program
        self.solver = find_solver(solver)
        rows = map(program.linear, program.rows)
        self.problem, self.variables = as_problem(program.name.replace("-", "_"), program.columns, rows, program.tick)
        self.costs = {index: column.cost for index, column in enumerate(program.columns) if column.cost}
        # The problem as it was last read: its columns as given, the same within the program's own, and its rows.
        self._given: list[Column] = []
        self._columns: list[Column] = []
        self._rows: list[Row] = []

    def adopt(self, problem: Any) -> None:
        if not isinstance(problem, pulp.LpProblem):
            raise InputError(f"problem must be a pulp.LpProblem, got {shown(problem)}")
        present = problem.variables()
        by_hash, by_name = {(hash(v), v.name): v for v in present}, {v.name: v for v in reversed(present)}
        found = [by_hash.get((hash(own), own.name), by_name.get(own.name)) for own in self.variables]
        missing = [own.name for own, variable in zip(self.variables, found, strict=True) if variable is None]
        if missing:
            raise InputError(f"the new problem lacks the model's variable {missing[0]}; start from a copy of `problem`")
        self.problem, self.variables = problem, found

    def total(self, columns: Sequence[int]) -> Any:
        return pulp.lpSum(self.variables[column] for column in columns)

    def add(self, row: Row) -> None:
        self.problem.addConstraint(as_constraint(self.variables, row), row.name)

    def linear_program(self) -> tuple[Sequence[Column], Sequence[Row]]:
        self._read()
        return list(map(_without_huge_bounds, self._given)), self._rows

    def scale(self, column: int) -> float:
        return 1

    def objective(self) -> object:
        if self.problem.objective is None:
            return None
        index = {hash(variable): number for number, variable in enumerate(self.variables)}
        terms = {index.get(hash(variable)): cost for variable, cost in self.problem.objective.items() if cost}
        return self.problem.sense, self.problem.objective.constant, terms

    def values(self, solver: Any = None) -> Floats | None:
        return values_of(self.variables)

    def assign(self, values: Floats) -> None:
        for variable, column, value in zip(self._all_variables(), self._columns, values.tolist(), strict=True):
            variable.varValue = float(round(value)) if column.unit is None else value

    def session(self, as_given: bool = False) -> Session:
        self._read()
        columns = [_without_huge_bounds(column) for column in self._columns]
        for index, was in enumerate(self.program.columns if as_given else ()):
            if _allows_more(self._given[index], was):
                columns[index] = _without_huge_bounds(self._given[index])
        if self.solver == DEFAULT_SOLVER:
            return HighsSession(columns, self._rows)
        return PulpSession(self.solver, columns, self._rows, self.program.tick)

    def edits(self) -> Edits:
        self._read()
        sides_now: dict[object, set[tuple[float, float]]] = defaultdict(set)
        for row in self._rows:
            self.program.tick(1 + len(row.terms))
            sides_now[frozenset(row.terms.items())].add((row.lower, row.upper))
        own, loosened = set(), []
        for row in map(self.program.linear, self.program.rows):
            self.program.tick(1 + len(row.terms))
            own.add(_content(row))
            sides = sides_now[frozenset(row.terms.items())]
            if not any(lower >= row.lower and upper <= row.upper for lower, upper in sides):
                loosened.append(f"the row {row.name}")
        rows = [Edit(row.terms, row.lower, row.upper) for row in self._rows if _content(row) not in own]
        for index, (was, now) in enumerate(zip(self.program.columns, self._columns, strict=False)):
            if now != was:
                lower = now.lower if now.lower > was.lower else -inf
                rows.append(Edit({index: 1.0}, lower, now.upper, linear=now.unit == was.unit))
            if _allows_more(self._given[index], was):
                loosened.append(f"the variable {was.name}")
        return Edits(rows, [(column.lower, column.upper) for column in self._given], loosened)

    def broken_row(self, values: Floats) -> str | None:
        return completion.broken_row(self._columns, self._rows, values)

    def complete(self, fixed: Terms, aims: Sequence[Terms], budget: Budget) -> News:
        outcome = completion.complete(list(map(_without_huge_bounds, self._columns)), self._rows, fixed, aims, budget)
        return News() if outcome.values is not None and self.broken_row(outcome.values) else outcome

    def _all_variables(self) -> list[Any]:
        own = set(map(hash, self.variables))
        return [*self.variables, *(variable for variable in self.problem.variables() if hash(variable) not in own)]

    def _read(self) -> None:
        """Takes in the problem as it now stands. A user's columns come after the program's own."""
        problem, own = self.problem, self.program.columns
        if problem.has_sos() if hasattr(problem, "has_sos") else problem.sos1 or problem.sos2:
            raise UnsupportedError("solve cannot honour special ordered sets; solve `problem` yourself and `decode`")
        variables = self._all_variables()
        index = {hash(variable): number for number, variable in enumerate(variables)}
        self._given, self._rows = [], []
        for number, variable in enumerate(variables):
            self.program.tick()
            name, cost = (own[number].name, own[number].cost) if number < len(own) else (variable.name, 0.0)
            unit = None if variable.cat == pulp.LpInteger else FREE
            self._given.append(Column(name, *_sides(variable.lowBound, variable.upBound), cost, unit))
        self._columns = [*map(_within_both, own, self._given), *self._given[len(own) :]]
        for number, constraint in enumerate(problem.constraints(), 1):
            self.program.tick(1 + len(constraint))
            terms = {index[hash(variable)]: value for variable, value in constraint.items() if value}
            self._rows.append(
                Row(constraint.name or f"number {number}", terms, *_sides(constraint.getLb(), constraint.getUb()))
            )


def _allows_more(now: Column, was: Column) -> bool:
    return now.lower < was.lower or now.upper > was.upper or (was.unit is None and now.unit is not None)


def _within_both(was: Column, now: Column) -> Column:
    """What both allow. The rows' big-Ms rest on the program's own bounds."""
    unit = None if now.unit is None else was.unit
    return was._replace(lower=max(was.lower, now.lower), upper=min(was.upper, now.upper), unit=unit)


def _content(row: Row) -> object:
    return frozenset(row.terms.items()), row.lower, row.upper


def _sides(lower: float | None, upper: float | None) -> tuple[float, float]:
    return -inf if lower is None else lower, inf if upper is None else upper


def _without_huge_bounds(column: Column) -> Column:
    """They would only harm a solver's arithmetic. Solutions are checked against the true bounds."""
    lower, upper = column.lower, column.upper
    return column._replace(lower=-inf if lower <= -LARGEST else lower, upper=inf if upper >= LARGEST else upper)
