"""Recomputes loads, times and cost from the instance alone, and asks each variant's check for faults."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, zip_longest
from math import fsum, isfinite

import numpy as np

from mipvrp.model.gate import EVERY_VARIANT, Gate
from mipvrp.model.goods import as_load, part
from mipvrp.model.instance import Instance, station_places
from mipvrp.model.objective import Objective
from mipvrp.model.reading import Unread
from mipvrp.model.solution import Route, ScheduledRoute, Solution, Timetable
from mipvrp.model.variants.registry import hooks
from mipvrp.model.verification.coverage import Coverage
from mipvrp.model.verification.drive import Drive, Legs
from mipvrp.model.verification.schedule.walk import slacks, waits
from mipvrp.model.verification.scheduling import schedule
from mipvrp.model.verification.timing import TOLERANCE as TOLERANCE
from mipvrp.model.verification.timing import exceeds

GATE = Gate("the verifier", EVERY_VARIANT)
_FAULTS, _COSTS, _FIGURES, _VALUES = hooks("check", "faults", "costs", "figures", "value")
_SOLUTION_FAULTS, _SOLUTION_COSTS, _PENALTIES = hooks("check", "solution_faults", "solution_costs", "penalty")
_LEAST_COST = Objective()


@dataclass(frozen=True)
class Verification:
    """The verdict on a solution, as `verify` returns it.

    Attributes
    ----------
    feasible : bool
        Whether the solution keeps every rule.
    objective : float or None
        Its recomputed objective, also if it breaks a rule. None if a route cannot be priced.
    violations : tuple of str
        Each broken rule, with its route and customer. Routes count from 1.
    routes : tuple of ScheduledRoute
        The routes, with their loads and times.
    skipped : tuple of int
        The numbers of the customers left out, counted from 1.
    costs : dict of str to float
        The parts of the cost, whatever the objective: the sums of the routes' `costs`, with the penalties for skipping
        among "penalties", and the opening costs as "depots".
    notes : tuple of str
        Remarks for the reader.
    reading : tuple of str
        Which sheets, columns and units of your tables were read.
    unread : tuple of dict
        What could change the answer and was not understood, as in a `Result`.
    """

    feasible: bool
    objective: float | None
    violations: tuple[str, ...]
    routes: tuple[ScheduledRoute, ...]
    skipped: tuple[int, ...]
    costs: dict[str, float] = field(default_factory=dict, kw_only=True, hash=False)
    notes: tuple[str, ...] = field(default=(), kw_only=True)
    reading: tuple[str, ...] = field(default=(), kw_only=True)
    unread: Unread = field(default=(), kw_only=True)


def check_solution(
    instance: Instance, solution: Solution, objective: Objective, names: Sequence[str] = ()
) -> Verification:
    """Checks every rule of the model. Violations count routes from 1, and add the user's `names` for them, if any."""
    GATE.require(instance)
    labels = [f"{number} ({name})" for number, name in enumerate(names, 1)]
    labels = labels or [str(number) for number in range(1, len(solution.routes) + 1)]
    routes: list[ScheduledRoute] = []
    violations: list[str] = []
    for label, route, timetable in zip_longest(labels, solution.routes, solution.timetables):
        scheduled, faults = check_route(instance, route, objective, timetable)
        violations += (f"route {label}: {fault}" for fault in faults)
        if scheduled is not None:
            routes.append(scheduled)
    coverage = Coverage(instance, solution.routes, labels, shared=instance.split_deliveries)
    violations += (fault for faults_of in _SOLUTION_FAULTS for fault in faults_of(coverage))
    value = None
    if len(routes) == len(solution.routes):
        beyond_routes = fsum(cost for costs_of in _SOLUTION_COSTS for cost in costs_of(coverage).values())
        penalties = objective.penalties * fsum(penalty(coverage) for penalty in _PENALTIES)
        shares = [objective.cost * beyond_routes, penalties, *(route_value(route, objective) for route in routes)]
        value = max(shares) if objective.is_minimax else fsum(shares)
    costs = _parts_of_cost(routes, coverage)
    return Verification(not violations, value, tuple(violations), tuple(routes), tuple(coverage.skipped), costs=costs)


def costs_of_solution(instance: Instance, routes: Sequence[ScheduledRoute]) -> dict[str, float]:
    """The parts of the objective `cost`: those of the routes, and what no route pays."""
    return _parts_of_cost(routes, Coverage(instance, routes, [""] * len(routes), shared=instance.split_deliveries))


def _parts_of_cost(routes: Sequence[ScheduledRoute], coverage: Coverage) -> dict[str, float]:
    costs = [cost for route in routes for cost in route.costs.items()]
    costs += (cost for costs_of in _SOLUTION_COSTS for cost in costs_of(coverage).items())
    return _by_name([*costs, *(("penalties", penalty(coverage)) for penalty in _PENALTIES)])


def route_value(route: ScheduledRoute, objective: Objective) -> float:
    """A route's share of the objective for which it was scheduled."""
    weighted_times = objective.time * route.time + objective.duration * route.duration
    by_variants = sum(value_of(route, objective) for value_of in _VALUES)
    return float(objective.cost * route.cost + weighted_times + objective.vehicles + by_variants)


