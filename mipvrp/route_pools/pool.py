"""A pool of verified routes."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import compress, islice
from typing import TYPE_CHECKING, Any, Literal, SupportsIndex, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mipvrp.basics.arrays import Floats, Ints
from mipvrp.basics.checks import amount, flag, named, of_type, shown, text
from mipvrp.basics.errors import InputError
from mipvrp.io.files.paths import File
from mipvrp.io.plans.given_plans import Routes, streamed_routes
from mipvrp.model.duals import checked_duals
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective
from mipvrp.model.solution import Route
from mipvrp.model.verification.batch_verifier import route_values
from mipvrp.model.verification.verifier import check_route
from mipvrp.route_pools import algebra
from mipvrp.route_pools.arrays import (
    PoolArrays,
    PooledRoute,
    cheapest,
    leading,
    optional_arrays,
    pack,
    stored,
    take,
    unpack,
)
from mipvrp.route_pools.header import PoolHeader
from mipvrp.route_pools.indices import checked_index, checked_indices
from mipvrp.route_pools.same_problem import problem_digest

if TYPE_CHECKING:
    from scipy.sparse import csr_array

logger = logging.getLogger(__name__)

# Routes are verified so many at a time, and their batches joined when the arrays are needed or so many have gathered.
_BATCH, _MOST_WAITING = 20_000, 1000
# Fewer go together where a time limit is watched between batches.
_SMALL_BATCH = 2000
# How many of the invalid routes of one call are explained.
_EXPLAINED = 10


class RoutePool:
    """The cheapest verified route for each set of customers and vehicle type, or with `keep_orders` every route.

    `len(pool)` counts the routes, and iterating gives each as a `PooledRoute`. `pool[r]` is route r, from 0; a slice,
    an index array or a mask gives a new pool, as `filter` does. Routes are in the order in which they were added, the
    same in every method. A cheaper order of a set replaces the old one and goes to the end, so `add` may move routes.

    With split deliveries a route keeps its `quantities`, and routes that differ in those are all kept.
    Where depots have an `opening_cost` or a `capacity`, each depot keeps its own routes.

    Parameters
    ----------
    instance : Instance
        The instance whose routes the pool holds. It starts empty.
    objective : str, optional
        What a route's cost measures, named as for `solve`; "cost" by default.
    weights : sequence of float, optional
        The weights of cost, time, duration and vehicles, for the objective "weighted".
    keep_orders : bool, optional
        Whether to keep every distinct route, and so several orders of one set of customers.

    Attributes
    ----------
    sources : tuple of str
        The names under which routes were added.
    """

    def __init__(
        self,
        instance: Instance,
        objective: str | None = None,
        weights: Sequence[float] | None = None,
        *,
        keep_orders: bool = False,
    ) -> None:
        named("instance", of_type(Instance), instance)
        header = PoolHeader.of(instance, Objective.named(objective, weights), named("keep_orders", flag, keep_orders))
        self._hold(header, (), pack([], [], [], instance), instance)
        self._verified = True

    def _hold(self, header: PoolHeader, sources: Sequence[str], arrays: PoolArrays, instance: Instance | None) -> None:
        self._header, self._instance, self._arrays = header, instance, arrays
        self.sources: tuple[str, ...] = tuple(sources)
        self._waiting: list[PoolArrays] = []
        self._offsets: Ints | None = None
        # Whether this process has verified every route. A file can say anything.
        self._verified = False

    def __len__(self) -> int:
        return len(self.arrays().costs)

    def __iter__(self) -> Iterator[PooledRoute]:
        arrays, sources = self.arrays(), self.sources
        return (unpack(arrays, sources, index, first) for index, first in enumerate(arrays.offsets[:-1].tolist()))

    @overload
    def __getitem__(self, key: int | np.integer[Any]) -> PooledRoute: ...
    @overload
    def __getitem__(self, key: slice | Sequence[int] | NDArray[Any]) -> "RoutePool": ...
    def __getitem__(self, key: Any) -> "PooledRoute | RoutePool":
        if isinstance(key, slice):
            return self.filter(np.arange(len(self))[key])
        if isinstance(key, SupportsIndex) and np.ndim(key) == 0:  # type: ignore[arg-type]
            index = checked_index(key, len(self))
            return unpack(self.arrays(), self.sources, index, int(self._route_offsets()[index]))
        return self.filter(key)

    def __repr__(self) -> str:
        return f"<RoutePool of {len(self)} routes for {self._header.name!r}>"

    def add(self, routes: Routes | File, source: str = "user", *, costs: ArrayLike | None = None) -> int:
        """Verifies routes and keeps the valid ones. One call with many routes is much faster than many calls.

        An invalid route is logged and dropped. Of routes with the same customers and type, the cheapest stays.

        Parameters
        ----------
        routes : path, Result or iterable of routes
            Routes in any form that `verify` takes, or an array with a flat tour in each row. A list of customer numbers
            has the first vehicle type and depot.
        source : str, optional
            The name that the routes carry.
        costs : array_like, optional
            Your own cost for each route, of 0 or more. A pool has those for all its routes or for none.

        Returns
        -------
        int
            How many of the routes are valid, whether or not the pool had them.

        Raises
        ------
        InputError
            If something is no route at all, if the costs do not fit the routes or the pool, or if the pool was loaded
            without its instance.
        """
        if self._instance is None:
            raise InputError("this pool was loaded without its instance, so it cannot verify new routes")
        if (costs is not None) != self._header.own_costs and len(self):
            has, mend = ("has", "give costs") if costs is None else ("has no", "first call with_costs")
            raise InputError(f"this pool {has} costs of your own, and cannot compare them with the instance's; {mend}")
        named("source", text, source)
        found: Iterable[Route] = streamed_routes(routes, self._instance)
        own_costs = None
        if costs is not None:
            found = list(found)
            own_costs = _checked_costs(costs, len(found))
        self._header = replace(self._header, own_costs=costs is not None)
        self.sources = tuple(dict.fromkeys((*self.sources, source)))
        return add_found(self, ((route, source) for route in found), own_costs)

    def with_costs(self, costs: Callable[[PooledRoute], float] | ArrayLike | None) -> "RoutePool":
        """A new pool of the same routes, with costs of your own. The method "pool" then chooses by those.

        Parameters
        ----------
        costs : callable, array_like or None
            A cost of 0 or more for each route, or a function that gets each `PooledRoute` and returns it. None gives
            the routes the instance's costs again.

        Returns
        -------
        RoutePool

        Raises
        ------
        InputError
            If the costs do not fit the routes; or for None, if the pool was loaded without its instance.
        """
        if costs is None:
            if self._instance is None:
                raise InputError("this pool was loaded without its instance, so it cannot price its routes")
            return verified_again(self, self._instance, own_costs=False)
        given = _checked_costs([costs(route) for route in self] if callable(costs) else costs, len(self))
        pool = self._with(replace(self.arrays(), costs=given), self.sources)
        pool._header = replace(self._header, own_costs=True)
        return pool

    def filter(self, keep: Callable[[PooledRoute], bool] | ArrayLike) -> "RoutePool":
        """A new pool of some of the routes.

        Parameters
        ----------
        keep : callable or array_like
            A function that gets each `PooledRoute` and says whether it stays; or a mask, with True or False for each
            route; or the indices of the routes, in the order wanted. An index counts once, and -1 is the last.

        Returns
        -------
        RoutePool

        Raises
        ------
        InputError
            For a mask of the wrong length, or an index outside the pool.
        """
        chosen = np.array([bool(keep(route)) for route in self], bool) if callable(keep) else keep
        return self._with(take(self.arrays(), checked_indices(chosen, len(self)), self._route_offsets()), self.sources)

    def merge(self, *others: "RoutePool") -> "RoutePool":
        """A new pool of the cheapest routes of this pool and the others.

        Parameters
        ----------
        *others : RoutePool
            Pools for the same problem and objective. If any of them has `keep_orders`, so has the result.

        Returns
        -------
        RoutePool

        Raises
        ------
        InputError
            For a pool of another instance or objective, or if only some have costs of your own.
        """
        parts, sources = _with_shared_sources([self, *others])
        return _merged([self, *others], lambda header: cheapest(parts, header.by_depot, header.keep_orders), sources)

    def arrays(self) -> PoolArrays:
        """The routes as flat, read-only arrays, for a model of your own.

        Returns
        -------
        PoolArrays
        """
        if self._waiting:
            self._arrays = cheapest([self._arrays, *self._waiting], self._header.by_depot, self._header.keep_orders)
            self._waiting, self._offsets = [], None
        for array in stored(self._arrays).values():
            array.flags.writeable = False
        return self._arrays

    @overload
    def incidence(self, sparse: Literal[False] = False) -> NDArray[np.bool_]: ...
    @overload
    def incidence(self, sparse: Literal[True]) -> "csr_array": ...
    def incidence(self, sparse: bool = False) -> "NDArray[np.bool_] | csr_array":
        """The matrix of customers by routes, whose entry [i - 1, r] says whether route r visits customer i.

        Parameters
        ----------
        sparse : bool, optional
            Whether to store only the visits. The dense matrix takes a byte for each customer and route.

        Returns
        -------
        ndarray of bool, or scipy.sparse.csr_array of float
        """
        build = algebra.sparse_incidence if named("sparse", flag, sparse) else algebra.dense_incidence
        return build(self.arrays(), self._header.customers)

    def reduced_costs(
        self,
        duals: ArrayLike,
        vehicle_duals: ArrayLike | None = None,
        arc_costs: ArrayLike | None = None,
        *,
        depot_costs: ArrayLike | None = None,
    ) -> Floats:
        """Each route's cost − its customers' duals − its vehicle type's dual + `arc_costs[i, j]` for each of its arcs.

        Parameters
        ----------
        duals : array_like, shape (n,)
            `duals[i - 1]` belongs to customer i. All arguments are in the units of the pool's objective.
        vehicle_duals : array_like, optional
            `vehicle_duals[k]` belongs to the count of vehicle type k. By default they are 0.
        arc_costs : array_like, shape (n + 1, n + 1), optional
            What driving from node i to node j adds. Node 0 is the route's depot, and the customers are 1 to n. An
            open route too ends with an arc to node 0.
        depot_costs : array_like, shape (depots, n + 1), optional
            What having node i adds to a route from depot d. Each route has node 0 once.

        Returns
        -------
        ndarray of float
            An entry for each route, in the pool's order.

        Raises
        ------
        InputError
            For an array of the wrong shape, or an entry that is no finite number.
        """
        types = None if self._instance is None else len(self._instance.vehicle_types)
        depots = None if self._instance is None else len(self._instance.depots)
        prices = checked_duals(self._header.customers, types, duals, vehicle_duals, arc_costs, depot_costs, depots)
        return algebra.reduced_costs(self.arrays(), prices, by_type=vehicle_duals is not None)

    def _route_offsets(self) -> Ints:
        """Kept, so that looking up one route does not pass over all."""
        arrays = self.arrays()
        if self._offsets is None:
            self._offsets = arrays.offsets
        return self._offsets

    def _with(self, arrays: PoolArrays, sources: tuple[str, ...]) -> "RoutePool":
        pool = restored(self._header, sources, arrays, self._instance)
        pool._verified = self._verified
        return pool


def add_found(pool: RoutePool, found: Iterable[tuple[Route, str]], own_costs: Floats | None = None) -> int:
    """As `RoutePool.add`, for routes that are known to be well formed, each with its source."""
    instance, remaining, valid, dropped = pool._instance, iter(found), 0, 0
    assert instance is not None
    while batch := list(islice(remaining, _BATCH)):
        if "quantities" in optional_arrays(instance):
            batch = [(_with_quantities(instance, route), source) for route, source in batch]
        routes, names = zip(*batch, strict=True)
        pool.sources = tuple(dict.fromkeys((*pool.sources, *names)))
        values = route_values(instance, routes, pool._header.objective)
        kept = ~np.isnan(values)
        if own_costs is not None:
            values = own_costs[valid + dropped :][: len(batch)]
        for route, source in islice(compress(batch, ~kept), max(0, _EXPLAINED - dropped)):
            faults = check_route(instance, route)[1]
            logger.warning("dropped an invalid route from %s: %s", source, "; ".join(faults[:3]))
        sources = [pool.sources.index(name) for name in compress(names, kept)]
        pool._waiting.append(pack(list(compress(routes, kept)), values[kept], sources, instance))
        valid, dropped = valid + len(sources), dropped + len(batch) - len(sources)
        if len(pool._waiting) >= _MOST_WAITING:
            pool.arrays()
    if dropped > _EXPLAINED:
        logger.warning("dropped %d more invalid routes", dropped - _EXPLAINED)
    return valid


def _checked_costs(given: Any, routes: int) -> Floats:
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"costs must be a list of numbers, one for each route; got {shown(given)}")
    costs = np.array([named(f"costs[{index}]", amount, cost) for index, cost in enumerate(given)], float)
    if len(costs) != routes:
        raise InputError(f"costs needs a number for each of the {routes} routes, got {len(costs)}")
    return costs


def verified_again(pool: RoutePool, instance: Instance, own_costs: bool) -> RoutePool:
    """A pool for the instance, of the routes that are valid there. They keep their costs if those are `own_costs`."""
    header = replace(PoolHeader.of(instance, pool._header.objective, pool._header.keep_orders), own_costs=own_costs)
    fresh = restored(header, pool.sources, pack([], [], [], instance), instance)
    fresh._verified = True
    add_found(fresh, ((route, route.source) for route in pool), pool.arrays().costs if own_costs else None)
    return fresh


def verified_routes(pool: RoutePool, instance: Instance, objective: Objective) -> Iterator[tuple[Route, float]]:
    """Each route of a pool for that instance, with its own cost or its share of the objective; NaN if it is invalid."""
    header, remaining = pool._header, iter(pool)
    if pool._verified and (header.own_costs or header.objective == objective):
        yield from ((route, route.cost) for route in remaining)
    while batch := list(islice(remaining, _SMALL_BATCH)):
        values = route_values(instance, batch, objective)
        if header.own_costs:
            values = np.where(np.isnan(values), values, [route.cost for route in batch])
        yield from zip(batch, values.tolist(), strict=True)


def _with_quantities(instance: Instance, route: Route) -> Route:
    """A route without quantities makes whole deliveries."""
    return route if route.quantities else check_route(instance, route)[0] or route


def merge_leading(pools: Sequence[RoutePool], ranks: Sequence[Ints], most: int) -> RoutePool:
    """As `RoutePool.merge`, but keeps only the `most` routes that rank first."""
    parts, sources = _with_shared_sources(pools)
    return _merged(pools, lambda header: leading(parts, ranks, most, header.by_depot), sources)


def _merged(
    pools: Sequence[RoutePool], joined: Callable[[PoolHeader], PoolArrays], sources: Sequence[str]
) -> RoutePool:
    """A pool for the first one's instance. Raises InputError if it would mix two kinds of cost."""
    first, kinds = pools[0], {pool._header.own_costs for pool in pools if len(pool)}
    if len(kinds) > 1:
        raise InputError("only some of the pools have costs of your own; with_costs gives them, or takes them away")
    keep_orders = any(pool._header.keep_orders for pool in pools)
    header = replace(first._header, own_costs=any(kinds), keep_orders=keep_orders)
    merged = restored(header, sources, joined(header), first._instance)
    merged._verified = all(pool._verified and pool._header.fingerprint == header.fingerprint for pool in pools)
    return merged


