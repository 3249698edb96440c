"""Distance and duration tables from a networkx graph."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import inf
from typing import Any

import numpy as np

from mipvrp.basics import checks
from mipvrp.basics.arrays import Floats
from mipvrp.io.files import limits
from mipvrp.io.files.text import located

# For each pair of nodes, the distance and duration of each edge between them, shortest first.
_Arcs = dict[tuple[Hashable, Hashable], list[tuple[float, float]]]


@dataclass
class Network:
    """Matrices over some nodes, and the tail, head, distance and duration of each edge beside them."""

    distances: Floats
    durations: Floats
    parallel: list[tuple[Hashable, Hashable, float, float]] = field(default_factory=list)

    @classmethod
    def without_arcs(cls, size: int) -> "Network":
        """A network in which every arc is missing."""
        limits.check_size(size, limits.MATRIX_PLACES, "places for a matrix")
        return cls(np.full((size, size), inf), np.full((size, size), inf))


def direct_arcs(graph: Any, nodes: Sequence[Hashable], distance: str, duration: str | None) -> Network:
    """The edges as they are."""
    network = Network.without_arcs(len(nodes))
    index = {node: position for position, node in enumerate(nodes)}
    for (tail, head), (shortest, *others) in _arcs(graph, distance, duration).items():
        arc = index[tail], index[head]
        network.distances[arc], network.durations[arc] = shortest
        network.parallel += [(tail, head, *other) for other in others]
    return network


def shortest_paths(graph: Any, nodes: Sequence[Hashable], distance: str, duration: str | None) -> Network:
    """The paths of least distance, and the time that those same paths take."""
    import networkx as nx

    network, arcs = Network.without_arcs(len(nodes)), _arcs(graph, distance, duration)
    roads = nx.DiGraph()
    roads.add_nodes_from(nodes)
    roads.add_weighted_edges_from((tail, head, edges[0][0]) for (tail, head), edges in arcs.items())
    for row, origin in enumerate(nodes):
        lengths, paths = nx.single_source_dijkstra(roads, origin)
        for column, node in enumerate(nodes):
            if node in lengths:
                network.distances[row, column] = lengths[node]
                network.durations[row, column] = sum(arcs[arc][0][1] for arc in pairwise(paths[node]))
    return network


def _arcs(graph: Any, distance: str, duration: str | None) -> _Arcs:
    arcs: _Arcs = {}
    for tail, head, data in graph.to_directed(as_view=True).edges(data=True):
        if tail != head:
            with located(f"the edge from {checks.shown(tail)} to {checks.shown(head)}"):
                length, time = (
                    checks.named(key, checks.amount, data.get(key)) for key in (distance, duration or distance)
                )
            arcs.setdefault((tail, head), []).append((length, time))
    return {pair: sorted(edges) for pair, edges in arcs.items()}
