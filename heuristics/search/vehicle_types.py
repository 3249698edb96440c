"""The spec of each vehicle type in the native search's terms.

A resource that segments can judge becomes one of the type's limits. Any other is folded along each route.
"""

from collections.abc import Iterator
from dataclasses import asdict
from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.basics.errors import UnsupportedError
from mipvrp.heuristics.search.networks import Networks
from mipvrp.kernels import _search
from mipvrp.kernels._search import Fault, Fold
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective
from mipvrp.model.parts import ALWAYS
from mipvrp.model.specs.building import spec_of
from mipvrp.model.specs.resources import Cargo, Sum, joined_groups
from mipvrp.model.specs.spec import RouteSpec, Spec

UNLIMITED = 2**30


class Sites:
    """What a vehicle type meets at each of the search's places, with the first dimension of the loads."""

    def __init__(self, spec: Spec, route: RouteSpec, objective: Objective) -> None:
        clock, cargo = route.clock, route.cargo[0]
        windows = [(ALWAYS,), *clock.windows[1:], *((window,) for window in clock.depot_windows)]
        self.opens, self.closes = np.array([(own[0][0], own[-1][1]) for own in windows], dtype=float).T
        skip_costs = spec.skip_penalties.copy()
        skip_costs[spec.optional] *= objective.cost
        by_node = [cargo.deliveries, cargo.pickups, cargo.shipped, clock.service, clock.releases, skip_costs]
        by_place = np.pad(by_node, [(0, 0), (0, len(clock.depot_windows))])
        self.deliveries, self.pickups, shipped, self.services, releases, skip_costs = by_place
        loads = self.deliveries, self.pickups, self.pickups + shipped
        table = np.column_stack([*loads, self.services, self.opens, self.closes, releases, skip_costs])
        self.native = _search.Sites(table, windows)


def sites_by_type(spec: Spec, objective: Objective) -> list[Sites]:
    """Types that share their arrays share their sites."""
    known: dict[tuple[int, ...], Sites] = {}
    sites = []
    for route in spec.routes:
        clock, cargo = route.clock, route.cargo[0]
        if not np.array_equal(cargo.deliveries, spec.routes[0].cargo[0].deliveries):
            raise UnsupportedError("local search cannot honour deliveries that depend on the vehicle type")
        arrays = clock.service, clock.windows, clock.depot_windows, clock.releases, cargo.pickups, cargo.shipped
        key = tuple(map(id, arrays))
        if key not in known:
            known[key] = Sites(spec, route, objective)
        sites.append(known[key])
    return sites


def minds_time(route: RouteSpec, sites: Sites, objective: Objective) -> bool:
    """Whether a type's times can cost anything, or break a limit."""
    clock = route.clock
    may_leave_late = clock.releases.max() > clock.latest_start
    limited = min(clock.longest, clock.shift[1], sites.closes.min()) < inf
    return bool(route.costs.under(objective).per_driving_time or limited or may_leave_late)


def native_types(
    instance: Instance, objective: Objective, networks: Networks, sites: list[Sites]
) -> list[_search.VehicleType]:
    """Each of the instance's vehicle types."""
    spec, types = spec_of(instance), []
    shared = list(_tie_folds(spec))
    for kind, route in enumerate(spec.routes):
        limits, folds = _limits_and_folds(route, networks.longest_route)
        native = _search.VehicleType(
            networks.of_type[kind],
            sites[kind].native,
            fewest=route.fewest,
            most=int(min(route.most, UNLIMITED)),
            costs=_search.Costs(**asdict(route.costs.under(objective))),
            limits=limits,
            pace=1 / instance.vehicle_types[kind].speed,
            most_trips=route.most_trips,
            trip_capacity=route.cargo[0].capacity,
            reload_time=route.clock.reload_time,
            barred=route.barred,
            folds=folds + shared,
        )
        types.append(native)
    return types


def _limits_and_folds(route: RouteSpec, longest_route: float) -> tuple[_search.Limits, list[Fold]]:
    """Segments judge the first dimension of a single trip's load, and sums of distance alone or of equal visits."""
    first, single_trip = route.cargo[0], route.most_trips == 1
    folds = [_load_fold(cargo, first) for cargo in (route.cargo[1:] if single_trip else route.cargo)]
    distance, visits = longest_route, inf
    for each in route.sums:
        if each.per_visit is None:
            distance = min(distance, each.limit / each.per_distance)
        elif not each.per_distance and (each.per_visit[1:] == 1).all():
            visits = min(visits, each.limit)
        else:
            folds.append(_sum_fold(each, each.per_visit))
    capacity = first.capacity if single_trip else inf
    return _search.Limits(capacity, first.minimum, route.clock.longest, distance, visits), folds


def _load_fold(cargo: Cargo, first: Cargo) -> Fold:
    """Its overload counts in units of the first dimension."""
    weight = _volume(first) / _volume(cargo)
    return _search.fold_load(Fault.OVERLOAD, weight, cargo.capacity, cargo.deliveries, cargo.pickups, cargo.shipped)


def _volume(cargo: Cargo) -> float:
    return float(np.maximum(cargo.deliveries, cargo.pickups + cargo.shipped).sum()) or 1.0


def _sum_fold(each: Sum, per_visit: Floats) -> Fold:
    """Its excess counts as the distance that would add as much, or else as the visits."""
    fault, unit = (Fault.LENGTH, each.per_distance) if each.per_distance else (Fault.STOPS, per_visit[1:].mean())
    return _search.fold_sum(fault, 1 / unit, each.limit, each.per_distance, per_visit)


def _tie_folds(spec: Spec) -> Iterator[Fold]:
    if spec.ties:
        nodes, ties = len(spec.skip_penalties), spec.ties
        yield _search.fold_ties(Fault.BARRED, 1, nodes, ties.pairs, joined_groups(ties.together), ties.apart)
