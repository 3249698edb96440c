"""Plain numbers that may be in another unit. They stay as written, unless only the other reading has routes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from mipvrp.basics.arrays import Floats
from mipvrp.basics.errors import InputError
from mipvrp.model.instance import Instance, matrix_arcs

T = TypeVar("T")

_SLACK = 1e-6


def _same(value: T) -> T:
    return value


@dataclass(frozen=True)
class Doubt:
    """The other reading of a window, a `max_duration` and a travel time, and the error if it is the only one."""

    refusal: InputError
    window: Callable[[tuple[float, float]], tuple[float, float]] = _same
    limit: Callable[[float], float] = _same
    travel: float = 1.0

    def check(self, instance: Instance) -> None:
        """Refuses numbers that leave a required customer unserved or a vehicle idle, if the other reading does not."""
        written, other = _served(instance, Doubt(self.refusal)), _served(instance, self)
        idle = self.limit is not _same and (other.any(axis=1) & ~written.any(axis=1)).any()
        reached = written.any(axis=0)
        required = np.array([customer.skip_penalty is None for customer in instance.customers], dtype=bool)
        missed = ~reached & (required | ~reached.any())
        if idle or (missed.any() and other.any(axis=0).all()):
            raise self.refusal


def _served(instance: Instance, reading: Doubt) -> NDArray[np.bool_]:
    """For each vehicle type and customer, whether the times allow a trip to that customer alone."""
    first = len(instance.depots)
    opens, closes = np.array([reading.window(place.window) for place in instance.places]).T
    service = np.array([customer.service for customer in instance.customers])
    served = np.zeros((len(instance.vehicle_types), len(service)), dtype=bool)
    for depot in range(first):
        ways = [_quickest(instance, depot, outward)[first:] * reading.travel for outward in (True, False)]
        for row, vehicle in zip(served, instance.vehicle_types, strict=True):
            there, back = ways[0] / vehicle.speed, 0 if vehicle.open else ways[1] / vehicle.speed
            begins, ends = reading.window(vehicle.window)
            start = np.maximum(max(opens[depot], begins) + there, opens[first:])
            in_time = (start <= closes[first:] + _SLACK) & (start + service + back <= min(closes[depot], ends) + _SLACK)
            row |= in_time & (there + service + back <= reading.limit(vehicle.max_duration) + _SLACK)
    return served


def _quickest(instance: Instance, depot: int, outward: bool) -> Floats:
    """The travel times from or to a depot. In a given matrix, a detour may be quicker than the arc."""
    matrix = instance.distances if instance.durations is None else instance.durations
    if matrix is None:
        return matrix_arcs(instance, np.array([[depot]]), np.arange(len(instance.places))[None, :])[1].ravel()
    matrix = matrix if outward else matrix.T
    times: Floats = matrix[depot].copy()
    done = np.zeros(len(matrix), dtype=bool)
    for _ in matrix:
        nearest = np.where(done, np.inf, times).argmin()
        done[nearest], times = True, np.minimum(times, times[nearest] + matrix[nearest])
    return times
