"""The variables for times and waiting, and the limits on a route."""

from collections.abc import Sequence
from itertools import pairwise
from math import ceil, inf

from mipvrp.basics.arrays import Floats
from mipvrp.formulations.parts.arc_variables import Arc, Graph, columns
from mipvrp.mip.program import Terms
from mipvrp.model.instance import Instance
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.parts import span
from mipvrp.model.solution import Timetable

# A big-M needs a finite horizon. In multiples of the time that the unedited problem can need, a model that users edit
# follows windows this far, and gives open-ended ones that much room.
_FARTHEST_WINDOW, _ROOM_FOR_EDITS = 1000, 20


def may_wait(instance: Instance, graph: Graph) -> bool:
    """Whether anything opens after a vehicle can leave."""
    opening = min((fleet.earliest[0] for fleet in graph.fleets), default=inf)
    opens_later = any(span(instance.customers[node - 1])[0] > opening for node in graph.customers)
    return opens_later or any(fleet.waits_beyond_windows for fleet in graph.fleets)


def limit_routes(instance: Instance, graph: Graph) -> None:
    """The limits on stops, distance, cost and time without waiting. A graph with a suffix is a single vehicle's."""
    for name, use, limit in (
        ("stops", lambda arc: float(arc.head > 0), lambda fleet: _or_inf(fleet.vehicle.max_stops)),
        ("distance", lambda arc: arc.distance, lambda fleet: fleet.sum_limits.get("distance", inf)),
        ("reloads", lambda arc: float(arc.reloads), _most_reloads),
        ("time", lambda arc: arc.time, lambda fleet: fleet.duration_limit),
    ):
        graph.limit_total(name, use, (lambda fleet: fleet.longest_time) if name == "time" else limit)
        if not graph.suffix and not (name == "time" and may_wait(instance, graph)):
            graph.limit_each(name, use, limit)


def _most_reloads(fleet: Fleet) -> float:
    return fleet.spec.most_trips - 1 if 1 < fleet.spec.most_trips < len(fleet.instance.customers) else inf


def _or_inf(limit: int | None) -> float:
    return inf if limit is None else limit


