"""The spec's levels along the arcs of one fleet."""

from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np

from mipvrp.basics.arrays import Floats, Mask
from mipvrp.model.network.arcs import PlacedLegs, placed_legs
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.specs.resources import Level


class Moves(NamedTuple):
    """What one leg of each arc does to a level, in the order of `Level`'s steps. The costs are the objective's."""

    rate: Floats
    add: Floats
    floor: Floats
    limit: Floats
    price: Floats
    free: Floats
    resets: Mask

    def reached_from(self, level: Floats) -> Floats:
        """The level after each leg, before any reset, and as far as the limit allows."""
        return np.asarray(np.minimum(np.maximum(level + self.add, self.floor), self.limit))

    def cost_from(self, level: Floats) -> Floats:
        """What each leg costs, likewise."""
        return np.asarray(self.rate * level + self.price * np.maximum(self.reached_from(level) - self.free, 0))


@dataclass(frozen=True, eq=False)
class LevelOnArcs:
    """`onward` is the leg to each arc's head. Those to its calls come `earlier`, and do nothing on an arc without."""

    name: str
    fleet: Fleet
    onward: Moves
    earlier: tuple[Moves, ...] = ()

    @property
    def legs(self) -> list[Moves]:
        return [*self.earlier, self.onward]

    @cached_property
    def unlimited_highest(self) -> float:
        """No route that visits each customer once has a higher level anywhere, whatever the limits."""
        rise = np.zeros(self.fleet.nodes)
        np.maximum.at(rise, self.fleet.arcs.head, np.sum([np.maximum(moves.add, 0) for moves in self.legs], axis=0))
        return float(max(moves.floor.max(initial=0) for moves in self.legs) + rise.sum())

    @cached_property
    def slack(self) -> float:
        """By how much to widen its limits. An arc takes a step for each leg."""
        limits = np.concatenate([moves.limit for moves in self.legs])
        sizes = [min(self.unlimited_highest, limits.max(initial=0)), *(np.abs(moves.add).max() for moves in self.legs)]
        return self.fleet.problem.slack.of(max(2, len(self.legs)) * max(sizes))

    def highest_before(self, slack: float) -> Floats:
        """For each arc, the highest level with which a route can enter it, if limits may be passed by `slack`."""
        arcs = self.fleet.arcs
        limit = self.onward.limit[arcs.head > 0].max(initial=0) + slack
        return np.where(arcs.tail > 0, min(limit, self.unlimited_highest), 0.0)


def levels_on_arcs(fleet: Fleet) -> list[LevelOnArcs]:
    """The levels that have a limit, or a price under the objective."""
    weight = fleet.costs.per_level_cost
    levels = [level for level in fleet.spec.levels if level.is_limited or weight]
    if not levels:
        return []
    *earlier, onward = placed_legs(fleet.instance, fleet.kind, fleet.depot, fleet.arcs)
    earlier = [legs for legs in earlier if legs.driven.any()]
    return [
        LevelOnArcs(level.name, fleet, _moves(level, onward, weight), tuple(_moves(level, x, weight) for x in earlier))
        for level in levels
    ]


def _moves(level: Level, legs: PlacedLegs, weight: float) -> Moves:
    def at_ends(by_place: Floats, otherwise: float = 0.0) -> Floats:
        return np.where(legs.arrives, by_place[legs.destinations], otherwise)

    return Moves(
        rate=weight * (legs.of(level.leg_cost) + level.distance_cost * legs.distances),
        add=legs.of(level.per_leg) + level.per_distance * legs.distances + at_ends(level.per_stop),
        floor=at_ends(level.floor),
        limit=at_ends(level.limit, inf),
        price=weight * at_ends(level.excess_cost),
        free=at_ends(level.free),
        resets=legs.arrives & level.resets[legs.destinations],
    )
