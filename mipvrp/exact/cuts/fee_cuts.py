"""Cuts on the depots' fees, which the master's own rows let it pay in small parts."""

from math import inf

import numpy as np

from mipvrp.exact.master.restricted_master import Master
from mipvrp.exact.master.rows import Constraint, Kind, visit_row
from mipvrp.kernels._exact import FlowRow


def service_cuts(master: Master, violation: float, most: int) -> list[Constraint]:
    """A fee is paid at least as far as any one packing set is served from its depot. The most violated come first."""
    network = master.network
    if not len(network.fees):
        return []
    columns, values = master.support()
    depots = np.array([graph.depot for graph in network.graphs], np.int64)[columns.graph[columns.owners]]
    served = np.zeros((len(network.fees), len(network.packing.members)))
    np.add.at(served, (depots, network.packing.by_set(columns).stops), values[columns.owners])
    unpaid = np.where(network.fees[:, None] > 0, served - master.paid[:, None], 0)
    unpaid[:, 0] = 0
    # The depots take turns, since a few cuts on each do as much as many on one.
    ranks = np.argsort(np.argsort(-unpaid, axis=1, kind="stable"), axis=1)
    violated = sorted(np.argwhere(unpaid > violation).tolist(), key=lambda cell: ranks[cell[0], cell[1]])
    cuts = []
    for depot, number in violated[:most]:
        members = network.packing.members[number]
        row = visit_row(network, members, network.graphs_from(depot))
        cuts.append(Constraint(row, -inf, 0, Kind.COVER, ("served from", depot, members[0]), paid=((depot, -1.0),)))
    return cuts


def cover_cuts(master: Master, violation: float) -> list[Constraint]:
    """Where some depots' stocks fall short, so many of the others are paid for that the largest would make it up.

    The depots that are taken for granted are the free ones, and those that the master pays most of.
    """
    network, cuts = master.network, []
    if not len(network.fees):
        return []
    usable = network.usable_depots
    free = [depot for depot in usable if not network.fees[depot]]
    with_fee = sorted(usable.difference(free), key=lambda depot: (-master.paid[depot], depot))
    for stock in network.spec.stocks:
        needed = network.spec.surely_served(stock.per_visit).sum() * (1 - 1e-12)
        for granted in range(len(with_fee)):
            lacking, others = needed - stock.widened[free + with_fee[:granted]].sum(), with_fee[granted:]
            fewest = 1 + int((np.cumsum(-np.sort(-stock.widened[others])) < lacking).sum())
            if lacking > 0 and master.paid[others].sum() < fewest - violation:
                terms = tuple((depot, 1.0) for depot in others)
                subject = ("enough depots", stock, others)
                cuts.append(Constraint(FlowRow([], []), fewest, inf, Kind.COVER, subject, paid=terms))
    return cuts
