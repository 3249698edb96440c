"""Recomputes loads, times and cost from the instance alone. It shares no code with any solver."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, zip_longest
from math import fsum, inf, isfinite

import numpy as np

from mipvrp.model.instance import Customer, Instance, VehicleType, matrix_arcs
from mipvrp.model.objective import Objective
from mipvrp.model.solution import Route, ScheduledRoute, Solution, Timetable
from mipvrp.model.units import amounts, moments

# A load, time, distance or cost may pass its limit by this much, in the instance's own units. It is a hair above
# 1e-6 so that rounding never decides about typed decimals, such as three loads of 0.666667 in a capacity of 2.
TOLERANCE = 1.002e-6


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
    notes : tuple of str
        Remarks for the reader.
    reading : tuple of str
        Which sheets, columns and units of your tables were read.
    """

    feasible: bool
    objective: float | None
    violations: tuple[str, ...]
    routes: tuple[ScheduledRoute, ...]
    skipped: tuple[int, ...]
    notes: tuple[str, ...] = field(default=(), kw_only=True)
    reading: tuple[str, ...] = field(default=(), kw_only=True)


def check_solution(
    instance: Instance, solution: Solution, objective: Objective, names: Sequence[str] = ()
) -> Verification:
    """Checks every rule of the model. Violations count routes from 1, and add the user's `names` for them, if any."""
    labels = [f"{number} ({name})" for number, name in enumerate(names, 1)] or range(1, len(solution.routes) + 1)
    routes: list[ScheduledRoute] = []
    violations: list[str] = []
    for label, route, timetable in zip_longest(labels, solution.routes, solution.timetables):
        scheduled, faults = check_route(instance, route, timetable)
        violations += (f"route {label}: {fault}" for fault in faults)
        if scheduled is not None:
            routes.append(scheduled)
    skipped, faults = _check_coverage(instance, solution.routes, labels)
    violations += [*faults, *_fleet_faults(instance, solution.routes)]
    value = None
    if len(routes) == len(solution.routes):
        penalties = fsum(instance.customers[number - 1].skip_penalty or 0.0 for number in skipped)
        value = fsum([objective.cost * penalties, *(route_value(route, objective) for route in routes)])
    return Verification(not violations, value, tuple(violations), tuple(routes), skipped)


def route_value(route: ScheduledRoute, objective: Objective) -> float:
    """A route's share of the objective."""
    weighted_times = objective.time * route.time + objective.duration * route.duration
    return objective.cost * route.cost + weighted_times + objective.vehicles


def check_route(
    instance: Instance, route: Route, timetable: Timetable | None = None
) -> tuple[ScheduledRoute | None, list[str]]:
    """A route's schedule and its faults. There is no schedule if the route names what does not exist."""
    if faults := list(_reference_faults(instance, route)):
        return None, faults
    vehicle = instance.vehicle_types[route.vehicle_type]
    customers = [instance.customers[number - 1] for number in route.visits]
    distances, durations, faults = _legs(instance, route)
    if faults:
        return None, faults
    travel = [duration / vehicle.speed for duration in durations]
    opens = instance.depots[route.depot].window[0]
    if timetable is None:
        departure = _best_departure(instance, route, customers, travel)
        earliest, times = _drive(customers, travel, opens), _drive(customers, travel, departure)
    else:
        departure = max(opens, min(timetable.departure, vehicle.latest_start))
        earliest = times = _drive(customers, travel, departure, timetable.starts)

    quantities = route.quantities or [customer.delivery for customer in customers]
    load = fsum(quantities)
    changes = (customer.pickup - quantity for customer, quantity in zip(customers, quantities, strict=True))
    distance = fsum(distances)
    penalty = (vehicle.underload_penalty or 0.0) if _underloaded(vehicle, load) else 0.0
    scheduled = ScheduledRoute(
        tuple(map(int, route.visits)),
        int(route.vehicle_type),
        int(route.depot),
        tuple(map(float, quantities)) if instance.split_deliveries else None,
        tuple(route.links or [None] * len(travel)) if instance.links else None,
        ids=tuple(customer.id for customer in customers),
        load=load,
        loads=tuple(accumulate(changes, initial=load))[1:],
        departure=departure,
        arrivals=times.arrivals,
        starts=times.starts,
        distance=distance,
        time=fsum([*travel, *(customer.service for customer in customers)]),
        duration=times.end - departure,
        cost=vehicle.fixed_cost + vehicle.distance_cost * distance + penalty,
    )
    return scheduled, [
        *_visit_faults(instance, route),
        *_load_faults(instance, scheduled),
        *_window_faults(instance, route, earliest),
        *_limit_faults(instance, scheduled),
    ]


