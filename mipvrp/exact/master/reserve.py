"""The next best routes of dear passes, which the master tries before it asks for another pass."""

from dataclasses import replace
from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.exact.context import Context
from mipvrp.exact.master.columns import Columns
from mipvrp.exact.pricing.inspection import PoolPricer
from mipvrp.exact.pricing.labelling import Effort, LabelPricer, Priced
from mipvrp.kernels import _exact

_WORK_PER_STOP = 4


class Reserve:
    """Prices for a master, and keeps what the latest dear passes found beside their best."""

    def __init__(self, context: Context, pricer: LabelPricer | PoolPricer) -> None:
        self._context, self._pricer = context, pricer
        self._by_pass: list[Columns] = []
        self._columns = Columns.joined([])

    def price(self, duals: _exact.Duals, effort: Effort) -> tuple[Priced, Floats]:
        """A pass with its best columns, and their reduced costs."""
        pricer, tuning = self._pricer, self._context.tuning
        is_dear = tuning.reserve_from <= pricer.work[effort] < inf
        if not (is_dear and isinstance(pricer, LabelPricer) and pricer.finds_next_best):
            priced = pricer.price(duals, effort)
            return priced, priced.columns.reduced_costs(duals)
        priced = pricer.price(duals, effort, tuning.reserve_per_pass, tuning.reserve_reach * self._context.network.unit)
        found = priced.columns
        if len(found):
            self._by_pass = [found, *self._by_pass][: tuning.reserve_passes]
            self._columns = Columns.joined(self._by_pass)
        reduced = found.reduced_costs(duals)
        negative = np.flatnonzero(reduced < 0)
        # The columns come graph by graph.
        graphs = found.graph[negative]
        rank_in_graph = np.arange(len(graphs)) - np.searchsorted(graphs, graphs)
        best = negative[rank_in_graph < pricer.columns_per_graph()]
        return replace(priced, columns=found.take(best)), reduced[best]

    def worth(self, effort: Effort) -> float:
        """The work that may go into putting off a pass. Until that effort has run, its work is guessed."""
        if not self._by_pass:
            return 0.0
        tuning, pass_work = self._context.tuning, self._pricer.work[effort]
        if pass_work == inf:
            pass_work = tuning.untried_effort * max(work for work in self._pricer.work.values() if work < inf)
        return tuning.reserve_share * pass_work

    @property
    def work(self) -> float:
        """Of one `draw`."""
        return _WORK_PER_STOP * len(self._columns.stops)

    def draw(self, duals: _exact.Duals, below: float) -> Columns:
        """The best of the columns whose reduced cost is below a value, as many as a pass gives."""
        reduced = self._columns.reduced_costs(duals)
        wanted = np.flatnonzero(reduced < below)
        ranked = wanted[np.argsort(reduced[wanted], kind="stable")]
        return self._columns.take(ranked[: self._context.tuning.columns_per_pass])
