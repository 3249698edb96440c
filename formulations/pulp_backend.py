"""A program as a PuLP problem, and the solvers that PuLP finds. Works with PuLP 3 and 4."""

import time
import warnings
from collections.abc import Sequence
from math import inf
from typing import Any

import numpy as np
import pulp

from mipvrp.formulations.highs import HighsSession
from mipvrp.formulations.program import Column, Program, Row, Terms
from mipvrp.formulations.session import Budget, News, Report, Session, watch
from mipvrp.model.errors import InputError
from mipvrp.model.geometry import Floats

DEFAULT_SOLVER = "HiGHS"
_CBC = ("PULP_CBC_CMD", "COIN_CMD")
# PuLP passes on no bound. These solvers take a gap of zero, so a search that they complete has closed it.
_CLOSES_GAP = (*_CBC, "CPLEX_CMD", "CPLEX_PY", "GUROBI", "GUROBI_CMD", "HiGHS_CMD", "SCIP_CMD", "SCIP_PY")


def find_solver(name: str | None) -> str:
    """PuLP's name for a solver, given in any letter case; `cbc` is either of its CBC adapters."""
    wanted = str(name or DEFAULT_SOLVER).strip().upper()
    if wanted == DEFAULT_SOLVER.upper():
        return DEFAULT_SOLVER
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        present: list[str] = pulp.listSolvers(onlyAvailable=True)
    for solver in present:
        if solver.upper() in (wanted, f"{wanted}_CMD", f"{wanted}_PY") or (wanted == "CBC" and solver in _CBC):
            return solver
    raise InputError(f"solver {name!r} is not available; PuLP finds {', '.join(present)}")


class PulpBackend:
    """`problem` is the `pulp.LpProblem`, and `variables` has one of its variables for each column."""

    def __init__(self, program: Program, solver: str | None = None) -> None:
        self.program = program
        self.solver = find_solver(solver)
        self.problem = pulp.LpProblem(program.name.replace("-", "_"), pulp.LpMinimize)
        self.variables: list[Any] = []
        for column in program.columns:
            program.tick()
            category = pulp.LpInteger if column.unit is None else pulp.LpContinuous
            self.variables.append(self.problem.add_variable(column.name, column.lower, column.upper, category))
        # Zero costs too: PuLP 3 knows only the variables that some expression names.
        self.problem.setObjective(_expression(self.variables, dict(enumerate(c.cost for c in program.columns))))
        for row in program.rows:
            program.tick()
            self.problem.addConstraint(_constraint(self.variables, program.linear(row)), row.name)

    def total(self, columns: Sequence[int]) -> Any:
        """The sum of some columns, as an expression."""
        return pulp.lpSum(self.variables[column] for column in columns)

    def scale(self, column: int) -> float:
        """A variable's value for one unit of the instance."""
        return 1.0

    def objective(self) -> object:
        """A value that changes when the objective does."""
        terms = {variable.name: cost for variable, cost in self.problem.objective.items() if cost}
        return self.problem.sense, self.problem.objective.constant, terms

    def values(self, solver: Any = None) -> Floats | None:
        """The columns' values after `problem.solve()`, or None if there are none."""
        return _values(self.variables)

    def session(self) -> Session:
        """A solver that holds the problem as it now stands."""
        if self.solver == DEFAULT_SOLVER:
            return HighsSession(*self._read())
        return _OtherSession(self)

    def _read(self) -> tuple[list[Column], list[Row]]:
        """The problem's columns and rows, with a user's additions after the program's own."""
        own = {column.name for column in self.program.columns}
        variables = [*self.variables, *(v for v in self.problem.variables() if v.name not in own)]
        index = {variable.name: number for number, variable in enumerate(variables)}
        costs = {variable.name: cost for variable, cost in self.problem.objective.items()}
        columns, rows = [], []
        for variable in variables:
            self.program.tick()
            unit = None if variable.cat == pulp.LpInteger else ""
            bounds = _sides(variable.lowBound, variable.upBound)
            columns.append(Column(variable.name, *bounds, costs.get(variable.name, 0.0), unit))
        for constraint in self.problem.constraints():
            self.program.tick()
            terms = {index[variable.name]: value for variable, value in constraint.items() if value}
            rows.append(Row("", terms, *_sides(constraint.getLb(), constraint.getUb())))
        return columns, rows


