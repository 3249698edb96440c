"""The ways from one place to another through stations, after Andelmin and Bartolini (2017).

A way is left out only if another is as good in all that a route can feel of it, whatever comes before and after. So
nothing assumes the triangle inequality.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mipvrp.basics.arrays import Indices, Ints, Mask
from mipvrp.basics.stopping import heed_limits
from mipvrp.model.instance import Instance, station_places
from mipvrp.model.network.arcs import Arcs, Call, Way
from mipvrp.model.network.effects import Effects, Tally, unbeaten
from mipvrp.model.specs.building import spec_of

# So many ways are compared at once.
_BLOCK = 100_000

LegsBetween = Callable[[Ints, Ints], Arcs]


class _Chains(NamedTuple):
    """Each leads from the origin `tail` to a `station`, by the `leg` that follows the chain `parent`, or -1."""

    tail: Indices
    station: Indices
    parent: Ints
    leg: Ints

    def where(self, chains: Ints) -> "_Chains":
        return _Chains(self.tail[chains], self.station[chains], self.parent[chains], self.leg[chains])

    def then(self, other: "_Chains") -> "_Chains":
        return _Chains(*(np.r_[own, further] for own, further in zip(self, other, strict=True)))


class ByStations:
    """A tail or a head is a position among the `origins` or the `destinations`.

    With `from_start`, the first origin is where routes start. With `to_end`, the first destination is where they end.
    """

    def __init__(
        self, instance: Instance, kind: int, legs_between: LegsBetween, origins: Ints, from_start: bool
    ) -> None:
        self._spec, self._effects = spec_of(instance).routes[kind], Effects(instance, kind)
        self._legs_between, self._origins, self._from_start = legs_between, origins, from_start
        self._stations = np.array(station_places(instance))
        # No route calls at a station beyond an open end.
        from_origins = legs_between(origins, self._stations)
        from_origins = from_origins.where(origins[from_origins.tail] >= 0)
        self._between = legs_between(self._stations, self._stations)
        self._legs = from_origins + self._between
        self._first_between = len(from_origins)
        self._find_chains(from_origins)

    def to(self, destinations: Ints, direct: Arcs, to_end: bool) -> Arcs:
        """The `direct` legs, and the ways through stations that nothing beats."""
        onward = self._legs_between(self._stations, destinations)
        onward = onward.where(destinations[onward.head] >= 0)
        chosen = [np.empty((2, 0), np.int64)]
        for tails in self._blocks(len(destinations)):
            heed_limits()
            alive = self._alive[np.isin(self._chains.tail[self._alive], tails)]
            first, second = _pairs(self._chains.station[alive], onward.tail)
            chains, legs = alive[first], onward.where(second)
            ends = destinations[legs.head]
            tally = self._effects.after(self._tally.where(chains), self._stations[legs.tail], ends, legs)
            plain = direct.where(np.isin(direct.tail, tails) & (self._origins[direct.tail] >= 0))
            starts = self._effects.start((plain.tail == 0) & self._from_start)
            rivals = self._effects.after(starts, self._origins[plain.tail], destinations[plain.head], plain)
            heads = np.r_[plain.head, legs.head]
            pairs = np.r_[plain.tail, self._chains.tail[chains]].astype(np.int64) * len(destinations) + heads
            kept = unbeaten(self._effects, rivals + tally, pairs, (heads == 0) & to_end)[len(plain) :]
            chosen.append(np.array([chains[kept], second[kept]]))
        chains, last_legs = np.hstack(chosen)
        used, via = np.unique(chains, return_inverse=True)
        last = onward.where(last_legs)
        return direct + replace(
            last,
            tail=self._chains.tail[chains].astype(np.int32),
            distance=self._tally.distance[chains] + last.distance,
            travel=self._tally.travel[chains] + last.travel,
            via=(via + 1).astype(np.int32),
            ways=((), *map(self._way, used.tolist())),
        )

    def _blocks(self, destinations: int) -> Iterator[Ints]:
        count = 1 + len(self._alive) * destinations // _BLOCK
        yield from filter(len, np.array_split(np.arange(len(self._origins)), count))

    def _find_chains(self, first_legs: Arcs) -> None:
        """Each round adds a station to the chains that the last one kept."""
        effects, stations, count = self._effects, self._stations, len(first_legs)
        starts = effects.start((first_legs.tail == 0) & self._from_start)
        self._tally = effects.after(starts, self._origins[first_legs.tail], stations[first_legs.head], first_legs)
        self._chains = _Chains(first_legs.tail, first_legs.head, np.full(count, -1), np.arange(count))
        self._alive = self._unbeaten(np.arange(count), self._chains, self._tally)
        newest = self._alive
        while len(newest):
            known = len(self._chains.tail)
            for parents in np.array_split(newest, 1 + len(newest) * len(stations) // _BLOCK):
                heed_limits()
                self._extend(parents)
            newest = self._alive[self._alive >= known]

    def _extend(self, parents: Ints) -> None:
        first, second = _pairs(self._chains.station[parents], self._between.tail)
        parents, legs = parents[first], self._between.where(second)
        longer = _Chains(self._chains.tail[parents], legs.head, parents, self._first_between + second)
        tally = self._effects.after(
            self._tally.where(parents), self._stations[legs.tail], self._stations[legs.head], legs
        )
        useful = np.flatnonzero(~self._is_idle_loop(longer, tally))

        known, alive = len(self._chains.tail), self._alive
        rivals = self._chains.where(alive).then(longer.where(useful))
        numbers = np.r_[alive, known + useful]
        kept = self._unbeaten(numbers, rivals, self._tally.where(alive) + tally.where(useful))
        added = kept[kept >= known] - known
        self._chains = self._chains.then(longer.where(added))
        self._tally += tally.where(added)
        self._alive = np.r_[kept[kept < known], known + np.arange(len(added))]

    def _unbeaten(self, numbers: Ints, chains: _Chains, tally: Tally) -> Ints:
        groups = chains.tail.astype(np.int64) * len(self._stations) + chains.station
        return numbers[unbeaten(self._effects, tally, groups, np.zeros(len(groups), bool))]

    def _is_idle_loop(self, chains: _Chains, tally: Tally) -> Mask:
        """Whether each comes back to a station with no level lower than it had there. Waiting does as much."""
        idle, earlier = np.zeros(len(chains.tail), bool), chains.parent
        while (earlier >= 0).any():
            again = np.flatnonzero((earlier >= 0) & (self._chains.station[earlier] == chains.station))
            idle[again] |= self._tally.where(earlier[again]).leaves_no_more_than(tally.where(again))
            earlier = np.where(earlier >= 0, self._chains.parent[earlier], -1)
        return idle

    def _way(self, chain: int) -> Way:
        if chain < 0:
            return ()
        legs, leg, station = self._legs, self._chains.leg[chain], self._chains.station[chain]
        place, window = int(self._stations[station]), self._spec.clock.station_windows[station]
        call = Call(
            place, int(legs.link[leg]), float(legs.distance[leg]), float(legs.travel[leg]), window, charges=True
        )
        return (*self._way(int(self._chains.parent[chain])), call)


def _pairs(ends: Indices, tails: Indices) -> tuple[Ints, Ints]:
    """Each position in the first array with each in the second that has the same value."""
    order = np.argsort(tails, kind="stable")
    firsts, counts = np.searchsorted(tails[order], ends), np.bincount(tails, minlength=ends.max(initial=0) + 1)[ends]
    offsets = np.repeat(firsts - (counts.cumsum() - counts), counts)
    return np.repeat(np.arange(len(ends)), counts), order[offsets + np.arange(counts.sum())]
