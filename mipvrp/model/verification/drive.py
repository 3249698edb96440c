"""Drives a route: its legs, its times and its loads. The variants' checks of a route judge this."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from math import fsum, inf

import numpy as np

from mipvrp.model import units
from mipvrp.model.goods import part
from mipvrp.model.instance import Customer, Instance, Shipment, end_of, matrix_arcs, remembered
from mipvrp.model.solution import Route, calls_of, trips_of
from mipvrp.model.variants.battery.parts import Station
from mipvrp.model.verification.schedule.terms import Terms
from mipvrp.model.verification.schedule.walk import Schedule
from mipvrp.model.verification.timing import Call, exceeds


class Legs:
    """The `path` of places, and each leg's distance and duration. `faults` name the legs that the network lacks.

    `trip_depots` has the depot from which each trip leaves. An open start has a first leg of no length.
    """

    def __init__(self, instance: Instance, route: Route) -> None:
        vehicle = instance.vehicle_types[route.vehicle_type]
        calls = calls_of(route)
        self.trip_depots = [route.depot, *(place for _, place in calls if place < len(instance.depots))]
        path = [route.depot, *(number - 1 + len(instance.depots) for number in route.visits)]
        for after, place in reversed(calls):
            path.insert(1 + after, place)
        if not vehicle.open:
            path.append(end_of(instance, vehicle, route.depot))
        distances, durations = matrix_arcs(instance, np.array(path[:-1]), np.array(path[1:]), vehicle)
        if vehicle.open_start:
            distances[0] = durations[0] = 0
        self.path = path
        self.distances: list[float] = distances.tolist()
        self.durations: list[float] = durations.tolist()
        self.faults: list[str] = []
        links = route.links or [None] * len(distances)
        if len(links) != len(distances):
            self.faults.append(f"{len(links)} links for {len(distances)} legs")
            return
        for leg, choice in enumerate(links):
            origin, destination = instance.places[path[leg]].id, instance.places[path[leg + 1]].id
            if choice is not None and vehicle.open_start and not leg:
                self.faults.append(f"takes link {choice} to {destination}, but an open start has no first leg")
            elif choice is not None:
                link = instance.links[choice]
                self.distances[leg] = link.distance
                self.durations[leg] = link.distance if link.duration is None else link.duration
                if (link.origin, link.destination) != (origin, destination):
                    self.faults.append(f"link {choice} does not lead from {origin} to {destination}")
            elif self.distances[leg] == inf:
                self.faults.append(f"there is no arc from {origin} to {destination}")


@dataclass
class StationCall:
    """It comes `after` so many visits, at the end of a `leg`, and has a `position` among the calls."""

    station: Station
    after: int
    leg: int
    position: int
    amount: float = 0.0


class Drive:
    """A route as it is driven, whether or not it keeps the rules.

    It has times once it follows a `schedule`, which the variants' `terms` decide. Lateness is judged by the `soonest`
    times: those of leaving at once, when all in `waits_for` has happened, or else those that the search found.
    `on_board` has, by dimension and trip, the load on leaving the depot and then each visit.
    `shipments` are those with an end on the route.
    """

    def __init__(self, instance: Instance, route: Route, legs: Legs) -> None:
        self.instance, self.route, self.trips = instance, route, trips_of(route)
        self.legs = legs
        self.vehicle = vehicle = instance.vehicle_types[route.vehicle_type]
        self.customers = [instance.customers[number - 1] for number in route.visits]
        self.shipments = _shipments_of(instance, self.customers)
        self.distance = fsum(legs.distances)
        self.on_board = [self._on_board(dimension) for dimension in range(instance.dimensions)]

        travel = [duration / vehicle.speed for duration in legs.durations]
        self.waits_for = self._waits_for()
        self.calls, self.served, self.reloads, self.stations = self._calls(travel)
        self.busy_time = fsum([*travel, *(call.service for call in self.calls)])
        self.terms = Terms()

    def stay(self, times: dict[int, float]) -> None:
        """Lets the calls at some positions take these times."""
        for position, time in times.items():
            self.calls[position] = self.calls[position]._replace(service=time)
        self.busy_time += fsum(times.values())

    def follow(self, schedule: Schedule, soonest: Schedule) -> None:
        """Takes on the times of a schedule."""
        instance, vehicle, route = self.instance, self.vehicle, self.route
        if vehicle.open_start and self.trips[0]:
            begins = schedule.starts[0]
            pauses = [pause for pause in schedule.pauses if pause.planned.call > 0]
            schedule = schedule._replace(departure=begins, arrivals=[begins, *schedule.arrivals[1:]], pauses=pauses)
        self.schedule, self.departure = schedule, schedule.departure
        self.arrivals = [schedule.arrivals[call] for call in self.served]
        self.starts = [schedule.starts[call] for call in self.served]
        self.duration = schedule.starts[-1] - self.departure
        if schedule.busy_time is not None:
            self.busy_time = schedule.busy_time

        self.soonest = soonest
        self.soonest_starts = [soonest.starts[call] for call in self.served]
        self.soonest_end = soonest.starts[-1]
        returns = zip(self.legs.trip_depots[1:], self.reloads, strict=True)
        self.soonest_returns = [(instance.depots[depot], soonest.starts[call]) for depot, call in returns]
        if not vehicle.open:
            self.soonest_returns.append((instance.depots[end_of(instance, vehicle, route.depot)], self.soonest_end))

    def load(self, dimension: int) -> float:
        """What leaves the depot, over all trips."""
        return fsum(loads[0] for loads in self.on_board[dimension])

    def name(self, number: int) -> str:
        """A customer in a message."""
        return units.customer_name(self.instance, number)

    def place_name(self, position: int) -> str:
        """Any place, likewise."""
        place = self.instance.places[position]
        if isinstance(place, Customer):
            return self.name(position - len(self.instance.depots) + 1)
        return f"{'station' if isinstance(place, Station) else 'depot'} {place.id}"

    def amounts(self, kind: str, first: float, second: float) -> tuple[str, str]:
        """Two amounts that a message compares, in the user's units."""
        return units.amounts(self.instance.reading, kind, first, second)

    def moments(self, first: float, second: float) -> tuple[str, str]:
        """Two times, likewise."""
        return units.moments(self.instance.reading, first, second)

    def _waits_for(self) -> dict[str, float]:
        instance, depot = self.instance, self.instance.depots[self.route.depot]
        waits = {f"depot {depot.id} opens": depot.window[0], "the shift begins": self.vehicle.window[0]}
        last = max(self.trips[0], key=lambda number: instance.customers[number - 1].release, default=0)
        if last and instance.customers[last - 1].release:
            waits[f"{self.name(last)} is released"] = instance.customers[last - 1].release
        return waits

    def _calls(self, travel: Sequence[float]) -> tuple[list[Call], list[int], list[int], list[StationCall]]:
        """The calls, the positions of the visits and of the reloads among them, and those at stations.

        A reload is followed by a call that waits for the releases, and loads.
        """
        instance, vehicle, depot = self.instance, self.vehicle, self.route.depot
        legs = iter(travel)
        calls: list[Call] = []
        served: list[int] = []
        reloads, stations = [], []
        if instance.depots[depot].service and not vehicle.open_start:
            calls.append(Call(0.0, [(0.0, inf)], instance.depots[depot].service))
        for leg, position in enumerate(self.legs.path[1 : None if vehicle.open else -1]):
            place = instance.places[position]
            if isinstance(place, Customer):
                windows = self._first_windows(place) if vehicle.open_start and not calls else place.open_times
                served.append(len(calls))
                calls.append(Call(next(legs), windows, place.service))
            elif isinstance(place, Station):
                stations.append(StationCall(place, len(served), leg, len(calls)))
                calls.append(Call(next(legs), [place.window]))
            else:
                reloads.append(len(calls))
                calls.append(Call(next(legs), [place.window], vehicle.reload_time))
                releases = (instance.customers[number - 1].release for number in self.trips[len(reloads)])
                calls.append(Call(0.0, [(max(releases, default=0.0), inf)], place.service))
        opens, closes = (0.0, inf) if vehicle.open else instance.depots[end_of(instance, vehicle, depot)].window
        return [*calls, Call(next(legs, 0.0), [(opens, min(closes, vehicle.window[1]))])], served, reloads, stations

    def _first_windows(self, customer: Customer) -> Sequence[tuple[float, float]]:
        """At an open start, those in which a route can begin; all, if there is none."""
        ready = max(self.waits_for.values())
        latest = min(self.vehicle.latest_start, self.instance.depots[self.route.depot].window[1])
        windows = [(opens, min(closes, latest)) for opens, closes in customer.open_times]
        usable = [(opens, closes) for opens, closes in windows if not exceeds(max(opens, ready), closes)]
        return usable or customer.open_times

    def _on_board(self, dimension: int) -> list[list[float]]:
        instance, quantities = self.instance, self.route.quantities
        shipped = {each.origin: part(each.load, dimension) for each in self.shipments}
        shipped |= {each.destination: -part(each.load, dimension) for each in self.shipments}
        given = iter(quantities if quantities and instance.dimensions == 1 else ())
        loads = []
        for trip in self.trips:
            customers = [instance.customers[number - 1] for number in trip]
            left = [next(given, part(customer.delivery, dimension)) for customer in customers]
            changes = (
                part(customer.pickup, dimension) - quantity + shipped.get(customer.id, 0.0)
                for customer, quantity in zip(customers, left, strict=True)
            )
            loads.append(list(accumulate(changes, initial=fsum(left))))
        return loads


def _shipments_of(instance: Instance, customers: Sequence[Customer]) -> list[Shipment]:
    position_at = _shipment_positions(instance)
    positions = {position_at[customer.id] for customer in customers if customer.id in position_at}
    return [instance.shipments[position] for position in sorted(positions)]


@remembered
def _shipment_positions(instance: Instance) -> dict[str, int]:
    return {end: k for k, each in enumerate(instance.shipments) for end in (each.origin, each.destination)}
