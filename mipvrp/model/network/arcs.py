"""Arcs between the vertices of one vehicle type from one depot. Vertex 0 is that depot, and 1..n are the customers.

An arc may make calls on its way, at depots and at stations. A customer with several windows has arcs into each.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mipvrp.basics.arrays import Floats, Indices, Ints, Mask
from mipvrp.model.instance import Instance, Link, matrices
from mipvrp.model.parts import ALWAYS, Window
from mipvrp.model.solution import Route, calls_of, with_calls
from mipvrp.model.specs.building import spec_of

# In place of a link's number: the matrix's arc, and no leg at all.
MATRIX, NO_LEG = -1, -2

# The place and the link of each leg that an arc drives before its last.
Detour = tuple[tuple[int, int], ...]


class Call(NamedTuple):
    """A leg to one of the instance's places, and a `service` there that starts inside the `window`.

    With NO_LEG for its `link`, the vehicle is there already. A call that `reloads` ends a trip, and the next one's
    releases hold from the end of that call. One that `charges` is at a station, and its `service` leaves that out.
    """

    place: int
    link: int
    distance: float
    travel: float
    window: Window = ALWAYS
    service: float = 0.0
    reloads: bool = False
    charges: bool = False


# The calls that an arc makes between its two vertices.
Way = tuple[Call, ...]


def time_on(way: Way) -> float:
    """Until the end of its last call, without waiting."""
    return sum(call.travel + call.service for call in way)


def arrivals_on(way: Way) -> list[float]:
    """The time until each call, without waiting."""
    ends = accumulate(call.travel + call.service for call in way)
    return [end - call.service for end, call in zip(ends, way, strict=True)]


def latest_beginning(way: Way) -> float:
    """By the calls' closings alone."""
    return min((call.window[1] - arrival for call, arrival in zip(way, arrivals_on(way), strict=True)), default=inf)


def detour_of(way: Way) -> Detour:
    """What a route has to say about the calls."""
    return tuple((call.place, call.link) for call in way if call.link != NO_LEG)


@dataclass(frozen=True)
class Arcs:
    """Parallel arrays, and the `ways` that they share. The first of those has no calls.

    An arc makes the calls of `ways[via]`, and then drives to its head on `link`: an index into the instance's links,
    or MATRIX. `distance` and `travel` are of all its legs, and `travel`, at the type's speed, includes the calls'
    services. `window` is a position among the head's windows.
    """

    tail: Indices
    head: Indices
    link: Indices
    distance: Floats
    travel: Floats
    via: Indices
    window: Indices
    ways: tuple[Way, ...] = ((),)

    @classmethod
    def direct(cls, tail: Ints, head: Ints, link: Ints, distance: Floats, travel: Floats) -> "Arcs":
        """Arcs without calls, into each head's first window. The further arrays take no memory."""
        zeros = np.broadcast_to(np.int32(0), len(tail))
        tails, heads, links = (values.astype(np.int32) for values in (tail, head, link))
        return cls(tails, heads, links, distance, travel, zeros, zeros)

    def __len__(self) -> int:
        return len(self.tail)

    def __add__(self, other: "Arcs") -> "Arcs":
        renumbered = np.where(other.via, other.via + len(self.ways) - 1, 0).astype(np.int32)
        theirs = other._arrays | {"via": renumbered}
        joined: dict[str, Any] = {name: np.concatenate([own, theirs[name]]) for name, own in self._arrays.items()}
        return Arcs(**joined, ways=self.ways + other.ways[1:])

    def where(self, kept: Mask | Ints) -> "Arcs":
        size = len(self.tail[kept])
        chosen = {
            name: values[kept] if values.strides[0] or not size else np.broadcast_to(values[0], size)
            for name, values in self._arrays.items()
        }
        return Arcs(**chosen, ways=self.ways)

    def halves(self, per_vertex: Floats) -> Floats:
        """Spreads an amount per vertex over the arcs, half to each side, so that symmetry survives."""
        return (per_vertex[self.tail] + per_vertex[self.head]) / 2

    def by_way(self, measure: Callable[[Way], float]) -> NDArray[Any]:
        """A measure of each arc's calls. Where there are none, it takes no memory."""
        values = np.array([measure(way) for way in self.ways])
        return values[self.via] if len(values) > 1 else np.broadcast_to(values[0], len(self))

    @cached_property
    def reload_counts(self) -> Ints:
        """How many trips end on each arc."""
        return self.by_way(lambda way: sum(call.reloads for call in way))

    @cached_property
    def reloads(self) -> Mask:
        return np.asarray(self.reload_counts > 0)

    @cached_property
    def detours(self) -> Mask:
        """Whether each arc drives more than one leg."""
        return self.by_way(lambda way: bool(detour_of(way)))

    @property
    def last_travel(self) -> Floats:
        """The time of each arc's last leg."""
        return np.asarray(np.maximum(self.travel - self.by_way(time_on), 0))

    @property
    def back(self) -> Ints:
        """The link of each arc's first leg if it has several, and else NO_LEG."""
        return self.by_way(lambda way: next((link for _, link in detour_of(way)), NO_LEG))

    @property
    def _arrays(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("tail", "head", "link", "distance", "travel", "via", "window")}


