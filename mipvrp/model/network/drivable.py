"""The arcs that one vehicle type may drive from one depot: the direct ones, and those by way of depots or stations."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from mipvrp.basics.arrays import Ints
from mipvrp.basics.stopping import heed_limits
from mipvrp.model.instance import Instance, customer_places, matrices
from mipvrp.model.network.arcs import MATRIX, NO_LEG, Arcs, Call, Way, link_duration, time_on
from mipvrp.model.network.stations import ByStations
from mipvrp.model.specs.building import spec_of

# In place of a place: where an open route starts or ends, at no distance from any other.
NOWHERE = -1


def drivable_arcs(instance: Instance, kind: int, depot: int) -> Arcs:
    """The matrix's arcs, the links and the reloads. At an open end, a route has an arc that takes nothing."""
    spec = spec_of(instance).routes[kind]
    end, customers = spec.end_from(depot), np.array(customer_places(instance), int)
    origins = np.r_[depot if spec.leaves else NOWHERE, customers]
    destinations = np.r_[NOWHERE if end is None else end, customers]
    arcs = _Hops(instance, kind, origins, from_start=True).to(destinations, to_end=True)
    loading = _loading(instance, kind, depot) if spec.leaves else ()
    if loading:
        arcs = arcs_after([0], [loading], arcs.where(arcs.tail == 0)) + arcs.where(arcs.tail > 0)
    if spec.most_trips > 1:
        for reloads in _Reloads(instance, kind, depot, origins, destinations).arcs():
            arcs += reloads

    barred = np.zeros(len(origins), bool)
    barred[spec.barred] = True
    arcs = arcs.where((arcs.tail != arcs.head) & ~barred[arcs.tail] & ~barred[arcs.head])
    counts = np.array(list(map(len, spec.clock.windows)))
    if counts.max() == 1:
        return arcs
    copies = np.repeat(np.arange(len(arcs)), counts[arcs.head])
    window = np.arange(len(copies)) - np.searchsorted(copies, copies)
    return replace(arcs.where(copies), window=window.astype(np.int32))


def legs_between(instance: Instance, kind: int, origins: Ints, destinations: Ints) -> Arcs:
    """The matrix's arcs and the links between some places. A tail or a head is a position among those."""
    vehicle = instance.vehicle_types[kind]
    distance, duration = (matrix[np.ix_(origins, destinations)] for matrix in matrices(instance, vehicle))
    for matrix in (distance, duration):
        matrix[origins == NOWHERE] = matrix[:, destinations == NOWHERE] = 0
    tail, head = np.nonzero(np.isfinite(distance))
    table = [tail, head, np.full(len(tail), MATRIX), distance[tail, head], duration[tail, head]]

    tails, heads = (
        {instance.places[place].id: k for k, place in enumerate(ends.tolist()) if place != NOWHERE}
        for ends in (origins, destinations)
    )
    links = [
        (tails[x.origin], heads[x.destination], index, x.distance, link_duration(x))
        for index, x in enumerate(instance.links)
        if x.origin in tails and x.destination in heads
    ]
    if links:
        table = [np.r_[old, new] for old, new in zip(table, zip(*links, strict=True), strict=True)]
    return Arcs.direct(table[0], table[1], table[2], table[3], table[4] / spec_of(instance).routes[kind].speed)


def arcs_after(tails: Sequence[int], ways: Sequence[Way], onward: Arcs) -> Arcs:
    """Each way from its tail, followed by each of the arcs `onward` from the place where they all end."""
    first, second = np.repeat(np.arange(len(ways)), len(onward)), np.tile(np.arange(len(onward)), len(ways))
    distances = np.array([sum(call.distance for call in way) for way in ways])
    times, last = np.array([time_on(way) for way in ways]), onward.where(second)
    pairs, via = np.unique(first * len(onward.ways) + last.via, return_inverse=True)
    joined = (ways[own] + onward.ways[other] for own, other in zip(*np.divmod(pairs, len(onward.ways)), strict=True))
    return replace(
        last,
        tail=np.array(tails, np.int32)[first],
        distance=distances[first] + last.distance,
        travel=times[first] + last.travel,
        via=(via + 1).astype(np.int32),
        ways=((), *joined),
    )


class _Hops:
    """The arcs from some places that call at no depot: single legs, and the ways through stations."""

    def __init__(self, instance: Instance, kind: int, origins: Ints, from_start: bool = False) -> None:
        self._legs_between, self._origins = partial(legs_between, instance, kind), origins
        self._by_stations = (
            ByStations(instance, kind, self._legs_between, origins, from_start) if instance.stations else None
        )

    def to(self, destinations: Ints, to_end: bool = False) -> Arcs:
        legs = self._legs_between(self._origins, destinations)
        return self._by_stations.to(destinations, legs, to_end) if self._by_stations else legs


