"""Positions for places that have only a matrix."""

import numpy as np

from mipvrp.basics.arrays import Floats


def points_in_plane(distances: Floats) -> Floats:
    """Points in the plane whose distances come close to a matrix's, by classical multidimensional scaling.

    The shorter direction counts, and a missing arc counts as half as long again as the longest.
    """
    lengths = np.minimum(distances, distances.T)
    known = np.isfinite(lengths)
    squares = np.where(known, lengths, 1.5 * lengths[known].max()) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    points = np.zeros((len(distances), 2))
    points[:, : len(values)] = vectors[:, :-3:-1] * np.sqrt(np.maximum(values[:-3:-1], 0))
    return points
