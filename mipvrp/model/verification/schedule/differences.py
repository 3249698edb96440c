"""Minimises a sum of prices on differences between whole numbers.

This is the dual of a circulation of least cost, which successive shortest paths find (Ahuja, Magnanti and Orlin 1993,
"Network flows", section 9.7). The numbers are its potentials.
"""

from collections.abc import Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from mipvrp.basics.stopping import heed_limits


class Gap(NamedTuple):
    """The number `later` should be at least `length` above `earlier`. Each unit that it falls short has the `price`."""

    earlier: int
    later: int
    length: int
    price: int

    def shortfall(self, values: Sequence[int]) -> int:
        return values[self.earlier] + self.length - values[self.later]


def cheapest_values(gaps: Sequence[Gap], guess: Sequence[int]) -> list[int]:
    """The best numbers, of which the first is 0. A good `guess` saves time."""
    values = list(guess)
    surplus = [0] * len(values)
    # Arc 2k runs along gap k, and arc 2k + 1 against it. Flow fills a gap that falls short, and none that has room.
    room: list[int] = []
    arcs_from: list[list[tuple[int, int, int]]] = [[] for _ in values]
    for earlier, later, length, price in gaps:
        flow = price if values[earlier] + length > values[later] else 0
        surplus[earlier] -= flow
        surplus[later] += flow
        arcs_from[earlier].append((len(room), later, length))
        arcs_from[later].append((len(room) + 1, earlier, -length))
        room += price - flow, flow

    for source in range(len(values)):
        while surplus[source] > 0:
            heed_limits()
            reached: dict[int, tuple[int, int, int]] = {}
            queue = [(0, source, source, -1)]
            while True:
                distance, node, previous, arc = heappop(queue)
                if node in reached:
                    continue
                reached[node] = distance, previous, arc
                if surplus[node] < 0:
                    break
                for arc, head, length in arcs_from[node]:
                    if room[arc] and head not in reached:
                        heappush(queue, (distance + values[head] - values[node] - length, head, node, arc))
            sink, path = node, []
            for each, (own_distance, _, _) in reached.items():
                values[each] += distance - own_distance
            while node != source:
                _, node, arc = reached[node]
                path.append(arc)
            flow = min(surplus[source], -surplus[sink], *(room[arc] for arc in path))
            surplus[source] -= flow
            surplus[sink] += flow
            for arc in path:
                room[arc] -= flow
                room[arc ^ 1] += flow
    return [value - values[0] for value in values]
