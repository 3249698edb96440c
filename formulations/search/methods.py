"""The methods `mip` and `cpsat`: building and solving a formulation."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from math import inf

from mipvrp.formulations import load_flow, set_partitioning, subtour_cuts, time_windows
from mipvrp.formulations.parts import enumeration
from mipvrp.formulations.parts.model import Model
from mipvrp.formulations.parts.program import Program, Stopped
from mipvrp.formulations.search.selection import check_model, on_arcs
from mipvrp.formulations.search.split_search import SplitSearch
from mipvrp.formulations.search.verified_search import Search
from mipvrp.formulations.solvers.pulp_backend import PulpBackend
from mipvrp.formulations.solvers.session import Backend, Budget, Session
from mipvrp.formulations.split_deliveries import SplitDeliveries, enough_vehicles
from mipvrp.model.instance import Instance
from mipvrp.model.network.fleets import fleets_with_arcs
from mipvrp.model.objective import Objective
from mipvrp.model.run import Run
from mipvrp.model.solution import Route

_EQUATIONS = {module.NAME: module.EQUATIONS for module in (time_windows, subtour_cuts, load_flow, set_partitioning)}


def solve_model(
    run: Run,
    method: str,
    formulation: str | None = None,
    solver: str | None = None,
    routes: Sequence[Route] | None = None,
) -> str:
    """Solves until the run is finished, and returns the formulation's name. A given pool of `routes` proves nothing."""
    name = check_model(run.instance, run.objective, method, formulation, solver, routes, memory=run.limits.memory)
    try:
        with suppress(Stopped):
            _solve(run, method, name, solver, routes)
    except enumeration.TooManyRoutes:
        if formulation:
            raise
        return solve_model(run, method, on_arcs(run.instance, run.objective), solver)
    return name


def _solve(run: Run, method: str, name: str, solver: str | None, routes: Sequence[Route] | None) -> None:
    def connect(program: Program) -> Session:
        return translate(program, method, solver).session()

    if run.finished:
        return
    run.announce(f"{name} model")
    budget = Budget(run)
    empty = partial(new_program, name, method, budget.spent)
    if run.instance.split_deliveries:
        SplitSearch(run, method, empty, connect).solve()
        return
    if routes is not None and run.best:
        routes = [*run.best.solution.routes, *routes]
    with run.timing("building"):
        model = formulate(run.instance, run.objective, empty(), routes, memory=run.limits.memory)
    Search(model, budget, method, proves=routes is None).solve(connect)


def new_program(formulation: str, method: str, stop: Callable[[], bool], editable: bool = False) -> Program:
    """An empty program for a formulation on a back end."""
    return Program(formulation, _EQUATIONS[formulation], method == "cpsat", stop, editable)


def formulate(
    instance: Instance,
    objective: Objective,
    program: Program,
    routes: Sequence[Route] | None,
    *,
    memory: float = inf,
) -> Model:
    """Fills a program with the formulation that it is named after."""
    if program.name == set_partitioning.NAME:
        columns = (
            enumeration.all_routes(instance, objective, program.stop, memory)
            if routes is None
            else set_partitioning.priced(instance, objective, routes)
        )
        return set_partitioning.SetPartitioning(instance, objective, program, columns)
    if program.name == subtour_cuts.NAME:
        return subtour_cuts.subtour_cuts(instance, objective, program)
    if program.name == load_flow.NAME:
        return load_flow.LoadFlow(instance, objective, program)
    if instance.split_deliveries:
        vehicles = {fleet: enough_vehicles(instance, fleet.kind) for fleet in fleets_with_arcs(instance, objective)}
        return SplitDeliveries(instance, objective, program, vehicles)
    return time_windows.TimeWindows(instance, objective, program)


def translate(program: Program, method: str, solver: str | None) -> Backend:
    """The program in the method's library."""
    if method == "mip":
        return PulpBackend(program, solver)
    from mipvrp.formulations.solvers.cpsat_backend import CpSatBackend

    return CpSatBackend(program)
