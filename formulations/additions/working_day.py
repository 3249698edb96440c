"""What a route pays for its times: soft windows, and overtime and waiting up to an end that pauses may delay."""

from math import inf

from mipvrp.formulations.parts.arc_model import ArcModel
from mipvrp.formulations.parts.arc_variables import Arc
from mipvrp.formulations.parts.times import Times, has_overtime, has_working_day
from mipvrp.mip.program import Terms


def add_soft_windows(model: ArcModel, times: Times) -> None:
    """`early_i` and `late_i` are by how much service misses the soft window. All fleets have the same prices."""
    program, fleet = model.program, times.graph.fleets[0]
    soft, weight = fleet.spec.clock.soft, fleet.costs.per_soft_cost
    if soft is None or not weight:
        return
    for node, start in times.start.items():
        earliest, latest = program.columns[start].lower, program.columns[start].upper
        opens, closes = float(soft.opens[node]), float(soft.closes[node])
        for name, price, sign, edge, most in (
            ("early", soft.early[node], 1.0, opens, opens - earliest),
            ("late", soft.late[node], -1.0, -closes, latest - closes),
        ):
            if price and most > 0:
                missed = program.continuous(f"{name}_{node}", "clock", most, cost=weight * float(price))
                program.at_least(name, node, {missed: 1.0, start: sign} | model.skip_term(node, most), edge)
                times.excesses.append(missed)


def add_ends(times: Times) -> None:
    """`end_i_0` is when the route ends that takes this arc home. Its duration runs from the departure until then."""
    for fleet in filter(has_working_day, times.graph.fleets):
        arcs = [arc for arc in times.arcs if arc.fleet is fleet]
        ways_home = [arc for arc in arcs if not arc.head]
        for arc in ways_home:
            _add_end(times, arc)
        if has_overtime(fleet):
            overtimes = [_add_overtime(times, arc) for arc in ways_home]
            if times.program.strengthened and arcs:
                _bound_overtime(times, arcs, overtimes)


def _add_end(times: Times, arc: Arc) -> None:
    program, fleet, last = times.program, arc.fleet, times.start[arc.tail]
    latest = min(arc.window[1] + fleet.time_leeway, times.last_end)
    end = times.end[arc.column] = program.continuous(f"end_{arc.key}", "clock", latest, arc.window[0])
    times.inner.append(end)
    program.at_least("end", arc.key, {end: 1.0, last: -1.0}, arc.time, arc.column)
    if fleet.duration_limit < inf:
        duration = {end: 1.0, times.departure[arc.tail]: -1.0}
        program.at_most("duration_to_end", arc.key, duration, fleet.duration_limit, arc.column)
    if fleet.costs.per_duration:
        longest = latest - program.columns[last].lower - arc.time
        wait = program.continuous(f"wait_{arc.key}", "clock", longest, cost=fleet.costs.per_duration)
        program.at_least("korablev12_wait", arc.key, {wait: 1.0, end: -1.0, last: 1.0}, -arc.time, arc.column)
        times.excesses.append(wait)


def _add_overtime(times: Times, arc: Arc) -> int:
    program, end, regular = times.program, times.end[arc.column], arc.fleet.spec.clock.regular_hours
    most = program.columns[end].upper - times.opening - regular
    overtime = program.continuous(f"overtime_{arc.key}", "clock", most, cost=arc.fleet.costs.per_overtime)
    terms = {overtime: 1.0, end: -1.0, times.departure[arc.tail]: 1.0}
    program.at_least("overtime", arc.key, terms, -regular, arc.column)
    times.excesses.append(overtime)
    return overtime


def _bound_overtime(times: Times, arcs: list[Arc], overtimes: list[int]) -> None:
    """A fleet's overtime is at least its busy time beyond its routes' regular hours. That row needs no big-M."""
    fleet = arcs[0].fleet
    terms: Terms = {arc.column: (0 if arc.tail else fleet.spec.clock.regular_hours) - arc.time for arc in arcs}
    times.program.at_least("total_overtime", times.graph.fleet_key(fleet), terms | dict.fromkeys(overtimes, 1.0), 0)
