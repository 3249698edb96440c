"""The rules that a route or a solution can break, each in the words that the verifier reports."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import inf, isfinite

import numpy as np

from mipvrp.model.goods import part, parts
from mipvrp.model.instance import Instance, VehicleType, end_of, number_of
from mipvrp.model.solution import Route, ScheduledRoute, trips_of
from mipvrp.model.units import amounts, load_kind, moments
from mipvrp.model.verification.timing import TOLERANCE, exceeds


def earliest_departures(instance: Instance, route: Route) -> dict[str, float]:
    """What a route must wait for before it leaves."""
    vehicle, depot = instance.vehicle_types[route.vehicle_type], instance.depots[route.depot]
    waits = {f"depot {depot.id} opens": depot.window[0], "the shift begins": vehicle.window[0]}
    last = max(trips_of(route)[0], key=lambda number: instance.customers[number - 1].release)
    if release := instance.customers[last - 1].release:
        waits[f"{_name(instance, last)} is released"] = release
    return waits


def is_underloaded(vehicle: VehicleType, load: float) -> bool:
    return vehicle.min_load_factor > 0 and exceeds(vehicle.min_load_factor * part(vehicle.capacity), load)


def _name(instance: Instance, number: int) -> str:
    """Whoever keeps a table knows its ids, and not our numbers."""
    label = instance.customers[number - 1].id
    if instance.reading.lines and label != str(number):
        return f"customer id {label}" if label.isdigit() else f"customer {label}"
    return f"customer {number}" if label == str(number) else f"customer {number} (id {label})"


def _within(value: object, first: int, last: int) -> bool:
    return isinstance(value, int | np.integer) and first <= int(value) <= last


def reference_faults(instance: Instance, route: Route) -> Iterator[str]:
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
    if route.trips is not None and (sum(route.trips) != len(route.visits) or min(route.trips, default=0) < 1):
        yield f"trips of {list(route.trips)} visits do not make up its {len(route.visits)}, or one is empty"
    if route.quantities is not None:
        if len(route.quantities) != len(route.visits):
            yield f"{len(route.quantities)} quantities for {len(route.visits)} visits"
        for number, quantity in zip(route.visits, route.quantities, strict=False):
            if not isfinite(quantity) or exceeds(0.0, quantity):
                yield f"leaves a quantity of {quantity} at customer {number}"


def visit_faults(instance: Instance, route: Route) -> Iterator[str]:
    vehicle = instance.vehicle_types[route.vehicle_type]
    if route.depot not in instance.depots_of(vehicle):
        yield f"vehicle type {vehicle.id} may not use depot {instance.depots[route.depot].id}"
    if len(route.trips or ()) > vehicle.max_trips:
        yield f"{len(route.trips or ())} trips exceed max_trips {vehicle.max_trips}"
    for number, times in Counter(route.visits).items():
        if times > 1:
            yield f"visits {_name(instance, number)} {times} times"
        if instance.customers[number - 1].id in vehicle.forbidden:
            yield f"{_name(instance, number)} is forbidden to vehicle type {vehicle.id}"
    if route.quantities is not None and not instance.split_deliveries:
        for number, quantity in zip(route.visits, route.quantities, strict=True):
            delivery = part(instance.customers[number - 1].delivery)
            if abs(quantity - delivery) > TOLERANCE:
                yield f"leaves {quantity:.12g} of {delivery:.12g} at {_name(instance, number)} without split deliveries"


def group_faults(instance: Instance, route: Route) -> Iterator[str]:
    """Shipments, and customers who belong together or apart. Whoever is not on this route is elsewhere or skipped."""
    if not (instance.shipments or instance.together or instance.apart):
        return
    where = {number: (trip, stop) for trip, visits in enumerate(trips_of(route)) for stop, number in enumerate(visits)}
    for shipment in instance.shipments:
        origin, destination = (number_of(instance, name) for name in (shipment.origin, shipment.destination))
        loaded, unloaded = where.get(origin), where.get(destination)
        if loaded or unloaded:
            cause = (
                "misses one of the two"
                if not (loaded and unloaded)
                else "has them on different trips"
                if loaded[0] != unloaded[0]
                else "unloads it first"
                if unloaded < loaded
                else ""
            )
            if cause:
                ends = f"from {_name(instance, origin)} to {_name(instance, destination)}"
                yield f"does not carry the shipment {ends}: it {cause}"
    for kind, groups in (("together", instance.together), ("apart", instance.apart)):
        for group in groups:
            numbers = [number_of(instance, name) for name in group]
            here, absent = [n for n in numbers if n in where], [n for n in numbers if n not in where]
            if kind == "together" and here and absent:
                yield f"has {_name(instance, here[0])} without {_name(instance, absent[0])}, who must be together"
            if kind == "apart" and len(here) > 1:
                yield f"has both {_name(instance, here[0])} and {_name(instance, here[1])}, who must be apart"


def load_faults(instance: Instance, route: ScheduledRoute, on_board: list[list[list[float]]]) -> Iterator[str]:
    vehicle = instance.vehicle_types[route.vehicle_type]
    for dimension, capacity in enumerate(parts(vehicle.capacity, instance.dimensions)):
        stops = (
            (trip, stop, load)
            for trip, loads in zip(trips_of(route), on_board[dimension], strict=True)
            for stop, load in enumerate(loads)
        )
        for trip, stop, load in stops:
            if exceeds(load, capacity):
                where = _name(instance, trip[stop - 1]) if stop else f"the depot for {_name(instance, trip[0])}"
                carried, most = amounts(instance.reading, load_kind(dimension), load, capacity)
                which = f" in dimension {dimension + 1}" * (instance.dimensions > 1)
                yield f"load {carried} on leaving {where} exceeds the capacity {most}{which}"
                break
    if vehicle.underload_penalty is None and is_underloaded(vehicle, part(route.load)):
        least = vehicle.min_load_factor * part(vehicle.capacity)
        yield "load {} is below the minimum load {}".format(*amounts(instance.reading, "load", part(route.load), least))


def window_faults(instance: Instance, route: Route, starts: list[float], served: list[int]) -> Iterator[str]:
    vehicle, reading = instance.vehicle_types[route.vehicle_type], instance.reading
    for cause, moment in earliest_departures(instance, route).items():
        if exceeds(moment, vehicle.latest_start):
            yield "{} at {}, after the latest start {}".format(cause, *moments(reading, moment, vehicle.latest_start))
    for number, call in zip(route.visits, served, strict=True):
        windows = instance.customers[number - 1].open_times
        if exceeds(starts[call], windows[-1][1]):
            time, limit = moments(reading, starts[call], windows[-1][1])
            which = "last" if len(windows) > 1 else "time"
            yield f"late at {_name(instance, number)}: starts at {time}, its {which} window closes at {limit}"
    returns = [(route.depot, starts[call + 1]) for call, following in pairwise(served) if following > call + 1]
    returns += [] if vehicle.open else [(end_of(instance, vehicle, route.depot), starts[-1])]
    for index, moment in returns:
        if exceeds(moment, (depot := instance.depots[index]).window[1]):
            time, limit = moments(reading, moment, depot.window[1])
            yield f"late at depot {depot.id}: returns at {time}, its window closes at {limit}"
    if exceeds(starts[-1], vehicle.window[1]):
        yield "ends at {}, after the shift ends at {}".format(*moments(reading, starts[-1], vehicle.window[1]))


def limit_faults(instance: Instance, route: ScheduledRoute) -> Iterator[str]:
    vehicle = instance.vehicle_types[route.vehicle_type]
    for what, value, limit in (
        ("duration", route.duration, vehicle.max_duration),
        ("distance", route.distance, vehicle.max_distance),
        ("cost", vehicle.fixed_cost + vehicle.distance_cost * route.distance, vehicle.max_cost),
        ("stops", len(route.visits), inf if vehicle.max_stops is None else vehicle.max_stops),
    ):
        if exceeds(value, limit):
            reached, most = amounts(instance.reading, "time" if what == "duration" else what, value, limit)
            yield f"{what} {reached} exceeds max_{what} {most}"


def check_coverage(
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
        order = part(customer.delivery)
        received = sum(order if quantity is None else quantity for _, quantity in calls[number])
        amiss = instance.split_deliveries and abs(received - order) > TOLERANCE
        if not callers or (amiss and abs(received) <= TOLERANCE):
            skipped.append(number)
            if customer.skip_penalty is None:
                faults.append(f"{_name(instance, number)} is not served")
        elif amiss:
            got, ordered = amounts(instance.reading, "load", received, order)
            faults.append(f"{_name(instance, number)} gets {got} of {ordered} from routes {_listed(callers, labels)}")
        elif len(callers) > 1 and not instance.split_deliveries:
            faults.append(f"{_name(instance, number)} is served more than once, by routes {_listed(callers, labels)}")
    return tuple(skipped), faults


def _listed(route_numbers: Sequence[int], labels: Sequence[object]) -> str:
    return f"[{', '.join(str(labels[number - 1]) for number in route_numbers)}]"


def fleet_faults(instance: Instance, routes: Sequence[Route]) -> Iterator[str]:
    used = Counter(route.vehicle_type for route in routes)
    for index, vehicle in enumerate(instance.vehicle_types):
        if vehicle.count is not None and used[index] > vehicle.count:
            yield f"{used[index]} routes use vehicle type {vehicle.id}, which has {vehicle.count} vehicles"
        if used[index] < vehicle.min_count:
            yield f"{used[index]} routes use vehicle type {vehicle.id}, whose min_count is {vehicle.min_count}"
    if instance.max_routes is not None and len(routes) > instance.max_routes:
        yield f"{len(routes)} routes exceed max_routes {instance.max_routes}"
