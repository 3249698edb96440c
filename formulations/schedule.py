"""Korablev's times, (7) and (8), with waiting and the limits on a route."""

from math import inf

from mipvrp.formulations.graph import Arc, Graph
from mipvrp.formulations.model import Model


def add_limits(model: Model, graph: Graph) -> None:
    """Windows, waiting, and the limits on duration, distance, cost and stops."""
    one_vehicle = model.instance.split_deliveries
    opening = min(fleet.earliest[0] for fleet in graph.fleets)
    may_wait = any(model.instance.customers[node - 1].window[0] > opening for node in graph.customers)
    for name, use, limit in (
        ("stops", lambda arc: float(arc.head > 0), lambda fleet: _or_inf(fleet.vehicle.max_stops)),
        ("distance", lambda arc: arc.distance, lambda fleet: fleet.max_distance),
        ("time", lambda arc: arc.time, lambda fleet: fleet.max_duration),
    ):
        graph.limit_total(name, use, limit)
        if not one_vehicle and not (name == "time" and may_wait):
            graph.limit_each(name, use, limit)

    duration_limited = may_wait and any(fleet.max_duration < inf for fleet in graph.fleets)
    waiting_costs = may_wait and model.objective.duration > 0
    if duration_limited or waiting_costs or any(arc.fleet.latest[arc.head] < inf for arc in graph.arcs):
        times = _Times(graph)
        if waiting_costs:
            times.charge_waiting(model.objective.duration)
        if duration_limited:
            times.limit_duration()


def _or_inf(limit: int | None) -> float:
    return inf if limit is None else limit


class _Times:
    """The start of service at each customer."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.program = graph.program
        nodes = [node for node in graph.customers if graph.into[node] and graph.out_of[node]]
        self.opening = float(min(fleet.earliest[0] for fleet in graph.fleets))
        # No route needs longer than to wait for the last opening and then take every slowest arc.
        last_opening = max(arc.fleet.earliest[node] for arc in graph.arcs for node in (0, arc.head))
        self.horizon = float(last_opening + sum(max(arc.time for arc in graph.into[node]) for node in nodes))
        self.start = {node: self._start(node) for node in nodes}
        self.arcs = [arc for arc in graph.arcs if all(not n or n in self.start for n in (arc.tail, arc.head))]
        for arc in self.arcs:
            if arc.tail and arc.head:
                terms = {self.start[arc.head]: 1.0, self.start[arc.tail]: -1.0}
                self.program.at_least("travel", arc.key, terms, arc.time, arc.column)

    def _start(self, node: int) -> int:
        """The variable, within the window that the arcs in and out leave it. This covers the depot's window too."""
        opens = {arc.column: self._earliest_by(arc) for arc in self.graph.into[node]}
        closes = {arc.column: self._latest_by(arc) for arc in self.graph.out_of[node]}
        lower, key = min(opens.values()), self.graph.key(node)
        upper = max(lower, *closes.values())
        start = self.program.continuous(f"start_{key}", "clock", upper, lower)
        if max(opens.values()) > lower:
            self.program.at_least("opens", key, {start: 1.0} | {x: lower - t for x, t in opens.items()}, lower)
        if min(closes.values()) < upper:
            self.program.at_most("closes", key, {start: 1.0} | {x: upper - t for x, t in closes.items()}, upper)
        return start

    def _earliest_by(self, arc: Arc) -> float:
        return float(max(arc.fleet.earliest[arc.head], arc.fleet.earliest[arc.tail] + arc.time))

    def _latest_by(self, arc: Arc) -> float:
        return float(min(arc.fleet.latest[arc.tail], arc.fleet.latest[arc.head] - arc.time, self.horizon))

    def charge_waiting(self, weight: float) -> None:
        """Z2 is Z1 and the waiting. A vehicle waits at its first customer only if it had to leave by `latest_start`."""
        waits = {}
        for node, start in self.start.items():
            longest = self.program.columns[start].upper - self.opening
            waits[node] = self.program.continuous(f"wait_{self.graph.key(node)}", "clock", longest, cost=weight)
        for arc in self.arcs:
            if arc.head:
                terms = {self.start[arc.head]: 1.0, waits[arc.head]: -1.0}
                if arc.tail:
                    self.program.at_most("wait", arc.key, terms | {self.start[arc.tail]: -1.0}, arc.time, arc.column)
                elif (latest := _latest_departure(arc)) < inf:
                    self.program.at_most("wait", arc.key, terms, latest + arc.time, arc.column)

    def limit_duration(self) -> None:
        """Hands each route's departure time from customer to customer, and compares it with the return."""
        left = {
            node: self.program.continuous(f"departure_{self.graph.key(node)}", "clock", self.horizon, self.opening)
            for node in self.start
        }
        for arc in self.arcs:
            if (limit := arc.fleet.max_duration) == inf:
                continue
            if not arc.tail:
                terms = {self.start[arc.head]: 1.0, left[arc.head]: -1.0}
                self.program.at_least("departure", arc.key, terms, arc.time, arc.column)
                if (latest := _latest_departure(arc)) < inf:
                    self.program.at_most("latest_start", arc.key, {left[arc.head]: 1.0}, latest, arc.column)
            elif arc.head:
                self.program.at_most("departure", arc.key, {left[arc.head]: 1.0, left[arc.tail]: -1.0}, 0, arc.column)
            else:
                terms = {self.start[arc.tail]: 1.0, left[arc.tail]: -1.0}
                self.program.at_most("duration", arc.key, terms, limit - arc.time, arc.column)


def _latest_departure(arc: Arc) -> float:
    return float(max(arc.fleet.vehicle.latest_start, arc.fleet.earliest[0]))
