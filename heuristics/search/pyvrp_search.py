"""PyVRP's iterated local search. It takes integers, so values are scaled and rounded to the safe side."""

import warnings
from itertools import pairwise, zip_longest
from math import floor, inf, log10
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mipvrp.basics.arrays import Floats
from mipvrp.basics.errors import UnsupportedError
from mipvrp.heuristics.search import memory
from mipvrp.heuristics.search.problem import SearchProblem
from mipvrp.heuristics.search.searcher import Searcher
from mipvrp.kernels._search import PlannedRoute
from mipvrp.model.gate import Gate
from mipvrp.model.instance import Instance
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.objective import Objective
from mipvrp.model.specs.building import spec_of

if TYPE_CHECKING:
    import pyvrp

NAME = "pyvrp"

# It cannot say these, but does without them. Its routes count only if they keep them all the same.
_IGNORED = ("breaks with windows", "driving breaks", "soft windows")
GATE = Gate(NAME, (
    "time windows", "pickups", "optional customers", "several depots", "several vehicle types", "latest_start",
    "max_duration", "max_distance", "max_cost", "shifts", "end depots", "open routes", "open_start", "several trips",
    "release times", "reload_depots", "empty_trips", "initial_load", "depot service", "time_cost", "overtime",
    "forbidden customers", "skills", "allowed vehicle types", "one_of", "at_most_one", *_IGNORED,
))  # fmt: skip
# The largest cost, time or load is scaled to have this many digits.
_DIGITS = 5
# Where time costs, a scaled unit of it costs about so many scaled units, since its price must be whole too.
_STEPS_OF_A_WAGE = 100
_NO_LIMIT = 2**44
# The cost of the way to a customer that a vehicle may not visit.
_BARRED = 2**36


def check_supported(instance: Instance, objective: Objective, bans_arcs: bool = False) -> None:
    """Raises UnsupportedError naming what PyVRP cannot express. An arc that a constraint bans is a missing one."""
    GATE.require(instance, objective)
    spec = spec_of(instance)
    routes = spec.routes
    bases = [len(instance.depots_of(vehicle)) for vehicle in instance.vehicle_types]
    counted_bases = [homes for route, homes in zip(routes, bases, strict=True) if 0 < route.most < inf]
    refused = {
        "missing arcs": bans_arcs,
        f"the objective {objective.name}": objective.vehicles_first or not objective.cost,
        "a distance_cost of 0": not all(route.costs.per_distance for route in routes),
        # Its local search can then cycle for ever, and no time limit reaches it there.
        "release times on several trips": any(route.most_trips > 1 and route.clock.releases.any() for route in routes),
        "groups that overlap": len(spec.disjoint_choices) < len(spec.choices),
        "a count shared by several depots": max(counted_bases, default=0) > 1,
        "max_routes over several types or depots": instance.max_routes is not None and sum(bases) > 1,
    }
    if any(refused.values()):
        raise UnsupportedError(f"{NAME} cannot honour {', '.join(name for name in refused if refused[name])}")


def matrices_needed(instance: Instance) -> int:
    """How many matrices PyVRP adds to the search's own: two for each profile, its copies of them, and workspace."""
    return 4 * len(set(_profiles(instance))) + 1


def _profiles(instance: Instance) -> list[tuple[float, float, tuple[int, ...]]]:
    """Each vehicle type's cost of distance, its speed, and the customers that it may not visit."""
    types = zip(spec_of(instance).routes, instance.vehicle_types, strict=True)
    return [(route.costs.per_distance, vehicle.speed, tuple(route.barred)) for route, vehicle in types]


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
    try:
        data = _problem_data(problem)
    except ValueError:
        # It refuses a whole problem in which one vehicle's shift misses the window of its first or last depot.
        return
    routes = [pyvrp.Route(data, _activities(problem, route), route.vehicle) for route in start]
    done = 0

    def stop(best_cost: float) -> bool:
        nonlocal done
        done += 1
        return done > iterations or run.finished

    def report(solution: pyvrp.Solution) -> None:
        found = [_planned(problem, route) for route in solution.routes()]
        searcher.report(searcher.assess(found), NAME)

    initial = pyvrp.Solution(data, routes) if routes else None
    seed = int(searcher.rng.integers(2**31))
    report(pyvrp.solve(data, stop, seed, collect_stats=False, initial_solution=initial).best)


def _activities(problem: SearchProblem, route: PlannedRoute) -> list["pyvrp.Activity"]:
    import pyvrp

    activities = []
    for customer, reload in zip_longest(route.visits, route.reloads):
        if reload:
            activities.append(pyvrp.Activity(pyvrp.ActivityType.DEPOT, reload - problem.place(0)))
        activities.append(pyvrp.Activity(pyvrp.ActivityType.CLIENT, customer - 1))
    return activities


def _planned(problem: SearchProblem, route: "pyvrp.Route") -> PlannedRoute:
    """Without its empty trips."""
    visits: list[int] = []
    reloads = []
    for before, stop in pairwise(route):
        if stop.is_client():
            reloads.append(problem.place(before.idx) if visits and before.is_depot() else 0)
            visits.append(stop.idx + 1)
    return PlannedRoute(route.vehicle_type(), visits, (), reloads)


