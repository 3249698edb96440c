"""What a way through stations does to a route's distance, time, battery and levels, and which ways no other beats."""

from dataclasses import dataclass, fields, replace
from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats, Ints, Mask
from mipvrp.model.instance import Instance, station_places
from mipvrp.model.network.arcs import Arcs
from mipvrp.model.specs.building import spec_of
from mipvrp.model.specs.resources import Level
from mipvrp.model.specs.spec import RouteSpec
from mipvrp.model.verification.timing import TOLERANCE

# The rows of a way's times, as in kernels/resources/battery/readiness.hpp. Its columns are 0 and the first three.
_NOW, _FILLED, _LACK, _EXCESS = range(4)
_CONSTANT = 0
# Sums that differ only by the order of their terms count as equal.
_NOISE = 1e-12


@dataclass(frozen=True)
class Tally:
    """The effects of some ways, which are the last axis of each array.

    A level that is x before a way is max(x + `add`, `floor`) after it, and passes a limit by x + `over`. It costs
    `cost`, and for each unit of x between `least_slope` and `most_slope`. These are by level, the battery's first.
    `times` maps a vehicle's times and charge before a way to those after it, if any station's window can bind.
    """

    distance: Floats
    travel: Floats
    charging: Floats  # The time of full charging, if the battery was full before.
    is_possible: Mask
    add: Floats
    floor: Floats
    over: Floats
    cost: Floats
    least_slope: Floats
    most_slope: Floats
    times: Floats

    def where(self, ways: Ints) -> "Tally":
        return Tally(*(getattr(self, item.name).take(ways, axis=-1) for item in fields(self)))

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            *(np.concatenate([getattr(x, item.name) for x in (self, other)], axis=-1) for item in fields(self))
        )

    def leaves_no_more_than(self, other: "Tally") -> Mask:
        """Way by way, of each level."""
        return np.asarray(((self.add <= other.add + _NOISE) & (self.floor <= other.floor + _NOISE)).all(axis=0))


class Effects:
    """Those on the routes of one vehicle type."""

    def __init__(self, instance: Instance, kind: int) -> None:
        spec = spec_of(instance).routes[kind]
        self._first_station, self._energy = station_places(instance).start, spec.energy
        self._levels = [*spec.levels, *(each.source for each in spec.sums if each.source)]
        self._slack = 2 * TOLERANCE
        self._windows = np.r_[np.tile([-inf, inf], (self._first_station, 1)), binding_windows(spec)]
        self._has_windows = bool(np.isfinite(self._windows).any())
        self.charges_fully = bool(spec.energy and spec.energy.charge_time and not spec.energy.partial)

    def start(self, begins_route: Mask) -> Tally:
        """Of no leg at all. Where a route begins, its battery is full and its levels are 0."""
        count = len(begins_route)
        zeros = np.zeros((bool(self._energy) + len(self._levels), count))
        times = np.full((4, 4 * self._has_windows, count), -inf)
        if self._has_windows:
            times[_NOW, 1 + _NOW] = times[_FILLED, 1 + _FILLED] = times[_LACK, 1 + _LACK] = 0
            times[_FILLED, :, begins_route] = times[_NOW, :, begins_route]
            times[_LACK, :, begins_route] = [0, -inf, -inf, -inf]
        add = np.where(begins_route, -inf, zeros)
        nothing = np.zeros(count)
        return Tally(nothing, nothing, nothing, nothing == 0, add, zeros, zeros - inf, zeros, zeros, zeros, times)

    def after(self, tally: Tally, origins: Ints, places: Ints, legs: Arcs) -> Tally:
        """With one more leg for each way. A leg to an open end has a negative place."""
        tally = replace(tally, **{item.name: getattr(tally, item.name).copy() for item in fields(tally)})
        tally.distance[:] += legs.distance
        tally.travel[:] += legs.travel
        at_stations = places >= self._first_station
        if self._energy:
            _raise(tally, 0, self._energy.per_distance * legs.distance, 0.0)
            self._limit(tally, 0, self._energy.capacity)
            tally.charging[at_stations] += self.charges_fully * self._energy.charge_time * tally.floor[0, at_stations]
            _reset(tally, 0, at_stations)
        for row, level in enumerate(self._levels, bool(self._energy)):
            self._move(tally, row, level, origins, places, legs.distance)
        if self._has_windows:
            self._pass_time(tally, places, legs)
        return tally

    def _move(self, tally: Tally, row: int, level: Level, origins: Ints, places: Ints, distances: Floats) -> None:
        """In the order of `Level`'s steps."""
        _pay(tally, row, level.leg_cost[origins, places] + level.distance_cost * distances, 0.0)
        added = level.per_leg[origins, places] + level.per_distance * distances + level.per_stop[places]
        _raise(tally, row, added, level.floor[places])
        # No level is above all its limits, so a circle that lowers it soon changes nothing.
        lowest = tally.floor[row] - level.limit[: self._first_station].max() - self._slack
        tally.add[row] = np.where(tally.add[row] > -inf, np.maximum(tally.add[row], lowest), -inf)
        self._limit(tally, row, level.limit[places])
        _pay(tally, row, level.excess_cost[places], level.free[places])
        _reset(tally, row, level.resets[places])

    def _limit(self, tally: Tally, row: int, limit: Floats | float) -> None:
        tally.is_possible[:] &= tally.floor[row] <= limit + self._slack
        # One that is at the edge of the tolerance must not stand in for one that is not.
        at_edge = np.where(tally.floor[row] > limit + _NOISE, inf, -inf)
        tally.over[row] = np.maximum.reduce([tally.over[row], tally.add[row] - limit, at_edge])

    def _pass_time(self, tally: Tally, places: Ints, legs: Arcs) -> None:
        now, filled, lack, excess = tally.times
        energy, (opens, closes) = self._energy, self._windows[np.maximum(places, 0)].T
        charge = energy.charge_time * energy.per_distance * legs.distance if energy else 0.0
        full_charge = energy.charge_time * energy.capacity if energy else 0.0
        now += legs.travel
        filled += legs.travel + charge
        lack += charge
        np.maximum(now, filled - full_charge, out=now)
        np.maximum(now[_CONSTANT], opens, out=now[_CONSTANT])
        np.maximum(filled, lack + opens, out=filled)
        np.maximum(excess, now - closes, out=excess)
        if not self.charges_fully:
            np.maximum(lack, filled - closes, out=lack)
        np.maximum(excess, lack - full_charge, out=excess)
        at_stations = places >= self._first_station
        if self.charges_fully:
            now[:, at_stations] = filled[:, at_stations]
        lack[:, at_stations] = np.array([0, -inf, -inf, -inf])[:, None]


