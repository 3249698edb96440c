"""Speeds that change with the time of day, as data for kernels/resources/traffic/."""

from collections.abc import Sequence
from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats, Indices
from mipvrp.exact.pricing.levels import Charges
from mipvrp.exact.pricing.sums import Role, WindowedSum, position_of
from mipvrp.kernels import _exact
from mipvrp.model.network.arcs import Way, placed_legs
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.specs.resources import Speeds

# The verifier lets each limit be passed by its tolerance, and this many can hold up one moment together.
_LIMITS_AT_ONCE = 4
# The columns of a call: the fields of `traffic::Call`, and then the place to which it leads.
_STAY, _ROAD, _TRAVEL, _OPENS, _CLOSES, _IS_VISIT, _BEGINS_TRIP, _PLACE = range(8)


def traffic_of(fleet: Fleet, speeds: Speeds, sums: Sequence[WindowedSum]) -> Charges:
    """What traffic adds to a fleet's graph. The kernel's times count from the first departure."""
    arcs, clock, costs, origin = fleet.arcs, fleet.spec.clock, fleet.costs, fleet.first_departure
    # Every elementary route has a cheapest schedule that ends by then.
    last_change = max(fleet.arc_openings.max(), fleet.releases.max(), speeds.changes.max(initial=0))
    horizon = min(fleet.end_window[1], last_change + fleet.most_busy_time)
    earliest, latest = np.minimum(fleet.earliest, horizon), np.clip(fleet.latest, origin, horizon)
    calls, firsts = _calls(fleet, speeds, latest)
    calls[:, [_OPENS, _CLOSES]] = np.clip(calls[:, [_OPENS, _CLOSES]] - origin, [0, -inf], [inf, horizon - origin])

    position = position_of(Role.TIME, sums)
    # A limit that no route can pass would only weaken dominance.
    regular_hours, longest = (each if each < horizon - origin else inf for each in (clock.regular_hours, clock.longest))
    wages = [costs.per_duration, regular_hours, costs.per_overtime if regular_hours < inf else 0, longest]
    kind = _exact.Traffic(
        latest_start=float(np.clip(fleet.latest_start, origin, max(horizon, origin)) - origin),
        slack=_LIMITS_AT_ONCE * fleet.time_slack,
        sum=-1 if position is None else position,
        sum_horizon=0 if position is None else sums[position].horizon,
        tariff=np.array([costs.per_busy_time, costs.per_start, *wages]),
        changes=speeds.changes - origin,
        factors=speeds.factors,
        sites=np.column_stack([earliest, latest, fleet.releases]) - origin,
        calls=np.ascontiguousarray(calls[:, :_PLACE]),
        calls_of=firsts,
        tails=arcs.tail,
    )
    least = kind.least - costs.per_driving_time * fleet.times + costs.per_start * origin * (arcs.head > 0)
    most_wages = (costs.per_duration + costs.per_overtime) * (horizon - origin)
    return Charges([kind], least, np.maximum(kind.most + most_wages * (arcs.head == 0), 0))


def _calls(fleet: Fleet, speeds: Speeds, latest: Floats) -> tuple[Floats, Indices]:
    """A row for each call of each arc in turn, and where each arc's rows begin."""
    arcs, by_way = fleet.arcs, [_calls_on(way) for way in fleet.arcs.ways]
    sizes = np.array(list(map(len, by_way)))
    counts, first_rows = sizes[arcs.via], (sizes.cumsum() - sizes)[arcs.via]
    firsts = np.r_[0, counts.cumsum()]
    chosen = np.repeat(first_rows - firsts[:-1], counts) + np.arange(firsts[-1])
    calls = np.array([row for rows in by_way for row in rows], float)[chosen]

    legs, first, last = placed_legs(fleet.instance, fleet.kind, fleet.depot, arcs), firsts[:-1], firsts[1:] - 1
    calls[first, _STAY] = fleet.spec.clock.service[arcs.tail]
    calls[last, _TRAVEL] = arcs.last_travel
    calls[last, _OPENS] = np.maximum(fleet.arc_windows[0], fleet.releases[arcs.head])
    calls[last, _CLOSES] = np.minimum(fleet.arc_windows[1], latest[arcs.head])
    calls[last, _IS_VISIT] = arcs.head > 0
    calls[last, _PLACE] = legs[-1].destinations
    if speeds.rows is not None:
        destinations = calls[:, _PLACE].astype(np.int64)
        origins = np.roll(destinations, 1)
        origins[first] = legs[0].origins
        calls[:, _ROAD] = speeds.rows[origins, destinations]
    return calls, firsts.astype(np.int32)


def _calls_on(way: Way) -> list[tuple[float, ...]]:
    """The last row is left to the arc. A reload is followed by a call that waits for the next trip's releases."""
    rows: list[tuple[float, ...]] = []
    stay = 0.0
    for call in way:
        rows.append((stay, 0, call.travel, *call.window, False, False, call.place))
        stay = call.service
        if call.reloads:
            rows.append((stay, 0, 0, 0, inf, False, True, call.place))
            stay = 0.0
    return [*rows, (stay, 0, 0, 0, inf, False, False, 0)]
