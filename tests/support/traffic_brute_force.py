"""The best times of one route in traffic, without profiles: by trying departures, or else by a small MIP.

A stop has its travel at a factor of 1, its windows and its service. `rows` has the factors of the leg to each.
"""

from itertools import pairwise
from math import inf
from typing import NamedTuple

import highspy

SLACK = 1e-7


class Times(NamedTuple):
    departure: float
    duration: float
    busy: float
    latency: float


def rows_for(traffic, stops, path, legs):
    """Of the `legs` along a `path` of places, those that take time are the stops' travel, in order."""
    ends = (pair for pair, (_, _, duration) in zip(pairwise(path), legs, strict=False) if duration)
    rows = (0 if traffic.arcs is None else traffic.arcs[pair] for pair in ends)
    periods = list(pairwise([-inf, *traffic.starts, inf]))
    return [
        list(zip(periods, [1, *traffic.factors[next(rows)]], strict=True)) if travel else [((-inf, inf), 1)]
        for travel, _, _ in stops
    ]


def arrival(row, time, travel):
    for (_, ends), factor in row:
        driving = min(max(ends - time, 0), travel / factor)
        time, travel = time + driving, travel - driving * factor
    return time


def _departure(row, time, travel):
    return -arrival([((-ends, -begins), factor) for (begins, ends), factor in reversed(row)], -time, travel)


def nonstop(stops, rows, time):
    """The earliest starts, or None if a window is missed."""
    starts = []
    for (travel, windows, service), row in zip(stops, rows, strict=True):
        time = arrival(row, time, travel)
        time = min((max(time, a) for a, b in windows if max(time, a) <= b + SLACK), default=inf)
        if time == inf:
            return None
        starts.append(time)
        time += service
    return starts


def _shortest(stops, rows, earliest, latest):
    """Some best departure meets the end of a window or a change of speed, without waiting before that."""
    times = set()
    for (travel, windows, service), row in reversed(list(zip(stops, rows, strict=True))):
        changes = {ends for (_, ends), _ in row[:-1]}
        times = {time - service for time in times} | {end for window in windows for end in window} | changes
        times = {_departure(row, time, travel) for time in times if earliest <= time < inf} | changes
    departures = [time for time in sorted({earliest, latest, *times}) if earliest <= time <= max(latest, earliest)]
    ends = ((time, nonstop(stops, rows, time)) for time in departures if time < inf)
    return min((round(starts[-1] - time, 10), time) for time, starts in ends if starts)


def best_times(vehicle, objective, stops, rows, visits, earliest, settle_ties=False):
    """None if there are none. What the objective does not count may be any value."""
    soonest = nonstop(stops, rows, earliest)
    if soonest is None or earliest > vehicle.latest_start + SLACK:
        return None
    duration, departure = _shortest(stops, rows, earliest, vehicle.latest_start)
    if duration > vehicle.max_duration + SLACK:
        return None
    if objective.name == "latency" and soonest[-1] - earliest <= vehicle.max_duration:
        return Times(earliest, soonest[-1] - earliest, 0, sum(soonest[visit] for visit in visits))
    if objective.time or objective.name == "latency":
        return _by_mip(vehicle, objective, stops, rows, visits, earliest, settle_ties)
    return Times(departure, duration, 0, 0)


def _by_mip(vehicle, objective, stops, rows, visits, earliest, settle_ties):
    """A leg drives for some time in each period, out of what lies between the two stops."""
    moments = [time for _, windows, _ in stops for time, _ in windows] + [a for row in rows for (a, _), _ in row]
    busiest = sum(service + travel / min(f for _, f in row) for (travel, _, service), row in zip(stops, rows))  # noqa: B905
    horizon = max(earliest, *moments) + busiest + 1
    mip = highspy.Highs()
    mip.silent()
    for name, value in {
        "mip_rel_gap": 0,
        "mip_abs_gap": 1e-9,
        "mip_feasibility_tolerance": 1e-9,
        "presolve": "off",
    }.items():
        mip.setOptionValue(name, value)
    mip.setOptionValue("threads", 1)
    mip.setOptionValue("mip_heuristic_run_feasibility_jump", False)
    leaves = departure = mip.addVariable(earliest, min(vehicle.latest_start, horizon))
    starts, busy, soonest = [], 0, [earliest, *nonstop(stops, rows, earliest)]
    for (travel, windows, service), row, ready in zip(stops, rows, soonest, strict=False):
        start, chosen = mip.addVariable(0, horizon), [mip.addBinary() for _ in windows]
        mip.addConstr(sum(chosen) == 1)
        mip.addConstr(start >= sum(opens * flag for (opens, _), flag in zip(windows, chosen, strict=True)))
        mip.addConstr(start <= sum(min(b, horizon) * flag for (_, b), flag in zip(windows, chosen, strict=True)))
        mip.addConstr(start >= leaves)
        covered = 0
        for (begins, ends), factor in row if travel else ():
            begins, ends = max(begins, ready), min(ends, windows[-1][1], horizon)
            if begins < ends:
                driving, is_used = mip.addVariable(0), mip.addBinary()
                mip.addConstr(driving <= min(ends - begins, travel / factor) * is_used)
                mip.addConstr(driving <= start - leaves)
                mip.addConstr(driving <= start - begins * is_used)
                mip.addConstr(driving <= ends - leaves + (horizon - ends) * (1 - is_used))
                covered, busy = covered + factor * driving, busy + driving
        if travel:
            mip.addConstr(covered == travel)
        starts.append(start)
        leaves, busy = start + service, busy + service + 0 * start
    duration, overtime, latency = starts[-1] - departure, mip.addVariable(0), sum(starts[visit] for visit in visits)
    mip.addConstr(duration <= min(vehicle.max_duration, horizon))
    mip.addConstr(overtime >= duration - min(vehicle.overtime_after, horizon))
    wages = vehicle.time_cost * duration + vehicle.overtime_cost * overtime
    aims = [objective.cost * wages + objective.time * busy + objective.duration * duration, duration, 1 * departure]
    if objective.name == "latency":
        aims = [1 * latency, 1 * departure, duration]
    for aim in aims if settle_ties else aims[:1]:
        mip.minimize(aim)
        assert mip.getModelStatus() == highspy.HighsModelStatus.kOptimal
        times = Times(*(mip.val(1 * each) for each in (departure, duration, busy, latency)))
        mip.addConstr(aim <= mip.val(aim) + 1e-7)
    return times