def link_duration(link: Link) -> float:
    """A link without a duration takes its distance."""
    return link.distance if link.duration is None else link.duration


class PlacedLegs(NamedTuple):
    """A leg for each arc, between the instance's places. Its entries mean nothing unless it `arrives` somewhere.

    One that arrives is also `driven`, but at an open start.
    """

    origins: Ints
    destinations: Ints
    distances: Floats
    arrives: Mask
    driven: Mask

    def of(self, matrix: Floats) -> Floats:
        """Each leg's entry of a matrix over the places; 0 if it is not driven."""
        return np.where(self.driven, matrix[self.origins, self.destinations], 0.0)


def placed_legs(instance: Instance, kind: int, depot: int, arcs: Arcs) -> list[PlacedLegs]:
    """The arcs' legs in order: to their first calls, to their second calls and so on, and last to their heads."""
    spec, before_customers = spec_of(instance).routes[kind], len(instance.depots) - 1
    end = spec.end_from(depot)
    origins = np.where(arcs.tail, arcs.tail + before_customers, depot).astype(np.int64)
    legs = []
    to_calls = [[call for call in way if call.link != NO_LEG] for way in arcs.ways]
    for position in range(max(map(len, to_calls))):
        rows = [
            (calls[position].place, calls[position].distance) if calls[position:] else (-1, 0) for calls in to_calls
        ]
        places, distances = np.array(rows, float)[arcs.via].T
        driven = places >= 0
        destinations = np.where(driven, places.astype(np.int64), origins)
        legs.append(PlacedLegs(origins, destinations, distances, driven, driven))
        origins = destinations

    heads = np.where(arcs.head, arcs.head + before_customers, depot if end is None else end).astype(np.int64)
    arrives = (arcs.head > 0) | spec.returns
    driven = arrives & ((arcs.tail > 0) | spec.leaves)
    distances = np.where(driven, matrices(instance, instance.vehicle_types[kind])[0][origins, heads], 0.0)
    on_links = arcs.link >= 0
    distances[on_links] = np.array([link.distance for link in instance.links])[arcs.link[on_links]]
    return [*legs, PlacedLegs(origins, heads, distances, arrives, driven)]


def route_along(
    instance: Instance,
    kind: int,
    depot: int,
    visits: Sequence[int],
    links: Sequence[int],
    quantities: Sequence[float] = (),
    detours: Sequence[Detour] = (),
) -> Route:
    """The route whose arcs have these links and detours, the way home included."""
    calls = [(after, place) for after, detour in enumerate(detours) for place, _ in detour]
    legs = links
    if calls and links:
        legs = [leg for detour, last in zip(detours, links, strict=True) for _, leg in (*detour, (0, last))]
    legs = legs if spec_of(instance).routes[kind].returns else legs[:-1]
    chosen = tuple(None if link == MATRIX else link for link in legs) if instance.links else None
    route = Route(tuple(visits), kind, depot, tuple(quantities) or None, chosen or None)
    return with_calls(route, calls, len(instance.depots)) if calls else route


def ways_of(route: Route) -> list[tuple[int, Detour]]:
    """The link and the detour of each of a route's arcs, the way home included."""
    legs, calls = iter(MATRIX if link is None else link for link in route.links or ()), calls_of(route)
    ways = []
    for stop in range(len(route.visits) + 1):
        detour = tuple((place, next(legs, MATRIX)) for after, place in calls if after == stop)
        ways.append((next(legs, MATRIX), detour))
    return ways
