"""Stations in the native search. They are no stops of its routes: a fold finds the best for each order of visits."""

from dataclasses import replace
from itertools import pairwise
from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.kernels import _search
from mipvrp.model.instance import Instance, VehicleType, customer_places, matrices, station_places
from mipvrp.model.network.arcs import link_duration
from mipvrp.model.network.effects import binding_windows
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.network.paths import all_shortest_paths
from mipvrp.model.solution import Route, calls_of, with_calls
from mipvrp.model.specs.spec import RouteSpec


class StationLegs:
    """A vehicle type's matrices, with the shortest street to and from each station."""

    def __init__(self, instance: Instance, vehicle: VehicleType, route: RouteSpec) -> None:
        self._instance, self._route = instance, route
        self._stations = station_places(instance)
        self._distances, self._durations = (matrix.copy() for matrix in matrices(instance, vehicle))
        self._links: dict[tuple[int, int], int] = {}
        for number, link in enumerate(instance.links):
            pair = instance.place_index[link.origin], instance.place_index[link.destination]
            if max(pair) in self._stations and link.distance < self._distances[pair]:
                self._links[pair] = number
                self._distances[pair], self._durations[pair] = link.distance, link_duration(link)
        stops = dict.fromkeys(self._stations, 0.0)
        # By any way through stations.
        self.least = all_shortest_paths(self._distances, stops), all_shortest_paths(self._durations, stops)
        self._native: _search.StationMap | None = None

    @property
    def has_short_cuts(self) -> bool:
        """Whether a way through stations is shorter or quicker than the matrix's arc, beyond rounding."""
        own = slice(self._stations.start)
        pairs = zip(self.least, (self._distances, self._durations), strict=True)
        return any((least[own, own] < given[own, own] * (1 - 1e-9)).any() for least, given in pairs)

    def placed_on(self, route: Route, stations: list[list[int]]) -> Route:
        """The route with these stations, by their places in the search, on each of its legs."""
        depots, end = len(self._instance.depots), self._route.end_from(route.depot)
        # Each stop is a place, after the number of visits before it. A reload comes before the next visit.
        visits = [(made, number + depots - 1) for made, number in enumerate(route.visits)]
        stops = sorted([*calls_of(route), *visits]) + ([] if end is None else [(len(visits), end)])
        calls: list[tuple[int, int]] = []
        links: list[int | None] = []
        origin = route.depot
        for leg, (made, place) in enumerate(stops):
            passed = [station - 1 for station in stations[leg]]
            calls += ((made, station) for station in passed)
            if place < depots and leg < len(stations) - 1:
                calls.append((made, place))
            if passed:
                links += map(self._links.get, pairwise([origin, *passed, place]))
            elif route.links:
                links.append(route.links[leg])
            origin = place
        return with_calls(replace(route, links=tuple(links) if route.links else None), calls, depots)

    def fold(self, fleet: Fleet) -> _search.Fold:
        """The timekeeper of one of the type's fleets."""
        if self._native is None:
            distances, durations = map(self._in_search_order, (self._distances, self._durations))
            self._native = _search.StationMap(distances, durations, binding_windows(self._route))
        energy = self._route.energy
        return _search.fold_charging(
            self._native,
            range=energy.capacity / energy.per_distance if energy else inf,
            charge_time=energy.charge_time * energy.per_distance if energy else 0.0,
            partial=bool(energy and energy.partial),
            per_distance=fleet.costs.per_distance,
            longest_distance=self._route.distance_limit,
        )

    def _in_search_order(self, matrix: Floats) -> Floats:
        order = [0, *customer_places(self._instance), *range(len(self._instance.depots)), *self._stations]
        reordered: Floats = matrix[np.ix_(order, order)]
        reordered[0] = reordered[:, 0] = 0
        return reordered


def station_legs(instance: Instance, vehicle: VehicleType, route: RouteSpec) -> StationLegs | None:
    """None unless the search has to place stations, or keep a battery, for this type.

    Without a battery they are only short cuts, which the search leaves to the exact method if the day has pauses or
    soft windows.
    """
    if route.energy:
        return StationLegs(instance, vehicle, route)
    clock = route.clock
    if not instance.stations or clock.breaks or clock.driving_limits or clock.soft:
        return None
    legs = StationLegs(instance, vehicle, route)
    return legs if legs.has_short_cuts else None
