"""The context of a search with split deliveries."""

from dataclasses import replace
from math import inf

from mipvrp.exact.context import Context
from mipvrp.exact.master.columns import Columns
from mipvrp.exact.master.rows import Constraint, Kind
from mipvrp.exact.split.network import SplitNetwork
from mipvrp.exact.split.supports import Supports
from mipvrp.exact.tuning import Tuning
from mipvrp.model.geometry import Floats
from mipvrp.model.run import Run


class SplitContext(Context):
    """Rank-1 cuts, enumeration and dual ascent all take each customer to be on one route, so they are off."""

    network: SplitNetwork

    def __init__(self, run: Run, tuning: Tuning) -> None:
        super().__init__(run, replace(tuning, rank_one_cuts=False, enumeration_depth=inf, ascent_from=inf))
        # Without enumeration no route stands in for another, so lazy rows always hold.
        self.orders_matter = True
        self.supports = Supports(self, self.network)

    def _network(self, dearest: float) -> SplitNetwork:
        return SplitNetwork(self.run, dearest, self.tuning)

    def log_nodes_on_edges(self) -> float | None:
        """Pricing is quick only where a vehicle's load has few values. Elsewhere the tree on edges goes to the end."""
        sizes = [each.size for each in self.network.portions if each.size]
        loads = self.network.graphs[0].horizon / min(sizes, default=inf)
        return self.tuning.log_nodes_with_few_loads if loads <= self.tuning.few_loads else inf

    def order_rows(self) -> list[Constraint]:
        """The shares of each customer's portions add up to its order."""
        return [
            Constraint(self.network.portion_row(customer, each.shares), 1, 1 if each.exact else inf, Kind.MODEL)
            for customer, each in enumerate(self.network.portions, 1)
        ]

    def cover_cuts(self, columns: Columns, values: Floats) -> list[Constraint]:
        """For each customer who must be served, the most violated of its `Portions.covers`."""
        network, cuts = self.network, []
        flows = network.portion_flows(columns, values)
        for customer, (portions, flow) in enumerate(zip(network.portions, flows, strict=True), 1):
            covered = (portions.covers * flow).sum(axis=1)
            if not network.optional[customer - 1] and covered.min(initial=1) < 1 - self.tuning.least_cover_violation:
                row = network.portion_row(customer, portions.covers[covered.argmin()])
                cuts.append(Constraint(row, 1, inf, Kind.COVER))
        return cuts

    def against_whole_flows(self, columns: Columns, values: Floats) -> list[Constraint] | None:
        """See `Supports`."""
        return self.supports.cut_off(columns, values)
