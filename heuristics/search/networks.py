"""The matrices and links in the search's order of places: where open routes end, the customers, then the depots."""

from math import inf
from typing import NamedTuple

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.basics.stopping import heed_limits
from mipvrp.heuristics.search.stations import StationLegs, station_legs
from mipvrp.heuristics.search.tolls import Steering
from mipvrp.kernels._search import Network
from mipvrp.model.instance import Instance, matrices, station_places
from mipvrp.model.network.arcs import MATRIX, link_duration
from mipvrp.model.specs.building import spec_of


class _Tables(NamedTuple):
    distances: Floats
    durations: Floats
    streets: Floats  # A row has the tail, the head, the link, the distance and the duration.

    def native(self) -> Network:
        heed_limits()
        backwards = _transposed(self.distances)
        times_backwards = backwards if self.durations is self.distances else _transposed(self.durations)
        return Network(self.distances, backwards, self.durations, times_backwards, self.streets)


class Networks:
    """The network `of_type` for each vehicle type, and the `shortest` legs of all, with its matrices.

    A missing arc is longer than `longest_route`, which no other route reaches. A type has `station_legs` if the
    search places stations on its routes.
    """

    def __init__(self, instance: Instance, steering: Steering) -> None:
        given = [matrices(instance, vehicle) for vehicle in instance.vehicle_types]
        routes = zip(instance.vehicle_types, spec_of(instance).routes, strict=True)
        self.station_legs = [station_legs(instance, vehicle, route) for vehicle, route in routes]
        keys = [(id(pair), legs is None) for pair, legs in zip(given, self.station_legs, strict=True)]
        distinct = dict(zip(keys, zip(given, self.station_legs, strict=True), strict=True))
        tables = {key: _tables(instance, steering, *pair, legs) for key, (pair, legs) in distinct.items()}
        self.longest_route = _longest_route(instance, list(tables.values()))
        if self.longest_route < inf:
            for each in tables.values():
                missing = np.isinf(each.distances)
                each.durations[missing] = 0
                each.distances[missing] = 2 * self.longest_route
        native = {key: each.native() for key, each in tables.items()}
        self.of_type = [native[key] for key in keys]

        least, *others = tables.values()
        if others:
            least = _Tables(least.distances.copy(), least.durations.copy(), streets=np.empty((0, 5)))
        for other in others:
            np.minimum(least.distances, other.distances, out=least.distances)
            np.minimum(least.durations, other.durations, out=least.durations)
        self.distances, self.durations = least.distances, least.durations
        self.shortest = least.native() if others else self.of_type[0]


def place_of(instance: Instance, index: int) -> int:
    """Where one of the instance's places is in the search's order."""
    depots = len(instance.depots)
    return len(instance.customers) + 1 + index if index < depots else index - depots + 1


def _tables(
    instance: Instance, steering: Steering, distances: Floats, durations: Floats, by_stations: StationLegs | None
) -> _Tables:
    """Between places with several streets, or with a short cut through stations, the matrices get the least values."""
    heed_limits()
    lengths = _reordered(instance, distances)
    are_equal = durations is distances and not (instance.links or by_stations) and steering.tolls is None
    times = lengths if are_equal else _reordered(instance, durations)
    steering.apply(lengths)
    streets = _streets(instance, lengths, times)
    if by_stations:
        lengths, times = (_reordered(instance, least) for least in by_stations.least)
        steering.apply(lengths)
    ends = streets[:, 0].astype(int), streets[:, 1].astype(int)
    np.minimum.at(lengths, ends, streets[:, 3])
    np.minimum.at(times, ends, streets[:, 4])
    return _Tables(lengths, times, streets)


def _streets(instance: Instance, distances: Floats, durations: Floats) -> Floats:
    """For each pair of places with a link: the matrix's arc, if there is one, and then the links."""
    place = {
        each.id: place_of(instance, index)
        for index, each in enumerate(instance.places[: station_places(instance).start])
    }
    links = [
        (place[link.origin], place[link.destination], number, link.distance, link_duration(link))
        for number, link in enumerate(instance.links)
        if link.origin in place and link.destination in place
    ]
    ends = sorted({link[:2] for link in links})
    arcs = [(*pair, MATRIX, distances[pair], durations[pair]) for pair in ends if distances[pair] < inf]
    return np.array(arcs + links, dtype=float).reshape(-1, 5)


def _reordered(instance: Instance, matrix: Floats) -> Floats:
    depots = len(instance.depots)
    # One copy, since on a large instance these matrices are nearly all the memory.
    order = np.r_[0, depots : depots + len(instance.customers), :depots]
    reordered: Floats = matrix[np.ix_(order, order)]
    reordered[0] = reordered[:, 0] = 0
    return reordered


def _longest_route(instance: Instance, tables: list[_Tables]) -> float:
    """More than any route drives; `inf` if no arc is missing."""
    if all(each.distances.max() < inf for each in tables):
        return inf
    lengths = [values for each in tables for values in (each.distances, each.streets[:, 3])]
    longest_leg = max(values.max(initial=0, where=values < inf) for values in lengths) or 1.0
    most_legs = len(instance.customers) + 1 + max(route.most_trips for route in spec_of(instance).routes)
    return float(longest_leg) * most_legs


def _transposed(matrix: Floats) -> Floats:
    return matrix if np.array_equal(matrix, matrix.T) else np.ascontiguousarray(matrix.T)