@dataclass(frozen=True)
class _Times:
    arrivals: tuple[float, ...]
    starts: tuple[float, ...]
    end: float


def _drive(
    customers: Sequence[Customer], travel: Sequence[float], departure: float, not_before: Sequence[float] = ()
) -> _Times:
    clock, arrivals, starts = departure, [], []
    for customer, leg, told in zip(customers, travel, not_before or [0.0] * len(customers), strict=False):
        arrivals.append(clock + leg)
        starts.append(max(arrivals[-1], customer.window[0], told))
        clock = starts[-1] + customer.service
    return _Times(tuple(arrivals), tuple(starts), clock + sum(travel[len(customers) :]))


def _best_departure(instance: Instance, route: Route, customers: Sequence[Customer], travel: Sequence[float]) -> float:
    """Leaving later saves waiting, until none is left or a window would be missed."""
    opens = instance.depots[route.depot].window[0]
    latest = instance.vehicle_types[route.vehicle_type].latest_start
    without_waiting, elapsed = opens, 0.0
    for customer, leg in zip(customers, travel, strict=False):
        elapsed += leg
        without_waiting = max(without_waiting, customer.window[0] - elapsed)
        latest = min(latest, customer.window[1] - elapsed)
        elapsed += customer.service
    return max(opens, min(without_waiting, latest))


def _exceeds(value: float, limit: float) -> bool:
    return value > limit + TOLERANCE


def _underloaded(vehicle: VehicleType, load: float) -> bool:
    return vehicle.min_load_factor > 0 and _exceeds(vehicle.min_load_factor * vehicle.capacity, load)


def _name(instance: Instance, number: int) -> str:
    """Whoever keeps a table knows its ids, and not our numbers."""
    label = instance.customers[number - 1].id
    if instance.reading.lines and label != str(number):
        return f"customer id {label}" if label.isdigit() else f"customer {label}"
    return f"customer {number}" if label == str(number) else f"customer {number} (id {label})"


def _within(value: object, first: int, last: int) -> bool:
    return isinstance(value, int | np.integer) and first <= int(value) <= last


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
    if route.quantities is not None:
        if len(route.quantities) != len(route.visits):
            yield f"{len(route.quantities)} quantities for {len(route.visits)} visits"
        for number, quantity in zip(route.visits, route.quantities, strict=False):
            if not isfinite(quantity) or _exceeds(0.0, quantity):
                yield f"leaves a quantity of {quantity} at customer {number}"


def _legs(instance: Instance, route: Route) -> tuple[list[float], list[float], list[str]]:
    """Each leg's distance and duration, and the legs that the network lacks."""
    path = [route.depot, *(number - 1 + len(instance.depots) for number in route.visits)]
    if not instance.vehicle_types[route.vehicle_type].open:
        path.append(route.depot)
    distances, durations = (legs.tolist() for legs in matrix_arcs(instance, np.array(path[:-1]), np.array(path[1:])))
    links = route.links or [None] * len(distances)
    if len(links) != len(distances):
        return [], [], [f"{len(links)} links for {len(distances)} legs"]
    faults = []
    for leg, choice in enumerate(links):
        origin, destination = instance.places[path[leg]].id, instance.places[path[leg + 1]].id
        if choice is not None:
            link = instance.links[choice]
            distances[leg] = link.distance
            durations[leg] = link.distance if link.duration is None else link.duration
            if (link.origin, link.destination) != (origin, destination):
                faults.append(f"link {choice} does not lead from {origin} to {destination}")
        elif distances[leg] == inf:
            faults.append(f"there is no arc from {origin} to {destination}")
    return distances, durations, faults


def _visit_faults(instance: Instance, route: Route) -> Iterator[str]:
    vehicle = instance.vehicle_types[route.vehicle_type]
    if route.depot not in instance.depots_of(vehicle):
        yield f"vehicle type {vehicle.id} may not use depot {instance.depots[route.depot].id}"
    for number, times in Counter(route.visits).items():
        if times > 1:
            yield f"visits {_name(instance, number)} {times} times"
        if instance.customers[number - 1].id in vehicle.forbidden:
            yield f"{_name(instance, number)} is forbidden to vehicle type {vehicle.id}"
    if route.quantities is not None and not instance.split_deliveries:
        for number, quantity in zip(route.visits, route.quantities, strict=True):
            delivery = instance.customers[number - 1].delivery
            if abs(quantity - delivery) > TOLERANCE:
                yield f"leaves {quantity:.12g} of {delivery:.12g} at {_name(instance, number)} without split deliveries"


