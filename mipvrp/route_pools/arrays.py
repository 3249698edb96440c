"""Many routes as a few flat arrays, which is what lets a pool hold millions."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mipvrp.basics.arrays import Floats, Indices, Ints
from mipvrp.model.instance import Instance
from mipvrp.model.network.arcs import MATRIX, ways_of
from mipvrp.model.network.arcs import NO_LEG as NO_LEG
from mipvrp.model.solution import Route, calls_of
from mipvrp.model.specs.building import spec_of

PER_VISIT = ("visits", "links", "quantities", "reloads")
PER_CALL = ("call_stops", "call_places", "call_links", "call_reloads")
OPTIONAL = ("quantities", "reloads", "call_counts", *PER_CALL)


@dataclass(frozen=True, kw_only=True)
class PooledRoute(Route):
    """A route of a pool: a `Route` with its cost and its source.

    Attributes
    ----------
    cost : float
        The route's share of the pool's objective, in the instance's units; or the cost that you gave it.
    source : str
        The name of what found the route.
    """

    cost: float
    source: str


@dataclass(frozen=True, eq=False)
class PoolArrays:
    """A pool's routes as flat, read-only arrays. Route r visits `visits[offsets[r]:offsets[r + 1]]`.

    Attributes
    ----------
    lengths : ndarray of int
        How many customers each route visits.
    visits : ndarray of int
        The customer numbers, from 1, of one route after another.
    costs : ndarray of float
        Each route's share of the pool's objective, or the cost that you gave it.
    vehicle_types, depots : ndarray of int
        Each route's vehicle type and depot, from 0.
    sources : ndarray of int
        For each route, an index into the pool's `sources`.
    links : ndarray of int
        For each visit, the parallel link taken to it, or -1 for the matrix's arc.
    return_links : ndarray of int
        The same for each route's way home; -2 if an open route with links has none.
    quantities : ndarray of float or None
        With split deliveries, the load left at each visit.
    reloads : ndarray of int or None
        If a vehicle may make several trips: for each visit that follows a reload, the link taken back to the depot or
        -1, as in `links`; for any other visit, -2.
    call_counts : ndarray of int or None
        If routes may need a `via`: how many calls each makes between its visits, reloads included.
    call_stops, call_places, call_links, call_reloads : ndarray of int or None
        For those calls, route after route: the visits made by then, the place, the link taken to it, and 1 for a
        reload or 0 for a station.
    """

    lengths: Indices
    visits: Indices
    costs: Floats
    vehicle_types: Indices
    depots: Indices
    sources: Indices
    links: Indices
    return_links: Indices
    quantities: Floats | None = None
    reloads: Indices | None = None
    call_counts: Indices | None = None
    call_stops: Indices | None = None
    call_places: Indices | None = None
    call_links: Indices | None = None
    call_reloads: Indices | None = None

    @property
    def offsets(self) -> Ints:
        """Where each route's visits begin, and where the last route's end."""
        return np.concatenate([[0], np.cumsum(self.lengths, dtype=np.int64)])


def stored(arrays: PoolArrays) -> dict[str, Any]:
    """The arrays that are there, by name."""
    return {name: array for name, array in vars(arrays).items() if array is not None}


def optional_arrays(instance: Instance) -> set[str]:
    """Which of the arrays that a pool may lack this instance's has."""
    routes = spec_of(instance).routes
    needs_via = bool(instance.stations) or any(route.reload_depots or route.empty_trips for route in routes)
    needed = {
        **dict.fromkeys(("call_counts", *PER_CALL), needs_via),
        "quantities": spec_of(instance).divisible,
        "reloads": any(vehicle.max_trips > 1 for vehicle in instance.vehicle_types),
    }
    return {name for name in needed if needed[name]}


def pack(routes: Sequence[Route], costs: ArrayLike, sources: ArrayLike, instance: Instance) -> PoolArrays:
    """The arrays of some routes, each with a cost and the index of its source."""
    legs, wanted = [_legs(route) for route in routes], optional_arrays(instance)
    quantities = chain.from_iterable(route.quantities or () for route in routes)
    depots = len(instance.depots)
    reloads = (
        next((link for place, link in detour if place < depots and stop), NO_LEG)
        for route in routes
        for stop, (_, detour) in enumerate(ways_of(route)[:-1])
    )
    return PoolArrays(
        lengths=np.array([len(route.visits) for route in routes], np.int32),
        visits=np.fromiter(chain.from_iterable(route.visits for route in routes), np.int32),
        costs=np.array(costs, float),
        vehicle_types=np.array([route.vehicle_type for route in routes], np.int32),
        depots=np.array([route.depot for route in routes], np.int32),
        sources=np.array(sources, np.int32),
        links=np.fromiter(chain.from_iterable(links[:-1] for links in legs), np.int32),
        return_links=np.array([links[-1] for links in legs], np.int32),
        quantities=np.fromiter(quantities, float) if "quantities" in wanted else None,
        reloads=np.fromiter(reloads, np.int32) if "reloads" in wanted else None,
        **(_call_arrays(routes, depots) if "call_counts" in wanted else {}),
    )