def _loading(instance: Instance, kind: int, depot: int) -> Way:
    """The service with which a trip from a depot begins, if it takes any time."""
    loading = spec_of(instance).routes[kind].clock.loading
    return (Call(depot, NO_LEG, 0.0, 0.0, service=loading[depot]),) if loading and loading[depot] else ()


class _Chain(NamedTuple):
    """Reloads in a row after the vertex `tail`. The last of them is reached from the place `before`."""

    tail: int
    before: int
    calls: Way


class _Reloads:
    """With empty trips, an arc may reload several times, and so may the first arc of a route and the last.

    No arc passes through a depot that shortens nothing, or comes back to one but from a new station: waiting does as
    much.
    """

    def __init__(self, instance: Instance, kind: int, depot: int, origins: Ints, destinations: Ints) -> None:
        self._instance, self._kind, self._depot = instance, kind, depot
        self._origins, self._destinations = origins, destinations
        self._spec = spec = spec_of(instance).routes[kind]
        self._depots = np.array(spec.reload_depots or (depot,))
        self._tells_legs_apart = bool(spec.levels or spec.clock.speeds or instance.stations) or any(
            each.per_leg is not None for each in spec.sums
        )

    def arcs(self) -> Iterator[Arcs]:
        """The arcs whose last reload is at each depot in turn."""
        chains, may_end = self._chains(), self._spec.empty_trips and self._spec.returns
        for depot in self._depots.tolist():
            own = [chain for chain in chains if chain.calls[-1].place == depot]
            onward = _Hops(self._instance, self._kind, np.array([depot])).to(self._destinations, to_end=True)
            yield self._followed_by(own, onward.where(onward.head > 0))
            for home in np.flatnonzero(onward.head == 0) if may_end else ():
                end, leg = self._destinations[0], onward.where(np.array([home]))
                useful = [chain for chain in own if self._may_help(chain, end, leg.distance[0], leg.travel[0])]
                yield self._followed_by(useful, leg)

    def _followed_by(self, chains: list[_Chain], onward: Arcs) -> Arcs:
        return arcs_after([chain.tail for chain in chains], [self._with_loading(chain) for chain in chains], onward)

    def _with_loading(self, chain: _Chain) -> Way:
        way = () if chain.tail else _loading(self._instance, self._kind, self._depot)
        for call in chain.calls:
            way += (call, *_loading(self._instance, self._kind, call.place)) if call.reloads else (call,)
        return way

    def _chains(self) -> list[_Chain]:
        spec = self._spec
        may_begin = spec.empty_trips and spec.leaves
        from_vertices = self._reloads_from(self._origins, from_start=True)
        chains = [_Chain(tail, self._origins[tail], calls) for tail, calls in from_vertices if tail or may_begin]
        between_depots = self._reloads_from(self._depots) if spec.empty_trips else []
        # The list grows while it is read.
        for chain in chains:
            heed_limits()
            here, reloads = chain.calls[-1].place, sum(call.reloads for call in chain.calls)
            for origin, calls in between_depots if reloads < spec.most_trips - 1 else ():
                last = calls[-1]
                goes_on = self._depots[origin] == here and not _is_idle_return(chain.calls, calls)
                if goes_on and self._may_help(chain, last.place, last.distance, last.travel):
                    chains.append(_Chain(chain.tail, here, chain.calls + calls))
        return chains

    def _reloads_from(self, origins: Ints, from_start: bool = False) -> list[tuple[int, Way]]:
        """The calls up to each reload, after the position of the place from which it is reached."""
        hops, clock = _Hops(self._instance, self._kind, origins, from_start).to(self._depots), self._spec.clock
        distances = np.maximum(hops.distance - hops.by_way(lambda way: sum(call.distance for call in way)), 0)
        columns = hops.tail, hops.via, self._depots[hops.head], hops.link, distances, hops.last_travel
        return [
            (
                tail,
                (
                    *hops.ways[via],
                    Call(depot, link, distance, travel, clock.depot_windows[depot], clock.reload_time, reloads=True),
                ),
            )
            for tail, via, depot, link, distance, travel in zip(*(column.tolist() for column in columns), strict=True)
        ]

    def _may_help(self, chain: _Chain, following: int, distance: float, travel: float) -> bool:
        """Whether a chain's last reload can be better than the matrix's arc, on the way to a `following` depot."""
        vehicle, call = self._instance.vehicle_types[self._kind], chain.calls[-1]
        straight, duration = (matrix[chain.before, following] for matrix in matrices(self._instance, vehicle))
        is_short_cut = call.distance + distance < straight or call.travel + travel < duration / self._spec.speed
        return bool(is_short_cut or self._tells_legs_apart)


def _is_idle_return(earlier: Way, calls: Way) -> bool:
    """Whether some calls end at a depot that has been passed, and not by way of a new station."""
    passed = {call.place for call in earlier}
    return calls[-1].place in passed and (len(calls) == 1 or calls[-2].place in passed)
