"""Overtime, breaks and prices on the starts of services, as data for kernels/resources/day/."""

from math import inf
from typing import NamedTuple

import numpy as np

from mipvrp.basics.arrays import Floats, Indices
from mipvrp.exact.pricing.levels import Charges
from mipvrp.kernels import _exact
from mipvrp.model.network.arcs import Arcs
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.specs.resources import SoftWindows

# The verifier lets each limit be passed by its tolerance, and this many can hold up one moment together.
_LIMITS_AT_ONCE = 4


class _Prices(NamedTuple):
    """By arc, those of the service at its head: the fields of `DayData::Prices`."""

    opens: Floats
    closes: Floats
    early: Floats
    late: Floats
    delay: Floats

    def at(self, starts: Floats) -> Floats:
        """What the soft windows cost."""
        return self.early * np.maximum(self.opens - starts, 0) + self.late * np.maximum(starts - self.closes, 0)


def needs_day(fleet: Fleet) -> bool:
    """Whether sums, levels and the clock cannot say all about the fleet's times."""
    clock, costs = fleet.spec.clock, fleet.costs
    if clock.breaks or clock.driving_limits or _per_overtime(fleet) or (clock.soft and costs.per_soft_cost):
        return True
    # A later visit can delay an earlier one: by its release, or by waiting that makes the route too long.
    may_be_held_back = fleet.releases.max() > fleet.first_departure or (fleet.may_wait and clock.longest < inf)
    return bool(costs.per_start and may_be_held_back)


def day_of(fleet: Fleet) -> Charges:
    """What the day adds to a fleet's graph. The kernel's times count from the first departure."""
    arcs, clock, origin, horizon = fleet.arcs, fleet.spec.clock, fleet.first_departure, _horizon(fleet)
    earliest, latest = np.minimum(fleet.earliest, horizon), np.clip(fleet.latest, origin, horizon)
    opens, closes = fleet.arc_windows
    opens = np.maximum.reduce([opens, earliest[arcs.tail] + fleet.times, fleet.releases[arcs.head]])
    closes = np.minimum(closes, latest[arcs.head])

    # What an arc's window makes certain goes into its own cost, where a backward path sees it at once.
    given = _prices(fleet)
    least = given.at(np.clip(given.opens, opens, closes)) + given.delay * opens
    prices = given._replace(opens=np.clip(given.opens, opens, closes), closes=np.clip(given.closes, opens, closes))
    most = prices.at(opens) + prices.at(closes) + prices.delay * np.abs(closes - opens)
    most[arcs.head == 0] += (fleet.costs.per_duration + _per_overtime(fleet)) * (horizon - origin)

    calls, firsts = _calls(arcs, origin)
    times = np.array([opens, closes, prices.opens, prices.closes]) - origin
    kind = _exact.Day(
        rules=_rules(fleet),
        breaks=np.reshape([(each.duration, *np.subtract(each.window, origin)) for each in clock.breaks], (-1, 3)),
        driving_limits=np.reshape([(each.driving, each.pause) for each in clock.driving_limits], (-1, 2)),
        sites=np.column_stack([earliest - origin, latest - origin, clock.service, fleet.releases - origin]),
        ways=np.column_stack([arcs.last_travel, *times, prices.early, prices.late, prices.delay]),
        stopovers=calls,
        stopovers_of=firsts,
    )
    return Charges([kind], least, most)


def _calls(arcs: Arcs, origin: float) -> tuple[Floats, Indices]:
    """A row for each call of each arc in turn, and where each arc's rows begin."""
    rows = [(x.travel, *np.subtract(x.window, origin), x.service, x.reloads) for way in arcs.ways for x in way]
    sizes = np.array(list(map(len, arcs.ways)))
    counts, first_rows = sizes[arcs.via], (sizes.cumsum() - sizes)[arcs.via]
    firsts = np.r_[0, counts.cumsum()]
    chosen = np.repeat(first_rows - firsts[:-1], counts) + np.arange(firsts[-1])
    return np.array(rows, float).reshape(-1, 5)[chosen], firsts.astype(np.int32)


def _per_overtime(fleet: Fleet) -> float:
    clock = fleet.spec.clock
    return fleet.costs.per_overtime if clock.regular_hours < clock.longest else 0.0


def _rules(fleet: Fleet) -> Floats:
    clock, slack = fleet.spec.clock, _LIMITS_AT_ONCE * fleet.time_slack
    limits = [max(fleet.latest_start - fleet.first_departure, 0), clock.longest]
    return np.array([*limits, fleet.costs.per_duration, clock.regular_hours, _per_overtime(fleet), slack])


def _prices(fleet: Fleet) -> _Prices:
    heads, costs, nothing = fleet.arcs.head, fleet.costs, np.zeros(fleet.nodes)
    soft = fleet.spec.clock.soft or SoftWindows(nothing, nothing, nothing, nothing)
    early, late = costs.per_soft_cost * soft.early, costs.per_soft_cost * soft.late
    delay = np.where(heads > 0, costs.per_start, 0.0)
    return _Prices(soft.opens[heads], soft.closes[heads], early[heads], late[heads], delay)


def _horizon(fleet: Fleet) -> float:
    """Every elementary route has a cheapest schedule that ends by then."""
    clock = fleet.spec.clock
    openings = [fleet.arc_openings.max(), fleet.releases.max(), *(each.window[0] for each in clock.breaks)]
    if clock.soft:
        openings.append(clock.soft.opens.max())
    busy = fleet.most_busy_time
    pauses = sum(each.duration for each in clock.breaks)
    pauses += sum(each.pause * (busy // each.driving + fleet.nodes) for each in clock.driving_limits)
    return float(min(fleet.end_window[1], max(openings) + busy + pauses))
