"""The best stations and amounts for each route of a tiny instance with whole numbers. It uses no solver or verifier.

It tries every whole departure and amount, and any number of stations in a row. Of two vehicles at one place, it drops
one only if the other is ahead or level in every respect.
"""

from dataclasses import replace
from itertools import pairwise
from math import inf
from operator import le
from typing import NamedTuple

import numpy as np

from mipvrp.model.solution import Route, with_calls

from support import brute_force

LAST_DEPARTURE = 36


class Vehicle(NamedTuple):
    """Less is better in all but the last field: each leg so far, as its end and its link."""

    time: float
    lack: float = 0
    distance: float = 0
    busy: float = 0
    starts: float = 0
    cost: float = 0
    level: float = 0
    legs: tuple = ()


def best_routes(instance, objective):
    """Yields the best route for each order of visits and reloads, with its share of the objective."""
    for kind, vehicle in enumerate(instance.vehicle_types):
        for depot in instance.depots_of(vehicle):
            for trips in brute_force._trips(instance, vehicle, ((),)):
                fits = all(brute_force._fits(instance, vehicle, trip) for trip in trips)
                if fits and brute_force._keeps_groups(instance, trips):
                    for homes, padded in brute_force._with_depots(instance, vehicle, depot, trips):
                        found = Tour(instance, objective, kind, homes, padded).best()
                        if found:
                            yield found


def value_as_given(instance, objective, route):
    """Of a route without reloads or links, and with no other stations than its own; None if it is not valid."""
    vehicle = instance.vehicle_types[route.vehicle_type]
    given = [[place for after, place in route.via or () if after == leg] for leg in range(len(route.visits) + 1)]
    found = Tour(instance, objective, route.vehicle_type, [route.depot], [route.visits], given).best()
    return found[1] if found and brute_force._fits(instance, vehicle, route.visits) else None


