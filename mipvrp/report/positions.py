"""Where to draw each place."""

import numpy as np

from mipvrp.model.embedding import embed
from mipvrp.model.geometry import Floats
from mipvrp.model.instance import Instance

GEOGRAPHIC = ("great-circle", "tsplib-geo")


def map_positions(instance: Instance) -> Floats:
    """East and north of each place; without coordinates, points whose distances come close to the matrix's."""
    points = instance.coordinates
    if points is None:
        return embed(instance.distance_matrix)
    if instance.metric == "tsplib-geo":
        degrees = np.trunc(points)
        return np.asarray(degrees + (points - degrees) * 100 / 60)[:, ::-1]
    return points
