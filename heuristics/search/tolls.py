"""Changes to the search's distances that steer it toward a user's rules. Its plans are verified on the real ones."""

from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.model.instance import Instance
from mipvrp.model.network.rule_rows import banned_pairs
from mipvrp.model.side_constraints.rulebook import Rules


class Steering:
    """The arcs that the constraints ban, and a toll between each two nodes. Either may be None."""

    def __init__(self, instance: Instance, rules: Rules, tolls: Floats | None) -> None:
        banned = banned_pairs(rules, instance) if rules.constraints else None
        self.banned = banned if banned is not None and banned.any() else None
        self.tolls = tolls
        self._nodes = len(instance.customers) + 1

    def apply(self, distances: Floats) -> None:
        """Changes a matrix over the search's places. Each depot is node 0."""
        customers, depots, node_0 = slice(1, self._nodes), slice(self._nodes, None), slice(0, 1)
        ends = (customers, customers), (depots, node_0)
        for origins, tails in ends:
            for destinations, heads in ends:
                block = distances[origins, destinations]
                if self.tolls is not None:
                    block += self.tolls[tails, heads]
                if self.banned is not None:
                    np.copyto(block, inf, where=self.banned[tails, heads])
        if self.tolls is not None:
            # Each customer is entered once, so the same toll on all its arcs changes no ranking.
            distances[1:, customers] -= np.minimum(self.tolls[:, customers].min(axis=0), 0)
            np.maximum(distances, 0, out=distances)
        np.fill_diagonal(distances, 0)
