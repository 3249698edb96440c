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
from mipvrp.model.goods import part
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


def check_supported(instance: Instance, objective: Objective) -> None:
    """Raises UnsupportedError naming what PyVRP cannot express."""
    GATE.require(instance, objective)
    types = instance.vehicle_types
    bases = [len(instance.depots_of(vehicle)) for vehicle in types]
    refused = {
        f"the objective {objective.name}": objective.vehicles_first or not objective.cost,
        "a distance_cost of 0": not all(vehicle.distance_cost for vehicle in types),
        "a count shared by several depots": any(v.count and homes > 1 for v, homes in zip(types, bases, strict=True)),
        "max_routes over several types or depots": instance.max_routes is not None and sum(bases) > 1,
    }
    if any(refused.values()):
        raise UnsupportedError(f"{NAME} cannot honour {', '.join(name for name in refused if refused[name])}")


def matrices_needed(instance: Instance) -> int:
    """How many matrices PyVRP adds to the search's own: two for each profile, its copies of them, and workspace."""
    return 4 * len({(vehicle.distance_cost, vehicle.speed) for vehicle in instance.vehicle_types}) + 1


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

    instance, weights, types = problem.instance, problem.objective, problem.instance.vehicle_types
    profiles = sorted({(vehicle.distance_cost, vehicle.speed) for vehicle in types})
    cost = _Scale(instance.distance_matrix.max() * profiles[-1][0])
    time = _Scale(instance.duration_matrix.max() / min(speed for _, speed in profiles))
    load = _Scale(max(problem.deliveries.max(), problem.pickups.max()))
    clients = [
        pyvrp.Client(
            place,
            [load.up(part(customer.delivery))],
            [load.up(part(customer.pickup))],
            time.up(customer.service),
            prize=cost.up(customer.skip_penalty or 0),
            required=customer.skip_penalty is None,
            **time.window(*customer.window),
        )
        for place, customer in enumerate(instance.customers, len(instance.depots))
    ]
    vehicles = []
    for kind, depot in problem.vehicles:
        vehicle, (opens, closes) = types[kind], instance.depots[depot].window
        shift = time.window(opens, closes)
        vehicles.append(
            pyvrp.VehicleType(
                int(min(problem.size, vehicle.count or inf, instance.max_routes or inf)),
                [load.down(part(vehicle.capacity))],
                depot,
                depot,
                cost.up(vehicle.fixed_cost + weights.vehicles / weights.cost),
                shift_duration=time.down(vehicle.max_duration),
                max_distance=cost.down(spec_of(instance).routes[kind].distance_limit * vehicle.distance_cost),
                profile=profiles.index((vehicle.distance_cost, vehicle.speed)),
                start_late=max(shift["tw_early"], time.down(min(vehicle.latest_start, closes))),
                **shift,
            )
        )
    return pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in instance.places],
        clients,
        [pyvrp.Depot(place, **time.window(*depot.window)) for place, depot in enumerate(instance.depots)],
        vehicles,
        [cost.up(rate * instance.distance_matrix) for rate, _ in profiles],
        [time.up(instance.duration_matrix / speed) for _, speed in profiles],
    )
