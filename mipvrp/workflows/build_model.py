"""A formulation as a PuLP problem or CP-SAT model that a user can read, add to and solve."""

import itertools
from contextlib import suppress
from functools import partial
from typing import Any, Unpack

from mipvrp.basics.checks import choice, flag, named, optional, shown
from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.basics.keywords import shows_keywords
from mipvrp.exact.cheap_bound import cheap_bound
from mipvrp.formulations.parts.arc_model import ArcModel
from mipvrp.formulations.parts.each_vehicle import EachVehicle
from mipvrp.formulations.set_partitioning import SetPartitioning
from mipvrp.formulations.subtour_cuts import SubtourCuts, SubtourCutsByVehicle
from mipvrp.instances.read import Source
from mipvrp.io.files.paths import File
from mipvrp.io.plans.given_plans import Routes, as_solution
from mipvrp.mip.model import Model
from mipvrp.mip.program import FREE, Program, Stopped
from mipvrp.mip.search import root
from mipvrp.mip.search.users_rules import UsersRules
from mipvrp.mip.solvers.highs import HighsSession
from mipvrp.mip.solvers.session import Budget, ignore
from mipvrp.model.runs.result import Result, result_of
from mipvrp.model.runs.run import Run
from mipvrp.model.side_constraints.expressions import Rule
from mipvrp.model.side_constraints.rulebook import Rules
from mipvrp.model.solution import Route, Solution
from mipvrp.model.verification.verifier import check_solution
from mipvrp.route_pools.pool import RoutePool
from mipvrp.route_pools.pool_file import as_pool
from mipvrp.runtime.options import ProblemOptions
from mipvrp.runtime.progress import Callback
from mipvrp.runtime.run_setup import open_run, read_problem, why_stopped
from mipvrp.solving.models.methods import translate
from mipvrp.solving.models.orders import orders_of
from mipvrp.solving.models.selection import METHODS, check_model, needs_index_as_printed

# A model with up to this many variables comes with its cuts; separating them for a larger one takes many seconds.
_MOST_COLUMNS_FOR_CUTS = 3000


