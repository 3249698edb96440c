"""The routes of a vehicle type from a depot: as one given route in fractions, and all of them as a graph."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from fractions import Fraction
from functools import cache, cached_property
from itertools import product
from math import inf
from operator import le
from typing import NamedTuple

from mipvrp.certificates.document import Refuted, RouteEntry, demand
from mipvrp.certificates.resources import ZERO, Leg, Levels, Move, Resource, State, joined
from mipvrp.certificates.translation.cargo import cargo_of
from mipvrp.certificates.translation.clock import Clock
from mipvrp.certificates.translation.setting import Setting
from mipvrp.certificates.translation.ties import Ties
from mipvrp.certificates.translation.totals import totals_of
from mipvrp.certificates.translation.users_resources import UsersResource

_MOST_STATES = 2000


class Vertex(NamedTuple):
    """`node` is the customer last visited, or 0. `place` is where the vehicle is."""

    node: int
    place: int


class Arc(NamedTuple):
    """A leg on a `link`, or on the matrix's arc, and the call at its end."""

    tail: int
    head: int
    link: int | None
    moves: tuple[Move, Move]


class Fleet:
    """A route leads from vertex 0 to the vertex `start`, then by its visits and reloads, and back to vertex 0.

    Vertices 1 to n are the visits. Each vertex after `start` is a reload at some depot after some node.
    """

    def __init__(self, setting: Setting, counted: Collection[int], tick: Callable[[], None]) -> None:
        self._setting, self._tick, self.levels = setting, tick, setting.levels
        instance, vehicle = setting.instance, setting.vehicle
        own = [each for each in instance.resources if each.vehicle_types is None or vehicle.id in each.vehicle_types]
        self._legs_have_places = bool(own)
        resources: list[Resource] = [Clock(setting), *cargo_of(setting), Ties(setting)]
        self._resources = [*resources, *(UsersResource(setting, each) for each in own), *totals_of(setting, counted)]
        self._on_legs = [each for each in self._resources if type(each).drive is not Resource.drive]

        depots, nodes = len(instance.depots), range(len(setting.customers) + 1)
        self.start = len(nodes)
        self.vertices = [Vertex(0, setting.end or 0), *(Vertex(node, depots + node - 1) for node in nodes[1:])]
        self.vertices.append(Vertex(0, setting.depot))
        self._reloads: dict[Vertex, int] = {}
        for node, depot in product(nodes, setting.reload_depots):
            if node or (vehicle.empty_trips and not vehicle.open_start):
                self._reloads[Vertex(node, depot)] = len(self.vertices)
                self.vertices.append(Vertex(node, depot))

        self._links = defaultdict(list)
        for number, link in enumerate(instance.links):
            ends = instance.place_index[link.origin], instance.place_index[link.destination]
            self._links[ends].append((number, link.distance, link.distance if link.duration is None else link.duration))
        self._distances, self._durations = (matrix.tolist() for matrix in setting.matrices)
        self._speed, self._no_leg = Fraction(vehicle.speed), Move()
        self._calls, self._leg = cache(self._calls_at), cache(self._leg_between)

    @cached_property
    def arcs(self) -> list[Arc]:
        arcs = list(self._between(0, self.start))
        for tail, (node, _) in enumerate(self.vertices[1:], 1):
            self._tick()
            reloads = (self._reloads.get(Vertex(node, depot)) for depot in self._setting.reload_depots)
            for head in (*range(self.start), *filter(None, reloads)):
                arcs += self._between(tail, head)
        return arcs

    @cached_property
    def moves(self) -> list[Move]:
        """Those of all arcs, once each."""
        return list(dict.fromkeys(move for arc in self.arcs for move in arc.moves))

    def drive(self, route: RouteEntry) -> State:
        """A route's cheapest end, over the choices that it leaves. Raises Refuted if it breaks a rule."""
        path = [0, self.start, *self._stops(route), 0]
        legs = len(path) - 2 - (self._setting.end is None)
        demand(route.links is None or len(route.links) == legs, "a route lacks a link for each leg")
        links = [None, *(route.links or [None] * legs), None]
        states = [State(ZERO, ZERO, [ZERO] * len(self.levels.units))]
        for tail, head, link in zip(path, path[1:], links, strict=False):
            self._tick()
            moves = [joined(arc.moves) for arc in self._between(tail, head) if arc.link == link]
            demand(moves, "a route has a leg or a call that its vehicle cannot make")
            outcomes = [state.after(move) for state in states for move in moves]
            states = _undominated(outcome for outcome in outcomes if isinstance(outcome, State))
            if not states and isinstance(outcomes[0], int):
                unit = self.levels.units[outcomes[0]]
                faults = {Levels.FLAGS: "parts a shipment or a group", "minimum load": "lacks its minimum load"}
                raise Refuted(f"a route {faults.get(unit, f'exceeds its {unit}')}")
        return states[0]

    def _stops(self, route: RouteEntry) -> list[int]:
        """The vertices of a route's visits and reloads."""
        stops, made = [], 0
        for reload in route.reloads:
            demand(made <= reload.after <= len(route.visits), "a route's reloads are out of order")
            stops += route.visits[made : reload.after]
            made = reload.after
            vertex = Vertex(route.visits[made - 1] if made else 0, reload.depot)
            demand(vertex in self._reloads, "a route reloads where it may not")
            stops.append(self._reloads[vertex])
        return [*stops, *route.visits[made:]]

    def _between(self, tail: int, head: int) -> Iterator[Arc]:
        vehicle = self._setting.vehicle
        (node, origin), destination = self.vertices[tail], self.vertices[head].place
        is_empty_trip = tail >= self.start and not 0 < head < self.start
        streets: list[tuple[int | None, Move]]
        if tail == 0:
            streets = [(None, self._no_leg)]
        elif head == node or (is_empty_trip and not vehicle.empty_trips):
            streets = []
        elif head == 0 and vehicle.open:
            streets = [] if is_empty_trip else [(None, self._no_leg)]
        else:
            streets = self._streets(origin, destination, not (tail == self.start and vehicle.open_start))
        calls = self._calls(min(head, self.start + 1), destination, tail == self.start and vehicle.open_start)
        return (Arc(tail, head, link, (leg, call)) for link, leg in streets for call in calls)

    def _streets(self, origin: int, destination: int, driven: bool) -> list[tuple[int | None, Move]]:
        """Each link, or None for the matrix's arc, with its leg."""
        ends = (origin, destination) if self._legs_have_places else (0, 0)
        if not driven:
            return [(None, self._leg(*ends, 0.0, 0.0, False))]
        arc = None, self._distances[origin][destination], self._durations[origin][destination]
        streets = [arc, *self._links.get((origin, destination), ())]
        return [
            (link, self._leg(*ends, length, time, True)) for link, length, time in streets if max(length, time) < inf
        ]

    def _leg_between(self, origin: int, destination: int, distance: float, duration: float, driven: bool) -> Move:
        leg = Leg(origin, destination, Fraction(distance), Fraction(duration) / self._speed, driven)
        return joined(resource.drive(leg) for resource in self._on_legs)

    def _calls_at(self, vertex: int, place: int, opens_route: bool) -> list[Move]:
        """A move for each way to choose one of each resource's."""
        if vertex == 0:
            choices = [resource.end() for resource in self._resources]
        elif vertex < self.start:
            choices = [resource.visit(vertex, opens_route) for resource in self._resources]
        elif vertex == self.start:
            choices = [resource.begin() for resource in self._resources]
        else:
            choices = [resource.reload(place) for resource in self._resources]
        return list(map(joined, product(*choices)))


def _undominated(states: Iterable[State]) -> list[State]:
    """The cheapest first. The states of one route have the same flags."""
    kept: list[State] = []
    for state in sorted(states):
        if not any(all(map(le, other.levels, state.levels)) for other in kept):
            kept.append(state)
            demand(len(kept) <= _MOST_STATES, "a route has too many ways to choose its windows")
    return kept
