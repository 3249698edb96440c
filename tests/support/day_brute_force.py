"""A route's best schedule in whole numbers, by trying every time, and every pause after each unit of driving.

It uses no solver and no verifier. Times must be whole and small, as in `day_instances`.
"""

from functools import lru_cache
from itertools import product
from math import inf
from typing import NamedTuple

import numpy as np

# Costs count in eighths, above a digit for each of up to five starts.
_PARTS, _BASE = 8, 256
_CENT, _NEVER = _BASE**5, 2**62


class Day(NamedTuple):
    value: float
    duration: int
    departure: int
    starts: tuple


def wages(vehicle, duration):
    return vehicle.time_cost * duration + vehicle.overtime_cost * np.maximum(0, duration - vehicle.overtime_after)


def soft_cost(customer, start):
    opens, closes = customer.soft_window or (0, inf)
    return customer.early_cost * max(0, opens - start) + customer.late_cost * max(0, start - closes)


def best_day(vehicle, objective, stops, customers, earliest):
    """None if there is no schedule. A stop has its travel, windows and service; `customers` are by stop."""
    assert len(customers) <= 5
    stops = tuple((_whole(travel), tuple(windows), _whole(service)) for travel, windows, service in stops)
    return _best_day(vehicle, objective, stops, tuple(customers.items()), _whole(earliest))


def _whole(time):
    assert time == int(time), "this brute force needs whole times"
    return int(time)


@lru_cache(maxsize=50_000)
def _best_day(vehicle, objective, stops, customers, earliest):
    """A table has the least cost of being free by each time (rows), after each departure (columns).

    There is one for each number of breaks taken and amount of driving since the last pause. The digits of a cost
    below _CENT hold the starts so far, so that ties go to the earliest.
    """
    customers, is_latency = dict(customers), objective.name == "latency"
    breaks = tuple((each.duration, *each.window) for each in vehicle.breaks if each.window)
    rules = [(each.after_driving, each.duration) for each in vehicle.breaks if each.after_driving]
    openings = [opens for _, windows, _ in stops for opens, _ in windows]
    openings += [_free_after(breaks, 0), *((each.soft_window or (0,))[0] for each in customers.values())]
    last_opening = _whole(max(earliest, *openings))
    driving = sum(travel for travel, _, _ in stops)
    pausing = sum(each[0] for each in breaks) + sum(pause * (driving // most + 1) for most, pause in rules)
    times = np.arange(last_opening + driving + sum(service for _, _, service in stops) + _whole(pausing) + 1)
    departures = np.arange(earliest, int(min(vehicle.latest_start, last_opening)) + 1)
    assert len(times) <= _BASE, "this brute force needs small times"

    def keep(tables, state, table):
        if table[-1].min(initial=_NEVER) < _NEVER:
            tables[state] = np.minimum(tables[state], table) if state in tables else table

    def later(table, length):
        return np.vstack([np.full((length, len(departures)), _NEVER), table])[: len(times)]

    def with_a_pause(tables):
        paused = dict(tables)
        for (taken, driven), table in tables.items():
            padded = np.vstack([table, np.full(len(departures), _NEVER)])
            for until, length in product(range(taken, len(breaks) + 1), {0, *(pause for _, pause in rules)}):
                left = tuple(0 if length >= pause else own for own, (_, pause) in zip(driven, rules, strict=True))
                if (until, left) != (taken, driven):
                    keep(paused, (until, left), padded[_latest_beginnings(breaks[taken:until], length, len(times))])
        return paused

    tables = {}
    for taken in range(len(breaks) + 1):
        may_leave = (times[:, None] >= departures) & (departures >= _free_after(breaks[:taken], 0))
        keep(tables, (taken, (0,) * len(rules)), np.where(may_leave, 0, _NEVER))
    digit = _CENT
    for stop, (travel, windows, service) in enumerate(stops):
        for _ in range(travel):
            before, tables = with_a_pause(tables), {}
            for (taken, driven), table in before.items():
                if all(own < most for own, (most, _) in zip(driven, rules, strict=True)):
                    keep(tables, (taken, tuple(own + 1 for own in driven)), later(table, 1))
        price = np.zeros(len(times), np.int64)
        if stop in customers:
            digit //= _BASE
            costs = [
                time if is_latency else objective.cost * soft_cost(customers[stop], time) for time in times.tolist()
            ]
            price = np.array([_whole(_PARTS * cost) for cost in costs]) * _CENT + digit * times
        is_open = np.any([(opens <= times) & (times <= closes) for opens, closes in windows], axis=0)
        started = {
            state: np.where(is_open[:, None] & (table < _NEVER), table + price[:, None], _NEVER)
            for state, table in with_a_pause(tables).items()
        }
        tables = {state: later(np.minimum.accumulate(table), service) for state, table in started.items()}

    ends = np.full((len(times), len(departures)), _NEVER)
    for (taken, _), table in started.items():
        has_time = np.array([_free_after(breaks[taken:], time) < inf for time in times.tolist()])
        ends = np.where(has_time[:, None], np.minimum(ends, table), ends)
    rows, columns = np.nonzero((ends < _NEVER) & (times[:, None] - departures <= vehicle.max_duration))
    if not len(rows):
        return None
    durations, (costs, digits) = rows - departures[columns], np.divmod(ends[rows, columns], _CENT)
    values = costs / _PARTS + objective.cost * wages(vehicle, durations) + objective.duration * durations
    ties = (durations, columns) if is_latency else (columns, durations)
    best = np.lexsort((digits, *ties, values))[0]
    starts = tuple(int(digits[best]) // (_CENT // _BASE**k) % _BASE for k in range(1, len(customers) + 1))
    return Day(float(values[best]), int(durations[best]), int(departures[columns[best]]), starts)


@lru_cache(maxsize=5000)
def _latest_beginnings(breaks, length, times):
    """For each time, the last at which a pause with these breaks and this length can begin, to be over; or -1."""
    ends = [max(_free_after(breaks, time), time + length) for time in range(times)]
    return np.searchsorted(ends, np.arange(times), side="right") - 1


def _free_after(breaks, time):
    """When some breaks in a row are over; never, if one is missed."""
    for duration, opens, closes in breaks:
        time = max(time, opens) + duration if time <= closes else inf
    return time