def binding_windows(spec: RouteSpec) -> Floats:
    """A row for each station, without the ends of its window that lie outside every route."""
    clock = spec.clock
    opens, closes = np.reshape(clock.station_windows, (-1, 2)).T
    first = max(clock.shift[0], min(window[0] for window in clock.depot_windows))
    last = min(clock.shift[1], max(window[1] for window in clock.depot_windows) if spec.returns else inf)
    return np.column_stack([np.where(opens > first, opens, -inf), np.where(closes < last, closes, inf)])


def unbeaten(effects: Effects, tally: Tally, groups: Ints, ends_route: Mask) -> Mask:
    """The possible ways that no other of their group beats. Of equal ones, the first stays."""
    most, least = _measures(effects, tally, ends_route)
    left = np.flatnonzero(tally.is_possible)
    left = left[np.lexsort((tally.distance[left].astype(np.float32), groups[left]))]
    kept = np.zeros(len(groups), bool)
    while len(left):
        # The shortest of each group stays, and takes out those that it beats.
        is_first = np.r_[True, groups[left[1:]] != groups[left[:-1]]]
        kept[left[is_first]] = True
        leaders = left[is_first][is_first.cumsum() - 1]
        is_better = np.zeros(len(left), bool)
        for own, other in zip(least, most, strict=True):
            is_better |= own[left] + _NOISE < other[leaders]
        left = left[is_better & ~is_first]
    return kept


def _measures(effects: Effects, tally: Tally, ends_route: Mask) -> tuple[list[Floats], list[Floats]]:
    """A way beats another if each of its first measures is at most the other's second."""
    times = tally.times.copy()
    if times.size:
        # A vehicle is never filled before it is there.
        times[:, 1 + _NOW] = np.maximum(times[:, 1 + _NOW], times[:, 1 + _FILLED])
        times[_FILLED:_EXCESS, :, ends_route] = 0
    left_over = np.where(ends_route, 0.0, np.vstack([tally.add, tally.floor]))
    shared = [
        tally.distance,
        tally.travel,
        *left_over,
        *tally.over,
        *tally.cost,
        *times.reshape(-1, len(ends_route) or 1),
    ]
    if effects.charges_fully:
        # A station also takes time for what was used before the way.
        shared += [tally.travel + tally.charging, 1.0 * (tally.add[0] == -inf)]
    pairs = [*zip(shared, shared, strict=True), *zip(tally.most_slope, tally.least_slope, strict=True)]
    telling = [(most, least) for most, least in pairs if most.max(initial=-inf) > least.min(initial=inf)]
    return [most for most, _ in telling], [least for _, least in telling]


def _raise(tally: Tally, row: int, added: Floats, floor: Floats | float) -> None:
    tally.add[row] += added
    tally.floor[row] = np.maximum(tally.floor[row] + added, floor)


def _pay(tally: Tally, row: int, price: Floats, free: Floats | float) -> None:
    add, floor = tally.add[row], tally.floor[row]
    tally.cost[row] += price * np.maximum(floor - free, 0)
    tally.least_slope[row] += price * (add >= np.maximum(floor, free))
    tally.most_slope[row] += price * (add > -inf)


def _reset(tally: Tally, row: int, ways: Mask) -> None:
    tally.add[row, ways], tally.floor[row, ways] = -inf, 0.0