class EditableModel:
    """A formulation of one instance that you can read, add to and solve. `build_model` makes one.

    Attributes
    ----------
    instance : Instance
        The instance that the model describes.
    formulation : str
        The formulation's name, such as ``"time-windows"``.
    variables : dict
        The variables of `problem` by name, such as ``"x_3_7"``. An arc that no valid route can use has none,
        unless the model is built with ``strengthen=False``.
    routes : dict of str to Route
        For set partitioning, the route that each variable stands for. It is empty in the other models.
    vehicles : tuple of (int, int)
        The numbers of the vehicle type and the depot of each vehicle k. It is empty unless the model has a vehicle
        index or split deliveries.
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
        self._vehicles = model.vehicles if isinstance(model, EachVehicle) else {}
        self.vehicles = tuple((fleet.kind, fleet.depot) for fleet in self._vehicles.values())
        self._users_rules, self._rule_numbers = UsersRules(model, Rules(model.instance)), itertools.count(1)

    @property
    def problem(self) -> Any:
        """The model as a ``pulp.LpProblem`` or a CP-SAT ``CpModel``.

        You may assign a copy of it, to which `variables` and `arcs` then refer. The assignment raises `InputError` if
        the copy lacks one of the model's variables.
        """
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
        vehicle: int | None = None,
    ) -> Any:
        """An expression that counts the matching arcs of a solution. What is left out matches any.

        Parameters
        ----------
        origin, destination
            The nodes at which an arc starts and ends. Node 0 is the depot, and the customers are 1 to n.
        vehicle_type, depot
            The numbers, from 0, of the type that drives the arc and of the depot at which its route starts.
        vehicle
            The position of a single vehicle in `vehicles`, from 0.

        Returns
        -------
        pulp.LpAffineExpression or cp_model.LinearExpr
            The sum of the matching variables, which is empty if no valid route has such an arc.

        Raises
        ------
        InputError
            If a number is out of range.
        UnsupportedError
            If the model is set partitioning, or `vehicle` is given and the model has no vehicle index.
        """
        model = self._on_arcs()
        if vehicle is not None and not isinstance(self._model, EachVehicle):
            raise UnsupportedError("vehicles share their arcs in this model; build it with vehicle_index=True")
        wanted, nodes = (origin, destination, vehicle_type, depot), 1 + len(self.instance.customers)
        for name, value, count in zip(
            ("origin", "destination", "vehicle_type", "depot", "vehicle"),
            (*wanted, vehicle),
            (nodes, nodes, len(self.instance.vehicle_types), len(self.instance.depots), len(self.vehicles)),
            strict=True,
        ):
            if value is not None and value not in range(count):
                raise InputError(f"{name} must be a number from 0 to {count - 1}, got {value!r}")
        graph = model.graph if vehicle is None else list(self._vehicles)[int(vehicle)]
        arcs = ((arc.column, (arc.tail, arc.head, arc.fleet.kind, arc.fleet.depot)) for arc in graph.arcs)
        return self._backend.total(
            [column for column, has in arcs if all(w in (None, h) for w, h in zip(wanted, has, strict=True))]
        )

    def add(self, rule: Rule) -> None:
        """Adds a rule to `problem`, as a row named ``rule_1``, ``rule_2`` and so on.

        Parameters
        ----------
        rule
            A rule such as ``mipvrp.arcs(3, 7) == 1``, as in the `constraints` of `mipvrp.solve`.

        Raises
        ------
        InputError
            If it is no such rule, or names a node, a vehicle type or a depot that the instance lacks.
        UnsupportedError
            If the model is set partitioning.
        """
        if not isinstance(rule, Rule | bool):
            raise InputError(
                f"add takes one rule such as mipvrp.arcs(3, 7) >= 1, got {shown(rule)}; "
                "a row on the model's own variables is added to `problem`"
            )
        self._on_arcs()
        (checked,) = Rules(self.instance, [rule]).constraints.values()
        for row in self._users_rules.rows(f"rule_{next(self._rule_numbers)}", checked):
            self._backend.add(row)

    def relax(self) -> float:
        """The optimum of the linear relaxation of `problem` as it now stands, which this leaves unchanged.

        Returns
        -------
        float
            The value, not rounded up to a whole cost. It is infinite if even the relaxation has no solution. A CP-SAT
            model is relaxed with big-Ms for its conditions, and without its circuit constraint.

        Raises
        ------
        UnsupportedError
            If you changed the objective, added special ordered sets, made the relaxation unbounded, or edited a CP-SAT
            model other than by `add`.
        """
        if self._backend.objective() != self._objective:
            raise UnsupportedError("relax cannot honour a changed objective; solve `problem` yourself")
        budget = _unlimited(self._model)
        self._model.program.stop = budget.spent
        columns, rows = self._backend.linear_program()
        continuous = [column._replace(unit=column.unit or FREE) for column in columns]
        outcome = HighsSession(continuous, rows).solve(None, budget, ignore)
        if not outcome.complete:
            raise UnsupportedError("HiGHS finds no optimum of the relaxation; have your edits made it unbounded?")
        return float(f"{outcome.bound:.12g}")

    def _on_arcs(self) -> ArcModel:
        if not isinstance(self._model, ArcModel):
            raise UnsupportedError(
                "set partitioning has one order for each set of customers, and no arcs; use `routes`"
            )
        return self._model

    def scale(self, name: str) -> float:
        """A variable's value for one unit of the instance's time, distance or load.

        Parameters
        ----------
        name
            A key of `variables`.

        Returns
        -------
        int
            1 in PuLP. CP-SAT has only whole numbers, so there it is the power of ten by which the model multiplies the
            data. Only data beyond 10¹² are divided instead, and then the result is a fraction.

        Raises
        ------
        InputError
            If the model has no such variable.
        """
        if name not in self._columns:
            raise InputError(f"the model has no variable {shown(name)}")
        return self._backend.scale(self._columns[name])

    def decode(self, solver: Any = None) -> tuple[Route, ...]:
        """Reads the routes from the variables, after you have solved `problem` yourself.

        Parameters
        ----------
        solver
            For CP-SAT, the ``CpSolver`` that solved it. PuLP keeps the values in its variables, and needs none.

        Returns
        -------
        tuple of Route
            The routes, which are not verified. Pass them to `verify`.

        Raises
        ------
        InputError
            If there is no solution to read.
        """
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
        """Solves `problem` as it now stands, with your variables and rows.

        Parameters
        ----------
        initial
            A solution to start from: routes, a `Result` or a file. It is passed over if it breaks one of your rows.
        time_limit
            The seconds after which to stop. There is no limit by default.
        seed
            The seed of the solver's random choices, 0 by default.
        threads
            How many threads the solver may use. The default is the number of cores, but at most 2.
        callback
            A function that gets each `Progress`, and stops the search by returning True.
        raise_on_interrupt
            Whether Ctrl-C raises ``KeyboardInterrupt``, in place of returning the best answer so far.

        Returns
        -------
        Result
            Verified routes that keep your rows. The status and the bound hold for the edited problem.

        Raises
        ------
        InputError
            If an option is bad, or `initial` is not a valid solution of the instance.
        UnsupportedError
            If you changed the objective, added special ordered sets, or loosened the model's own rows or variables so
            that no valid routes reach its optimum. Solve `problem` yourself, and `decode`.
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
                orders_of(self.instance, run.objective).edited_search(
                    self._model, self._backend, budget, self._method, proves=self._proves, plain_bound=plain_bound
                ).search(start)
            reason = why_stopped(run)
            if reason and not run.proved:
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
    vehicle_index: bool | None = None,
    strengthen: bool = True,
    pool: RoutePool | File | None = None,
    **options: Unpack[ProblemOptions],
) -> EditableModel:
    """Builds a formulation of an instance in PuLP or CP-SAT. The model is complete, so any solver can solve it.

    Parameters
    ----------
    source
        An `Instance`, or the path of an instance file.
    formulation
        ``"subtour-cuts"``, ``"load-flow"``, ``"time-windows"`` or ``"set-partitioning"``. The default is the first of
        these that honours the instance and the other options.
    method
        ``"mip"`` for a PuLP problem, or ``"cpsat"`` for a CP-SAT model.
    solver
        For ``"mip"``, the PuLP solver that `EditableModel.solve` uses. The default is HiGHS.
    vehicle_index
        Whether each vehicle has its own arc variables, as in the papers. Only ``"time-windows"`` and
        ``"subtour-cuts"`` have this form. By default only ``"time-windows"`` with ``strengthen=False`` takes it.
    strengthen
        With False, the model has its paper's rows and what else the instance needs, so that `EditableModel.relax` is
        the paper's bound. No arc is left out, no window or load is tightened, and no cut is added.
    pool
        A `RoutePool` or its file. The model is then set partitioning over those routes, and its optimum proves nothing
        about the instance.

    Returns
    -------
    EditableModel
        The model, with its variables by name.

    Raises
    ------
    InputError
        If the data or an option is bad, the solver is absent, or the model is too large.
    UnsupportedError
        If the formulation cannot honour a feature of the instance or a vehicle index, or the objective is
        ``vehicles-then-cost`` or ``longest``, which take several models.
    """
    vehicle_index = named("vehicle_index", optional(flag), vehicle_index)
    strengthen = named("strengthen", flag, strengthen)
    method = choice("method", method, METHODS)
    instance, objective = read_problem(source, **options)
    objective.require_sum("one model")
    if objective.vehicles_first:
        raise UnsupportedError("vehicles-then-cost takes two models: build one for vehicles, then one for cost")
    routes = None if pool is None else list(as_pool(pool, instance))
    if vehicle_index is None:
        vehicle_index = not strengthen and routes is None and needs_index_as_printed(instance, objective, formulation)
    name = check_model(
        instance, objective, method, formulation, solver, routes, standalone=True, vehicle_index=vehicle_index
    )
    # No paper has a circuit constraint.
    program = Program(name, has_circuits=method == "cpsat" and strengthen, editable=True, strengthened=strengthen)
    orders = orders_of(instance, objective)
    model = orders.model(program, vehicle_index) if routes is None else orders.model_on(routes, program)
    _add_cuts(model)
    return EditableModel(model, method, solver, proves=routes is None)


def _add_cuts(model: Model) -> None:
    """Lima's paper has a row for every set of customers, so there the cuts that give that bound are the model's own."""
    program, budget = model.program, _unlimited(model)
    if program.strengthened and len(program.columns) > _MOST_COLUMNS_FOR_CUTS:
        return
    if isinstance(model, SubtourCuts | SubtourCutsByVehicle):
        root.strengthen(program, partial(model.cuts.separate_exactly, budget=budget), budget, may_stall=False)
    elif program.strengthened:
        root.strengthen(program, model.separate, budget)


def _unlimited(model: Model) -> Budget:
    return Budget(Run(model.instance, model.objective))
