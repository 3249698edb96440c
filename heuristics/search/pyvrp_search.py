"""PyVRP's iterated local search. It takes integers, so values are scaled and rounded to the safe side."""

import warnings
from math import floor, inf, log10
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from mipvrp.basics.errors import UnsupportedError
from mipvrp.heuristics.search import memory
from mipvrp.heuristics.search.problem import SearchProblem
from mipvrp.heuristics.search.searcher import Searcher
from mipvrp.kernels._search import PlannedRoute
from mipvrp.model.gate import Gate
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective
from mipvrp.model.specs.building import spec_of

if TYPE_CHECKING:
    import pyvrp

NAME = "pyvrp"

GATE = Gate(NAME, (
    "time windows", "pickups", "optional customers", "several depots", "several vehicle types", "latest_start",
    "max_duration", "max_distance", "max_cost",
))  # fmt: skip
# The largest cost, time or load is scaled to have this many digits.
_DIGITS = 5
_NO_LIMIT = 2**44


def check_supported(instance: Instance, objective: Objective, bans_arcs: bool = False) -> None:
    """Raises UnsupportedError naming what PyVRP cannot express. An arc that a constraint bans is a missing one."""
    GATE.require(instance, objective)
    routes = spec_of(instance).routes
    bases = [len(instance.depots_of(vehicle)) for vehicle in instance.vehicle_types]
    counted_bases = [homes for route, homes in zip(routes, bases, strict=True) if 0 < route.most < inf]
    refused = {
        "missing arcs": bans_arcs,
        f"the objective {objective.name}": objective.vehicles_first or not objective.cost,
        "a distance_cost of 0": not all(route.costs.per_distance for route in routes),
        "a count shared by several depots": max(counted_bases, default=0) > 1,
        "max_routes over several types or depots": instance.max_routes is not None and sum(bases) > 1,
    }
    if any(refused.values()):
        raise UnsupportedError(f"{NAME} cannot honour {', '.join(name for name in refused if refused[name])}")


def matrices_needed(instance: Instance) -> int:
    """How many matrices PyVRP adds to the search's own: two for each profile, its copies of them, and workspace."""
    return 4 * len(set(_profiles(instance))) + 1


def _profiles(instance: Instance) -> list[tuple[float, float]]:
    """Each vehicle type's cost of distance, and its speed."""
    types = zip(spec_of(instance).routes, instance.vehicle_types, strict=True)
    return [(route.costs.per_distance, vehicle.speed) for route, vehicle in types]


def search(searcher: Searcher, iterations: float, start: list[PlannedRoute]) -> None:
    """Searches from the routes, if there are any, and reports the best plans."""
    problem, run = searcher.problem, searcher.run
    if not problem.size or not problem.vehicles or run.instance.max_routes == 0 or run.finished:
        return
    memory.require(run, matrices_needed(run.instance))
    import pyvrp
    from pyvrp.exceptions import PenaltyBoundWarning

    # An infeasible instance is the exact method's business. `catch_warnings` would not be safe beside other threads.
    warnings.filterwarnings("ignore", category=PenaltyBoundWarning)
    data = _problem_data(problem)
    routes = [pyvrp.Route(data, [customer - 1 for customer in route.visits], route.vehicle) for route in start]
    done = 0

    def stop(best_cost: float) -> bool:
        nonlocal done
        done += 1
        return done > iterations or run.finished

    def report(solution: pyvrp.Solution) -> None:
        found = [
            PlannedRoute(r.vehicle_type(), [stop.idx + 1 for stop in r if stop.is_client()]) for r in solution.routes()
        ]
        searcher.report(searcher.assess(found), NAME)

    initial = pyvrp.Solution(data, routes) if routes else None
    seed = int(searcher.rng.integers(2**31))
    report(pyvrp.solve(data, stop, seed, collect_stats=False, initial_solution=initial).best)


class _Scale:
    """A power of ten that makes integers of values up to `largest`."""

    def __init__(self, largest: float) -> None:
        self._factor = 10.0 ** (_DIGITS - 1 - floor(log10(largest or 1)))

    def up(self, values: ArrayLike) -> Any:
        return np.minimum(np.ceil(np.multiply(values, self._factor) - 1e-7), _NO_LIMIT).astype(np.int64)

    def down(self, values: ArrayLike) -> Any:
        return np.minimum(np.floor(np.multiply(values, self._factor) + 1e-7), _NO_LIMIT).astype(np.int64)

    def window(self, opens: float, closes: float) -> dict[str, Any]:
        return {"tw_early": min(self.up(opens), self.down(closes)), "tw_late": self.down(closes)}


def _problem_data(problem: SearchProblem) -> "pyvrp.ProblemData":
    """PyVRP's distance is our cost of distance, with a profile for each rate and speed."""
    import pyvrp

    instance, weights, spec = problem.instance, problem.objective, spec_of(problem.instance)
    profile_of = _profiles(instance)
    profiles, optional, depot_windows = sorted(set(profile_of)), spec.optional, spec.routes[0].clock.depot_windows
    cost = _Scale(instance.distance_matrix.max() * profiles[-1][0])
    time = _Scale(instance.duration_matrix.max() / min(speed for _, speed in profiles))
    load = _Scale(max(problem.deliveries.max(), problem.pickups.max()))
    clients = [
        pyvrp.Client(
            place,
            [load.up(problem.deliveries[number])],
            [load.up(problem.pickups[number])],
            time.up(problem.services[number]),
            prize=cost.up(spec.skip_penalties[number] if optional[number] else 0),
            required=not optional[number],
            **time.window(problem.opens[number], problem.closes[number]),
        )
        for place, number in enumerate(range(1, problem.size + 1), len(instance.depots))
    ]
    vehicles = []
    for kind, depot in problem.vehicles:
        route, (opens, closes) = spec.routes[kind], depot_windows[depot]
        shift = time.window(opens, closes)
        vehicles.append(
            pyvrp.VehicleType(
                int(min(problem.size, route.most, instance.max_routes or inf)),
                [load.down(route.cargo[0].capacity)],
                depot,
                depot,
                cost.up(route.costs.per_route + weights.vehicles / weights.cost),
                shift_duration=time.down(route.clock.longest),
                max_distance=cost.down(route.distance_limit * route.costs.per_distance),
                profile=profiles.index(profile_of[kind]),
                start_late=max(shift["tw_early"], time.down(min(route.clock.latest_start, closes))),
                **shift,
            )
        )
    return pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in instance.places],
        clients,
        [pyvrp.Depot(place, **time.window(*window)) for place, window in enumerate(depot_windows)],
        vehicles,
        [cost.up(rate * instance.distance_matrix) for rate, _ in profiles],
        [time.up(instance.duration_matrix / speed) for _, speed in profiles],
    )