class Times:
    """The columns `start`, `wait` and `departure` of each customer.

    Without edits, no time need be later than `sufficient`. `horizon` is the latest that the model allows, and it is
    `capped` if the windows would allow later ones.
    """

    def __init__(self, instance: Instance, graph: Graph) -> None:
        self.instance, self.graph, self.program = instance, graph, graph.program
        nodes = [node for node in graph.customers if graph.into[node] and graph.out_of[node]]
        self.arcs = [arc for arc in graph.arcs if {arc.tail, arc.head} <= {0, *nodes}]
        self.opening = float(min(fleet.earliest[0] for fleet in graph.fleets))
        # No route needs longer than to wait for the last opening and then take every slowest arc.
        last_opening = max(arc.fleet.earliest[node] for arc in graph.arcs for node in (0, arc.head))
        last_opening = max(last_opening, *(max(arc.window[0], arc.fleet.releases[arc.head]) for arc in graph.arcs))
        self.sufficient = float(last_opening + sum(max(arc.time for arc in graph.into[node]) for node in nodes))
        closes = {float(arc.fleet.latest[arc.head]) for arc in self.arcs if arc.head}
        self.horizon = self._horizon_for_edits(closes) if self.program.editable else self.sufficient
        self.capped = max(closes, default=0.0) > self.horizon
        everyone = range(1, len(instance.customers) + 1)
        self.start = {node: self._start(node) for node in (everyone if self.program.editable else nodes)}
        self.wait: dict[int, int] = {}
        self.departure: dict[int, int] = {}

    def _horizon_for_edits(self, closes: set[float]) -> float:
        length = max(self.sufficient - self.opening, 1.0)
        followed = [close for close in closes if close <= self.opening + _FARTHEST_WINDOW * length]
        room = [self.opening + _ROOM_FOR_EDITS * length] * (len(followed) < len(closes))
        return ceil(max([self.opening, *followed, *room]))

    def _start(self, node: int) -> int:
        """The variable, within the widest window that any arcs in and out leave it."""
        opens, closes = self.window_by_arc(node)
        customer, key = self.instance.customers[node - 1], self.graph.key(node)
        lowers, uppers = list(opens.values()), list(closes.values())
        if self.program.editable and (customer.skip_penalty is not None or self.graph.suffix or not (opens and closes)):
            # If nobody comes, the variable means nothing, and any row that fits the window must be free to hold.
            lowers.append(max(span(customer)[0], self.opening))
            uppers.append(min(span(customer)[1], self.horizon))
        return self.program.continuous(f"start_{key}", "clock", max(uppers), min(lowers))

    def window_by_arc(self, node: int) -> tuple[Terms, Terms]:
        """The earliest start at a customer after each arc into it, and the latest before each arc out of it."""
        opens = {arc.column: self._earliest_by(arc) for arc in self.graph.into[node]}
        return opens, {arc.column: self._latest_by(arc) for arc in self.graph.out_of[node]}

    def left_in_no_time(self) -> set[int]:
        """The customers from which another is reached so soon that a solver's tolerance could hide it."""
        threshold = 1e-4 * max(self.horizon - self.opening, 1.0)
        return {arc.tail for arc in self.arcs if arc.tail and arc.head and arc.time <= threshold}

    def _earliest_by(self, arc: Arc) -> float:
        fleet = arc.fleet
        released = fleet.releases[arc.head] + arc.outward if arc.reloads or not arc.tail else 0.0
        return float(max(fleet.earliest[arc.head], fleet.earliest[arc.tail] + arc.time, arc.window[0], released))

    def _latest_by(self, arc: Arc) -> float:
        fleet = arc.fleet
        back = fleet.depot_window[1] + fleet.time_leeway - arc.to_depot if arc.reloads else inf
        return float(min(fleet.latest[arc.tail], fleet.latest[arc.head] - arc.time, back, self.horizon))

    def add_closings(self) -> None:
        """An arc into one of several windows keeps that window's end."""
        for arc in self.arcs:
            closes = arc.window[1] + arc.fleet.time_leeway
            if arc.head and arc.window[1] < span(self.instance.customers[arc.head - 1])[1]:
                self.program.at_most("window_closes", arc.key, {self.start[arc.head]: 1.0}, closes, arc.column)
            elif not arc.head and arc.window[0] > closes:
                self.program.at_most("window_closes", arc.key, {arc.column: 1.0}, 0)

    def add_releases(self) -> None:
        """Hands the last release on a trip back to its first customer, and lets the trip leave no earlier."""
        program, graph = self.program, self.graph
        releases = {node: max(self.instance.customers[node - 1].release, self.opening) for node in self.start}
        last = max(releases.values(), default=self.opening)
        ready = {n: program.continuous(f"released_{graph.key(n)}", "clock", last, own) for n, own in releases.items()}
        for arc in (arc for arc in self.arcs if arc.head):
            if arc.tail and not arc.reloads:
                program.at_least("release", arc.key, {ready[arc.tail]: 1.0, ready[arc.head]: -1.0}, 0, arc.column)
                continue
            terms = {self.start[arc.head]: 1.0, ready[arc.head]: -1.0}
            program.at_least("release", arc.key, terms, arc.outward, arc.column)
            if not arc.tail and (latest := _latest_departure(arc) + arc.fleet.time_leeway) < last:
                program.at_most("released_in_time", arc.key, {ready[arc.head]: 1.0}, latest, arc.column)

    def add_departures(self) -> None:
        """Hands each route's departure time from customer to customer, and limits the time until its return."""
        program, left = self.program, self.departure
        for node in self.start:
            left[node] = program.continuous(f"departure_{self.graph.key(node)}", "clock", self.horizon, self.opening)
        for arc in self.arcs:
            if (limit := arc.fleet.duration_limit) == inf and not program.editable:
                continue
            if not arc.tail:
                terms = {self.start[arc.head]: 1.0, left[arc.head]: -1.0}
                program.at_least("departure", arc.key, terms, arc.time, arc.column)
                if program.editable:
                    program.at_least("depot_opens", arc.key, {left[arc.head]: 1.0}, arc.fleet.earliest[0], arc.column)
                if (latest := _latest_departure(arc)) < inf:
                    program.at_most("latest_start", arc.key, {left[arc.head]: 1.0}, latest, arc.column)
            elif arc.head:
                program.define("departure", arc.key, {left[arc.tail]: 1.0, left[arc.head]: -1.0}, 0, arc.column)
            elif limit < inf:
                terms = {self.start[arc.tail]: 1.0, left[arc.tail]: -1.0}
                program.at_most("duration", arc.key, terms, limit - arc.time, arc.column)
                program.at_least(
                    "duration_to_opening", arc.key, {left[arc.tail]: 1.0}, arc.window[0] - limit, arc.column
                )

    def add_waiting(self, name: str, weight: float) -> None:
        """Prices waiting at `weight`. A vehicle waits at its first customer only if it had to leave early.

        It may also wait for its end depot to open.
        """
        program = self.program
        for node, start in self.start.items():
            key, longest = self.graph.key(node), program.columns[start].upper - self.opening
            self.wait[node] = program.continuous(f"wait_{key}", "clock", longest, cost=weight)
            if program.editable:
                program.at_most("no_wait", key, {self.wait[node]: 1.0} | columns(self.graph.into[node], -longest), 0)
        for arc in self.arcs:
            if not arc.head:
                if (longest := arc.window[0] - arc.time - program.columns[self.start[arc.tail]].lower) > 0:
                    wait = program.continuous(f"wait_{arc.key}", "clock", longest, cost=weight)
                    terms = {wait: 1.0, self.start[arc.tail]: 1.0}
                    program.at_least(name, arc.key, terms, arc.window[0] - arc.time, arc.column)
                continue
            terms = {self.wait[arc.head]: 1.0, self.start[arc.head]: -1.0}
            if arc.tail or program.editable:
                before = self.start[arc.tail] if arc.tail else self.departure[arc.head]
                program.define(name, arc.key, terms | {before: 1.0}, -arc.time, arc.column)
            elif (latest := _latest_departure(arc)) < inf:
                program.at_least(name, arc.key, terms, -latest - arc.time, arc.column)

    def duration_terms(self, path: Sequence[Arc]) -> Terms:
        """A route's duration, but for a constant."""
        first, last = self.departure.get(path[0].head, self.start[path[0].head]), self.start[path[-1].tail]
        return {} if first == last else {last: 1.0, first: -1.0}

    def timetable(self, path: Sequence[Arc], values: Floats) -> Timetable:
        """A route's times in a solution, moved back wherever the solver has used the windows' leeway."""
        latest, starts = path[-1].window[1], []
        for into, arc in reversed(list(pairwise(path))):
            latest = min(float(values[self.start[arc.tail]]), into.window[1], latest - arc.time)
            starts.append(latest)
        chosen = float(values[self.departure[path[0].head]]) if self.departure else inf
        return Timetable(min(latest - path[0].time, chosen), tuple(reversed(starts)))


def _latest_departure(arc: Arc) -> float:
    return float(max(arc.fleet.spec.clock.latest_start, arc.fleet.earliest[0]))
