"""What a battery means for the arcs of one fleet: which of them it can drive, and how long charging takes on each."""

from itertools import accumulate
from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats, Indices, Mask
from mipvrp.model.network.arcs import Arcs, Way
from mipvrp.model.network.paths import earliest_starts, shortest_paths
from mipvrp.model.specs.resources import Energy


class EnergyOnArcs:
    """`used_before` is the least that any route has used, since its last station, at each arc's tail.

    `used_after` is the least that it uses from the arc's head until the next station or its end.
    """

    def __init__(self, energy: Energy, arcs: Arcs, nodes: int) -> None:
        self._energy, self._charges = energy, arcs.by_way(lambda way: any(call.charges for call in way))
        self._total = energy.per_distance * arcs.distance
        to_first, to_last = energy.per_distance * arcs.by_way(_to_first_station), arcs.by_way(_to_last_station)
        self._first = np.where(self._charges, to_first, self._total)
        self._last = np.maximum(self._total - energy.per_distance * to_last, 0)
        self._used_before = self._least_used(arcs.tail, arcs.head, self._last, nodes)[arcs.tail]
        self._used_after = self._least_used(arcs.head, arcs.tail, self._first, nodes)[arcs.head]

    def in_range(self, slack: float) -> Mask:
        """The arcs that the battery may last for."""
        by_stations = np.maximum(self._used_before + self._first, self._last + self._used_after)
        directly = self._used_before + self._total + self._used_after
        return np.asarray(np.where(self._charges, by_stations, directly) <= self._energy.capacity + slack)

    def least_charging(self, slack: float) -> Floats:
        """The time that each arc surely spends at stations. It means nothing unless the arc is in range."""
        energy = self._energy
        rest = self._used_after - energy.capacity if energy.partial else -self._last
        amounts = np.where(self._charges, self._used_before + self._total + rest - slack, 0.0)
        return np.asarray(energy.charge_time * np.where(amounts < inf, np.maximum(amounts, 0), 0.0))

    def _least_used(self, tails: Indices, heads: Indices, use: Floats, nodes: int) -> Floats:
        # After a station, an arc is as good as one from the depot.
        return earliest_starts(np.where(self._charges, 0, tails).astype(np.int32), heads, use, np.zeros(nodes))


def most_charging(energy: Energy, arcs: Arcs) -> Floats:
    """The most time that each arc can spend at stations."""
    stations = arcs.by_way(lambda way: sum(call.charges for call in way))
    return np.asarray(energy.charge_time * energy.capacity * stations, float)


def from_a_charge(distances: Floats, depot: int, stations: range, reach: float) -> Floats:
    """The least distance to each place from the depot, or from a station to which ways of at most `reach` lead."""
    origins = [depot]
    while True:
        least = shortest_paths(distances, origins)
        further = [station for station in stations if least[station] <= reach and station not in origins]
        if not further:
            return least
        origins += further


def _to_stations(way: Way) -> list[float]:
    driven = accumulate(call.distance for call in way)
    return [distance for distance, call in zip(driven, way, strict=True) if call.charges] or [0.0]


def _to_first_station(way: Way) -> float:
    return _to_stations(way)[0]


def _to_last_station(way: Way) -> float:
    return _to_stations(way)[-1]
