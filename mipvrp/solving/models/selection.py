"""Chooses a formulation, and refuses one that cannot honour the instance or would not fit in memory."""

from collections.abc import Sequence
from math import inf

from mipvrp.basics.checks import choice
from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.formulations import load_flow, set_partitioning, subtour_cuts, time_windows
from mipvrp.formulations.catalogue import GATES, VEHICLE_INDEX
from mipvrp.mip.routes import enumeration
from mipvrp.mip.size import arcs_of, check_size, room
from mipvrp.model.gate import EVERY_VARIANT, Gate, variants_of
from mipvrp.model.instance import Instance
from mipvrp.model.network.vehicle_limits import enough_vehicles
from mipvrp.model.objective import Objective
from mipvrp.model.solution import Route
from mipvrp.model.specs.building import spec_of
from mipvrp.solving.models.orders import orders_of

METHODS = ("mip", "cpsat")
FORMULATIONS = (time_windows.NAME, subtour_cuts.NAME, load_flow.NAME, set_partitioning.NAME)
# The verifier has passed and priced a pool's routes.
_POOL = Gate("a model on a pool", EVERY_VARIANT)
# With so few sets of customers, listing every route beats any model on arcs. Pickups weaken those models.
_FEW_SETS, _FEW_SETS_WITH_PICKUPS = 20_000, 60_000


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
    vehicle_index: bool = False,
) -> str:
    """The formulation to use. Raises for an unknown name, an absent solver, a refused feature or too large a model.

    A `standalone` model is one that a user edits or exports, and so is complete without the search's help.
    """
    _check_solver(method, solver)
    orders = orders_of(instance, objective)
    formulation = choice("formulation", formulation, FORMULATIONS) if formulation else None
    if vehicle_index:
        formulation = _with_vehicle_index(instance, objective, formulation if routes is None else set_partitioning.NAME)
    if routes is not None:
        if formulation not in (None, set_partitioning.NAME):
            raise InputError(f"a pool of routes is for the formulation {set_partitioning.NAME}, not {formulation}")
        _POOL.require(instance)
        check_size(set_partitioning.NAME, len(routes), memory, orders.advice)
        return set_partitioning.NAME
    by_routes = not formulation and not standalone and _has_few_routes(instance, objective, memory)
    name = formulation or (set_partitioning.NAME if by_routes else on_arcs(instance, objective))
    GATES[name].require(instance, objective)
    if vehicle_index:
        VEHICLE_INDEX.require(instance, objective)
    if name == set_partitioning.NAME:
        _check_enumeration(instance, memory)
    vehicles = None
    if orders.has_every_vehicle(vehicle_index, standalone):
        vehicles = [enough_vehicles(instance, kind) for kind in range(len(instance.vehicle_types))]
    check_size(name, arcs_of(instance, vehicles), memory, orders.advice)
    return name


def _with_vehicle_index(instance: Instance, objective: Objective, formulation: str | None) -> str:
    indexed = time_windows.NAME, subtour_cuts.NAME
    if formulation not in (None, *indexed):
        raise UnsupportedError(f"formulation {formulation} cannot honour a vehicle index; use {' or '.join(indexed)}")
    name = formulation or on_arcs(instance, objective)
    return name if name in indexed else time_windows.NAME


def needs_index_as_printed(instance: Instance, objective: Objective, formulation: str | None) -> bool:
    """Only Korablev's rows change when vehicles share their variables. The other papers' are merely summed."""
    name = choice("formulation", formulation, FORMULATIONS) if formulation else on_arcs(instance, objective)
    return name == time_windows.NAME and VEHICLE_INDEX.admits(instance, objective)


def _check_solver(method: str, solver: str | None) -> None:
    if solver is None:
        return
    if method != "mip":
        raise InputError(f"a solver ({solver}) is for the method mip; cpsat has its own")
    from mipvrp.mip.solvers.pulp_solvers import find_solver

    find_solver(solver)


def _has_few_routes(instance: Instance, objective: Objective, memory: float) -> bool:
    few = _FEW_SETS_WITH_PICKUPS if "pickups" in variants_of(instance) else _FEW_SETS
    listable = GATES[set_partitioning.NAME].admits(instance, objective)
    return listable and enumeration.loadable_sets(instance) <= min(few, room(memory))


def on_arcs(instance: Instance, objective: Objective) -> str:
    """The most special formulation on arcs that honours the instance."""
    special = subtour_cuts.NAME, load_flow.NAME
    return next((name for name in special if GATES[name].admits(instance, objective)), time_windows.NAME)


def _check_enumeration(instance: Instance, memory: float) -> None:
    sets, limit = enumeration.loadable_sets(instance), enumeration.most_routes(memory)
    # Far fewer routes may exist than sets that fit a vehicle, and then only listing them tells.
    thinned = {"time windows", "missing arcs"}.intersection(variants_of(instance)) or any(
        route.sums or route.barred or route.clock.longest < inf for route in spec_of(instance).routes
    )
    if sets > limit and not thinned:
        raise enumeration.TooManyRoutes(f"it has about {sets:.2g} routes or more, and the limit is {limit:,}")
