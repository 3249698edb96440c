"""A program as a CP-SAT model, and its solver."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import inf
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from mipvrp.basics.arrays import Floats
from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.mip.program import Circuit, Column, Program, Row, Terms
from mipvrp.mip.solvers.edits import Edit, Edits
from mipvrp.mip.solvers.scaling import Scaling
from mipvrp.mip.solvers.session import Budget, News, Report, Session, ignore, watch

_HINT_SECONDS = 5.0


class CpSatBackend:
    """A `Backend`. The program's columns are the first variables of the `CpModel`, in the same order."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.scaling = Scaling(program)
        self.problem = cp_model.CpModel()
        self.variables: list[Any] = []
        for index, column in enumerate(program.columns):
            program.tick()
            scale = self.scaling.of(index)
            self.variables.append(
                self.problem.new_int_var(scale.down(column.lower), scale.up(column.upper), column.name)
            )
        self._factors = np.array([self.scale(index) for index in range(len(program.columns))])
        for row in program.rows:
            program.tick(1 + len(row.terms))
            self.add_row(self.problem, row)
        for circuit in program.circuits:
            self._add_circuit(circuit)
        costs, self.objective_factor = self.scaling.objective()
        self.costs: Terms = dict(costs)
        self.problem.minimize(self._expression(costs))
        self._unedited: Any = self.problem.clone() if program.editable else self.problem
        self._added: list[Row] = []

    def adopt(self, problem: Any) -> None:
        if not isinstance(problem, cp_model.CpModel):
            raise InputError(f"problem must be a CpModel, got {shown(problem)}")
        names = [variable.name for variable in problem.proto.variables]
        for index, column in enumerate(self.program.columns):
            if names[index : index + 1] != [column.name]:
                raise InputError(f"the new problem lacks the model's variable {column.name}; start from its clone")
        self.problem = problem
        self.variables = [problem.get_int_var_from_proto_index(index) for index in range(len(self.variables))]

    def edits(self) -> Edits:
        now, was = self.problem.proto, self._unedited.proto
        present, own = self._by_text(now.constraints), self._by_text(was.constraints)
        rows = [_as_edit(constraint) for text, constraint in present.items() if text not in own]
        rows += [Edit({max(literal, ~literal): 1.0}, linear=False) for literal in now.assumptions]
        loosened = [f"the row {row.name or 'that makes routes'}" for text, row in own.items() if text not in present]
        domains = [list(variable.domain) for variable in now.variables]
        for index, (domain, variable) in enumerate(zip(domains, was.variables, strict=False)):
            before = list(variable.domain)
            if domain != before:
                rows.append(Edit({index: 1.0}, domain[0] if domain[0] > before[0] else -inf, inf, len(domain) == 2))
            if domain[0] < before[0] or domain[-1] > before[-1]:
                loosened.append(f"the variable {variable.name}")
        return Edits(rows, [(domain[0], domain[-1]) for domain in domains], loosened)

    def _by_text(self, constraints: Iterable[Any]) -> dict[str, Any]:
        texts = {}
        for constraint in constraints:
            self.program.tick()
            texts[str(constraint)] = constraint
        return texts

    def broken_row(self, values: Floats) -> str | None:
        """None: CP-SAT checks each solution against its whole model, in whole numbers."""
        return None

    def complete(self, fixed: Terms, aims: Sequence[Terms], budget: Budget) -> News:
        problem: Any = self.problem.clone()
        problem.clear_hints()
        for column, value in fixed.items():
            problem.add(self.variables[column] == round(value))
        outcome = News()
        for aim in aims:
            expression = self._expression({column: round(cost) for column, cost in aim.items()})
            problem.minimize(expression)
            solver = _solver(budget, threads=1)
            following = self.solve(problem, solver, budget)
            if following.values is None:
                return following if outcome.values is None else outcome
            outcome = following
            if not outcome.complete:
                break
            problem.add(expression <= solver.value(expression))
        return outcome

    def solve(self, problem: Any, solver: Any, budget: Budget, report: Report | None = None) -> News:
        """Runs a `CpSolver` on a clone of the model."""

        def work(send: Report) -> News:
            if report:
                solver.best_bound_callback = lambda bound: send(News(bound=bound / self.objective_factor))
            status = solver.solve(problem, _Listener(self, send) if report else None)
            if status == cp_model.MODEL_INVALID:
                raise InputError(f"CP-SAT refuses the model: {solver.solution_info()}")
            if status == cp_model.INFEASIBLE:
                return News(bound=inf, complete=True)
            if status == cp_model.UNKNOWN:
                return News()
            bound = solver.best_objective_bound / self.objective_factor
            return News(self.values(solver), bound, complete=status == cp_model.OPTIMAL)

        return watch(work, solver.stop_search, budget, report or ignore)

    def assign(self, values: Floats) -> None:
        """CP-SAT keeps no values in its variables."""

    def total(self, columns: Sequence[int]) -> Any:
        return cp_model.LinearExpr.sum([self.variables[column] for column in columns])

    def add(self, row: Row) -> None:
        self.add_row(self.problem, row)
        self._added.append(row)

    def linear_program(self) -> tuple[Sequence[Column], Sequence[Row]]:
        """Without the circuit constraint."""
        known = self._unedited.clone()
        for row in self._added:
            self.add_row(known, row)
        if str(known.proto) != str(self.problem.proto):
            raise UnsupportedError("relax cannot honour edits to a CP-SAT model; use `add`, or the method mip")
        return self.program.columns, [*map(self.program.linear, self.program.rows), *self._added]

    def scale(self, column: int) -> float:
        return self.scaling.of(column).factor

    def objective(self) -> object:
        return str(self.problem.proto.objective)

    def values(self, solver: Any = None) -> Floats | None:
        """The columns' values in the last solution of a `CpSolver` or callback, or None if it has none."""
        solution = list(solver.response_proto.solution) if solver else []
        return np.array(solution[: len(self.variables)]) / self._factors if solution else None

    def session(self, as_given: bool = False) -> Session:
        return _Session(self)

    def add_row(self, problem: cp_model.CpModel, row: Row) -> None:
        """Adds a row to the model or to a clone of it."""
        for terms, lower, upper in self.scaling.inequalities(row):
            sides = int(max(lower, cp_model.INT_MIN)), int(min(upper, cp_model.INT_MAX))
            constraint = problem.add_linear_constraint(self._expression(terms), *sides).with_name(row.name)
            if row.when is not None:
                constraint.only_enforce_if(self.variables[row.when])

    def _expression(self, terms: dict[int, int]) -> Any:
        return cp_model.LinearExpr.weighted_sum([self.variables[column] for column in terms], list(terms.values()))

    def _any_of(self, columns: Sequence[int]) -> Any:
        """A literal for columns of which at most one is 1."""
        if len(columns) == 1:
            return self.variables[columns[0]]
        literal = self.problem.new_bool_var("")
        self.problem.add(self.total(columns) == literal)
        return literal

    def _add_circuit(self, circuit: Circuit) -> None:
        arcs = []
        entering: dict[int, list[int]] = defaultdict(list)
        for (tail, head), columns in circuit.arcs.items():
            self.program.tick()
            arcs.append((tail, head, self._any_of(columns)))
            entering[head] += columns
        reached = {node for pair in circuit.arcs for node in pair}
        # The constraint wants an arc at every node. Whether a node may be left out is for the rows to say.
        arcs += [
            (n, n, ~self._any_of(entering[n]))
            for n in range(1, circuit.nodes)
            if n in circuit.optional or n not in reached
        ]
        if len(circuit.optional | (set(range(1, circuit.nodes)) - reached)) == circuit.nodes - 1:
            # It also wants at least one route, so a phantom customer provides it.
            arcs += [(0, circuit.nodes, True), (circuit.nodes, 0, True)]
        self.problem.add_multiple_circuit(arcs)