def check_route(
    instance: Instance, route: Route, objective: Objective | None = None, timetable: Timetable | None = None
) -> tuple[ScheduledRoute | None, list[str]]:
    """A route's schedule and its faults. There is no schedule if the route names what does not exist.

    The schedule follows the `timetable`, or else suits the `objective`, by default cost, which decides no fault.
    """
    GATE.require(instance)
    faults = list(_reference_faults(instance, route))
    if faults:
        return None, faults
    legs = Legs(instance, route)
    if legs.faults:
        return None, legs.faults
    drive = Drive(instance, route, legs)
    schedule(drive, objective or _LEAST_COST, timetable)
    faults = [
        f"visits {drive.name(number)} {times} times" for number, times in Counter(route.visits).items() if times > 1
    ]
    faults += (fault for faults_of in _FAULTS for fault in faults_of(drive))
    return _scheduled(drive), faults


def valid_route(instance: Instance, route: Route, objective: Objective | None = None) -> ScheduledRoute | None:
    """A route's schedule, if it has no fault."""
    scheduled, faults = check_route(instance, route, objective)
    return None if faults else scheduled


def _scheduled(drive: Drive) -> ScheduledRoute:
    instance, route, vehicle = drive.instance, drive.route, drive.vehicle
    quantities = route.quantities or [part(customer.delivery) for customer in drive.customers]
    has_trips = len(drive.trips) > 1 or any(each.max_trips > 1 for each in instance.vehicle_types)
    after_visits = [[load for trip in trips for load in trip[1:]] for trips in drive.on_board]
    further_costs = [cost for costs_of in _COSTS for cost in costs_of(drive).items()]
    distance_cost = vehicle.distance_cost * drive.distance
    times, calls = drive.schedule, drive.calls
    wait_at, slack_at = waits(times), slacks(calls, times, drive.terms)
    reloads = tuple((times.arrivals[call], times.starts[call + 1] + calls[call + 1].service) for call in drive.reloads)
    figures = {name: figure for figures_of in _FIGURES for name, figure in figures_of(drive).items()}
    return ScheduledRoute(
        tuple(map(int, route.visits)),
        int(route.vehicle_type),
        int(route.depot),
        tuple(map(float, quantities)) if instance.split_deliveries else None,
        tuple(route.links or [None] * len(drive.legs.distances)) if instance.links else None,
        tuple(map(len, drive.trips)) if has_trips else None,
        via=tuple((int(after), int(place)) for after, place in route.via) if route.via else None,
        ids=tuple(customer.place or customer.id for customer in drive.customers),
        load=as_load(map(drive.load, range(instance.dimensions))),
        loads=tuple(map(as_load, zip(*after_visits, strict=True))),
        departure=drive.departure,
        arrivals=tuple(drive.arrivals),
        starts=tuple(drive.starts),
        distance=drive.distance,
        time=drive.busy_time,
        duration=drive.duration,
        cost=vehicle.fixed_cost + distance_cost + fsum(cost for _, cost in further_costs),
        costs=_by_name([("fixed", vehicle.fixed_cost), ("distance", distance_cost), *further_costs]),
        waits=tuple(wait_at[call] for call in drive.served),
        slacks=tuple(slack_at[call] if isfinite(slack_at[call]) else None for call in drive.served),
        reload_times=reloads or None,
        **figures,
    )


def _by_name(costs: Iterable[tuple[str, float]]) -> dict[str, float]:
    """The sum for each name that costs anything."""
    sums: dict[str, float] = {}
    for name, cost in costs:
        if cost:
            sums[name] = sums.get(name, 0.0) + cost
    return sums


def _reference_faults(instance: Instance, route: Route) -> Iterator[str]:
    if not route.visits:
        yield "serves no customer"
    if not _within(route.vehicle_type, 0, len(instance.vehicle_types) - 1):
        yield f"there is no vehicle type {route.vehicle_type}"
    if not _within(route.depot, 0, len(instance.depots) - 1):
        yield f"there is no depot {route.depot}"
    for number in route.visits:
        if not _within(number, 1, len(instance.customers)):
            yield f"there is no customer {number}; customers are 1 to {len(instance.customers)}"
    for link in route.links or ():
        if link is not None and not _within(link, 0, len(instance.links) - 1):
            yield f"there is no link {link}"
    if route.trips is not None and (sum(route.trips) != len(route.visits) or min(route.trips, default=-1) < 0):
        yield f"trips of {list(route.trips)} visits do not make up its {len(route.visits)}"
    elif route.via:
        yield from _via_faults(instance, route)
    if route.quantities is not None:
        if len(route.quantities) != len(route.visits):
            yield f"{len(route.quantities)} quantities for {len(route.visits)} visits"
        for number, quantity in zip(route.visits, route.quantities, strict=False):
            if not isfinite(quantity) or exceeds(0.0, quantity):
                yield f"leaves a quantity of {quantity} at customer {number}"


def _via_faults(instance: Instance, route: Route) -> Iterator[str]:
    calls, stations = route.via or (), station_places(instance)
    for _, place in calls:
        if not _within(place, 0, len(instance.depots) - 1) and not _within(place, stations.start, stations.stop - 1):
            yield f"via: there is no {'depot or station' if stations else 'depot'} {place}"
    made = [0, *(after for after, _ in calls), len(route.visits)]
    if stations and made != sorted(made):
        yield f"it makes calls after {made[1:-1]} visits, which must be in order and from 0 to {len(route.visits)}"
    reloads = [after for after, place in calls if place not in stations]
    trip_ends = list(accumulate(route.trips or ()))[:-1]
    if reloads != trip_ends:
        yield f"via has reloads after {reloads} visits, but trips has them after {trip_ends}"


def _within(value: object, first: int, last: int) -> bool:
    return isinstance(value, int | np.integer) and first <= int(value) <= last
