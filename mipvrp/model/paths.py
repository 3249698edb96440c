"""Shortest paths, which stand in for the triangle inequality wherever a rule needs a least distance or time."""

from collections.abc import Iterable
from math import inf

import numpy as np

from mipvrp.model.arcs import link_duration
from mipvrp.model.geometry import Floats
from mipvrp.model.instance import Instance


def cheapest_arcs(instance: Instance, per_distance: float, per_duration: float) -> Floats:
    """The least weighted length of an arc or link between each two places; `inf` where there is none."""
    with np.errstate(invalid="ignore"):
        lengths: Floats = per_distance * instance.distance_matrix + per_duration * instance.duration_matrix
    lengths[np.isnan(lengths)] = inf
    for link in instance.links:
        pair = instance.place_index[link.origin], instance.place_index[link.destination]
        lengths[pair] = min(lengths[pair], per_distance * link.distance + per_duration * link_duration(link))
    return lengths


def shortest_paths(lengths: Floats, origins: Iterable[int]) -> Floats:
    """Dijkstra's algorithm on a dense matrix: the length of the way to each place from its nearest origin."""
    reached: Floats = np.full(len(lengths), inf)
    reached[list(origins)] = 0
    settled = np.zeros(len(lengths), bool)
    for _ in range(len(lengths)):
        place = np.where(settled, inf, reached).argmin()
        settled[place] = True
        np.minimum(reached, reached[place] + lengths[place], out=reached)
    return reached
