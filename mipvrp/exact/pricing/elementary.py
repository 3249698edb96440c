"""Pricing over elementary routes, where the search itself is content with ng-routes."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from math import inf

import numpy as np

from mipvrp.basics.arrays import Ints, Mask
from mipvrp.exact.context import Context
from mipvrp.exact.master.columns import Columns
from mipvrp.exact.pricing.labelling import Effort, LabelPricer, Priced
from mipvrp.kernels import _exact
from mipvrp.model.solution import Route


class ElementaryPricer(LabelPricer):
    """Every column is a route that the verifier and the user accept, and an exact pass finds the least of them.

    `found` has the columns of the last call, also if that raised Exhausted. `on_found` hears of them as they come.
    """

    _by_reduced_cost = True
    finds_next_best = False

    def __init__(self, context: Context, on_found: Callable[[Columns], None] = lambda _: None) -> None:
        super().__init__(context)
        self.found, self._on_found = Columns.joined([]), on_found

    def price(self, duals: _exact.Duals, effort: Effort, most: int = 0, below: float = 0) -> Priced:
        """While the best ng-route has a cycle or is refused, it lists the routes that beat the best elementary one.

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
        """Which columns are routes that the verifier and the user accept."""
        return self._context.lazy_rows.allows(columns)

    @property
    def _noise(self) -> float:
        return 100 * self._tie

    def _listed(self, priced: Priced, duals: _exact.Duals, gap: float, most: int) -> Columns:
        """The elementary routes inside the gap. A refused one must not hide another order."""
        context = self._context
        columns = self.enumerate(priced, [], gap, most)
        if context.orders_matter or self.allows(columns.take(np.argsort(columns.reduced_costs(duals))[:1])).all():
            return columns
        context.orders_matter = True
        return self.enumerate(priced, [], gap, most)

    def _collect(self, columns: Columns, duals: _exact.Duals) -> float:
        """Keeps the best negative routes among some columns, less their cycles. Returns the least so far."""
        network, elementary = self._context.network, columns.elementary()
        cyclic = network.routes(columns.take(~elementary))
        shortened = (Route(tuple(dict.fromkeys(r.visits)), r.vehicle_type, r.depot) for r in cyclic if not r.trips)
        columns = Columns.joined([columns.take(elementary), network.columns_of(shortened)])
        self._keep_best(columns, duals)
        if len(self.found) < self._context.tuning.few_columns:
            # Under large duals the best routes are long and alike. If they are refused, their parts may still pay.
            best = network.routes(columns.take(_negative(columns, duals)[: self._context.tuning.columns_per_pass]))
            self._keep_best(network.columns_of(piece for route in best for piece in _pieces(route)), duals)
        self._on_found(self.found)
        return float(self.found.reduced_costs(duals).min(initial=0))

    def _keep_best(self, columns: Columns, duals: _exact.Duals) -> None:
        """Verifying is slow, so it goes from the least column up, and ends soon after the first route."""
        ranked, tuning = _negative(columns, duals), self._context.tuning
        kept = batches_with_routes = 0
        for first in range(0, len(ranked), tuning.columns_per_pass):
            batch = columns.take(ranked[first : first + tuning.columns_per_pass])
            allowed = batch.take(self.allows(batch))
            self.found = Columns.joined([self.found, allowed])
            kept += len(allowed)
            batches_with_routes += kept > 0
            if 2 * kept >= len(batch) or batches_with_routes >= tuning.verified_batches:
                return
            self._context.check_time()


def _negative(columns: Columns, duals: _exact.Duals) -> Ints:
    """The positions of the negative columns, the least first."""
    reduced = columns.reduced_costs(duals)
    return np.argsort(reduced, kind="stable")[: np.count_nonzero(reduced < 0)]


def _pieces(route: Route) -> Iterator[Route]:
    """The routes of its first few visits, of its last few, and of each alone."""
    for cut in range(1, len(route.visits)):
        for visits in route.visits[:cut], route.visits[cut:], route.visits[cut : cut + 1]:
            yield Route(visits, route.vehicle_type, route.depot)
