"""Several windows, releases, the limit on a route's duration, and the waiting that Korablev's (12) does not see."""

from collections import defaultdict
from math import inf

from mipvrp.formulations.parts.arc_variables import Arc, columns
from mipvrp.formulations.parts.times import Times, has_releases, has_working_day, waiting_is_limited


def add_rest_of_clock(times: Times) -> None:
    """Adds to Korablev's times whichever of these the graph needs."""
    _add_closings(times)
    if has_releases(times.graph):
        _add_releases(times)
    is_timed = any(map(has_working_day, times.graph.fleets))
    if is_timed or waiting_is_limited(times.graph) or (times.wait and times.program.editable):
        _add_departures(times)
    if times.wait:
        _add_waiting_at_the_ends(times)
        _add_dearer_waiting(times)


def _add_closings(times: Times) -> None:
    """An arc into one of several windows keeps that window's end. One that can never be in time is not driven."""
    for arc in times.arcs:
        closes = arc.window[1] + arc.fleet.time_leeway
        if arc.window[0] > closes or _misses_a_call(arc):
            times.program.at_most("window_closes", arc.key, {arc.column: 1.0}, 0)
        elif arc.head and arc.window[1] < arc.fleet.windows[1][arc.head]:
            times.program.at_most("window_closes", arc.key, {times.start[arc.head]: 1.0}, closes, arc.column)


def _misses_a_call(arc: Arc) -> bool:
    """Whether a depot on its way has closed, even if the arc begins when the vehicle can first leave."""
    now = arc.fleet.first_departure
    for call in arc.way:
        now = max(now + call.travel, call.window[0])
        if now > call.window[1] + arc.fleet.time_slack:
            return True
        now += call.service
    return False


def _add_releases(times: Times) -> None:
    """Hands the last release on a trip back to its first customer, and lets the trip leave no earlier."""
    program, graph = times.program, times.graph
    releases = {node: max(float(graph.fleets[0].spec.clock.releases[node]), times.opening) for node in times.start}
    last = max(releases.values(), default=times.opening)
    ready = {n: program.continuous(f"released_{graph.key(n)}", "clock", last, own) for n, own in releases.items()}
    times.released = ready
    for arc in (arc for arc in times.arcs if arc.head):
        if arc.tail and not arc.reloads:
            program.at_least("release", arc.key, {ready[arc.tail]: 1.0, ready[arc.head]: -1.0}, 0, arc.column)
            continue
        terms = {times.start[arc.head]: 1.0, ready[arc.head]: -1.0}
        program.at_least("release", arc.key, terms, arc.outward, arc.column)
        latest = _latest_departure(arc) + arc.fleet.time_leeway
        if not arc.reloads and latest < last:
            program.at_most("released_in_time", arc.key, {ready[arc.head]: 1.0}, latest, arc.column)


def _add_departures(times: Times) -> None:
    """Hands each route's departure time from customer to customer, and limits the time until its return."""
    program, start, left = times.program, times.start, times.departure
    for node in start:
        left[node] = program.continuous(f"departure_{times.graph.key(node)}", "clock", times.horizon, times.opening)
    for arc in times.arcs:
        limit = arc.fleet.duration_limit
        if limit == inf and not _departure_is_exact(times, arc):
            continue
        if not arc.tail:
            program.at_least("departure", arc.key, {start[arc.head]: 1.0, left[arc.head]: -1.0}, arc.time, arc.column)
            if program.editable and not arc.fleet.spec.leaves:
                program.at_most("open_start", arc.key, {start[arc.head]: 1.0, left[arc.head]: -1.0}, 0, arc.column)
            if _departure_is_exact(times, arc):
                program.at_least("depot_opens", arc.key, {left[arc.head]: 1.0}, arc.fleet.earliest[0], arc.column)
            if _latest_departure(arc) < inf:
                program.at_most("latest_start", arc.key, {left[arc.head]: 1.0}, _latest_departure(arc), arc.column)
        elif arc.head:
            program.define("departure", arc.key, {left[arc.tail]: 1.0, left[arc.head]: -1.0}, 0, arc.column)
        elif limit < inf:
            terms = {start[arc.tail]: 1.0, left[arc.tail]: -1.0}
            program.at_most("duration", arc.key, terms, limit - arc.time, arc.column)
            program.at_least("duration_to_opening", arc.key, {left[arc.tail]: 1.0}, arc.window[0] - limit, arc.column)


def _add_waiting_at_the_ends(times: Times) -> None:
    """A vehicle waits at its first customer only if it had to leave early. It may wait for its end depot to open."""
    program, start, name = times.program, times.start, "korablev12_wait"
    for arc in times.arcs:
        if not arc.tail:
            terms = {times.wait[arc.head]: 1.0, start[arc.head]: -1.0}
            if _departure_is_exact(times, arc):
                program.define(name, arc.key, terms | {times.departure[arc.head]: 1.0}, -arc.time, arc.column)
            elif _latest_departure(arc) < inf:
                program.at_least(name, arc.key, terms, -_latest_departure(arc) - arc.time, arc.column)
        elif not arc.head and not has_working_day(arc.fleet):
            in_time_for_opening = arc.window[0] - arc.time
            longest = in_time_for_opening - program.columns[start[arc.tail]].lower
            if longest > 0:
                wait = program.continuous(f"wait_{arc.key}", "clock", longest, cost=arc.fleet.costs.per_duration)
                program.at_least(name, arc.key, {wait: 1.0, start[arc.tail]: 1.0}, in_time_for_opening, arc.column)


def _add_dearer_waiting(times: Times) -> None:
    """`wait_i` has the least price. If a fleet with a higher one comes, a copy of it pays the difference."""
    program = times.program
    for node, wait in times.wait.items():
        longest = program.columns[wait].upper
        by_surcharge: dict[float, list[Arc]] = defaultdict(list)
        for arc in times.graph.into[node]:
            if longest and arc.fleet.costs.per_duration > times.least_price:
                by_surcharge[arc.fleet.costs.per_duration - times.least_price].append(arc)
        for number, (surcharge, arcs) in enumerate(by_surcharge.items()):
            key = times.graph.key(node, number)
            copy = program.continuous(f"dearer_wait_{key}", "clock", longest, cost=surcharge)
            program.at_least("dearer_wait", key, {copy: 1.0, wait: -1.0} | columns(arcs, -longest), -longest)


def _departure_is_exact(times: Times, arc: Arc) -> bool:
    """Otherwise the variable only serves the limit on the duration."""
    return times.program.editable or has_working_day(arc.fleet)


def _latest_departure(arc: Arc) -> float:
    """Of a route that begins with the arc."""
    fleet = arc.fleet
    return float(max(min(fleet.latest_start, arc.latest_beginning + fleet.time_leeway), fleet.earliest[0]))
