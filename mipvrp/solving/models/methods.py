"""The methods `mip` and `cpsat`: building and solving a formulation."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from math import inf

from mipvrp.formulations import load_flow, set_partitioning, subtour_cuts, time_windows
from mipvrp.formulations.parts.each_vehicle import enough_of_each
from mipvrp.formulations.split_deliveries import SplitDeliveries
from mipvrp.mip.model import Model
from mipvrp.mip.program import Program, Stopped
from mipvrp.mip.routes import enumeration
from mipvrp.mip.routes.split_routes import SplitRoutes
from mipvrp.mip.routes.whole_routes import valued
from mipvrp.mip.search.verified_search import Search
from mipvrp.mip.solvers.pulp_backend import PulpBackend
from mipvrp.mip.solvers.session import Backend, Budget, Session
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Run
from mipvrp.model.side_constraints.rulebook import Rules
from mipvrp.model.solution import Route, plain
from mipvrp.solving.models.selection import check_model, on_arcs
from mipvrp.solving.models.split_search import SplitSearch

_Formulation = Callable[[Instance, Objective, Program], Model]
_ON_SHARED_ARCS: dict[str, _Formulation] = {
    time_windows.NAME: time_windows.TimeWindows,
    subtour_cuts.NAME: subtour_cuts.without_vehicle_index,
    load_flow.NAME: load_flow.LoadFlow,
}
_BY_VEHICLE: dict[str, _Formulation] = {
    time_windows.NAME: time_windows.TimeWindowsByVehicle,
    subtour_cuts.NAME: subtour_cuts.SubtourCutsByVehicle,
}


def solve_model(
    run: Run,
    method: str,
    formulation: str | None = None,
    solver: str | None = None,
    routes: Sequence[Route] | None = None,
    vehicle_index: bool = False,
) -> str:
    """Solves until the run is finished, and returns the formulation's name. A given pool of `routes` proves nothing."""
    if run.rules and not formulation and routes is None and not vehicle_index:
        # Set partitioning would need every order of each set of customers.
        formulation = on_arcs(run.instance, run.objective)
    name = check_model(
        run.instance,
        run.objective,
        method,
        formulation,
        solver,
        routes,
        memory=run.limits.memory,
        vehicle_index=vehicle_index,
    )
    try:
        with suppress(Stopped):
            _solve(run, method, name, solver, routes, vehicle_index)
    except enumeration.TooManyRoutes:
        if formulation:
            raise
        return solve_model(run, method, on_arcs(run.instance, run.objective), solver)
    return name


def _solve(
    run: Run, method: str, name: str, solver: str | None, routes: Sequence[Route] | None, vehicle_index: bool
) -> None:
    def connect(program: Program) -> Session:
        return translate(program, method, solver).session()

    if run.finished:
        return
    run.announce(f"{name} model")
    budget = Budget(run)
    empty = partial(new_program, name, method, budget.spent)
    if run.instance.split_deliveries and routes is None:
        SplitSearch(run, method, empty, connect).solve()
        return
    if routes is not None and run.best:
        routes = [*run.best.solution.routes, *routes]
    with run.timing("building"):
        model = formulate(run.instance, run.objective, empty(), routes, vehicle_index, run.limits.memory, run.rules)
    search = Search(model, budget, method, proves=routes is None)
    search.solve(connect)
    if routes is not None:
        run.pool_bound = search.bound


def new_program(formulation: str, method: str, stop: Callable[[], bool], editable: bool = False) -> Program:
    """An empty program for a formulation on a back end."""
    return Program(formulation, method == "cpsat", stop, editable)


def formulate(
    instance: Instance,
    objective: Objective,
    program: Program,
    routes: Sequence[Route] | None,
    vehicle_index: bool = False,
    memory: float = inf,
    rules: Rules | None = None,
) -> Model:
    """Fills a program with the formulation that it is named after. `rules` get no rows here, only the room for them."""
    if program.name == set_partitioning.NAME and routes is not None:
        if instance.split_deliveries:
            return SplitRoutes(instance, objective, program, routes)
        pool = valued(instance, objective, map(plain, routes))
        return set_partitioning.SetPartitioning(instance, objective, program, pool, rules)
    if program.name == set_partitioning.NAME:
        columns = enumeration.all_routes(instance, objective, program.stop, memory, every_order=bool(rules))
        return set_partitioning.SetPartitioning(instance, objective, program, columns, rules)
    if instance.split_deliveries:
        return SplitDeliveries(instance, objective, program, enough_of_each(instance, objective))
    if rules and program.name == subtour_cuts.NAME and not vehicle_index:
        return subtour_cuts.SubtourCuts(instance, objective, program)
    return (_BY_VEHICLE if vehicle_index else _ON_SHARED_ARCS)[program.name](instance, objective, program)


def translate(program: Program, method: str, solver: str | None) -> Backend:
    """The program in the method's library."""
    if method == "mip":
        return PulpBackend(program, solver)
    from mipvrp.mip.solvers.cpsat_backend import CpSatBackend

    return CpSatBackend(program)