def _with_shared_sources(pools: Sequence[RoutePool]) -> tuple[list[PoolArrays], tuple[str, ...]]:
    """The pools' arrays, renumbered to one list of sources. Raises InputError unless the pools go together."""
    headers = [named("a pool to merge", of_type(RoutePool), pool)._header for pool in pools]
    if len({header.fingerprint for header in headers}) > 1:
        headers = list(map(header_of, pools))
    for header in headers:
        headers[0].check_merges_with(header)
    sources = tuple(dict.fromkeys(name for pool in pools for name in pool.sources))
    parts = []
    for pool in pools:
        renumbered = np.array([sources.index(name) for name in pool.sources], np.int32)
        parts.append(replace(pool.arrays(), sources=renumbered[pool.arrays().sources]))
    return parts, sources


def restored(header: PoolHeader, sources: Sequence[str], arrays: PoolArrays, instance: Instance | None) -> RoutePool:
    """A pool from its stored parts. The routes are verified again only when a method uses them."""
    pool = RoutePool.__new__(RoutePool)
    pool._hold(header, sources, arrays, instance)
    return pool


def header_of(pool: RoutePool) -> PoolHeader:
    """The part of a pool that users see through `pool.info`."""
    if pool._instance is not None and not pool._header.problem:
        pool._header = replace(pool._header, problem=problem_digest(pool._instance))
    return pool._header
