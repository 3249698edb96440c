"""A battery and the times that it affects, as data for kernels/resources/battery/."""

from collections.abc import Sequence

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.exact.pricing.levels import Charges
from mipvrp.exact.pricing.sums import Role, WindowedSum, position_of
from mipvrp.kernels import _exact
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.specs.resources import Energy


def battery_of(fleet: Fleet, energy: Energy, sums: Sequence[WindowedSum]) -> Charges:
    """What the battery adds to a fleet's graph. The kernel's times count from the first departure."""
    arcs, origin, use = fleet.arcs, fleet.first_departure, energy.per_distance
    opens, closes = fleet.arc_windows
    windows = opens - origin, np.minimum(closes, fleet.latest[arcs.head]) - origin
    last_distance = np.maximum(arcs.distance - arcs.by_way(lambda way: sum(call.distance for call in way)), 0)
    firsts = np.cumsum([0, *map(len, arcs.ways)])
    calls = [
        (
            call.travel,
            use * call.distance,
            *(time - origin for time in call.window),
            call.service,
            call.reloads,
            call.charges,
        )
        for way in arcs.ways
        for call in way
    ]
    sites = [fleet.earliest - origin, fleet.latest - origin, fleet.spec.clock.service, fleet.releases - origin]
    last_opening = max(fleet.arc_openings.max(), fleet.releases.max(), origin) - origin
    kind = _exact.Battery(
        rules=_rules(fleet, energy, sums, last_opening),
        sites=np.column_stack(sites),
        ways=np.column_stack([arcs.last_travel, use * last_distance, *windows, firsts[arcs.via], firsts[arcs.via + 1]]),
        calls=np.array(calls, float).reshape(-1, 7),
    )
    return Charges([kind], 0.0, _most_charges(fleet, last_opening + fleet.most_busy_time))


def _rules(fleet: Fleet, energy: Energy, sums: Sequence[WindowedSum], last_opening: float) -> Floats:
    """The fields of `BatteryData::Rules`."""
    clock, costs, origin, time = fleet.spec.clock, fleet.costs, fleet.first_departure, position_of(Role.TIME, sums)
    # Each limit that the verifier lets a route pass can add to the time that partial charging seems to take.
    slack = 2 * fleet.time_slack * (1 + energy.charge_time) * (fleet.nodes if energy.partial else 1)
    latest_start = max(fleet.latest_start - origin, 0) if fleet.may_wait else 0
    groups = [
        (energy.capacity, energy.charge_time, energy.partial),
        (latest_start, clock.longest, last_opening, fleet.releases.max() - origin),
        (costs.per_duration, clock.regular_hours, costs.per_overtime, costs.per_busy_time),
        (costs.per_start, origin),
        (slack, fleet.problem.slack.of(energy.capacity)),
        (-1, 0) if time is None else (time, sums[time].horizon),
    ]
    return np.array([number for group in groups for number in group], float)


def _most_charges(fleet: Fleet, longest_route: float) -> Floats:
    costs, heads = fleet.costs, fleet.arcs.head
    at_the_end = (costs.per_driving_time + costs.per_overtime) * longest_route
    return np.where(heads == 0, at_the_end, costs.per_start * (fleet.first_departure + longest_route))
