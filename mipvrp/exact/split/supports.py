"""Settles a master's solution whose flows are whole.

With shared customers, whole flows need not make routes that can carry the orders. So every route on the flows' arcs,
the *support*, is listed, and a small MIP finds their best solution. Any better one must then use an arc outside it.
"""

from dataclasses import replace
from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats, Mask
from mipvrp.exact.context import SOURCE, Context
from mipvrp.exact.cuts.separation import capacity_cuts
from mipvrp.exact.master.columns import Columns
from mipvrp.exact.master.restricted_master import INTEGRALITY
from mipvrp.exact.master.rows import Constraint, Kind
from mipvrp.exact.split.network import SplitNetwork
from mipvrp.mip.program import Stopped
from mipvrp.mip.routes.enumeration import TooManyRoutes
from mipvrp.mip.routes.split_routes import best_on_arcs
from mipvrp.model.network.fleets import Fleet


class Supports:
    """Keeps the supports that are settled, each as a mask on the network's `all_arcs` and with its row."""

    def __init__(self, context: Context, network: SplitNetwork) -> None:
        self._context, self._network = context, network
        self._settled: list[tuple[Mask, Constraint]] = []
        self._may_unite = True

    def cut_off(self, columns: Columns, values: Floats) -> list[Constraint] | None:
        """Rows against whole flows, none if that failed; None if they are fractional. Offers their best solution."""
        network, tuning = self._network, self._context.tuning
        flows = network.flows(columns, values)
        counts = np.r_[(flows + flows.T).ravel(), flows.sum(axis=0), [*network.served_shares(columns, values).values()]]
        if np.abs(counts - np.rint(counts)).max() > INTEGRALITY:
            return None
        cuts = capacity_cuts(self._context, columns, values, on_edges=False)
        if cuts:
            return cuts
        joined = flows + flows.T > 0.5
        support = np.ones(len(network.all_arcs[0]), bool)
        for first, roads in zip(network.first_arcs, network.roads, strict=True):
            support[first : first + len(roads.arcs)] = joined[roads.arcs.tail, roads.arcs.head]
        for known, row in self._settled:
            if not (support & ~known).any():
                return [row]
        # While it stays small, one growing support is settled in fewer steps than its many parts.
        if self._may_unite and self._settled:
            rows = self._settle(support | self._settled[-1][0], tuning.routes_on_united_supports)
            if rows:
                return rows
            self._may_unite = False
        return self._settle(support, tuning.routes_on_support)

    def _settle(self, support: Mask, most_routes: int) -> list[Constraint]:
        network, run = self._network, self._context.run
        fleets = [
            _on_arcs(replace(fleet, instance=network.unloaded), support[first : first + len(fleet.arcs)])
            for first, fleet in zip(network.first_arcs, network.fleets, strict=True)
        ]
        try:
            with run.timing("enumeration"):
                bound = best_on_arcs(run, fleets, most_routes, SOURCE)
        except (TooManyRoutes, Stopped):
            return []
        if bound <= self._context.target:
            return []
        row = Constraint(network.arc_row((~support).astype(float)), 1, inf, Kind.LAZY)
        self._settled.append((support, row))
        return [row]


def _on_arcs(fleet: Fleet, kept: Mask) -> Fleet:
    """The fleet with only some of the arcs that it has now."""
    only = np.ones(len(kept), bool) if fleet.only is None else fleet.only.copy()
    only[only] = kept
    return replace(fleet, only=only)