def _call_arrays(routes: Sequence[Route], depots: int) -> dict[str, Any]:
    by_route = [
        [
            (stop, place, link, place < depots)
            for stop, (_, detour) in enumerate(ways_of(route))
            for place, link in detour
        ]
        for route in routes
    ]
    columns = np.array(list(chain(*by_route)), np.int32).reshape(-1, len(PER_CALL)).T.copy()
    return {"call_counts": np.array(list(map(len, by_route)), np.int32), **dict(zip(PER_CALL, columns, strict=True))}


def unpack(arrays: PoolArrays, sources: Sequence[str], index: int, first_visit: int) -> PooledRoute:
    """One route of the arrays."""
    span = slice(first_visit, first_visit + int(arrays.lengths[index]))
    calls = _calls(arrays, index, span)
    last_legs = enumerate([*arrays.links[span].tolist(), int(arrays.return_links[index])])
    legs = [link for stop, last in last_legs for link in (*(own for after, _, own, _ in calls if after == stop), last)]
    trip_ends = [0, *(after for after, _, _, reloads in calls if reloads), int(arrays.lengths[index])]
    needs_via = any(place != arrays.depots[index] for _, place, _, _ in calls)
    links = tuple(None if leg == MATRIX else leg for leg in legs if leg != NO_LEG) if max(legs) >= 0 else None
    return PooledRoute(
        tuple(arrays.visits[span].tolist()),
        int(arrays.vehicle_types[index]),
        int(arrays.depots[index]),
        None if arrays.quantities is None else tuple(arrays.quantities[span].tolist()),
        links=links,
        trips=None if arrays.reloads is None else tuple(np.diff(trip_ends).tolist()),
        via=tuple((after, place) for after, place, _, _ in calls) if needs_via else None,
        cost=float(arrays.costs[index]),
        source=sources[arrays.sources[index]],
    )


def _calls(arrays: PoolArrays, index: int, span: slice) -> list[tuple[int, int, int, int]]:
    """The entries of PER_CALL for each call of the route with the visits in `span`."""
    if arrays.call_counts is not None:
        first = int(arrays.call_counts[:index].sum())
        columns = (getattr(arrays, name)[first : first + arrays.call_counts[index]].tolist() for name in PER_CALL)
        return list(zip(*columns, strict=True))
    backs = [] if arrays.reloads is None else arrays.reloads[span].tolist()
    return [(stop, int(arrays.depots[index]), link, 1) for stop, link in enumerate(backs) if link != NO_LEG]


def entries_per_route(arrays: PoolArrays, name: str) -> Indices | None:
    """How many entries each route has in one of the arrays; None for one each."""
    if name in PER_VISIT:
        return arrays.lengths
    return arrays.call_counts if name in PER_CALL else None


def select(arrays: PoolArrays, keep: NDArray[np.bool_]) -> PoolArrays:
    """The routes that a mask marks, in their order."""
    chosen = dict.fromkeys(PER_VISIT, np.repeat(keep, arrays.lengths))
    if arrays.call_counts is not None:
        chosen |= dict.fromkeys(PER_CALL, np.repeat(keep, arrays.call_counts))
    return PoolArrays(**{name: array[chosen.get(name, keep)] for name, array in stored(arrays).items()})


def take(arrays: PoolArrays, indices: Ints, offsets: Ints) -> PoolArrays:
    """The routes at some indices, in the order of those. `offsets` are those of the arrays."""
    chosen = dict.fromkeys(PER_VISIT, _runs(offsets[indices], arrays.lengths[indices]))
    if arrays.call_counts is not None:
        firsts = np.cumsum(arrays.call_counts, dtype=np.int64) - arrays.call_counts
        chosen |= dict.fromkeys(PER_CALL, _runs(firsts[indices], arrays.call_counts[indices]))
    return PoolArrays(**{name: array[chosen.get(name, indices)] for name, array in stored(arrays).items()})


