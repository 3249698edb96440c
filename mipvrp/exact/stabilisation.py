"""Keeps the customers' duals near a good guess, which spares most of column generation's wild first steps."""

from math import inf

import numpy as np

from mipvrp.exact.columns import Columns
from mipvrp.exact.master import Master
from mipvrp.exact.network import Network
from mipvrp.model.geometry import Floats

_GROWTH = 2


class TrustRegion:
    """A box around the best duals so far, at first `share` of their mean wide. Without a centre there is none."""

    def __init__(self, master: Master, centre: Floats | None, share: float) -> None:
        self._master = master
        self._width = 0.0 if centre is None else share * float(np.abs(centre[: master.network.customers]).mean())
        self._best = -inf
        self.active = self._width > 0
        if self.active:
            master.confine(centre, self._width)

    def observe(self, least: float) -> None:
        """Moves to the master's duals if they look best, given the least reduced cost that pricing found."""
        # With the routes now in use, not the most allowed, this ranks duals better than the bound does.
        guess = self._master.value + self._master.primal.sum() * least
        if self.active and guess > self._best:
            self._best = guess
            self._master.confine(self._master.duals, self._width)

    def forget(self) -> None:
        """Harder pricing makes earlier guesses look better than they were."""
        self._best = -inf

    def widen(self) -> None:
        """Call when the box, not a lack of columns, holds the duals."""
        self._width *= _GROWTH
        if self._width > self._master.network.unit:
            self.lift()
        else:
            self._master.confine(self._master.duals, self._width)

    def lift(self) -> None:
        if self.active:
            self.active = False
            self._master.confine(None)


def guess_duals(network: Network, incumbent: Columns) -> Floats:
    """Shares each route's cost among its customers, by their distance to neighbours and their load's to the depot."""
    separation = network.separation
    weights = np.sort(separation, axis=1)[:, 1:4].mean(axis=1) + 2 * separation[0] * np.maximum(*network.loads) + 1e-9
    weights[0] = 0
    totals = np.bincount(incumbent.owners, weights[incumbent.stops])
    duals: Floats = np.r_[0, np.where(network.optional, network.skip_costs, 0)]
    duals[incumbent.stops] = weights[incumbent.stops] * (incumbent.cost / totals)[incumbent.owners]
    return duals[1:]
