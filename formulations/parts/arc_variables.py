"""Arc variables, and the rows that make routes of them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from math import inf
from typing import NamedTuple

from mipvrp.basics.arrays import Floats
from mipvrp.mip.model import driving_fleets
from mipvrp.mip.program import Circuit, Program, Terms, ones
from mipvrp.model.instance import Instance
from mipvrp.model.network.arcs import MATRIX, Detour, Way, detour_of, latest_beginning, time_on
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.objective import Objective


class Arc(NamedTuple):
    """The variable x of one arc and fleet. `key` is its part of the names of variables and rows.

    `time` has the service at the tail, and all on the `way`. `window` is when the arc can end, by the head's window
    and the openings of its calls.
    """

    column: int
    key: str
    fleet: Fleet
    tail: int
    head: int
    link: int
    distance: float
    time: float
    way: Way
    window: tuple[float, float]

    @property
    def reloads(self) -> int:
        """How many trips end on it."""
        return sum(call.reloads for call in self.way)

    @property
    def detour(self) -> Detour:
        return detour_of(self.way)

    @property
    def outward(self) -> float:
        """If a trip begins on the arc, the time from then on."""
        ends = [number for number, call in enumerate(self.way, 1) if call.reloads]
        return self.time - self._service - time_on(self.way[: ends[-1]]) if ends else self.time

    @property
    def latest_beginning(self) -> float:
        """When the service at its tail must start, or the route leave, to make its calls in time."""
        return latest_beginning(self.way) - self._service if self.way else inf

    @property
    def legs(self) -> list[tuple[int, int]]:
        """The pairs of nodes that it drives between. An empty trip has none."""
        by_way_of_depot = self.reloads and self.tail and self.head
        return [(self.tail, 0), (0, self.head)] if by_way_of_depot else [(self.tail, self.head)]

    @property
    def _service(self) -> float:
        return float(self.fleet.spec.clock.service[self.tail])


def columns(arcs: Iterable[Arc], coefficient: float = 1.0) -> Terms:
    """The sum of some arcs' variables."""
    return ones((arc.column for arc in arcs), coefficient)


def add_arcs(program: Program, fleet: Fleet, suffix: str = "", upper: int = 1) -> Iterator[Arc]:
    """Adds a fleet's variables: `x_3_7`, with `_t0_d1` if there is a choice of type or depot, and `_l2` on a link.

    Each reload has `_r`, then the number of its link to the depot if it has one, and `_at1` at another depot than the
    route's. An arc into a second window has `_w1`.
    """
    if len(fleet.instance.vehicle_types) > 1 or len(fleet.instance.depots) > 1:
        suffix = f"_t{fleet.kind}_d{fleet.depot}{suffix}"
    arcs = fleet.arcs
    fields = arcs.tail, arcs.head, arcs.link, arcs.distance, fleet.times, arcs.via
    table = (part.tolist() for part in (fleet.values, arcs.window, fleet.arc_openings, fleet.arc_windows[1], *fields))
    for value, window, opens, closes, tail, head, link, distance, time, via in zip(*table, strict=True):
        key, way = f"{tail}_{head}{suffix}", arcs.ways[via]
        if link != MATRIX:
            key += f"_l{link}"
        for place, back in detour_of(way):
            key += "_r" if back == MATRIX else f"_r{back}"
            key += "" if place == fleet.depot else f"_at{place}"
        if window:
            key += f"_w{window}"
        column = program.integer(f"x_{key}", value, upper)
        yield Arc(column, key, fleet, tail, head, link, distance, time, way, (opens, closes))


def shared_arcs(instance: Instance, objective: Objective, program: Program) -> "Graph":
    """Adds a variable for each arc of each fleet, which all of that fleet's vehicles share."""
    fleets = driving_fleets(instance, objective, program)
    return Graph(program, (arc for fleet in fleets for arc in add_arcs(program, fleet)))


