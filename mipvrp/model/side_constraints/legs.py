"""What an expression weighs on given arcs. Time and memory go by the arcs that it names, not by all."""

from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mipvrp.basics.arrays import Floats, Ints
from mipvrp.basics.stopping import heed_limits
from mipvrp.model.side_constraints.expressions import Expression, Term, terms_of
from mipvrp.model.solution import Route, nodes_of

# Above any node's number, so that a pair of nodes is one number.
_RADIX = 2**31
# To look up a pair of nodes takes about as long as to test this many legs.
_LOOK_UP_COST = 8


class Legs(NamedTuple):
    """Arcs as parallel arrays: their two nodes, and the numbers of the vehicle type and the depot that drive them.

    Where `reloads` is 1, a solver's arc goes by way of the depot, and counts as the two arcs that it drives.
    """

    tail: Ints
    head: Ints
    vehicle_type: Ints
    depot: Ints
    reloads: Ints


class Weights(NamedTuple):
    """A sparse vector: ascending positions, and a value other than 0 for each."""

    at: Ints
    values: Floats


def legs_of(routes: Iterable[Route]) -> Legs:
    """The arcs of some routes, each route's way home included."""
    rows = [(*leg, route.vehicle_type, route.depot, 0) for route in routes for leg in pairwise(nodes_of(route))]
    return Legs(*np.array(rows, np.int64).reshape(-1, 5).T)


def driven(legs: Legs) -> tuple[Legs, Ints]:
    """The same legs with each reload as two, and the position of the leg that each comes from."""
    if not legs.reloads.any():
        return legs, np.arange(len(legs.tail))
    owners = np.r_[np.arange(len(legs.tail)), np.flatnonzero(legs.reloads)]
    tail, head, vehicle_type, depot, reloads = (values[owners] for values in legs)
    head[: len(legs.tail)] *= 1 - legs.reloads
    tail[len(legs.tail) :] = 0
    return Legs(tail, head, vehicle_type, depot, 0 * reloads), owners


class LegIndex:
    """Finds the legs that an expression names. Build one for many expressions."""

    def __init__(self, legs: Legs) -> None:
        self._legs, self._owners = driven(legs)
        self._nodes = 1 + int(max(legs.tail.max(initial=0), legs.head.max(initial=0)))

    def weights(self, expression: Expression) -> Weights:
        """What each of the legs adds to an expression."""
        return summed(map(self._weights, terms_of(expression)))

    def _weights(self, term: Term) -> tuple[Ints, Floats]:
        heed_limits()
        if term.pairs is not None:
            at, factors = self._look_up(term.pairs[:, 0], term.pairs[:, 1], term.factors)
        else:
            origins, destinations = _ends(term, self._nodes)
            if _LOOK_UP_COST * len(origins) * len(destinations) < len(self._owners):
                at, factors = self._look_up(origins[:, None], destinations, term.factors)
            else:
                at = np.flatnonzero(np.isin(self._legs.tail, origins) & np.isin(self._legs.head, destinations))
                factors = np.broadcast_to(term.factors, len(at))
        for wanted, numbers in zip(term.match[2:], (self._legs.vehicle_type, self._legs.depot), strict=True):
            if wanted is not None:
                kept = numbers[at] == wanted
                at, factors = at[kept], factors[kept]
        return self._owners[at], factors

    def _look_up(self, tails: Ints, heads: Ints, factors: Floats) -> tuple[Ints, Floats]:
        """The legs between some pairs of nodes, each with its pair's factor."""
        order, sorted_pairs = self._by_pair
        pairs = (tails * _RADIX + heads).ravel()
        firsts = sorted_pairs.searchsorted(pairs)
        counts = sorted_pairs.searchsorted(pairs, side="right") - firsts
        ranks = np.arange(counts.sum()) + (firsts + counts - counts.cumsum()).repeat(counts)
        return order[ranks], factors.repeat(counts if factors.ndim else len(ranks))

    @cached_property
    def _by_pair(self) -> tuple[Ints, Ints]:
        pairs = self._legs.tail.astype(np.int64) * _RADIX + self._legs.head
        order = np.argsort(pairs, kind="stable")
        return order, pairs[order]


def pair_weights(expression: Expression, nodes: int, fleets: Iterable[tuple[int, int]]) -> Weights:
    """An expression's weights in a flat matrix over the nodes, added up over pairs of a vehicle type and a depot."""

    def on_pairs(term: Term) -> tuple[Ints, Floats]:
        heed_limits()
        if term.pairs is not None:
            return term.pairs[:, 0] * nodes + term.pairs[:, 1], term.factors
        origins, destinations = _ends(term, nodes)
        at = (origins[:, None] * nodes + destinations).ravel()
        return at, np.broadcast_to(term.factors, len(at))

    return summed(
        on_pairs(term)
        for kind, depot in fleets
        for term in terms_of(expression)
        if term.match.vehicle_type in (None, kind) and term.match.depot in (None, depot)
    )


def distinct_fleets(expressions: Iterable[Expression], fleets: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    """Of some pairs of a vehicle type and a depot, one for each class that the expressions can tell apart."""
    matches = [term.match for expression in expressions for term in terms_of(expression)]
    kinds, depots = {match.vehicle_type for match in matches}, {match.depot for match in matches}
    classes = {
        (kind if kind in kinds else None, depot if depot in depots else None): (kind, depot) for kind, depot in fleets
    }
    return list(classes.values())


def summed(parts: Iterable[tuple[Ints, Floats]]) -> Weights:
    """The sum of some positions with values. Positions may repeat, in any order."""
    listed = list(parts) or [(np.empty(0, np.int64), np.empty(0))]
    at, values = listed[0] if len(listed) == 1 else map(np.concatenate, zip(*listed, strict=True))
    if len(at) > 1 and not (at[1:] > at[:-1]).all():
        at, position = np.unique(at, return_inverse=True)
        values = np.bincount(position, values).astype(float)
    return Weights(at, values) if values.all() else Weights(at[values != 0], values[values != 0])


def _ends(term: Term, nodes: int) -> tuple[Ints, Ints]:
    origins, destinations = (np.arange(nodes) if end is None else np.array(end, np.int64) for end in term.match[:2])
    return origins, destinations
