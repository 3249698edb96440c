"""What a fleet's spec says beyond sums, as data for the kinds of resource in kernels/resources/."""

from collections.abc import Sequence
from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats, Indices
from mipvrp.exact.pricing.sums import Role, WindowedSum, minds_waiting, position_of
from mipvrp.kernels import _exact
from mipvrp.model.network.arcs import Arcs, arrivals_on
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.network.paths import MOST_FOR_ALL_PATHS, all_shortest_paths
from mipvrp.model.parts import ALWAYS
from mipvrp.model.specs.resources import joined_groups

Other = (
    _exact.Load
    | _exact.Quota
    | _exact.Clock
    | _exact.Bits
    | _exact.Levels
    | _exact.Battery
    | _exact.Day
    | _exact.Traffic
)


def load_of(fleet: Fleet, sums: Sequence[WindowedSum]) -> _exact.Load:
    """The load on board, in every dimension. Sums of deliveries and of pickups follow its peak, if they have room."""
    cargo = fleet.spec.cargo
    goods = [(each.deliveries, each.pickups, each.shipped) for each in cargo]
    capacities = [fleet.problem.slack.widened(each.capacity) for each in cargo]
    roomy = {each.role: position for position, each in enumerate(sums) if each.horizon == capacities[0]}
    peak_sums = (roomy.get(Role.DELIVERY, -1), roomy.get(Role.PICKUP, -1)) if Role.PICKUP in roomy else (-1, -1)
    table = np.ascontiguousarray(np.transpose(goods, (2, 0, 1)))
    table[0, :, 1] = [each.initial for each in cargo]
    return _exact.Load(capacities, table, *peak_sums)


def quota_of(fleet: Fleet, delivered: Floats) -> _exact.Quota | None:
    """The minimum load, if it counts, where each arc delivers so much."""
    cargo, penalty = fleet.spec.cargo[0], fleet.costs.underload
    if not cargo.minimum or not penalty:
        return None
    return _exact.Quota(cargo.minimum - fleet.problem.slack.of(cargo.capacity), penalty, delivered)


def clock_of(fleet: Fleet, arcs: Arcs, sums: Sequence[WindowedSum]) -> _exact.Clock | None:
    """The clock, if the sum of time does not say all.

    The graph may have further arcs and vertices after the fleet's own. These keep to the windows of that sum.
    """
    position = position_of(Role.TIME, sums)
    if position is None or not (minds_waiting(fleet) or fleet.waits_beyond_windows or arcs.detours.any()):
        return None
    time, clock, origin, slack = sums[position], fleet.spec.clock, fleet.first_departure, fleet.time_slack

    own, (own_opens, own_closes) = slice(len(fleet.arcs)), fleet.arc_windows
    opens, closes, releases = time.low[arcs.head], time.high[arcs.head], np.zeros(len(time.low))
    opens[own] = np.maximum(opens[own], own_opens - origin)
    closes[own] = np.minimum(closes[own], own_closes - origin + slack)
    releases[: fleet.nodes] = fleet.releases - origin
    calls, firsts = _timed_calls(arcs, origin, slack)
    return _exact.Clock(
        ways=np.column_stack([time.use, time.use - arcs.travel, opens, closes]),
        calls=calls,
        spans=np.column_stack([firsts[arcs.via], firsts[arcs.via + 1]]),
        sites=np.column_stack([time.low, time.high, releases]),
        sum=position,
        # A route that is late within the tolerance seems to wait that much longer, as if it had left too early.
        longest=clock.longest + 2 * slack if fleet.may_wait else inf,
        waiting_cost=fleet.costs.per_duration if fleet.may_wait else 0,
        latest_start=max(0, min(fleet.latest_start - origin, time.horizon)),
        slack=slack,
    )


def _timed_calls(arcs: Arcs, origin: float, slack: float) -> tuple[Floats, Indices]:
    """A row for each call that does more than take time, and where the rows of each of the arcs' ways begin."""
    rows, firsts = [], [0]
    for way in arcs.ways:
        for call, arrival in zip(way, arrivals_on(way), strict=True):
            opens, closes = call.window
            if call.reloads or call.window != ALWAYS:
                opens = opens - origin if opens > origin else -inf
                rows.append((arrival, opens, closes - origin + slack, call.service, call.reloads))
        firsts.append(len(rows))
    return np.array(rows, float).reshape(-1, 5), np.array(firsts, np.int32)


def bits_of(fleet: Fleet, sums: Sequence[WindowedSum], costs: Floats) -> _exact.Bits | None:
    """The ties between customers, if there are any. `costs` are the arcs'."""
    ties, time = fleet.problem.ties, position_of(Role.TIME, sums)
    if not ties:
        return None
    bits = _exact.Bits(fleet.nodes, ties.pairs, joined_groups(ties.together), ties.apart)
    if ties.pairs and time is not None:
        bits.set_deadlines(time, _deadlines(fleet, sums[time]))
        if fleet.nodes <= MOST_FOR_ALL_PATHS:
            ways = np.stack([_least_between(fleet, fleet.arcs.travel), _least_between(fleet, costs)], axis=2)
            bits.set_ways(fleet.spec.clock.service, ways)
    return bits


def _least_between(fleet: Fleet, amounts: Floats) -> Floats:
    """From each node to each other, the least sum of an amount for each arc. No way passes the depot."""
    least: Floats = np.full((fleet.nodes, fleet.nodes), inf)
    np.minimum.at(least, (fleet.arcs.tail, fleet.arcs.head), amounts)
    np.fill_diagonal(least, 0)
    return all_shortest_paths(least, dict.fromkeys(range(1, fleet.nodes), 0.0))


def _deadlines(fleet: Fleet, time: WindowedSum) -> Floats:
    """By vertex, direction and shipment: the most time used with which an open shipment can reach its other end."""
    is_small = fleet.nodes <= MOST_FOR_ALL_PATHS
    least = _least_between(fleet, time.use) if is_small else np.zeros((fleet.nodes, fleet.nodes))
    origins, destinations = np.array(fleet.problem.ties.pairs).T
    closes, opens = np.minimum(time.high, time.horizon - least[:, 0]), np.maximum(time.low, least[0])
    forward = closes[destinations] - least[:, destinations]
    backward = time.horizon - opens[origins] - least[origins].T
    return np.stack([forward, backward], axis=1) + fleet.time_slack
