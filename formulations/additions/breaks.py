"""Breaks with windows, or else one limit on the driving between pauses.

A route is a row of stops: its departure, its calls at depots, its services and its end. The driver can pause at any
point between two stops, so it is enough that their times leave room for the driving and the pauses together.
"""

from collections.abc import Iterator
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from mipvrp.formulations.parts.arc_variables import Arc, columns
from mipvrp.formulations.parts.times import Times, has_pauses
from mipvrp.mip.program import Terms
from mipvrp.model.network.arcs import NO_LEG, Call, time_on
from mipvrp.model.network.fleets import Fleet


class _Stop(NamedTuple):
    """`time` is the column of its start. A route makes it if it has one of the `arcs`, and then serves `customer`."""

    key: str
    time: int
    service: float
    arcs: list[Arc]
    customer: int


class _Leg(NamedTuple):
    """From one stop to the next, as a part of an arc."""

    arc: Arc
    origin: _Stop
    destination: _Stop
    travel: float


def add_breaks(times: Times) -> None:
    """Follows `add_ends`."""
    program = times.program
    for fleet in filter(has_pauses, times.graph.fleets):
        first_column = len(program.columns)
        legs = list(_legs(times, fleet))
        add_pauses = _add_timed_breaks if fleet.spec.clock.breaks else _add_driving_limit
        for leg, pausing in zip(legs, add_pauses(times, fleet, legs), strict=True):
            room = {leg.destination.time: 1.0, leg.origin.time: -1.0} | {k: -length for k, length in pausing.items()}
            program.at_least("leg", _key(leg), room, leg.origin.service + leg.travel, leg.arc.column)
        times.inner += range(first_column, len(program.columns))


def _key(leg: _Leg) -> str:
    return f"{leg.arc.key}_to_{leg.destination.key}"


def _stops(legs: list[_Leg]) -> list[_Stop]:
    return list({stop.key: stop for leg in legs for stop in (leg.origin, leg.destination)}.values())


def _legs(times: Times, fleet: Fleet) -> Iterator[_Leg]:
    graph, service = times.graph, fleet.spec.clock.service.tolist()
    visits = {}
    for node, start in times.start.items():
        arriving = [arc for arc in graph.into[node] if arc.fleet is fleet]
        visits[node] = _Stop(graph.fleet_key(fleet, node), start, service[node], arriving, node)
    for arc in (arc for arc in times.arcs if arc.fleet is fleet):
        if arc.tail:
            stops = [visits[arc.tail]]
        else:
            stops = [_Stop(f"departure_{arc.key}", times.departure[arc.head], 0.0, [arc], arc.head)]
        calls = _calls(times, arc)
        stops += [_add_call(times, arc, number, call) for number, call in enumerate(calls, 1)]
        if times.released and arc.head and (arc.reloads or not arc.tail):
            trip_begins = stops[-1] if arc.reloads else stops[0]
            terms = {trip_begins.time: 1.0, times.released[arc.head]: -1.0}
            times.program.at_least("leaves_released", arc.key, terms, 0, arc.column)
        stops.append(
            visits[arc.head] if arc.head else _Stop(f"end_{arc.key}", times.end[arc.column], 0, [arc], arc.tail)
        )
        travels = [*(call.travel for call in calls), max(arc.time - service[arc.tail] - time_on(arc.way), 0.0)]
        for (origin, destination), travel in zip(pairwise(stops), travels, strict=True):
            yield _Leg(arc, origin, destination, travel)


def _calls(times: Times, arc: Arc) -> list[Call]:
    """A trip after a reload begins with a call that waits for its releases, even if loading takes no time."""
    calls = list(arc.way)
    if times.released and calls and calls[-1].reloads:
        calls.append(Call(calls[-1].place, NO_LEG, 0.0, 0.0))
    return calls