def _runs(firsts: Ints, lengths: Indices) -> Ints:
    """Runs of consecutive positions, end to end."""
    ends = np.cumsum(lengths, dtype=np.int64)
    return np.asarray(np.repeat(firsts - (ends - lengths), lengths) + np.arange(lengths.sum(dtype=np.int64)))


def leading(parts: Sequence[PoolArrays], ranks: Sequence[Ints], most: int, by_depot: bool) -> PoolArrays:
    """As `cheapest`, for only the `most` pairs of customer set and vehicle type whose routes rank first."""
    arrays = _joined(parts)
    if len(arrays.costs) <= most:
        return cheapest([arrays], by_depot)
    # Adding the type keeps the keys as unlikely to collide as they were.
    _, pair = np.unique(_set_keys(arrays, by_depot) + arrays.vehicle_types.astype(np.uint64), return_inverse=True)
    _, first_place = np.unique(pair[np.argsort(np.concatenate(ranks), kind="stable")], return_index=True)
    return cheapest([select(arrays, np.isin(pair, np.argsort(first_place)[:most]))], by_depot)


def cheapest(parts: Sequence[PoolArrays], by_depot: bool, keep_orders: bool = False) -> PoolArrays:
    """The cheapest route for each customer set and vehicle type among all parts; of equals, the first.

    With `keep_orders`, a route stands in only for a copy of itself.
    """
    arrays = _joined(parts)
    if not len(arrays.costs):
        return arrays
    keys = _route_keys(arrays) if keep_orders else _set_keys(arrays, by_depot)
    order = np.lexsort((arrays.costs, arrays.vehicle_types, keys))
    keys, types = keys[order], arrays.vehicle_types[order]
    keep = np.ones(len(order), bool)
    keep[order[1:]] = (keys[1:] != keys[:-1]) | (types[1:] != types[:-1])
    return select(arrays, keep)


def _joined(parts: Sequence[PoolArrays]) -> PoolArrays:
    return PoolArrays(**{name: np.concatenate([getattr(part, name) for part in parts]) for name in stored(parts[0])})


def _set_keys(arrays: PoolArrays, by_depot: bool) -> NDArray[np.uint64]:
    """A sum of random words, one for each customer. Routes that leave other quantities count as other sets.

    So do those from other depots, `by_depot`.
    Among a million sets, the chance that any two share a key is 3e-8. That would drop a route, never spoil a proof.
    """
    words = np.random.default_rng(0).integers(2**64, size=int(arrays.visits.max()) + 1, dtype=np.uint64)
    per_visit = words[arrays.visits]
    if arrays.quantities is not None:
        # The bits of a round number end in zeros, which the product would not mix.
        bits = (arrays.quantities + 0.0).view(np.uint64)
        per_visit = per_visit * ((bits ^ bits >> 32) << 1 | 1)
    keys: NDArray[np.uint64] = np.add.reduceat(per_visit, arrays.offsets[:-1])
    # No customer has word 0.
    return keys + words[0] * arrays.depots.astype(np.uint64) if by_depot else keys


def _route_keys(arrays: PoolArrays) -> NDArray[np.uint64]:
    """Likewise, of all that a route does: a random word for each entry's array and its place in the route."""
    random, routes = np.random.default_rng(0), len(arrays.costs)
    keys = np.zeros(routes, np.uint64)
    for name, array in stored(arrays).items():
        if name in ("costs", "sources"):
            continue
        counts = entries_per_route(arrays, name)
        counts = np.ones(routes, np.int32) if counts is None else counts
        places = _runs(np.zeros(routes, np.int64), counts)
        words = random.integers(2**64, size=int(counts.max()), dtype=np.uint64)
        bits = (array + 0.0).view(np.uint64)
        # Round numbers, as doubles, end in 40 zeros and more.
        mixed = bits ^ bits >> 26 ^ bits >> 52
        np.add.at(keys, np.repeat(np.arange(routes), counts), words[places] * (mixed << 1 | 1))
    return keys


def _legs(route: Route) -> list[int]:
    """The link of the leg to each visit, and always an entry for the way home."""
    if route.links is None:
        return [MATRIX] * (len(route.visits) + 1)
    legs = [link for link, _ in ways_of(route)]
    is_open = len(route.links) < len(route.visits) + len(calls_of(route)) + 1
    return [*legs[:-1], NO_LEG] if is_open else legs