class _OtherSession:
    """Any solver but HiGHS, through `problem.solve`. It reports nothing until it ends."""

    def __init__(self, backend: PulpBackend) -> None:
        self.name = backend.solver
        self.columns = backend.program.columns
        self.problem = backend.problem.copy()
        by_name = {variable.name: variable for variable in self.problem.variables()}
        self.variables = [by_name[column.name] for column in self.columns]

    def add(self, rows: Sequence[Row]) -> None:
        for row in rows:
            self.problem.addConstraint(_constraint(self.variables, row), f"{row.name}_{self.problem.numConstraints()}a")

    def solve(self, start: Terms | None, budget: Budget, report: Report) -> News:
        for index, variable in enumerate(self.variables):
            variable.varValue = start.get(index) if start else None
        # A solver that is late is abandoned with all it has found, so it is told to end a little early.
        seconds = 0.9 * budget.seconds()
        solver = self._solver(seconds, budget, seeded=bool(start))
        return watch(lambda _: self._run(solver, seconds), lambda: None, budget, report) or News()

    def _solver(self, seconds: float, budget: Budget, seeded: bool) -> Any:
        limits = budget.run.limits
        options: dict[str, Any] = {"msg": False, "timeLimit": None if seconds == inf else max(1, int(seconds))}
        if self.name in _CLOSES_GAP:
            options |= {"gapRel": 0}
        if self.name in _CLOSES_GAP and not self.name.startswith("SCIP"):
            options |= {"warmStart": seeded, "threads": limits.threads if limits.threads > 1 else None}
        if self.name in _CBC:
            # By default CBC passes over solutions that are better by less than 1e-5.
            options["options"] = ["increment 1e-7", f"randomCbcSeed {limits.seed % 2**30 + 1}"]
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            return pulp.getSolver(self.name, **options)

    def _run(self, solver: Any, seconds: float) -> News:
        began = time.monotonic()
        try:
            optimal, infeasible = _verdict(self.problem, solver.solve(self.problem))
        except pulp.PulpSolverError as error:
            raise InputError(f"solver {self.name} failed: {error}") from error
        # After a time-out PuLP may say either.
        trusted = self.name in _CLOSES_GAP and time.monotonic() - began < 0.9 * max(1, np.floor(seconds))
        if infeasible:
            return News(bound=inf, complete=True) if trusted else News()
        values = _values(self.variables)
        whole = np.array([column.unit is None for column in self.columns])
        if values is None or np.abs(values - np.rint(values))[whole].max() > 1e-4:
            return News()
        objective = float(np.where(whole, np.rint(values), values) @ [column.cost for column in self.columns])
        return News(values, objective if optimal and trusted else -inf, complete=optimal)


def _verdict(problem: Any, returned: Any) -> tuple[bool, bool]:
    """Whether the solver said optimal, and whether infeasible. PuLP 3 returns a code, and PuLP 4 statistics."""
    if isinstance(returned, int):
        return problem.sol_status == pulp.LpSolutionOptimal, returned == pulp.LpStatusInfeasible
    return returned.status == pulp.LpSolveStatus.Optimal, returned.status == pulp.LpSolveStatus.Infeasible


def _values(variables: Sequence[Any]) -> Floats | None:
    values = [variable.varValue for variable in variables]
    return None if all(value is None for value in values) else np.array([value or 0.0 for value in values])


def _sides(lower: float | None, upper: float | None) -> tuple[float, float]:
    return -inf if lower is None else lower, inf if upper is None else upper


def _expression(variables: Sequence[Any], terms: Terms) -> Any:
    pairs = [(variables[column], float(value)) for column, value in terms.items()]
    return getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)(pairs)


def _constraint(variables: Sequence[Any], row: Row) -> Any:
    expression = _expression(variables, row.terms)
    if row.lower == row.upper:
        return expression == float(row.lower)
    return expression <= float(row.upper) if row.lower == -inf else expression >= float(row.lower)