class _Scale:
    """A power of ten that makes integers of values up to `largest`."""

    def __init__(self, largest: float) -> None:
        self.factor = 10.0 ** (_DIGITS - 1 - floor(log10(largest or 1)))

    def up(self, values: ArrayLike) -> Any:
        return np.minimum(np.ceil(np.multiply(values, self.factor) - 1e-7), _NO_LIMIT).astype(np.int64)

    def down(self, values: ArrayLike) -> Any:
        return np.minimum(np.floor(np.multiply(values, self.factor) + 1e-7), _NO_LIMIT).astype(np.int64)

    def window(self, opens: float, closes: float) -> dict[str, Any]:
        return {"tw_early": min(self.up(opens), self.down(closes)), "tw_late": self.down(closes)}


class _Scales(NamedTuple):
    cost: _Scale
    time: _Scale
    load: _Scale

    def wage(self, rate: float) -> int:
        """The whole price of a scaled unit of time."""
        return round(rate * self.cost.factor / self.time.factor)


def _scales(problem: SearchProblem) -> _Scales:
    instance, routes = problem.instance, spec_of(problem.instance).routes
    cost = _Scale(instance.distance_matrix.max() * max(route.costs.per_distance for route in routes))
    time = _Scale(instance.duration_matrix.max() / min(vehicle.speed for vehicle in instance.vehicle_types))
    wage = max(route.costs.per_duration + route.costs.per_overtime for route in routes)
    if wage:
        cost.factor = float(np.clip(_STEPS_OF_A_WAGE * time.factor / wage, cost.factor, _STEPS_OF_A_WAGE * cost.factor))
    return _Scales(cost, time, _Scale(max(problem.deliveries.max(), problem.pickups.max())))


def _problem_data(problem: SearchProblem) -> "pyvrp.ProblemData":
    """PyVRP's distance is our cost of distance. Open routes start or end at a further depot, which is near to all."""
    import pyvrp

    instance, spec, scales = problem.instance, spec_of(problem.instance), _scales(problem)
    profile_of, clock, depots = _profiles(instance), spec.routes[0].clock, len(instance.depots)
    profiles, has_open_ends = sorted(set(profile_of)), not all(route.leaves and route.returns for route in spec.routes)
    loading = clock.loading or (0.0,) * depots
    yards = [
        pyvrp.Depot(place, **scales.time.window(*window), service_duration=scales.time.up(loading[place]))
        for place, window in enumerate(clock.depot_windows)
    ]
    if has_open_ends:
        yards.append(pyvrp.Depot(len(instance.places)))

    def padded(matrix: Floats) -> Floats:
        return np.pad(matrix, (0, 1)) if has_open_ends else matrix

    def costs(rate: float, barred: tuple[int, ...]) -> Any:
        matrix = scales.cost.up(padded(rate * instance.distance_matrix))
        matrix[:, [depots - 1 + number for number in barred]] = _BARRED
        np.fill_diagonal(matrix, 0)
        return matrix

    return pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in range(len(instance.places) + has_open_ends)],
        _clients(problem, scales),
        yards,
        [
            _vehicle_type(problem, scales, kind, depot, profiles.index(profile_of[kind]))
            for kind, depot in problem.vehicles
        ],
        [costs(rate, barred) for rate, _, barred in profiles],
        [scales.time.up(padded(instance.duration_matrix / speed)) for _, speed, _ in profiles],
        [pyvrp.ClientGroup([number - 1 for number in each.members], each.required) for each in spec.choices],
    )


def _clients(problem: SearchProblem, scales: _Scales) -> list["pyvrp.Client"]:
    import pyvrp

    (cost, time, load), spec = scales, spec_of(problem.instance)
    group_of = {number: position for position, choice in enumerate(spec.choices) for number in choice.members}
    optional, releases, clients = spec.optional, spec.routes[0].clock.releases, []
    for place, number in enumerate(range(1, problem.size + 1), len(problem.instance.depots)):
        window = time.window(problem.opens[number], problem.closes[number])
        client = pyvrp.Client(
            place,
            [load.up(problem.deliveries[number])],
            [load.up(problem.pickups[number])],
            time.up(problem.services[number]),
            release_time=min(time.up(releases[number]), window["tw_late"]),
            prize=cost.up(spec.skip_penalties[number] if optional[number] else 0),
            required=not optional[number],
            group=group_of.get(number),
            **window,
        )
        clients.append(client)
    return clients


def _vehicle_type(problem: SearchProblem, scales: _Scales, kind: int, depot: int, profile: int) -> "pyvrp.VehicleType":
    import pyvrp

    (cost, time, load), instance, weights = scales, problem.instance, problem.objective
    fleet, anywhere = Fleet(instance, weights, kind, depot), len(instance.depots)
    route, end = fleet.spec, fleet.spec.end_from(depot)
    shift, cargo = time.window(fleet.first_departure, fleet.end_window[1]), route.cargo[0]
    longest, unpaid = time.down(route.clock.longest), time.down(min(route.clock.regular_hours, route.clock.longest))
    return pyvrp.VehicleType(
        int(min(problem.size, route.most, instance.max_routes or inf)),
        [load.down(cargo.capacity)],
        depot if route.leaves else anywhere,
        anywhere if end is None else end,
        cost.up(route.costs.per_route + weights.vehicles / weights.cost),
        shift_duration=unpaid,
        max_overtime=longest - unpaid,
        max_distance=cost.down(route.distance_limit * route.costs.per_distance),
        unit_duration_cost=scales.wage(route.costs.per_duration),
        unit_overtime_cost=scales.wage(route.costs.per_overtime),
        profile=profile,
        start_late=np.clip(time.down(fleet.latest_start), shift["tw_early"], shift["tw_late"]),
        initial_load=[load.down(cargo.initial)],
        reload_depots=list(route.reload_depots or (depot,)) if route.most_trips > 1 else [],
        max_reloads=route.most_trips - 1,
        **shift,
    )
