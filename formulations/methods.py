"""The methods `mip` and `cpsat`: choosing, checking, building and solving a formulation."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from math import inf
from typing import Any, Protocol

from mipvrp.formulations import enumeration, load_flow, set_partitioning, subtour_cuts, time_windows
from mipvrp.formulations.model import Model
from mipvrp.formulations.network import fleets
from mipvrp.formulations.program import Program, Stopped
from mipvrp.formulations.pulp_backend import PulpBackend, find_solver
from mipvrp.formulations.search import Search
from mipvrp.formulations.session import Budget, Session
from mipvrp.formulations.size import arcs_of, check_size, room
from mipvrp.formulations.split_deliveries import SplitDeliveries, enough_vehicles
from mipvrp.formulations.split_search import SplitSearch
from mipvrp.model.errors import InputError, UnsupportedError
from mipvrp.model.features import features, require
from mipvrp.model.geometry import Floats
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective
from mipvrp.model.run import Run
from mipvrp.model.solution import Route

METHODS = ("mip", "cpsat")
_EQUATIONS = {module.NAME: module.EQUATIONS for module in (time_windows, subtour_cuts, load_flow, set_partitioning)}
FORMULATIONS = tuple(_EQUATIONS)
_HONOURED = {subtour_cuts.NAME: subtour_cuts.HONOURED, load_flow.NAME: load_flow.HONOURED}
# With so few sets of customers, listing every route beats any model on arcs. Pickups weaken those models.
_FEW_SETS, _FEW_SETS_WITH_PICKUPS = 20_000, 60_000
# Under these, far fewer routes may exist than sets that fit a vehicle, and only listing them tells.
_THINNING = {
    "time windows",
    "missing arcs",
    "forbidden customers",
    "max_duration",
    "max_distance",
    "max_cost",
    "max_stops",
}


class Backend(Protocol):
    """A program in PuLP or CP-SAT."""

    problem: Any
    variables: list[Any]

    def total(self, columns: Sequence[int]) -> Any: ...
    def scale(self, column: int) -> float: ...
    def objective(self) -> object: ...
    def values(self, solver: Any = None) -> Floats | None: ...
    def session(self) -> Session: ...


def check_model(
    instance: Instance,
    objective: Objective,
    method: str,
    formulation: str | None = None,
    solver: str | None = None,
    routes: Sequence[Route] | None = None,
    *,
    memory: float = inf,
    standalone: bool = False,
) -> str:
    """The formulation to use. Raises for an unknown name, an absent solver, a refused feature or too large a model.

    A `standalone` model is one that a user edits or exports, and so is complete without the search's help.
    """
    _check_names(method, formulation, solver)
    if routes is not None:
        if formulation not in (None, set_partitioning.NAME):
            raise InputError(f"a pool of routes is for the formulation {set_partitioning.NAME}, not {formulation}")
        check_size(set_partitioning.NAME, len(routes), memory, instance)
        return set_partitioning.NAME
    by_routes = not formulation and not standalone and _has_few_routes(instance, memory)
    name = formulation or (set_partitioning.NAME if by_routes else _on_arcs(instance, objective))
    if name in _HONOURED:
        require(f"formulation {name}", _HONOURED[name], instance, objective)
    if name == set_partitioning.NAME:
        _check_enumeration(instance, memory)
    each_vehicle = standalone and instance.split_deliveries
    vehicles = (
        [enough_vehicles(instance, kind) for kind in range(len(instance.vehicle_types))] if each_vehicle else None
    )
    check_size(name, arcs_of(instance, vehicles), memory, instance)
    return name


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
        return solve_model(run, method, _on_arcs(run.instance, run.objective), solver)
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


def new_program(formulation: str, method: str, stop: Callable[[], bool]) -> Program:
    """An empty program for a formulation on a back end."""
    return Program(formulation, _EQUATIONS[formulation], method == "cpsat", stop)


def formulate(
    instance: Instance,
    objective: Objective,
    program: Program,
    routes: Sequence[Route] | None,
    *,
    memory: float = inf,
    standalone: bool = False,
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
        return subtour_cuts.subtour_cuts(instance, objective, program, complete=standalone)
    if program.name == load_flow.NAME:
        return load_flow.LoadFlow(instance, objective, program)
    if instance.split_deliveries:
        vehicles = {fleet: enough_vehicles(instance, fleet.kind) for fleet in fleets(instance)}
        return SplitDeliveries(instance, objective, program, vehicles, ordered=True)
    return time_windows.TimeWindows(instance, objective, program)


def translate(program: Program, method: str, solver: str | None) -> Backend:
    """The program in the method's library."""
    if method == "mip":
        return PulpBackend(program, solver)
    from mipvrp.formulations.cpsat_backend import CpSatBackend

    return CpSatBackend(program)


def _check_names(method: str, formulation: str | None, solver: str | None) -> None:
    if method not in METHODS:
        raise InputError(f"unknown method {method!r} for a model; choose from {', '.join(METHODS)}")
    if formulation is not None and formulation not in FORMULATIONS:
        raise InputError(f"unknown formulation {formulation!r}; choose from {', '.join(FORMULATIONS)}")
    if method == "mip":
        find_solver(solver)
    elif solver is not None:
        raise InputError(f"a solver ({solver}) is for the method mip; cpsat has its own")


def _has_few_routes(instance: Instance, memory: float) -> bool:
    few = _FEW_SETS_WITH_PICKUPS if "pickups" in features(instance) else _FEW_SETS
    return not instance.split_deliveries and enumeration.loadable_sets(instance) <= min(few, room(memory))


def _on_arcs(instance: Instance, objective: Objective) -> str:
    """The most special formulation on arcs that honours the instance."""
    for name, honoured in _HONOURED.items():
        with suppress(UnsupportedError):
            require(name, honoured, instance, objective)
            return name
    return time_windows.NAME


def _check_enumeration(instance: Instance, memory: float) -> None:
    if instance.split_deliveries:
        raise UnsupportedError(f"formulation {set_partitioning.NAME} cannot honour split deliveries")
    sets, limit = enumeration.loadable_sets(instance), enumeration.most_routes(memory)
    if sets > limit and not _THINNING & set(features(instance)):
        raise enumeration.TooManyRoutes(f"it has about {sets:.2g} routes, and the limit is {limit:,}")
