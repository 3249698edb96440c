"""A pool of verified routes."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mipvrp.model.checks import named, of_type, text
from mipvrp.model.errors import InputError, UnsupportedError
from mipvrp.model.fingerprint import fingerprint
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective
from mipvrp.model.pool_arrays import PoolArrays, PooledRoute, cheapest, pack, select, unpack
from mipvrp.model.result import Result
from mipvrp.model.route_checks import checked_routes
from mipvrp.model.solution import Route
from mipvrp.model.verifier import check_route, route_value

logger = logging.getLogger(__name__)

# Added routes wait as objects, and go into the arrays when they are needed or this many have gathered.
_MOST_WAITING = 100_000


@dataclass(frozen=True)
class PoolHeader:
    """Whose routes a pool holds, and what their costs measure."""

    name: str
    fingerprint: str
    customers: int
    objective: Objective

    def __str__(self) -> str:
        return f"{self.name!r} ({self.fingerprint[:12]})"

    def check_instance(self, instance: Instance) -> None:
        """Raises InputError unless the pool was built for this instance."""
        if (other := fingerprint(instance)) != self.fingerprint:
            raise InputError(
                f"the pool is for another instance: {self}, not {instance.name!r} ({other[:12]}); "
                "the data, the rounding and the number of customers must be the same"
            )


class RoutePool:
    """The cheapest verified route for each customer set and vehicle type, with its source.

    Iterating gives `PooledRoute`s, in the order of `arrays()`. A route's cost is its share of the objective.
    """

    def __init__(
        self, instance: Instance, objective: str | None = None, weights: Sequence[float] | None = None
    ) -> None:
        if named("instance", of_type(Instance), instance).split_deliveries:
            raise UnsupportedError("a route pool cannot honour split deliveries")
        goal = Objective.named(objective, weights)
        self._header = PoolHeader(instance.name, fingerprint(instance), len(instance.customers), goal)
        self.sources: tuple[str, ...] = ()
        self._instance: Instance | None = instance
        self._arrays = pack([], ())
        self._waiting: list[PooledRoute] = []

    def __len__(self) -> int:
        return len(self.arrays().costs)

    def __iter__(self) -> Iterator[PooledRoute]:
        arrays, sources = self.arrays(), self.sources
        return (unpack(arrays, sources, index, first) for index, first in enumerate(arrays.offsets[:-1].tolist()))

    def __repr__(self) -> str:
        return f"<RoutePool of {len(self)} routes for {self._header.name!r}>"

    def add(self, routes: Result | Route | Iterable[Route | Sequence[int]], source: str = "user") -> int:
        """Verifies routes, each a `Route` or its customer numbers, and returns how many are valid.

        An invalid route is logged and dropped. Of routes with the same customers and type, the cheapest stays.
        """
        if self._instance is None:
            raise InputError("this pool was loaded without its instance, so it cannot verify new routes")
        if named("source", text, source) not in self.sources:
            self.sources += (source,)
        given = checked_routes([routes] if isinstance(routes, Route) else routes)
        return sum(self._add(self._instance, route, source) for route in given)

    def filter(self, keep: Callable[[PooledRoute], bool] | ArrayLike) -> "RoutePool":
        """A new pool of the routes that a function accepts, or that a mask over `arrays()` marks."""
        mask = np.array([bool(keep(route)) for route in self], bool) if callable(keep) else np.asarray(keep)
        if mask.dtype != bool or mask.shape != (len(self),):
            raise InputError(f"a mask needs True or False for each of the pool's {len(self)} routes")
        return self._with(select(self.arrays(), mask), self.sources)

    def merge(self, *others: "RoutePool") -> "RoutePool":
        """A new pool of the cheapest routes of all. Raises InputError for another instance's or objective's pool."""
        pools = (self, *others)
        for other in others:
            named("a pool to merge", of_type(RoutePool), other)
            if other._header.fingerprint != self._header.fingerprint:
                raise InputError(f"the pool is for another instance: {other._header}, not {self._header}")
            if replace(other._header.objective, name="") != replace(self._header.objective, name=""):
                raise InputError(f"the pool's costs are for {other._header.objective}, not {self._header.objective}")
        sources = tuple(dict.fromkeys(name for pool in pools for name in pool.sources))
        parts = []
        for pool in pools:
            renumbered = np.array([sources.index(name) for name in pool.sources], np.int32)
            parts.append(replace(pool.arrays(), sources=renumbered[pool.arrays().sources]))
        return self._with(cheapest(parts), sources)

    def arrays(self) -> PoolArrays:
        """The routes as flat, read-only arrays, for a model of your own."""
        if self._waiting:
            self._arrays, self._waiting = cheapest([self._arrays, pack(self._waiting, self.sources)]), []
        for array in vars(self._arrays).values():
            array.flags.writeable = False
        return self._arrays

    def incidence(self) -> NDArray[np.bool_]:
        """A dense matrix whose entry [c − 1, r] says whether route r visits customer c."""
        arrays = self.arrays()
        matrix = np.zeros((self._header.customers, len(self)), bool)
        matrix[arrays.visits - 1, np.repeat(np.arange(len(self)), arrays.lengths)] = True
        return matrix

    def _add(self, instance: Instance, route: Route, source: str) -> bool:
        checked, faults = check_route(instance, route)
        if checked is None or faults:
            logger.warning("dropped an invalid route from %s: %s", source, "; ".join(faults[:3]))
            return False
        cost = route_value(checked, self._header.objective)
        self._waiting.append(
            PooledRoute(
                checked.visits, checked.vehicle_type, checked.depot, None, checked.links, cost=cost, source=source
            )
        )
        if len(self._waiting) >= _MOST_WAITING:
            self.arrays()
        return True

    def _with(self, arrays: PoolArrays, sources: tuple[str, ...]) -> "RoutePool":
        return restored(self._header, sources, arrays, self._instance)


def restored(header: PoolHeader, sources: Sequence[str], arrays: PoolArrays, instance: Instance | None) -> RoutePool:
    """A pool from its stored parts. The routes are verified again only when a method uses them."""
    pool = RoutePool.__new__(RoutePool)
    pool._header, pool.sources, pool._instance = header, tuple(sources), instance
    pool._arrays, pool._waiting = arrays, []
    return pool


def header_of(pool: RoutePool) -> PoolHeader:
    """The part of a pool that users see through `pool.info`."""
    return pool._header
