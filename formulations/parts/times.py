"""The variables for times and waiting."""

from collections.abc import Sequence
from itertools import pairwise
from math import ceil, floor, inf

from mipvrp.basics.arrays import Floats
from mipvrp.formulations.parts.arc_variables import Arc, Graph, columns
from mipvrp.mip.program import Terms
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.solution import Timetable

# A big-M needs a finite horizon. In multiples of the time that the unedited problem can need, a model that users edit
# follows windows this far, and gives open-ended ones that much room.
_FARTHEST_WINDOW, _ROOM_FOR_EDITS = 1000, 20


def times_matter(graph: Graph) -> bool:
    """Whether a window, a release, a limit, the objective or a user's row can depend on the times."""
    closes = any(min(arc.window[1], arc.fleet.latest[arc.head], arc.latest_beginning) < inf for arc in graph.arcs)
    is_editable = graph.program.editable and bool(graph.arcs)
    is_priced = waiting_matters(graph) or any(
        fleet.costs.per_start or fleet.costs.per_soft_cost or has_working_day(fleet) for fleet in graph.fleets
    )
    return closes or is_editable or is_priced or has_releases(graph) or waiting_is_limited(graph)


def has_pauses(fleet: Fleet) -> bool:
    return bool(fleet.spec.clock.breaks or fleet.spec.clock.driving_limits)


def has_overtime(fleet: Fleet) -> bool:
    return bool(fleet.costs.per_overtime) and fleet.spec.clock.regular_hours < inf


def has_working_day(fleet: Fleet) -> bool:
    """Whether its routes need variables for their departure and their end."""
    return has_pauses(fleet) or has_overtime(fleet)


def has_releases(graph: Graph) -> bool:
    return any(fleet.releases.max() > fleet.first_departure for fleet in graph.fleets)


def waiting_is_limited(graph: Graph) -> bool:
    return _may_wait(graph) and any(fleet.duration_limit < inf for fleet in graph.fleets)


def waiting_matters(graph: Graph) -> bool:
    """Whether waiting has a price, or a limit that a user's rows may be about."""
    is_priced = any(fleet.costs.per_duration for fleet in graph.fleets)
    return (is_priced and _may_wait(graph)) or (graph.program.editable and waiting_is_limited(graph))


def _may_wait(graph: Graph) -> bool:
    """A user's row can make a vehicle wait anywhere, and so can a soft window."""
    return graph.program.editable or any(
        fleet.may_wait or has_pauses(fleet) or fleet.costs.per_soft_cost for fleet in graph.fleets
    )


def _last_opening(fleet: Fleet) -> float:
    """The latest time for which a break or a soft window makes it worth waiting."""
    clock = fleet.spec.clock
    last_break = max((each.window[0] for each in clock.breaks), default=0.0)
    return max(last_break, float(clock.soft.opens.max()) if clock.soft else 0.0)


def _slowest(arcs: Sequence[Arc]) -> float:
    """The most time that one of some arcs takes, with the pauses that its driving can call for."""

    def with_pauses(arc: Arc) -> float:
        limits, legs = arc.fleet.spec.clock.driving_limits, 1 + len(arc.way)
        return arc.time + sum(each.pause * (legs + floor(arc.time / each.driving)) for each in limits)

    return max(map(with_pauses, arcs), default=0.0)


