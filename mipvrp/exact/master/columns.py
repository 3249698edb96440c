"""Routes as columns of the master, stored end to end in flat arrays."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mipvrp.basics.arrays import Floats, Indices, Ints, Mask
from mipvrp.kernels._exact import Duals


@dataclass(frozen=True)
class Columns:
    """Column k drives `arcs[offsets[k]:offsets[k + 1]]` of graph `graph[k]`; `stops` are those arcs' heads."""

    arcs: Indices
    stops: Indices
    offsets: Ints
    graph: Indices
    cost: Floats

    def __len__(self) -> int:
        return len(self.cost)

    @classmethod
    def joined(cls, parts: Sequence["Columns"]) -> "Columns":
        if len(parts) == 1:
            return parts[0]
        none = np.empty(0, np.int32)
        return cls(
            np.concatenate([none, *(part.arcs for part in parts)]),
            np.concatenate([none, *(part.stops for part in parts)]),
            np.cumsum(np.concatenate([[0], *(part.lengths for part in parts)])),
            np.concatenate([none, *(part.graph for part in parts)]),
            np.concatenate([np.empty(0), *(part.cost for part in parts)]),
        )

    @property
    def lengths(self) -> Ints:
        return self.offsets[1:] - self.offsets[:-1]

    @property
    def paths(self) -> tuple[Indices, Ints, Indices, Indices]:
        """What the kernels need to price the columns."""
        return self.stops, self.offsets, self.arcs, self.graph

    @property
    def owners(self) -> Ints:
        """The column of each arc."""
        return np.repeat(np.arange(len(self)), self.lengths)

    @property
    def tails(self) -> Indices:
        """Where each arc starts: a column is a cycle."""
        tails = np.roll(self.stops, 1)
        tails[self.offsets[:-1]] = self.stops[self.offsets[1:] - 1]
        return tails

    def span(self, column: int) -> slice:
        return slice(self.offsets[column], self.offsets[column + 1])

    def take(self, chosen: Ints | Mask) -> "Columns":
        lengths = self.lengths[chosen]
        offsets = np.zeros(len(lengths) + 1, np.int64)
        np.cumsum(lengths, out=offsets[1:])
        entries = np.repeat(self.offsets[:-1][chosen] - offsets[:-1], lengths) + np.arange(offsets[-1])
        return Columns(self.arcs[entries], self.stops[entries], offsets, self.graph[chosen], self.cost[chosen])

    def reduced_costs(self, duals: Duals) -> Floats:
        return self.cost - duals.prices(*self.paths)

    def visiting(self, vertices: Mask) -> Mask:
        """Which columns visit any of the vertices."""
        result = np.zeros(len(self), bool)
        result[self.owners[vertices[self.stops]]] = True
        return result

    def elementary(self) -> Mask:
        """Which columns visit no customer twice."""
        vertices = int(self.stops.max(initial=0)) + 1
        visits = np.sort(self.owners * vertices + self.stops)
        result = np.ones(len(self), bool)
        result[visits[1:][visits[1:] == visits[:-1]] // vertices] = False
        return result
