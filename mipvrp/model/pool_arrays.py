"""Many routes as a few flat arrays, which is what lets a pool hold millions."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from mipvrp.model.geometry import Floats, Ints
from mipvrp.model.network.arcs import MATRIX, Indices
from mipvrp.model.solution import Route

NO_LEG = -2
PER_VISIT = ("visits", "links")


@dataclass(frozen=True, kw_only=True)
class PooledRoute(Route):
    """A route with its share of the pool's objective, and the name of what found it."""

    cost: float
    source: str


@dataclass(frozen=True, eq=False)
class PoolArrays:
    """Route r visits the customer numbers `visits[offsets[r]:offsets[r + 1]]`.

    `links` has the link taken to each visit and `return_links` that of each route's way home: -1 for the matrix's
    arc, -2 for none. `sources` index the pool's `sources`. All but `visits` and `links` have an entry for each route.
    """

    lengths: Indices
    visits: Indices
    costs: Floats
    vehicle_types: Indices
    depots: Indices
    sources: Indices
    links: Indices
    return_links: Indices

    @property
    def offsets(self) -> Ints:
        """Where each route's visits begin, and where the last route's end."""
        return np.concatenate([[0], np.cumsum(self.lengths, dtype=np.int64)])


def pack(routes: Sequence[PooledRoute], sources: Sequence[str]) -> PoolArrays:
    """The arrays of some routes."""
    source_index = {name: index for index, name in enumerate(sources)}
    legs = [_legs(route) for route in routes]
    return PoolArrays(
        lengths=np.array([len(route.visits) for route in routes], np.int32),
        visits=np.fromiter(chain.from_iterable(route.visits for route in routes), np.int32),
        costs=np.array([route.cost for route in routes], float),
        vehicle_types=np.array([route.vehicle_type for route in routes], np.int32),
        depots=np.array([route.depot for route in routes], np.int32),
        sources=np.array([source_index[route.source] for route in routes], np.int32),
        links=np.fromiter(chain.from_iterable(links[:-1] for links in legs), np.int32),
        return_links=np.array([links[-1] for links in legs], np.int32),
    )


def unpack(arrays: PoolArrays, sources: Sequence[str], index: int, first_visit: int) -> PooledRoute:
    """One route of the arrays."""
    span = slice(first_visit, first_visit + int(arrays.lengths[index]))
    legs = [*arrays.links[span].tolist(), int(arrays.return_links[index])]
    links = tuple(None if leg == MATRIX else leg for leg in legs if leg != NO_LEG) if max(legs) >= 0 else None
    return PooledRoute(
        tuple(arrays.visits[span].tolist()),
        int(arrays.vehicle_types[index]),
        int(arrays.depots[index]),
        links=links,
        cost=float(arrays.costs[index]),
        source=sources[arrays.sources[index]],
    )


def select(arrays: PoolArrays, keep: NDArray[np.bool_]) -> PoolArrays:
    """The routes that a mask marks, in their order."""
    keep_visit = np.repeat(keep, arrays.lengths)
    names = [field.name for field in fields(arrays)]
    return PoolArrays(*(getattr(arrays, name)[keep_visit if name in PER_VISIT else keep] for name in names))


def cheapest(parts: Sequence[PoolArrays]) -> PoolArrays:
    """The cheapest route for each customer set and vehicle type among all parts; of equals, the first."""
    arrays = PoolArrays(
        *(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(PoolArrays))
    )
    if not len(arrays.costs):
        return arrays
    keys = _set_keys(arrays)
    order = np.lexsort((arrays.costs, arrays.vehicle_types, keys))
    keys, types = keys[order], arrays.vehicle_types[order]
    keep = np.ones(len(order), bool)
    keep[order[1:]] = (keys[1:] != keys[:-1]) | (types[1:] != types[:-1])
    return select(arrays, keep)


def _set_keys(arrays: PoolArrays) -> NDArray[np.uint64]:
    """A sum of random words, one for each customer.

    Among a million sets, the chance that any two share a key is 3e-8. That would drop a route, never spoil a proof.
    """
    words = np.random.default_rng(0).integers(2**64, size=int(arrays.visits.max()) + 1, dtype=np.uint64)
    return np.add.reduceat(words[arrays.visits], arrays.offsets[:-1])


def _legs(route: Route) -> list[int]:
    """The link of each leg, and always an entry for the way home."""
    if route.links is None:
        return [MATRIX] * (len(route.visits) + 1)
    legs = [MATRIX if link is None else link for link in route.links]
    return legs if len(legs) > len(route.visits) else [*legs, NO_LEG]