def _add_call(times: Times, arc: Arc, number: int, call: Call) -> _Stop:
    key, (opens, closes) = f"call{number}_{arc.key}", call.window
    time = times.program.continuous(key, "clock", min(closes + arc.fleet.time_leeway, times.last_end), opens)
    return _Stop(key, time, call.service, [arc], arc.tail or arc.head)


def _add_timed_breaks(times: Times, fleet: Fleet, legs: list[_Leg]) -> list[Terms]:
    """Each break lies wholly before or wholly after each stop. Returns the time that they take on each leg."""
    program, stops = times.program, _stops(legs)
    pausing: list[Terms] = [{} for _ in legs]
    starts = _add_starts_of_breaks(times, fleet)
    for number, (pause, begins) in enumerate(zip(fleet.spec.clock.breaks, starts, strict=True), 1):
        name, is_over = f"break{number}", {}
        for stop in stops:
            before, after = (program.integer(f"{name}_{side}_{stop.key}") for side in ("before", "after"))
            program.equal(f"{name}_side", stop.key, {before: 1.0, after: 1.0} | columns(stop.arcs, -1), 0)
            lead = {stop.time: 1.0, begins[stop.customer]: -1.0}
            program.at_least(f"{name}_ends", stop.key, lead, pause.duration, before)
            program.at_most(f"{name}_begins", stop.key, lead, -stop.service, after)
            is_over[stop.key] = before
        for leg, terms in zip(legs, pausing, strict=True):
            terms |= {is_over[leg.destination.key]: pause.duration, is_over[leg.origin.key]: -pause.duration}
    return pausing


def _add_starts_of_breaks(times: Times, fleet: Fleet) -> list[dict[int, int]]:
    """For each break, and each customer, the column of when the driver who serves that customer begins it."""
    program, graph, breaks = times.program, times.graph, fleet.spec.clock.breaks
    arcs, last = [arc for arc in times.arcs if arc.fleet is fleet], times.last_end + sum(b.duration for b in breaks)
    starts: list[dict[int, int]] = []
    for number, pause in enumerate(breaks, 1):
        name, (opens, closes) = f"break{number}", pause.window
        latest = min(closes + fleet.time_leeway, last)
        begins = {
            n: program.continuous(f"{name}_{graph.fleet_key(fleet, n)}", "clock", latest, opens) for n in times.start
        }
        for arc in arcs:
            if arc.tail and arc.head:
                same = {begins[arc.head]: 1.0, begins[arc.tail]: -1.0}
                program.at_least(name, f"{arc.key}_least", same, 0, arc.column)
                program.at_most(name, f"{arc.key}_most", same, 0, arc.column)
            elif arc.head and starts:
                in_order = {begins[arc.head]: 1.0, starts[-1][arc.head]: -1.0}
                program.at_least(f"{name}_follows", arc.key, in_order, breaks[number - 2].duration, arc.column)
        starts.append(begins)
    return starts


def _add_driving_limit(times: Times, fleet: Fleet, legs: list[_Leg]) -> list[Terms]:
    """Each pause on a leg comes as late as it can, and takes one limit's worth off the driving since the last one."""
    program, (limit,) = times.program, fleet.spec.clock.driving_limits
    most, stops = limit.driving + fleet.time_leeway, _stops(legs)
    driven = {stop.key: program.continuous(f"driven_{stop.key}", "clock", most) for stop in stops}
    enough = dict.fromkeys(driven, 0)
    for leg in legs:
        enough[leg.destination.key] = max(enough[leg.destination.key], ceil(leg.travel / limit.driving))
    pauses = {key: program.integer(f"pauses_before_{key}", upper=count) for key, count in enough.items()}
    for leg in legs:
        key = leg.destination.key
        terms = {driven[key]: 1.0, driven[leg.origin.key]: -1.0, pauses[key]: most}
        program.at_least("driven", _key(leg), terms, leg.travel, leg.arc.column)
    return [{pauses[leg.destination.key]: limit.pause} for leg in legs]
