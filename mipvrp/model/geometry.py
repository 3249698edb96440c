"""Distances from coordinates."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

# Keeps a distance that is exactly on a step from falling below it in floating point.
_NUDGE = 1e-9

ROUNDINGS: dict[str, Callable[[Floats], Floats]] = {
    "exact": lambda distance: distance,
    "nearest": lambda distance: np.floor(distance + 0.5 + _NUDGE),
    "trunc1": lambda distance: np.floor(distance * 10 + _NUDGE) / 10,
}


def _euclidean(start: Floats, end: Floats) -> Floats:
    return np.asarray(np.sqrt((start[..., 0] - end[..., 0]) ** 2 + (start[..., 1] - end[..., 1]) ** 2))


METRICS: dict[str, Callable[[Floats, Floats], Floats]] = {"euclidean": _euclidean}


def measure(start: Floats, end: Floats, metric: str, rounding: str) -> Floats:
    """Rounded distances between points; the last axis holds x and y, and the others broadcast."""
    return ROUNDINGS[rounding](METRICS[metric](start, end))
