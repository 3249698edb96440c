"""Where to draw each place."""

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.model.instance import Instance
from mipvrp.model.plane import points_in_plane

GEOGRAPHIC = ("great-circle", "tsplib-geo")


def map_positions(instance: Instance) -> Floats:
    """East and north of each place; without coordinates, points whose distances come close to the matrix's."""
    points = instance.coordinates
    if points is None:
        return points_in_plane(instance.distance_matrix)
    if instance.metric == "tsplib-geo":
        degrees = np.trunc(points)
        return np.asarray(degrees + (points - degrees) * 100 / 60)[:, ::-1]
    return points
