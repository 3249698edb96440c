"""The context of a search with split deliveries."""

from dataclasses import replace
from math import inf

from mipvrp.basics.arrays import Floats
from mipvrp.exact.context import Context, Decode
from mipvrp.exact.master.columns import Columns
from mipvrp.exact.master.restricted_master import Master
from mipvrp.exact.master.rows import Constraint, Kind
from mipvrp.exact.split.network import SplitNetwork
from mipvrp.exact.split.supports import Supports
from mipvrp.exact.tuning import Tuning
from mipvrp.model.runs.run import Run


class SplitContext(Context):
    """Rank-1 cuts, enumeration, dual ascent and diving take each customer to be on one route, so they are off.

    The MIP over the master's columns may never end, so it is timed.
    """

    network: SplitNetwork

    def __init__(self, run: Run, tuning: Tuning, dearest: float | None = None) -> None:
        tuning = replace(
            tuning, rank_one_cuts=False, enumeration_depth=inf, ascent_from=inf, dives=False, mip_is_timed=True
        )
        super().__init__(run, tuning, dearest=dearest)
        # Without enumeration no route stands in for another, so lazy rows always hold.
        self.orders_matter = True
        self.supports = Supports(self, self.network)

    def _network(self, dearest: float) -> SplitNetwork:
        return SplitNetwork(self.run, dearest, self.tuning)

    def log_nodes_on_edges(self) -> float | None:
        """Pricing is quick only where a vehicle's load has few values. Elsewhere the tree on edges goes to the end."""
        if not self.tuning.splits_on_edges:
            return None
        steps = [each.size for each in self.network.portions if each.exact]
        few = steps and self.network.graphs[0].horizon <= self.tuning.few_loads * steps[0]
        return self.tuning.log_nodes_with_few_loads if few else inf

    def _order_rows(self) -> list[Constraint]:
        """The shares of each customer's portions add up to its order."""
        return [
            Constraint(self.network.share_row(customer), 1, 1 if each.exact else inf, Kind.MODEL)
            for customer, each in enumerate(self.network.portions, 1)
        ]

    def cover_cuts(self, columns: Columns, values: Floats) -> list[Constraint]:
        """For each customer, the most violated of its `Portions.covers`.

        One who may be skipped need be covered only as far as it is served, which exact shares tell.
        """
        network, cuts = self.network, []
        flows = network.portion_flows(columns, values)
        for customer, (portions, flow) in enumerate(zip(network.portions, flows, strict=True), 1):
            optional = network.optional[customer - 1]
            covers, least = (portions.covers - portions.shares, 0) if optional else (portions.covers, 1)
            covered = (covers * flow).sum(axis=1)
            if (portions.exact or not optional) and covered.min(initial=1) < least - self.tuning.least_cover_violation:
                cuts.append(Constraint(network.portion_row(customer, covers[covered.argmin()]), least, inf, Kind.COVER))
        return cuts

    def against_whole(self, master: Master, decode: Decode) -> list[Constraint] | None:
        """Whole flows need not be a solution: see `Supports`."""
        return self.supports.cut_off(*master.support())
