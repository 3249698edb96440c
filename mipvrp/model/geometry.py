"""Distances from coordinates."""

from collections.abc import Callable
from functools import partial

import numpy as np

from mipvrp.basics.arrays import Floats

EARTH_RADIUS_KM = 6371.0

# Keeps a distance that is exactly on a step from falling off it in floating point. `nearest` goes without: it is
# TSPLIB's formula to the last bit, which published optima rest on.
_NUDGE = 1e-9


def _step_down(distance: Floats, scale: int, shift: float) -> Floats:
    return np.floor(distance * scale + shift) / scale


# A digit after the name keeps that many decimals, as in `trunc1`.
ROUNDINGS: dict[str, Callable[[Floats], Floats]] = {"exact": lambda distance: distance} | {
    f"{name}{decimals or ''}": partial(_step_down, scale=10**decimals, shift=shift)
    for decimals in range(5)
    for name, shift in (("nearest", 0.5), ("trunc", _NUDGE), ("ceil", 1 - _NUDGE))
}


def _euclidean(start: Floats, end: Floats) -> Floats:
    return np.asarray(np.sqrt((start[..., 0] - end[..., 0]) ** 2 + (start[..., 1] - end[..., 1]) ** 2))


def _manhattan(start: Floats, end: Floats) -> Floats:
    return np.asarray(abs(start[..., 0] - end[..., 0]) + abs(start[..., 1] - end[..., 1]))


def _maximum(start: Floats, end: Floats) -> Floats:
    return np.asarray(np.maximum(abs(start[..., 0] - end[..., 0]), abs(start[..., 1] - end[..., 1])))


def _central_angle(start: Floats, end: Floats) -> Floats:
    """The haversine formula, on longitude and latitude in radians."""
    north, east = abs(end[..., 1] - start[..., 1]), abs(end[..., 0] - start[..., 0])
    haversine = np.sin(north / 2) ** 2 + np.cos(start[..., 1]) * np.cos(end[..., 1]) * np.sin(east / 2) ** 2
    return np.asarray(2 * np.arcsin(np.sqrt(np.clip(haversine, 0, 1))))


def _great_circle(start: Floats, end: Floats) -> Floats:
    """Kilometres; x is the longitude and y the latitude, in degrees."""
    return EARTH_RADIUS_KM * _central_angle(np.radians(start), np.radians(end))


def _tsplib_geo(start: Floats, end: Floats) -> Floats:
    """Whole kilometres with TSPLIB's own constants; x is the latitude and y the longitude, as degrees.minutes."""

    def radians(point: Floats) -> Floats:
        degrees = np.trunc(point)
        return np.asarray(3.141592 * (degrees + (point - degrees) * 5 / 3) / 180)[..., ::-1]

    return np.floor(6378.388 * _central_angle(radians(start), radians(end)) + 1)


def _tsplib_att(start: Floats, end: Floats) -> Floats:
    return ROUNDINGS["ceil"](_euclidean(start, end) / np.sqrt(10))


METRICS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "euclidean": _euclidean,
    "manhattan": _manhattan,
    "maximum": _maximum,
    "great-circle": _great_circle,
    "tsplib-geo": _tsplib_geo,
    "tsplib-att": _tsplib_att,
}


def measure(start: Floats, end: Floats, metric: str, rounding: str) -> Floats:
    """Rounded distances between points; the last axis holds x and y, and the others broadcast."""
    return ROUNDINGS[rounding](METRICS[metric](start, end))