class Graph:
    """Arcs whose routes share one variable for each customer's time, load and so on.

    `suffix` ends the names, and `capacity` is that of the largest vehicle.
    """

    def __init__(self, program: Program, arcs: Iterable[Arc], suffix: str = "") -> None:
        self.program = program
        self.arcs = list(arcs)
        self.suffix = suffix
        self.into: dict[int, list[Arc]] = defaultdict(list)
        self.out_of: dict[int, list[Arc]] = defaultdict(list)
        self.between: dict[tuple[int, int], list[Arc]] = defaultdict(list)
        self.of_fleet: dict[Fleet, list[Arc]] = defaultdict(list)
        for arc in self.arcs:
            self.of_fleet[arc.fleet].append(arc)
            self.into[arc.head].append(arc)
            self.out_of[arc.tail].append(arc)
            self.between[arc.tail, arc.head].append(arc)
        self.customers = sorted((self.into.keys() | self.out_of.keys()) - {0})
        self.fleets = list(self.of_fleet)
        self.capacity = max((fleet.capacity for fleet in self.fleets), default=0.0)

    def key(self, *nodes: int) -> str:
        """The end of a name, such as `3_7`."""
        return "_".join(map(str, nodes)) + self.suffix

    def departures(self) -> dict[int, Terms]:
        """The terms that count each vehicle type's routes."""
        counts: dict[int, Terms] = defaultdict(dict)
        for arc in self.out_of[0]:
            counts[arc.fleet.kind][arc.column] = 1.0
        return counts

    def conserve(self, name: str, nodes: Iterable[int]) -> None:
        """A fleet leaves each of the nodes as often as it arrives, so a route keeps its type and its depot."""
        for node in nodes:
            self.balance(name, self.into[node], self.out_of[node], node)

    def balance(self, name: str, some: Iterable[Arc], others: Iterable[Arc], *nodes: int) -> None:
        """Each fleet drives as many of some arcs as of the others. `nodes` go into the rows' names."""
        balances: dict[Fleet, Terms] = defaultdict(dict)
        for sign, arcs in ((1.0, some), (-1.0, others)):
            for arc in arcs:
                balances[arc.fleet][arc.column] = sign
        for fleet, terms in balances.items():
            self.program.equal(name, self.fleet_key(fleet, *nodes), terms, 0)

    def fleet_key(self, fleet: Fleet, *nodes: int) -> str:
        """The end of the name of a fleet's row."""
        return self.key(*nodes, fleet.kind, fleet.depot)

    def forbid_subtours(self, nodes: int, optional: Collection[int], unguarded: Collection[int]) -> None:
        """By a circuit constraint, or else by an order among the customers whose cycles no other row forbids."""
        if self.program.has_circuits:
            pairs = {pair: [arc.column for arc in arcs] for pair, arcs in self.between.items()}
            self.program.circuits.append(Circuit(nodes, pairs, frozenset(optional)))
            return
        size = len(unguarded)
        rank = {node: self.program.continuous(f"order_{self.key(node)}", "stops", size, 1) for node in unguarded}
        for (tail, head), arcs in self.between.items():
            if tail in rank and head in rank:
                # Miller-Tucker-Zemlin, lifted by the reverse arcs as Desrochers and Laporte do.
                reverse = columns(self.between.get((head, tail), ()), size - 2)
                terms = {rank[tail]: 1.0, rank[head]: -1.0} | columns(arcs, size) | reverse
                self.program.at_most("order", self.key(tail, head), terms, size - 1)

    def paths(self, values: Floats) -> Iterator[Sequence[Arc]]:
        """The chosen arcs of each route."""
        chosen = [arc for arc in self.arcs if values[arc.column] > 0.5]
        following = {arc.tail: arc for arc in chosen if arc.tail}
        for first in (arc for arc in chosen if arc.tail == 0):
            path = [first]
            while path[-1].head in following:
                path.append(following.pop(path[-1].head))
            yield path
