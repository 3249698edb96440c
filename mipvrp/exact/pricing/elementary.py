"""Pricing over elementary routes, where the search itself is content with ng-routes."""

from contextlib import suppress
from math import inf

import numpy as np

from mipvrp.basics.arrays import Mask
from mipvrp.exact.master.columns import Columns
from mipvrp.exact.pricing.labelling import Effort, LabelPricer, Priced
from mipvrp.kernels import _exact
from mipvrp.model.solution import Route


class ElementaryPricer(LabelPricer):
    """Every column is a route that the verifier accepts, and an exact pass finds the least of them.

    `found` has the columns of the last call, also if that raised Exhausted.
    """

    _by_reduced_cost = True
    finds_next_best = False
    found = Columns.joined([])

    def price(self, duals: _exact.Duals, effort: Effort, most: int = 0, below: float = 0) -> Priced:
        """While the best ng-route has a cycle, it lists the routes that beat the best elementary one.

        Where those are too many, larger ng-sets first raise the bounds that cut the list short.
        """
        self.found = Columns.joined([])
        reach, listed = self._reach, self._context.tuning.elementary_listed
        try:
            while True:
                priced = LabelPricer.price(self, duals, effort, most, below)
                best = self._collect(priced.columns, duals)
                if effort is not Effort.EXACT or min(priced.least, default=0) >= best - self._noise:
                    return Priced(self.found, priced.least, priced.total)
                self.fix_arcs(priced, best - self._noise, inf)
                with suppress(_exact.Exhausted):
                    best = self._collect(self._listed(priced, duals, best - self._noise, listed), duals)
                    least = [max(lowest, best - self._noise) for lowest in priced.least]
                    return Priced(self.found, least, self._context.network.least_total(least) - self._hidden)
                self._context.check_time()
                values = -priced.columns.reduced_costs(duals)
                grown = self.neighbourhoods.against_cycles(priced.columns, values, _exact.Neighbourhoods.width)
                if grown is None and listed >= self._context.max_paths:
                    raise _exact.Exhausted
                self.neighbourhoods = grown or self.neighbourhoods
                listed = min(listed * (2 if grown else 16), self._context.max_paths)
        finally:
            # The arcs were fixed for these duals alone.
            self._reach = reach

    def allows(self, columns: Columns) -> Mask:
        """Which columns are routes that the verifier accepts."""
        return self._context.lazy_rows.allows(columns)

    @property
    def _noise(self) -> float:
        return 100 * self._tie

    def _listed(self, priced: Priced, duals: _exact.Duals, gap: float, most: int) -> Columns:
        """The best of the elementary routes inside the gap. A refused one must not hide another order."""
        context = self._context
        columns = self.enumerate(priced, [], gap, most)
        ranked = np.argsort(columns.reduced_costs(duals), kind="stable")
        if self.allows(columns.take(ranked[:1])).all():
            return columns.take(ranked[: context.tuning.columns_per_pass])
        if context.orders_matter:
            return columns
        context.orders_matter = True
        return self._listed(priced, duals, gap, most)

    def _collect(self, columns: Columns, duals: _exact.Duals) -> float:
        """Keeps the negative routes among some columns, less their cycles. Returns the least reduced cost so far."""
        network, elementary = self._context.network, columns.elementary()
        cyclic = network.routes(columns.take(~elementary))
        shortened = (Route(tuple(dict.fromkeys(r.visits)), r.vehicle_type, r.depot) for r in cyclic if not r.trips)
        columns = Columns.joined([columns.take(elementary), network.columns_of(shortened)])
        columns = columns.take(columns.reduced_costs(duals) < 0)
        self.found = Columns.joined([self.found, columns.take(self.allows(columns))])
        return float(self.found.reduced_costs(duals).min(initial=0))