def _as_edit(constraint: Any) -> Edit:
    if not constraint.has_linear() or len(constraint.linear.domain) != 2:
        named = re.findall(r"\b(?:vars|index|target): (-?\d+)", str(constraint))
        return Edit({max(int(index), ~int(index)): 1.0 for index in named}, linear=False)
    lower, upper = constraint.linear.domain
    terms = dict(zip(constraint.linear.vars, map(float, constraint.linear.coeffs), strict=True))
    return Edit(terms, -inf if lower == cp_model.INT_MIN else lower, inf if upper == cp_model.INT_MAX else upper)


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, backend: CpSatBackend, send: Report) -> None:
        super().__init__()
        self._backend, self._send = backend, send

    def on_solution_callback(self) -> None:
        self._send(News(self._backend.values(self)))


class _Session:
    def __init__(self, backend: CpSatBackend) -> None:
        self.backend = backend
        self.problem: Any = backend.problem.clone()

    def add(self, rows: Sequence[Row]) -> None:
        for row in rows:
            self.backend.add_row(self.problem, row)

    def solve(self, start: Terms | None, budget: Budget, report: Report) -> News:
        if start:
            self._hint(start, budget)
        return self.backend.solve(self.problem, _solver(budget, budget.run.limits.threads), budget, report)

    def _hint(self, start: Terms, budget: Budget) -> None:
        """Hints every variable, since CP-SAT takes only a complete hint as a solution. It finds the rest itself."""
        self._set_hint({column: round(value) for column, value in start.items()})
        solver = _solver(budget, threads=1)
        solver.parameters.max_time_in_seconds = min(_HINT_SECONDS, budget.seconds() / 4)
        solver.parameters.fix_variables_to_their_hinted_value = True
        if self.backend.solve(self.problem, solver, budget).values is not None:
            self._set_hint(dict(enumerate(solver.response_proto.solution)))

    def _set_hint(self, values: dict[int, int]) -> None:
        self.problem.clear_hints()
        self.problem.proto.solution_hint.vars.extend(list(values))
        self.problem.proto.solution_hint.values.extend(list(values.values()))


def _solver(budget: Budget, threads: int) -> Any:
    """It has no time limit of its own, which it would heed early, while `watch` still believes it."""
    solver: Any = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.num_workers = threads
    parameters.random_seed = budget.run.limits.seed % 2**31
    parameters.catch_sigint_signal = False
    parameters.absolute_gap_limit = 0
    # Presolve in OR-Tools 9.15 can drop the optimum of a model with large coefficients, and then proves a worse one.
    parameters.cp_model_presolve = False
    # Routing cuts come only with the fullest relaxation, which the default portfolio reaches at eight workers.
    parameters.linearization_level = 2
    parameters.extra_subsolvers.append("max_lp")
    return solver
