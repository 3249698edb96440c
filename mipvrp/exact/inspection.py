"""Pricing by inspection, once every route that matters has been enumerated."""

import numpy as np

from mipvrp.exact.columns import Columns
from mipvrp.exact.context import Context
from mipvrp.exact.pricing import Effort, Priced
from mipvrp.kernels import _exact
from mipvrp.model.geometry import Floats, Ints


class PoolPricer:
    """Prices the `members` of an enumeration, which the nodes below it share."""

    allowance = 0.0

    def __init__(self, context: Context, enumeration: Columns, members: Ints | None = None) -> None:
        self._context = context
        self._enumeration = enumeration
        self._members = np.arange(len(enumeration)) if members is None else members
        self._pool: Columns | None = None
        self.work = dict.fromkeys(Effort, 0.0)

    def __len__(self) -> int:
        return len(self._members)

    @property
    def pool(self) -> Columns:
        if self._pool is None:
            self._pool = self._enumeration.take(self._members)
        return self._pool

    def fork(self) -> "PoolPricer":
        return PoolPricer(self._context, self._enumeration, self._members)

    def price(self, duals: _exact.Duals, effort: Effort) -> Priced:
        """Always exact."""
        reduced = self._reduced(duals)
        negative = np.flatnonzero(reduced < 0)
        least = np.zeros(len(self._context.network.graphs))
        np.minimum.at(least, self.pool.graph[negative], reduced[negative])
        best = negative[np.argsort(reduced[negative], kind="stable")[: 3 * self._context.tuning.columns_per_pass]]
        return Priced(self.pool.take(best), least.tolist())

    def cheapest(self, duals: _exact.Duals, count: int) -> Columns:
        """The routes of least reduced cost."""
        return self.pool.take(np.argsort(self._reduced(duals), kind="stable")[:count])

    def discard(self, duals: _exact.Duals, gap: float) -> None:
        """Drops the routes whose reduced cost exceeds `gap`."""
        kept = self._reduced(duals) <= gap
        self._members, self._pool = self._members[kept], self.pool.take(kept)

    def _reduced(self, duals: _exact.Duals) -> Floats:
        return self.pool.cost - duals.prices(*self.pool.paths)
