"""The kind of resource that keeps a fleet's times, where the sum of time and the clock cannot say all."""

from collections.abc import Sequence

from mipvrp.exact.pricing.levels import Charges
from mipvrp.exact.pricing.sums import WindowedSum
from mipvrp.exact.pricing.times.battery import battery_of
from mipvrp.exact.pricing.times.day import day_of, needs_day
from mipvrp.exact.pricing.times.traffic import traffic_of
from mipvrp.model.network.fleets import Fleet


def timekeeper_of(fleet: Fleet, sums: Sequence[WindowedSum]) -> Charges | None:
    """It takes the clock's place, and charges all that the times cost beyond the arcs' own travel and service."""
    if fleet.spec.clock.speeds:
        return traffic_of(fleet, fleet.spec.clock.speeds, sums)
    if fleet.spec.energy:
        return battery_of(fleet, fleet.spec.energy, sums)
    if needs_day(fleet):
        return day_of(fleet)
    return None