class Tour:
    def __init__(self, instance, objective, kind, homes, trips, given=None):
        self.instance, self.objective, self.kind, self.homes, self.trips = instance, objective, kind, homes, trips
        self.vehicle, self.given, self.depots = instance.vehicle_types[kind], given, len(instance.depots)
        self.streets = brute_force._ways(instance, self.vehicle)
        self.stations = range(self.depots + len(instance.customers), len(instance.places))
        self.resource = next(iter(instance.resources), None)
        # Each stop, with the load on leaving it and, at a depot, the release of its trip.
        self.stops = []
        for home, trip in zip(homes, trips, strict=True):
            customers = [instance.customers[number - 1] for number in trip]
            loads = brute_force._loads(instance, customers, 0)
            release = max((each.release for each in customers), default=0)
            places = [home, *(number + self.depots - 1 for number in trip)]
            self.stops += [(place, load, release) for place, load in zip(places, loads, strict=True)]
        if not self.vehicle.open:
            self.stops.append((homes[0], 0, None))

    def best(self):
        vehicle, home = self.vehicle, self.instance.depots[self.homes[0]]
        first = max(home.window[0], vehicle.window[0], self.stops[0][2])
        self.last = min(vehicle.latest_start, home.window[1] if vehicle.open_start else inf)
        minds_duration = self.objective.duration or vehicle.time_cost or vehicle.overtime_cost
        latest = LAST_DEPARTURE if minds_duration or vehicle.max_duration < inf else first
        best = None
        for departure in range(int(first), int(min(self.last, latest)) + 1):
            ends = self.drive(departure)
            if not ends and vehicle.max_duration == inf:
                break
            for end in ends:
                value = self.value(end, end.time - departure)
                if best is None or value < best[1]:
                    best = end, value
        return best and (self.route(best[0].legs), best[1])

    def drive(self, departure):
        vehicle = self.vehicle
        self.deadline = min(departure + vehicle.max_duration, vehicle.window[1])
        loading = 0 if vehicle.open_start else self.instance.depots[self.homes[0]].service
        there = [Vehicle(departure + loading, busy=loading)]
        for leg, ((origin, load, _), (place, _, release)) in enumerate(pairwise(self.stops)):
            if vehicle.open_start and leg == 0:
                there = self.visit(self.take(there[0], origin, place, None, 0, 0, 0, False), place, self.last)
                continue
            at = {origin: there} if self.given else self.through_stations(there, origin, load)
            for station in self.given[leg] if self.given else ():
                ((before, here),) = at.items()
                at = {station: unbeaten(self.charge(self.go(here, before, station, load), station))}
            arrived = [each for before, here in at.items() for each in self.go(here, before, place, load)]
            there = unbeaten(self.visit(arrived, place) if place >= self.depots else self.call(arrived, place, release))
        return [each for each in there if each.time <= self.deadline]

    def through_stations(self, there, origin, load):
        at = {origin: there} | {station: [] for station in self.stations}
        waiting = [(origin, there)]
        for before, here in waiting:
            for station in self.stations:
                kept = unbeaten(at[station] + self.charge(self.go(here, before, station, load), station))
                new = [each for each in kept if each not in at[station]]
                at[station] = kept
                waiting += [(station, new)] if new else []
        return at

    def go(self, vehicles, origin, place, load):
        streets = self.streets[origin, place]
        return [
            after for each in vehicles for street in streets for after in self.take(each, origin, place, *street, load)
        ]

    def take(self, before, origin, place, link, distance, duration, load, is_driven=True):
        battery, travel = self.vehicle.battery, duration / self.vehicle.speed
        lack = before.lack + (battery.use * distance if battery else 0)
        cost, level, own = before.cost + self.vehicle.load_cost * load * distance, before.level, self.resource
        if own:
            cost += entry(own.arc_cost, origin, place) * level
            level = max(level + is_driven * entry(own.arcs, origin, place) + entry(own.stops, place), 0)
            if level > own.limit:
                return []
            cost += own.excess_cost * max(level - own.free, 0)
            level *= self.instance.places[place].id not in own.resets
        time, distance = before.time + travel, before.distance + distance
        if time > self.deadline or distance > self.vehicle.max_distance or (battery and lack > battery.capacity):
            return []
        return [
            Vehicle(
                time, lack, distance, before.busy + travel, before.starts, cost, level, (*before.legs, (place, link))
            )
        ]

    def charge(self, vehicles, place):
        battery, (opens, closes) = self.vehicle.battery, self.instance.places[place].window
        pace = battery.charge_time if battery else 0
        return [
            each._replace(
                time=max(each.time, opens) + pace * amount, lack=each.lack - amount, busy=each.busy + pace * amount
            )
            for each in vehicles
            for amount in (range(int(each.lack) + 1) if battery and battery.partial else [each.lack])
            if each.time <= closes
        ]

    def visit(self, vehicles, place, latest=inf):
        customer, served = self.instance.places[place], []
        for each in vehicles:
            starts = [max(each.time, opens) for opens, closes in customer.open_times if each.time <= closes]
            if starts and starts[0] <= latest:
                total = each.starts + starts[0] * (self.objective.name == "latency")
                served.append(
                    each._replace(time=starts[0] + customer.service, busy=each.busy + customer.service, starts=total)
                )
        return served

    def call(self, vehicles, place, release):
        depot = self.instance.depots[place]
        in_time = [
            each._replace(time=max(each.time, depot.window[0])) for each in vehicles if each.time <= depot.window[1]
        ]
        if release is None:
            return in_time
        reloading = self.vehicle.reload_time
        return [
            each._replace(
                time=max(each.time + reloading, release) + depot.service, busy=each.busy + reloading + depot.service
            )
            for each in in_time
        ]

    def value(self, end, duration):
        vehicle, objective = self.vehicle, self.objective
        if objective.name in ("latency", "longest"):
            return end.starts if objective.name == "latency" else end.distance
        overtime = vehicle.overtime_cost * max(duration - vehicle.overtime_after, 0)
        cost = vehicle.fixed_cost + vehicle.distance_cost * end.distance + vehicle.time_cost * duration + overtime
        return (
            objective.cost * (cost + end.cost)
            + objective.time * end.busy
            + objective.duration * duration
            + objective.vehicles
        )

    def route(self, legs):
        calls, made = [], 0
        for place, _ in legs if self.vehicle.open else legs[:-1]:
            if place < self.depots or place in self.stations:
                calls.append((made, place))
            else:
                made += 1
        route = with_calls(Route(sum(self.trips, ()), self.kind, self.homes[0]), calls, self.depots)
        return replace(route, links=tuple(link for _, link in legs)) if self.instance.links else route


def entry(values, *places):
    return values[places] if isinstance(values, np.ndarray) else values


def unbeaten(vehicles):
    kept = []
    for each in sorted(vehicles, key=lambda own: (own[:-1], len(own.legs))):
        if not any(all(map(le, other[1:-1], each[1:-1])) for other in kept):
            kept.append(each)
    return kept