def _load_faults(instance: Instance, route: ScheduledRoute) -> Iterator[str]:
    vehicle = instance.vehicle_types[route.vehicle_type]
    for stop, load in enumerate((route.load, *route.loads)):
        if _exceeds(load, vehicle.capacity):
            where = _name(instance, route.visits[stop - 1]) if stop else "the depot"
            toward = "" if stop else f" for {_name(instance, route.visits[0])}"
            carried, capacity = amounts(instance.reading, "load", load, vehicle.capacity)
            yield f"load {carried} on leaving {where}{toward} exceeds the capacity {capacity}"
            break
    if vehicle.underload_penalty is None and _underloaded(vehicle, route.load):
        carried, least = amounts(instance.reading, "load", route.load, vehicle.min_load_factor * vehicle.capacity)
        yield f"load {carried} is below the minimum load {least}"


def _window_faults(instance: Instance, route: Route, earliest: _Times) -> Iterator[str]:
    vehicle = instance.vehicle_types[route.vehicle_type]
    depot = instance.depots[route.depot]
    if _exceeds(depot.window[0], vehicle.latest_start):
        time, limit = moments(instance.reading, depot.window[0], vehicle.latest_start)
        yield f"depot {depot.id} opens at {time}, after the latest start {limit}"
    for number, start in zip(route.visits, earliest.starts, strict=True):
        closes = instance.customers[number - 1].window[1]
        if _exceeds(start, closes):
            time, limit = moments(instance.reading, start, closes)
            yield f"late at {_name(instance, number)}: starts at {time}, its time window closes at {limit}"
    if not vehicle.open and _exceeds(earliest.end, depot.window[1]):
        time, limit = moments(instance.reading, earliest.end, depot.window[1])
        yield f"late at depot {depot.id}: returns at {time}, its window closes at {limit}"


def _limit_faults(instance: Instance, route: ScheduledRoute) -> Iterator[str]:
    vehicle = instance.vehicle_types[route.vehicle_type]
    for what, value, limit in (
        ("duration", route.duration, vehicle.max_duration),
        ("distance", route.distance, vehicle.max_distance),
        ("cost", vehicle.fixed_cost + vehicle.distance_cost * route.distance, vehicle.max_cost),
        ("stops", len(route.visits), inf if vehicle.max_stops is None else vehicle.max_stops),
    ):
        if _exceeds(value, limit):
            reached, most = amounts(instance.reading, "time" if what == "duration" else what, value, limit)
            yield f"{what} {reached} exceeds max_{what} {most}"


def _check_coverage(
    instance: Instance, routes: Sequence[Route], labels: Sequence[object]
) -> tuple[tuple[int, ...], list[str]]:
    """The skipped customers, and those served wrongly.

    With split deliveries, an optional customer who is called at but gets none of its delivery counts as skipped.
    """
    calls: dict[int, list[tuple[int, float | None]]] = defaultdict(list)
    for route_number, route in enumerate(routes, 1):
        quantities = dict(enumerate(route.quantities or ()))
        for stop, number in enumerate(route.visits):
            calls[number].append((route_number, quantities.get(stop)))
    skipped, faults = [], []
    for number, customer in enumerate(instance.customers, 1):
        callers = sorted({route_number for route_number, _ in calls[number]})
        received = sum(customer.delivery if quantity is None else quantity for _, quantity in calls[number])
        amiss = instance.split_deliveries and abs(received - customer.delivery) > TOLERANCE
        if not callers or (amiss and abs(received) <= TOLERANCE):
            skipped.append(number)
            if customer.skip_penalty is None:
                faults.append(f"{_name(instance, number)} is not served")
        elif amiss:
            got, ordered = amounts(instance.reading, "load", received, customer.delivery)
            faults.append(f"{_name(instance, number)} gets {got} of {ordered} from routes {_listed(callers, labels)}")
        elif len(callers) > 1 and not instance.split_deliveries:
            faults.append(f"{_name(instance, number)} is served more than once, by routes {_listed(callers, labels)}")
    return tuple(skipped), faults


def _listed(route_numbers: Sequence[int], labels: Sequence[object]) -> str:
    return f"[{', '.join(str(labels[number - 1]) for number in route_numbers)}]"


def _fleet_faults(instance: Instance, routes: Sequence[Route]) -> Iterator[str]:
    used = Counter(route.vehicle_type for route in routes)
    for index, vehicle in enumerate(instance.vehicle_types):
        if vehicle.count is not None and used[index] > vehicle.count:
            yield f"{used[index]} routes use vehicle type {vehicle.id}, which has {vehicle.count} vehicles"
        if used[index] < vehicle.min_count:
            yield f"{used[index]} routes use vehicle type {vehicle.id}, whose min_count is {vehicle.min_count}"
    if instance.max_routes is not None and len(routes) > instance.max_routes:
        yield f"{len(routes)} routes exceed max_routes {instance.max_routes}"