class Times:
    """The columns `start`, `wait` and `departure` of each customer.

    Without edits, no time need be later than `sufficient`. `horizon` is the latest that the model allows, and it is
    `capped` if the windows would allow later ones. No route need end after `last_end`.

    The additions fill in `released`, `end` by the column of an arc home, the `excesses` that pay for times, and the
    `inner` columns, which only place a route's pauses.
    """

    def __init__(self, graph: Graph) -> None:
        self.graph, self.program = graph, graph.program
        nodes = [node for node in graph.customers if graph.into[node] and graph.out_of[node]]
        served = {0, *nodes}
        self.arcs = [arc for arc in graph.arcs if arc.tail in served and arc.head in served]
        self.between_customers = [arc for arc in self.arcs if arc.tail and arc.head]
        self.least_price = min(fleet.costs.per_duration for fleet in graph.fleets)
        self.opening = float(min(fleet.earliest[0] for fleet in graph.fleets))
        # No route needs longer than to wait for the last opening and then take every slowest arc.
        last_opening = max(arc.fleet.earliest[node] for arc in graph.arcs for node in (0, arc.head))
        last_opening = max(last_opening, *(max(arc.window[0], arc.fleet.releases[arc.head]) for arc in graph.arcs))
        last_opening = max(last_opening, *map(_last_opening, graph.fleets))
        breaks = max(sum(each.duration for each in fleet.spec.clock.breaks) for fleet in graph.fleets)
        self.sufficient = float(last_opening + breaks + sum(_slowest(graph.into[node]) for node in nodes))
        closes = {float(arc.fleet.latest[arc.head]) for arc in self.arcs if arc.head}
        self.horizon = self._horizon_for_edits(closes) if self.program.editable else self.sufficient
        self.capped = max(closes, default=0.0) > self.horizon
        self.last_end = max(self.horizon, self.sufficient) + breaks + _slowest(graph.into[0])
        everyone = range(1, graph.fleets[0].nodes)
        self.start = {node: self._start(node) for node in (everyone if self.program.editable else nodes)}
        self.wait: dict[int, int] = {}
        self.departure: dict[int, int] = {}
        self.released: dict[int, int] = {}
        self.end: dict[int, int] = {}
        self.excesses: list[int] = []
        self.inner: list[int] = []

    def _horizon_for_edits(self, closes: set[float]) -> float:
        length = max(self.sufficient - self.opening, 1.0)
        followed = [close for close in closes if close <= self.opening + _FARTHEST_WINDOW * length]
        room = _ROOM_FOR_EDITS * length if len(followed) < len(closes) else 0.0
        return ceil(max([self.opening + room, *followed]))

    def _start(self, node: int) -> int:
        """The variable, within all the times that any arcs in and out leave it."""
        opens, closes = self.window_by_arc(node)
        fleet, key = self.graph.fleets[0], self.graph.key(node)
        lowers, uppers = list(opens.values()), list(closes.values())
        may_be_missed = fleet.problem.skip_penalties[node] < inf or self.graph.suffix or not (opens and closes)
        if self.program.editable and may_be_missed:
            # If nobody comes, the variable means nothing, and any row that fits the window must be free to hold.
            lowers.append(max(float(fleet.windows[0][node]), self.opening))
            uppers.append(min(float(fleet.windows[1][node]), self.horizon))
        return self.program.continuous(f"start_{key}", "clock", max(uppers), min(lowers))

    def window_by_arc(self, node: int) -> tuple[Terms, Terms]:
        """The earliest start at a customer after each arc into it, and the latest before each arc out of it."""
        opens = {arc.column: self._earliest_by(arc) for arc in self.graph.into[node]}
        return opens, {arc.column: self._latest_by(arc) for arc in self.graph.out_of[node]}

    def left_in_no_time(self) -> set[int]:
        """The customers from which another is reached so soon that a solver's tolerance could hide it."""
        share = 1e-4 if self.program.strengthened else 1e-6
        threshold = share * max(self.horizon - self.opening, 1.0)
        return {arc.tail for arc in self.between_customers if arc.time <= threshold}

    def _earliest_by(self, arc: Arc) -> float:
        fleet = arc.fleet
        released = fleet.releases[arc.head] + arc.outward if arc.reloads or not arc.tail else 0.0
        reached = fleet.earliest[arc.tail] + arc.time if self._narrows(arc) else 0.0
        return float(max(fleet.earliest[arc.head], reached, arc.window[0], released))

    def _latest_by(self, arc: Arc) -> float:
        fleet = arc.fleet
        back = arc.latest_beginning + fleet.time_leeway
        in_time = fleet.latest[arc.head] - arc.time if self._narrows(arc) else inf
        return float(min(fleet.latest[arc.tail], in_time, back, self.horizon))

    def _narrows(self, arc: Arc) -> bool:
        """Whether one end's window narrows the other's. Between customers, that only strengthens (7)."""
        return self.program.strengthened or not (arc.tail and arc.head)

    def add_waits(self) -> dict[int, int]:
        """The variables for waiting, at the least price of any fleet."""
        program, graph = self.program, self.graph
        for node, start in self.start.items():
            key, longest = graph.key(node), program.columns[start].upper - self.opening
            self.wait[node] = program.continuous(f"wait_{key}", "clock", longest, cost=self.least_price)
            if program.editable:
                program.at_most("no_wait", key, {self.wait[node]: 1.0} | columns(graph.into[node], -longest), 0)
        return self.wait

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
