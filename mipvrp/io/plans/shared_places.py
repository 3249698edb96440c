"""A plan names places, and shipments may call at one many times. This tells which of those calls a route makes."""

from collections import defaultdict
from collections.abc import Sequence

from mipvrp.model.instance import Customer, Instance


class SharedPlaces:
    """Places and calls are positions in `Instance.places`. It remembers which shipments earlier routes carry."""

    def __init__(self, instance: Instance) -> None:
        index = instance.place_index
        self._place_of = [
            index.get(each.place or each.id, position) if isinstance(each, Customer) else position
            for position, each in enumerate(instance.places)
        ]
        # The calls at both ends of each shipment that no route has carried yet.
        self._left = [(index[each.origin], index[each.destination]) for each in instance.shipments]
        self._all = set(self._left)
        self._is_shared = any(self._place_of[call] != call for ends in self._left for call in ends)
        self._depots = len(instance.depots)

    def calls_along(self, places: Sequence[int]) -> list[int]:
        """The calls of a route through some places. A place that is listed once may stand for several in a row."""
        if not self._is_shared:
            return list(places)
        if self._names_each_call(places):
            self._left = [ends for ends in self._left if ends[0] not in places]
            return list(places)
        calls: dict[int, list[int]] = defaultdict(list)
        for stop in range(len(places)):
            for ends in self._left:
                origins = [k for k in self._stops_of(ends[0], places) if k < stop and k not in calls]
                if origins and stop in self._stops_of(ends[1], places):
                    self._carry(ends, calls[origins[-1]], calls[stop])
                    break
        for ends in list(self._left):
            origins, destinations = (self._stops_of(end, places) for end in ends)
            pairs = [(a, b) for b in destinations for a in reversed(origins) if a < b]
            pairs = [pair for pair in pairs if any(k not in calls and places[k] >= self._depots for k in pair)]
            if pairs:
                self._carry(ends, calls[pairs[0][0]], calls[pairs[0][1]])
        unloads = {call for ends in self._carried for call in ends[1:]}
        return [
            call
            for stop, place in enumerate(places)
            for call in sorted(calls.get(stop, [place]), key=lambda each: each not in unloads)
        ]

    def _names_each_call(self, places: Sequence[int]) -> bool:
        visits = [place for place in places if place >= self._depots]
        has_both_ends = all((origin in visits) == (destination in visits) for origin, destination in self._left)
        is_new = all(call not in visits for ends in self._carried for call in ends)
        return has_both_ends and is_new and len(set(visits)) == len(visits)

    def _stops_of(self, call: int, places: Sequence[int]) -> list[int]:
        return [stop for stop, place in enumerate(places) if place in (call, self._place_of[call])]

    def _carry(self, ends: tuple[int, int], at_origin: list[int], at_destination: list[int]) -> None:
        at_origin.append(ends[0])
        at_destination.append(ends[1])
        self._left.remove(ends)

    @property
    def _carried(self) -> set[tuple[int, int]]:
        return self._all.difference(self._left)
