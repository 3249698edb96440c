"""Ways through a network. Shortest ones stand in for the triangle inequality wherever a rule needs a least amount."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats, Indices, Ints
from mipvrp.basics.stopping import heed_limits
from mipvrp.model.instance import Instance, matrices, station_places
from mipvrp.model.network.arcs import link_duration

# Up to here, `earliest_starts` finds all shortest paths sooner than SciPy is imported.
_FEW_PLACES = 600
# Beyond this, the paths between all places take longer than they save.
MOST_FOR_ALL_PATHS = 600
# Sweeps over all arcs at once. Where the triangle inequality nearly holds, a few are enough.
_MOST_SWEEPS = 8


def profiles(instance: Instance) -> list[tuple[Floats, Floats]]:
    """The distinct pairs of distances and durations on which the vehicle types drive."""
    pairs = (matrices(instance, vehicle) for vehicle in instance.vehicle_types)
    return list({id(pair): pair for pair in pairs}.values())


def cheapest_arcs(instance: Instance, per_distance: float, per_duration: float) -> Floats:
    """The least weighted length of an arc or link between each two places, for any vehicle; `inf` if there is none.

    It may pass through stations, which are then left out.
    """
    lengths, stations = cheapest_legs(instance, per_distance, per_duration), station_places(instance)
    if not stations:
        return lengths
    return all_shortest_paths(lengths, dict.fromkeys(stations, 0.0))[: stations.start, : stations.start]


def cheapest_legs(instance: Instance, per_distance: float, per_duration: float) -> Floats:
    """The same for single legs, those to and from stations included."""
    lengths: Floats | None = None
    for distances, durations in profiles(instance):
        heed_limits()
        with np.errstate(invalid="ignore"):
            own = per_distance * distances + per_duration * durations
        own[np.isnan(own)] = inf
        lengths = own if lengths is None else np.minimum(lengths, own)
    assert lengths is not None
    for link in instance.links:
        pair = instance.place_index[link.origin], instance.place_index[link.destination]
        lengths[pair] = min(lengths[pair], per_distance * link.distance + per_duration * link_duration(link))
    return lengths


def shortest_paths(lengths: Floats, origins: Sequence[int]) -> Floats:
    """The length of the way to each place from its nearest origin. In the matrix, 0 is an arc and `inf` is none."""
    size = len(lengths)
    if size <= _FEW_PLACES:
        # A new vertex 0 leads to the origins.
        extended = np.pad(lengths, (1, 0), constant_values=inf)
        extended[0, np.add(origins, 1)] = 0
        tails, heads = (ends.astype(np.int32) for ends in np.nonzero(extended < inf))
        return earliest_starts(tails, heads, extended[tails, heads], np.zeros(size + 1))[1:]
    heed_limits()
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    # Every entry is stored, since SciPy takes a 0 in a dense matrix for no arc.
    places = np.arange(size + 1, dtype=np.int32)
    graph = csr_array((lengths.ravel(), np.tile(places[:-1], size), size * places))
    return np.asarray(dijkstra(graph, indices=origins, min_only=True))


def all_shortest_paths(lengths: Floats, stops: Mapping[int, float]) -> Floats:
    """Between each two places, by way of any `stops`, each of which adds its amount. This is Floyd and Warshall's."""
    least = lengths.copy()
    for via, amount in stops.items():
        heed_limits()
        np.minimum(least, least[:, via, None] + least[via] + amount, out=least)
    return least


def earliest_starts(tails: Indices, heads: Indices, use: Floats, opens: Floats, closes: Floats | None = None) -> Floats:
    """The least time, or other resource, at each vertex by any way from vertex 0; `inf` where none is in time.

    A way waits until each vertex `opens`. With tails and heads exchanged, this looks from the end of a route.
    """
    earliest: Floats = np.full(len(opens), inf)
    earliest[0] = opens[0]

    def improved_by(arcs: slice | Ints) -> Indices:
        heed_limits()
        ends = heads[arcs]
        start = np.maximum(earliest[tails[arcs]] + use[arcs], opens[ends])
        better = (ends > 0) & (start < earliest[ends])
        if closes is not None:
            better &= start <= closes[ends]
        np.minimum.at(earliest, ends[better], start[better])
        return ends[better]

    for _ in range(_MOST_SWEEPS):
        if not len(improved_by(slice(None))):
            return earliest
    # Where the best ways have many legs, take the vertices in order, and so each arc once more.
    by_tail = np.split(np.argsort(tails, kind="stable"), np.bincount(tails, minlength=len(opens)).cumsum())
    waiting = earliest < inf
    while waiting.any():
        vertex = np.where(waiting, earliest, inf).argmin()
        waiting[vertex] = False
        waiting[improved_by(by_tail[vertex])] = True
    return earliest


def tours_on_edges(edges: Iterable[tuple[int, int, int]]) -> list[tuple[int, ...]]:
    """The visits of each tour from vertex 0, given two ends and a count for each edge. Subtours are left out."""
    neighbours: dict[int, list[int]] = defaultdict(list)
    for a, b, times in edges:
        neighbours[a] += [b] * times
        neighbours[b] += [a] * times
    tours = []
    while neighbours[0]:
        path = [0]
        while (len(path) == 1 or path[-1]) and neighbours[path[-1]]:
            path.append(neighbours[path[-1]].pop())
            neighbours[path[-1]].remove(path[-2])
        tours.append(tuple(path[1:-1]))
    return tours
