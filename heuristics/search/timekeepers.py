"""The fold that judges a vehicle's times, where segments can only bound them from below."""

from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.heuristics.search.stations import StationLegs
from mipvrp.heuristics.search.vehicle_types import native_costs
from mipvrp.kernels import _search
from mipvrp.kernels._search import Fold
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.objective import Objective
from mipvrp.model.specs.resources import Clock, Speeds

# The day's horizon must be finite, so it lies this far beyond the last opening.
_DISTANT_FUTURE = 1e9


def timekeeper_of(fleet: Fleet, objective: Objective, stations: StationLegs | None) -> Fold | None:
    """None if segments are enough."""
    if stations:
        return stations.fold(fleet)
    clock, costs = fleet.spec.clock, fleet.costs
    if clock.speeds:
        return _traffic(fleet, clock.speeds)
    if clock.breaks or clock.driving_limits or costs.per_start or (clock.soft and costs.per_soft_cost):
        return _day(fleet, objective)
    return None


def _traffic(fleet: Fleet, speeds: Speeds) -> Fold:
    depots, rows = len(fleet.instance.depots), np.empty(0, np.int32) if speeds.rows is None else speeds.rows
    places = [0, *range(depots, len(fleet.instance.places)), *range(depots)]
    return _search.fold_traffic(speeds.changes, speeds.factors, rows, places, fleet.spec.clock.longest)


def _day(fleet: Fleet, objective: Objective) -> Fold:
    clock, opens = fleet.spec.clock, fleet.first_departure
    return _search.fold_day(
        opens=opens,
        latest_start=max(fleet.latest_start, opens),
        closes=min(fleet.end_window[1], max(opens, _last_opening(clock)) + _DISTANT_FUTURE),
        longest=clock.longest,
        costs=native_costs(fleet.spec, objective),
        breaks=np.reshape([(each.duration, *each.window) for each in clock.breaks], (-1, 3)),
        driving_limits=np.reshape([(each.driving, each.pause) for each in clock.driving_limits], (-1, 2)),
        prices=_prices_of_starts(fleet),
    )


def _last_opening(clock: Clock) -> float:
    windows = [*(own[-1] for own in clock.windows), *clock.depot_windows, *(each.window for each in clock.breaks)]
    soft = clock.soft.opens.max() if clock.soft else 0.0
    return float(max(clock.releases.max(), soft, *(opens for opens, _ in windows)))


def _prices_of_starts(fleet: Fleet) -> Floats:
    """For each of the search's places: its soft window, and the prices of earliness, lateness and any delay."""
    clock, costs, nodes = fleet.spec.clock, fleet.costs, fleet.nodes
    prices = np.tile([0.0, inf, 0.0, 0.0, 0.0], (nodes + len(clock.depot_windows), 1))
    if clock.soft:
        soft, weight = clock.soft, costs.per_soft_cost
        prices[:nodes, :4] = np.column_stack([soft.opens, soft.closes, weight * soft.early, weight * soft.late])
    prices[1:nodes, 4] = costs.per_start
    return prices
