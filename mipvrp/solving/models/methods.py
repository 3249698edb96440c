"""The methods `mip` and `cpsat`: building and solving a formulation."""

from collections.abc import Sequence

from mipvrp.mip.program import OutOfRoom, Program, Stopped
from mipvrp.mip.routes import enumeration
from mipvrp.mip.search.verified_search import Search
from mipvrp.mip.solvers.highs import HighsSession
from mipvrp.mip.solvers.session import Backend, Budget, Session
from mipvrp.model.runs.run import Run
from mipvrp.model.solution import Route
from mipvrp.model.specs.building import spec_of
from mipvrp.solving.models.orders import orders_of
from mipvrp.solving.models.pool_choice import choose_among
from mipvrp.solving.models.selection import check_model, on_arcs


def solve_model(
    run: Run,
    method: str,
    formulation: str | None = None,
    solver: str | None = None,
    routes: Sequence[Route] | None = None,
    vehicle_index: bool = False,
    costs: Sequence[float] | None = None,
) -> str:
    """Solves until the run is finished, and returns the formulation's name.

    A given pool of `routes` proves nothing. They are verified, unless their `costs` are given.
    """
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
        _solve(run, method, name, solver, routes, vehicle_index, costs)
    except OutOfRoom:
        run.notes.append(f"The {name} model is too large to build within {run.limits.memory / 2**30:.3g} GiB.")
    except Stopped:
        pass
    except enumeration.TooManyRoutes:
        if formulation:
            raise
        return solve_model(run, method, on_arcs(run.instance, run.objective), solver)
    return name


def _solve(
    run: Run,
    method: str,
    name: str,
    solver: str | None,
    routes: Sequence[Route] | None,
    vehicle_index: bool,
    costs: Sequence[float] | None,
) -> None:
    def empty() -> Program:
        return Program(name, method == "cpsat", budget.spent, memory=run.limits.memory)

    def connect(program: Program) -> Session:
        if routes is not None and method == "mip" and solver is None:
            # PuLP would take longer over a pool than HiGHS does. A start from a pool may be far from the best.
            return HighsSession(program.columns, list(map(program.linear, program.rows)), heuristic=True)
        return translate(program, method, solver).session()

    if run.finished:
        return
    run.announce(f"{name} model")
    budget, orders = Budget(run), orders_of(run.instance, run.objective, run.rules)
    if routes is None:
        orders.prove(run, method, empty, connect, vehicle_index)
        return
    if not spec_of(run.instance).divisible:
        run.pool_bound = choose_among(run, routes, costs, method, empty, connect)
        return
    with run.timing("building"):
        model = orders.model_on([*(run.best.solution.routes if run.best else ()), *routes, *run.routes], empty())
    search = Search(model, budget, method, proves=False)
    search.solve(connect)
    run.pool_bound = search.bound


def translate(program: Program, method: str, solver: str | None) -> Backend:
    """The program in the method's library, which is slow to import."""
    if method == "mip":
        from mipvrp.mip.solvers.pulp_backend import PulpBackend

        return PulpBackend(program, solver)
    from mipvrp.mip.solvers.cpsat_backend import CpSatBackend

    return CpSatBackend(program)
