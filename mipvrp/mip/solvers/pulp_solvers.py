"""Columns and rows as a PuLP problem, and the solvers that PuLP finds. Works with PuLP 3 and 4."""

import os
import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from math import inf
from typing import Any

import numpy as np
import pulp

from mipvrp.basics.arrays import Floats
from mipvrp.basics.errors import InputError
from mipvrp.mip.program import Column, Row, Terms
from mipvrp.mip.solvers.session import Budget, News, Report, watch
from mipvrp.mip.solvers.workspace import Workspace

DEFAULT_SOLVER = "HiGHS"
_CBC = ("PULP_CBC_CMD", "COIN_CMD")
# PuLP passes on no bound. These solvers take a gap, so a search that they complete has closed it.
_CLOSES_GAP = (*_CBC, "CPLEX_CMD", "CPLEX_PY", "GUROBI", "GUROBI_CMD", "HiGHS_CMD", "SCIP_CMD", "SCIP_PY")
# Within the allowance on every bound. PuLP would not hand Gurobi a gap of 0, and leave it at 1e-4.
_GAP = 1e-12
# PuLP says "infeasible" whenever this one writes no solution, as when its licence refuses the model's size.
_BLAMES_THE_MODEL = "CPLEX_CMD"
# This one first solves the start's linear program, and PuLP takes the first status in its log.
_MISREAD_AFTER_A_START = "HiGHS_CMD"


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


def as_problem(
    name: str, columns: Sequence[Column], rows: Iterable[Row], tick: Callable[[int], None]
) -> tuple[Any, list[Any]]:
    """A `pulp.LpProblem`, and its variable for each column."""
    problem, variables = pulp.LpProblem(name, pulp.LpMinimize), []
    for column in columns:
        tick(1)
        bounds = (None if abs(bound) == inf else bound for bound in (column.lower, column.upper))
        category = pulp.LpInteger if column.unit is None else pulp.LpContinuous
        variables.append(problem.add_variable(column.name, *bounds, category))
    # Zero costs too: PuLP 3 knows only the variables that some expression names.
    problem.setObjective(_expression(variables, dict(enumerate(column.cost for column in columns))))
    for row in rows:
        tick(1 + len(row.terms))
        problem.addConstraint(as_constraint(variables, row), row.name)
    return problem, variables


def values_of(variables: Sequence[Any]) -> Floats | None:
    """The variables' values after a solve, or None if there are none."""
    values = [variable.varValue for variable in variables]
    return None if all(value is None for value in values) else np.array([value or 0.0 for value in values])


class PulpSession:
    """Any solver but HiGHS, on a problem of its own whose names cannot clash. It reports nothing until it ends."""

    def __init__(
        self, solver: str, columns: Sequence[Column], rows: Sequence[Row], tick: Callable[[int], None]
    ) -> None:
        self.name, self.columns = solver, columns
        numbered = [column._replace(name=f"v{index}") for index, column in enumerate(columns)]
        self.problem, self.variables = as_problem("model", numbered, (), tick)
        self._tick = tick
        self.add(rows)

    def add(self, rows: Sequence[Row]) -> None:
        for number, row in enumerate(rows, self.problem.numConstraints()):
            self._tick(1 + len(row.terms))
            self.problem.addConstraint(as_constraint(self.variables, row), f"r{number}")

    def solve(self, start: Terms | None, budget: Budget, report: Report) -> News:
        for index, variable in enumerate(self.variables):
            variable.varValue = start.get(index) if start else None
        # A solver that is late is abandoned with all it has found, so it is told to end a little early.
        seconds = 0.9 * budget.seconds()
        solver = self._solver(seconds, budget, seeded=bool(start))
        with Workspace() as workspace:
            # PuLP splits CBC's command at every space.
            if self.name in _CBC and " " in workspace.path:
                folder = os.path.dirname(workspace.path)
                raise InputError(f"solver {self.name} cannot work in {folder}; set TMPDIR to a folder without spaces")
            solver.tmpDir = workspace.path
            return watch(lambda _: self._run(solver, seconds), workspace.clear, budget, report)

    def _solver(self, seconds: float, budget: Budget, seeded: bool) -> Any:
        limits = budget.run.limits
        options: dict[str, Any] = {"msg": False, "timeLimit": None if seconds == inf else max(1, int(seconds))}
        if self.name in _CLOSES_GAP:
            options |= {"gapRel": _GAP}
        if self.name in _CLOSES_GAP and not self.name.startswith("SCIP"):
            options["warmStart"] = seeded and self.name != _MISREAD_AFTER_A_START
            options["threads"] = limits.threads if limits.threads > 1 else None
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
            return News(bound=inf, complete=True) if trusted and self.name != _BLAMES_THE_MODEL else News()
        values = values_of(self.variables)
        whole = np.array([column.unit is None for column in self.columns])
        if values is None or np.abs(values - np.rint(values))[whole].max(initial=0.0) > 1e-4:
            return News()
        objective = float(np.where(whole, np.rint(values), values) @ [column.cost for column in self.columns])
        return News(values, objective if optimal and trusted else -inf, complete=optimal)


def _verdict(problem: Any, returned: Any) -> tuple[bool, bool]:
    """Whether the solver said optimal, and whether infeasible. PuLP 3 returns a code, and PuLP 4 statistics."""
    if isinstance(returned, int):
        return problem.sol_status == pulp.LpSolutionOptimal, returned == pulp.LpStatusInfeasible
    return returned.status == pulp.LpSolveStatus.Optimal, returned.status == pulp.LpSolveStatus.Infeasible


def _expression(variables: Sequence[Any], terms: Terms) -> Any:
    pairs = [(variables[column], float(value)) for column, value in terms.items()]
    return getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)(pairs)


def as_constraint(variables: Sequence[Any], row: Row) -> Any:
    expression = _expression(variables, row.terms)
    if row.lower == row.upper:
        return expression == float(row.lower)
    return expression <= float(row.upper) if row.lower == -inf else expression >= float(row.lower)
