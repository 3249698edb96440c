"""The spec's levels as flows on the arcs, and the price on the times at which services start."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import zip_longest
from math import inf
from typing import NamedTuple

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.formulations.parts.arc_model import ArcModel
from mipvrp.formulations.parts.arc_variables import Arc, Graph
from mipvrp.formulations.parts.times import Times
from mipvrp.mip.program import LEVEL, Program, Terms
from mipvrp.model.network.fleets import leeway
from mipvrp.model.network.levels import LevelOnArcs, levels_on_arcs


class _Leg(NamedTuple):
    """One entry of `Moves`. `top` is the highest level at its end, and `mark` goes into the names."""

    mark: str
    top: float
    rate: float
    add: float
    floor: float
    limit: float
    price: float
    free: float
    resets: float


def add_levels(graph: Graph) -> None:
    """For vehicles that share their arcs. Each variable is at least what its name says, and less never costs more."""
    for fleet, arcs in graph.of_fleet.items():
        for level in levels_on_arcs(fleet):
            _add_level(graph, level, arcs)


def _add_level(graph: Graph, level: LevelOnArcs, arcs: list[Arc]) -> None:
    """A flow that is 0 on the arcs that are not driven, so that no row needs a big-M."""
    program, name = graph.program, level.name
    allowance = leeway(level.slack, *(data for moves in level.legs for data in (moves.add, moves.floor, moves.limit)))
    highest = level.highest_before(allowance)
    balances: dict[int, Terms] = defaultdict(dict)
    for arc, top, all_legs in zip(arcs, highest.tolist(), _legs(level, highest, allowance), strict=True):
        legs = all_legs if arc.reloads else all_legs[-1:]
        carried: Terms = {}
        if arc.tail:
            before = program.continuous(f"{name}_before_{arc.key}", LEVEL + name, top, cost=legs[0].rate)
            program.at_most(f"{name}_driven", arc.key, {before: 1.0, arc.column: -top}, 0)
            carried[before] = -1.0
            balances[arc.tail][before] = 1.0
        for leg, following in zip_longest(legs, legs[1:]):
            rate_from_here = following.rate if following and not leg.resets else 0.0
            after = _add_leg(program, name, arc, leg, carried, rate_from_here)
            carried = {} if leg.resets else {after: -1.0}
        if arc.head:
            balances[arc.head] |= carried
    for node, terms in balances.items():
        program.at_least(f"{name}_carry", graph.fleet_key(level.fleet, node), terms, 0)


def _legs(level: LevelOnArcs, highest: Floats, allowance: float) -> Iterator[tuple[_Leg, ...]]:
    """For each arc: the legs to as many reloads as any arc has, and the onward one."""
    by_leg = []
    at_depots = (f"at_depot{number + 1}" if number else "at_depot" for number in range(len(level.earlier)))
    for mark, moves in zip([*at_depots, "after"], level.legs, strict=True):
        tops = moves._replace(limit=moves.limit + allowance).reached_from(highest)
        by_leg.append([_Leg(mark, *row) for row in np.column_stack([tops, *moves]).tolist()])
        highest = np.where(moves.resets, 0.0, tops)
    return zip(*by_leg, strict=True)


def _add_leg(program: Program, name: str, arc: Arc, leg: _Leg, carried: Terms, cost: float) -> int:
    """Adds the level at a leg's end and its excess, and returns the former. `carried` subtracts the level before."""
    x, unit, key = arc.column, LEVEL + name, f"{leg.mark}_{arc.key}"
    after = program.continuous(f"{name}_{key}", unit, leg.top, cost=cost)
    program.at_least(f"{name}_adds", key, {after: 1.0, x: -leg.add} | carried, 0)
    if leg.floor:
        program.at_least(f"{name}_floor", key, {after: 1.0, x: -leg.floor}, 0)
    if leg.limit < inf:
        program.at_most(f"{name}_limit", key, {after: 1.0, x: -leg.top}, 0)
    if leg.price and leg.top > leg.free:
        excess = program.continuous(f"{name}_excess_{key}", unit, leg.top - leg.free, cost=leg.price)
        program.at_least(f"{name}_above", key, {excess: 1.0, after: -1.0, x: leg.free}, 0)
    return after


def add_price_of_starts(model: ArcModel, times: Times) -> None:
    """`served_at_i` is the start of service, and 0 for a customer who is skipped. All fleets have one price."""
    program, price = model.program, times.graph.fleets[0].costs.per_start
    for node, start in times.start.items() if price else ():
        latest = program.columns[start].upper
        served_at = program.continuous(f"served_at_{node}", "clock", latest, cost=price)
        program.at_least("served_at", node, {served_at: 1.0, start: -1.0} | model.skip_term(node, latest), 0)
