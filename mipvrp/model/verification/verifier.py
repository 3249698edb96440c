"""Recomputes loads, times and cost from the instance alone. It shares no code with any solver."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate, zip_longest
from math import fsum, inf

import numpy as np

from mipvrp.model.goods import as_load, part
from mipvrp.model.instance import Instance, end_of, matrix_arcs
from mipvrp.model.objective import Objective
from mipvrp.model.solution import Route, ScheduledRoute, Solution, Timetable, nodes_of, trips_of
from mipvrp.model.verification.faults import (
    check_coverage,
    earliest_departures,
    fleet_faults,
    group_faults,
    is_underloaded,
    limit_faults,
    load_faults,
    reference_faults,
    visit_faults,
    window_faults,
)
from mipvrp.model.verification.timing import TOLERANCE as TOLERANCE
from mipvrp.model.verification.timing import Call, best_departure, drive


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
    skipped, faults = check_coverage(instance, solution.routes, labels)
    violations += [*faults, *fleet_faults(instance, solution.routes)]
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
    if faults := list(reference_faults(instance, route)):
        return None, faults
    vehicle = instance.vehicle_types[route.vehicle_type]
    customers = [instance.customers[number - 1] for number in route.visits]
    distances, durations, faults = _legs(instance, route)
    if faults:
        return None, faults
    travel = [duration / vehicle.speed for duration in durations]
    calls, served = _calls(instance, route, travel, timetable)
    opens = max(earliest_departures(instance, route).values())
    if timetable is None:
        departure = best_departure(calls, opens, vehicle.latest_start)
        earliest, times = drive(calls, opens), drive(calls, departure)
    else:
        departure = max(opens, min(timetable.departure, vehicle.latest_start))
        earliest = times = drive(calls, departure)

    on_board = [_on_board(instance, route, dimension) for dimension in range(instance.dimensions)]
    leaving = [fsum(trip[0] for trip in trips) for trips in on_board]
    after_visits = [[load for trip in trips for load in trip[1:]] for trips in on_board]
    distance, reloads = fsum(distances), len(on_board[0]) - 1
    penalty = (vehicle.underload_penalty or 0.0) if is_underloaded(vehicle, leaving[0]) else 0.0
    quantities = route.quantities or [part(customer.delivery) for customer in customers]
    has_trips = reloads or any(each.max_trips > 1 for each in instance.vehicle_types)
    scheduled = ScheduledRoute(
        tuple(map(int, route.visits)),
        int(route.vehicle_type),
        int(route.depot),
        tuple(map(float, quantities)) if instance.split_deliveries else None,
        tuple(route.links or [None] * len(travel)) if instance.links else None,
        tuple(map(len, trips_of(route))) if has_trips else None,
        ids=tuple(customer.id for customer in customers),
        load=as_load(leaving),
        loads=tuple(map(as_load, zip(*after_visits, strict=True))),
        departure=departure,
        arrivals=tuple(times.arrivals[call] for call in served),
        starts=tuple(times.starts[call] for call in served),
        distance=distance,
        time=fsum([*travel, *(customer.service for customer in customers), reloads * vehicle.reload_time]),
        duration=times.starts[-1] - departure,
        cost=vehicle.fixed_cost + vehicle.distance_cost * distance + penalty,
    )
    return scheduled, [
        *visit_faults(instance, route),
        *group_faults(instance, route),
        *load_faults(instance, scheduled, on_board),
        *window_faults(instance, route, earliest.starts, served),
        *limit_faults(instance, scheduled),
    ]


def _calls(
    instance: Instance, route: Route, travel: Sequence[float], timetable: Timetable | None
) -> tuple[list[Call], list[int]]:
    """The route's calls, and the positions of its visits among them. A reload is two: the return, and the leaving."""
    vehicle, legs, told = (
        instance.vehicle_types[route.vehicle_type],
        iter(travel),
        iter(timetable.starts if timetable else ()),
    )
    calls: list[Call] = []
    served = []
    for trip in trips_of(route):
        customers = [instance.customers[number - 1] for number in trip]
        if calls:
            calls.append(Call(next(legs), [(0.0, instance.depots[route.depot].window[1])], vehicle.reload_time))
            calls.append(Call(0.0, [(max(customer.release for customer in customers), inf)]))
        for customer in customers:
            served.append(len(calls))
            calls.append(Call(next(legs), customer.open_times, customer.service, next(told, 0.0)))
    opens, closes = (0.0, inf) if vehicle.open else instance.depots[end_of(instance, vehicle, route.depot)].window
    return [*calls, Call(next(legs, 0.0), [(opens, min(closes, vehicle.window[1]))])], served


def _on_board(instance: Instance, route: Route, dimension: int) -> list[list[float]]:
    """For each trip, one dimension of the load on leaving the depot and then each visit."""
    shipped = {each.origin: part(each.load, dimension) for each in instance.shipments}
    shipped |= {each.destination: -part(each.load, dimension) for each in instance.shipments}
    given, loads = iter(route.quantities if route.quantities and instance.dimensions == 1 else ()), []
    for trip in trips_of(route):
        customers = [instance.customers[number - 1] for number in trip]
        left = [next(given, part(customer.delivery, dimension)) for customer in customers]
        changes = (
            part(c.pickup, dimension) - quantity + shipped.get(c.id, 0.0)
            for c, quantity in zip(customers, left, strict=True)
        )
        loads.append(list(accumulate(changes, initial=fsum(left))))
    return loads


def _legs(instance: Instance, route: Route) -> tuple[list[float], list[float], list[str]]:
    """Each leg's distance and duration, and the legs that the network lacks."""
    vehicle = instance.vehicle_types[route.vehicle_type]
    path = [node - 1 + len(instance.depots) if node else route.depot for node in nodes_of(route)[:-1]]
    if not vehicle.open:
        path.append(end_of(instance, vehicle, route.depot))
    arcs = matrix_arcs(instance, np.array(path[:-1]), np.array(path[1:]), vehicle)
    distances, durations = (legs.tolist() for legs in arcs)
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
