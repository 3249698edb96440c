"""A fleet's levels, and the price on the starts of its services, as data for kernels/resources/."""

from math import inf
from typing import NamedTuple

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.exact.pricing.resources import Other
from mipvrp.kernels import _exact
from mipvrp.model.network.arcs import detour_of
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.network.levels import LevelOnArcs, Moves, levels_on_arcs
from mipvrp.model.network.paths import earliest_starts


class Charges(NamedTuple):
    """Each arc costs `least` on any route, which belongs into its own cost. The `kinds` charge at `most` this more."""

    kinds: list[Other]
    least: Floats | float
    most: Floats | float

    def plus(self, other: "Charges") -> "Charges":
        return Charges([*self.kinds, *other.kinds], self.least + other.least, self.most + other.most)


def levels_of(fleet: Fleet, with_starts: bool) -> Charges:
    """What the levels add to a fleet's graph. If asked, time is one more where the starts of services have a price."""
    levels = levels_on_arcs(fleet)
    if with_starts and fleet.costs.per_start:
        levels.append(_time_as_level(fleet))
    return _levels(levels) if levels else Charges([], 0.0, 0.0)


def _levels(levels: list[LevelOnArcs]) -> Charges:
    arcs, most_legs = levels[0].fleet.arcs, max(len(level.earlier) for level in levels)
    least, most = np.zeros((2, len(arcs)))
    # Time as a level takes a whole arc in one step, so its earlier moves do nothing.
    earlier = np.tile([0, 0, 0, inf, 0, 0, 0], (len(arcs), most_legs, len(levels), 1))
    onward: list[Floats] = []
    highest = []
    for number, level in enumerate(levels):
        legs = [moves._replace(limit=moves.limit + level.slack) for moves in level.legs]
        before = level.highest_before(level.slack)
        highest.append(float(before.max()))
        for moves in legs:
            most += moves.cost_from(before)
            before = moves.reached_from(before)
        moves, certain = _beyond_the_certain(level, legs[-1])
        least += certain
        onward.append(np.column_stack(moves))
        for position, moves in enumerate(legs[:-1]):
            earlier[:, position, number] = np.column_stack(moves)
    counts = np.minimum(arcs.by_way(lambda way: len(detour_of(way))), most_legs).astype(np.int32)
    kind = _exact.Levels(np.ascontiguousarray(np.stack(onward, axis=1)), earlier, counts, highest)
    return Charges([kind], least, np.maximum(most - least, 0))


def _beyond_the_certain(level: LevelOnArcs, moves: Moves) -> tuple[Moves, Floats]:
    """The onward moves of the level less its lowest value at each vertex, and what each arc costs at that value.

    A backward label knows no level, so this tells it most of what it will pay. That keeps bounds on completions tight.
    """
    arcs, lowest = level.fleet.arcs, _lowest(level)
    at_tails, at_heads = lowest[arcs.tail], lowest[arcs.head]
    add, floor = (at_tails + moves.add) - at_heads, np.maximum(moves.floor - at_heads, 0)
    reached, free = np.maximum(add, floor), moves.free - at_heads
    certain = moves.rate * at_tails + moves.price * np.maximum(reached - free, 0)
    shifted = moves._replace(add=add, floor=floor, limit=moves.limit - at_heads, free=np.maximum(free, reached))
    return shifted, certain


def _lowest(level: LevelOnArcs) -> Floats:
    """No path reaches a vertex with less. It is 0 at the depot, and everywhere if the level can fall."""
    arcs, moves, nodes = level.fleet.arcs, level.onward, level.fleet.nodes
    if level.earlier or moves.add.min() < 0 or moves.resets[arcs.head > 0].any():
        return np.zeros(nodes)
    floors = np.full(nodes, inf)
    np.minimum.at(floors, arcs.head, moves.floor)
    floors[0] = 0
    lowest = earliest_starts(arcs.tail, arcs.head, moves.add, floors)
    return np.where(lowest < inf, lowest, 0.0)


def _time_as_level(fleet: Fleet) -> LevelOnArcs:
    """The time since the first departure. Its limits repeat the windows, to tell a backward label what is in reach."""
    arcs, origin, opens, closes = fleet.arcs, fleet.first_departure, fleet.arc_openings, fleet.arc_windows[1]
    moves = Moves(
        rate=np.zeros(len(arcs)),
        add=fleet.times,
        floor=np.maximum(opens - origin, 0),
        limit=closes - origin + 2 * fleet.time_slack,
        price=np.where(arcs.head > 0, fleet.costs.per_start, 0.0),
        free=np.full(len(arcs), -origin),
        resets=np.zeros(len(arcs), bool),
    )
    return LevelOnArcs("time", fleet, moves)
