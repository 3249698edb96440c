"""A formulation as a PuLP problem or CP-SAT model that a user can read, add to and solve."""

from contextlib import suppress
from typing import Any, Unpack

from mipvrp.exact.cheap_bound import cheap_bound
from mipvrp.formulations.parts.arc_model import ArcModel
from mipvrp.formulations.parts.model import Model
from mipvrp.formulations.parts.program import Stopped
from mipvrp.formulations.search.edited_search import EditedSearch
from mipvrp.formulations.search.methods import formulate, new_program, translate
from mipvrp.formulations.search.root import strengthen
from mipvrp.formulations.search.selection import METHODS, check_model
from mipvrp.formulations.set_partitioning import SetPartitioning
from mipvrp.formulations.solvers.session import Budget
from mipvrp.instances.read import Source
from mipvrp.io.given_plans import Routes, as_solution
from mipvrp.io.paths import File
from mipvrp.io.pool_file import as_pool
from mipvrp.model.checks import choice, shown
from mipvrp.model.errors import InputError, UnsupportedError
from mipvrp.model.keywords import shows_keywords
from mipvrp.model.pool import RoutePool
from mipvrp.model.result import Result, result_of
from mipvrp.model.run import Run
from mipvrp.model.solution import Route, Solution
from mipvrp.model.verifier import check_solution
from mipvrp.runtime.options import ProblemOptions
from mipvrp.runtime.progress import Callback
from mipvrp.runtime.run_setup import open_run, read_problem, why_stopped

# A model with up to this many variables comes with its cuts; separating them for a larger one takes many seconds.
_MOST_COLUMNS_FOR_CUTS = 3000


class EditableModel:
    """`problem` is a `pulp.LpProblem` or a CP-SAT `CpModel`, and `variables` holds its variables by name.

    For set partitioning, `routes` maps the name of each route's variable to the route.
    """

    def __init__(self, model: Model, method: str, solver: str | None, *, proves: bool) -> None:
        self._model, self._method, self._proves = model, method, proves
        self._backend = translate(model.program, method, solver)
        self._objective = self._backend.objective()
        names = [column.name for column in model.program.columns]
        self._columns = {name: column for column, name in enumerate(names)}
        self.instance = model.instance
        self.formulation = model.program.name
        self.variables: dict[str, Any] = dict(zip(names, self._backend.variables, strict=True))
        pool = model.pool if isinstance(model, SetPartitioning) else {}
        self.routes: dict[str, Route] = {names[column]: route for column, route in pool.items()}

    @property
    def problem(self) -> Any:
        """The model in its library. It may be replaced by a copy, which `variables` and `arcs` then refer to."""
        return self._backend.problem

    @problem.setter
    def problem(self, problem: Any) -> None:
        # `model.problem += row` assigns the same object again.
        if problem is not self._backend.problem:
            self._backend.adopt(problem)
            self.variables.update(zip(self._columns, self._backend.variables, strict=True))

    def arcs(
        self,
        origin: int | None = None,
        destination: int | None = None,
        *,
        vehicle_type: int | None = None,
        depot: int | None = None,
    ) -> Any:
        """An expression that counts the arcs driven from one node to another. None is any, and node 0 is the depot."""
        if not isinstance(self._model, ArcModel):
            raise UnsupportedError(
                "set partitioning has one order for each set of customers, and no arcs; use `routes`"
            )
        wanted = origin, destination, vehicle_type, depot
        nodes = 1 + len(self.instance.customers)
        counts = nodes, nodes, len(self.instance.vehicle_types), len(self.instance.depots)
        for name, value, count in zip(("origin", "destination", "vehicle_type", "depot"), wanted, counts, strict=True):
            if value is not None and value not in range(count):
                raise InputError(f"{name} must be a number from 0 to {count - 1}, got {value!r}")
        arcs = ((arc.column, (arc.tail, arc.head, arc.fleet.kind, arc.fleet.depot)) for arc in self._model.graph.arcs)
        return self._backend.total(
            [column for column, has in arcs if all(w in (None, h) for w, h in zip(wanted, has, strict=True))]
        )

    def scale(self, name: str) -> float:
        """A variable's value for one unit of time or load. It is 1 in PuLP; CP-SAT has only whole numbers."""
        if name not in self._columns:
            raise InputError(f"the model has no variable {shown(name)}")
        return self._backend.scale(self._columns[name])

    def decode(self, solver: Any = None) -> tuple[Route, ...]:
        """The unverified routes after you solved `problem` yourself. For CP-SAT, pass the `CpSolver`."""
        values = self._backend.values(solver)
        if values is None:
            raise InputError("there is no solution to decode: solve the problem, and for CP-SAT pass its CpSolver")
        return self._model.decode(values).routes

    def solve(
        self,
        *,
        initial: Routes | File | None = None,
        time_limit: float | None = None,
        seed: int | None = None,
        threads: int | None = None,
        callback: Callback | None = None,
        raise_on_interrupt: bool = False,
    ) -> Result:
        """Solves the problem as it now stands. The routes are verified; the bound and status hold for this problem.

        `initial` is only a start for the solver, which passes it over if it breaks an added constraint.
        """
        if self._backend.objective() != self._objective:
            raise UnsupportedError(
                "the verifier cannot price a changed objective; solve `problem` yourself and `decode`"
            )
        with open_run(
            self.instance,
            time_limit=time_limit,
            seed=seed,
            threads=threads,
            callback=callback,
            raise_on_interrupt=raise_on_interrupt,
        ) as run:
            run.objective, run.method = self._model.objective, self._method
            run.notes.append("The status and the bound hold for the model as it was edited.")
            budget = Budget(run)
            self._model.program.stop = budget.spent
            start, plain_bound = self._start(initial), cheap_bound(self.instance, run.objective)
            with suppress(Stopped):
                EditedSearch(
                    self._model, self._backend, budget, self._method, proves=self._proves, plain_bound=plain_bound
                ).search(start)
            if not run.proved and (reason := why_stopped(run)):
                run.notes.append(f"Stopped {reason}, before a proof.")
            return result_of(run, self._method, self.formulation)

    def _start(self, initial: Routes | File | None) -> dict[int, float] | None:
        if initial is None:
            return None
        verdict = check_solution(self.instance, as_solution(initial, self.instance), self._model.objective)
        if not verdict.feasible:
            raise InputError(f"the initial solution is invalid: {'; '.join(verdict.violations[:3])}")
        return self._model.encode(Solution(verdict.routes), verdict.skipped)


@shows_keywords
def build_model(
    source: Source,
    formulation: str | None = None,
    *,
    method: str = "mip",
    solver: str | None = None,
    pool: RoutePool | File | None = None,
    **options: Unpack[ProblemOptions],
) -> EditableModel:
    """A formulation of the instance in PuLP (`mip`) or CP-SAT (`cpsat`), complete without any help from mipvrp.

    With a `pool`, it is set partitioning over those routes, whose optimum proves nothing about the instance.
    """
    method = choice("method", method, METHODS)
    instance, objective = read_problem(source, **options)
    if objective.vehicles_first:
        raise UnsupportedError("vehicles-then-cost takes two models: build one for vehicles, then one for cost")
    routes = None if pool is None else list(as_pool(pool, instance))
    name = check_model(instance, objective, method, formulation, solver, routes, standalone=True)
    model = formulate(instance, objective, new_program(name, method, lambda: False, editable=True), routes)
    if len(model.program.columns) <= _MOST_COLUMNS_FOR_CUTS:
        strengthen(model, Budget(Run(instance, objective)), lambda _: None)
    return EditableModel(model, method, solver, proves=routes is None)
