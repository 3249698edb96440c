"""The spec of each vehicle type in the native search's terms.

A resource that segments can judge becomes one of the type's limits. Any other is folded along each route.
"""

from collections.abc import Iterator
from dataclasses import asdict, replace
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
from mipvrp.model.specs.resources import Cargo, Level, Sum, joined_groups
from mipvrp.model.specs.spec import RouteSpec, Spec

UNLIMITED = 2**30


class Sites:
    """What a vehicle type meets at each of the search's places, with the first dimension of the loads."""

    def __init__(self, spec: Spec, route: RouteSpec, objective: Objective) -> None:
        clock, cargo = route.clock, route.cargo[0]
        windows = [(ALWAYS,), *clock.windows[1:], *((window,) for window in clock.depot_windows)]
        self.opens, self.closes = np.array([(own[0][0], own[-1][1]) for own in windows], dtype=float).T
        skip_costs = spec.skip_penalties.copy()
        skip_costs[spec.optional] *= objective.penalties
        by_node = [cargo.deliveries, cargo.pickups, cargo.shipped, clock.service, clock.releases, skip_costs]
        by_place = np.pad(by_node, [(0, 0), (0, len(clock.depot_windows))])
        self.deliveries, self.pickups, shipped, self.services, releases, skip_costs = by_place
        if clock.loading:
            self.services[len(clock.service) :] = clock.loading
        loads = self.deliveries, self.pickups, self.pickups + shipped
        table = np.column_stack([*loads, self.services, self.opens, self.closes, releases, skip_costs])
        self.native = _search.Sites(table, windows)


def searched_spec(instance: Instance) -> Spec:
    """The instance's spec. Where its load cannot bind, a sum over visits takes that place, which is far faster."""
    spec = spec_of(instance)
    if spec.divisible or not all(map(_has_idle_cargo, spec.routes)):
        return spec
    for candidate in filter(_is_like_a_load, spec.routes[0].sums):
        alike = [_sum_like(route, candidate) for route in spec.routes]
        if all(alike):
            routes = [_as_cargo(route, own) for route, own in zip(spec.routes, alike, strict=True) if own]
            return replace(spec, routes=routes)
    return spec


def _has_idle_cargo(route: RouteSpec) -> bool:
    cargo = route.cargo[0]
    has_only_deliveries = not (cargo.pickups.any() or cargo.shipped.any() or cargo.minimum)
    return route.most_trips == 1 and has_only_deliveries and bool(cargo.deliveries.sum() <= cargo.capacity)


def _is_like_a_load(each: Sum) -> bool:
    return each.source is not None and each.per_leg is None and each.limit > 0


def _sum_like(route: RouteSpec, wanted: Sum) -> Sum | None:
    """A vehicle type's sum of the same amounts, whatever its limit."""
    candidates = filter(_is_like_a_load, route.sums)
    return next((each for each in candidates if np.all(each.per_visit == wanted.per_visit)), None)


def _as_cargo(route: RouteSpec, moved: Sum) -> RouteSpec:
    assert moved.per_visit is not None
    cargo = replace(route.cargo[0], capacity=moved.limit, deliveries=moved.per_visit)
    return replace(route, cargo=[cargo, *route.cargo[1:]], sums=[each for each in route.sums if each is not moved])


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
    """Whether a type's times can cost anything, or break a limit, as far as segments can see."""
    clock = route.clock
    may_leave_late = clock.releases.max() > clock.latest_start
    limited = min(clock.longest, clock.shift[1], sites.closes.min()) < inf
    prices = route.costs.under(objective)
    return bool(prices.per_driving_time or prices.per_overtime or limited or may_leave_late)


def native_costs(route: RouteSpec, objective: Objective, guidance: float = 0.0) -> _search.Costs:
    """The weights on levels and on soft windows go to their folds."""
    prices = asdict(route.costs.under(objective))
    prices["per_distance"] += guidance
    del prices["per_level_cost"], prices["per_soft_cost"]
    return _search.Costs(**prices, regular_hours=route.clock.regular_hours)


def native_types(
    instance: Instance, spec: Spec, objective: Objective, networks: Networks, sites: list[Sites], guidance: float
) -> list[_search.VehicleType]:
    """Each of the instance's vehicle types. The `guidance` adds to their costs of distance."""
    types = []
    shared = list(_tie_folds(spec))
    for kind, route in enumerate(spec.routes):
        limits, folds = _limits_and_folds(route, networks.longest_route)
        level_weight = route.costs.under(objective).per_level_cost
        levels = [level for level in route.levels if level.is_limited or level_weight]
        folds += [_level_fold(level, len(instance.depots), level_weight) for level in levels]
        if not route.leaves and _may_open_too_late(route):
            folds.append(_search.fold_open_start())
        native = _search.VehicleType(
            networks.of_type[kind],
            sites[kind].native,
            fewest=route.fewest,
            most=int(min(route.most, UNLIMITED)),
            costs=native_costs(route, objective, guidance),
            limits=limits,
            pace=1 / route.speed,
            most_trips=route.most_trips,
            trip_capacity=route.cargo[0].capacity,
            reload_time=route.clock.reload_time,
            barred=route.barred,
            folds=folds + shared,
        )
        types.append(native)
    return types


def _may_open_too_late(route: RouteSpec) -> bool:
    """Whether some customer's window opens after the last moment at which a route can begin."""
    clock = route.clock
    latest_start = min(clock.latest_start, *(closes for _, closes in clock.depot_windows))
    return any(windows[-1][0] > latest_start for windows in clock.windows)


def _limits_and_folds(route: RouteSpec, longest_route: float) -> tuple[_search.Limits, list[Fold]]:
    """Segments judge the first dimension of a single trip's load, and sums of distance alone or of equal visits."""
    first, single_trip = route.cargo[0], route.most_trips == 1
    folds = [_load_fold(cargo, first) for cargo in (route.cargo[1:] if single_trip else route.cargo)]
    distance, visits = longest_route, inf
    for each in route.sums:
        if each.per_visit is None:
            distance = min(distance, each.limit / each.per_distance)
        elif each.source and each.per_leg is not None:
            folds.append(_level_fold(each.source, len(route.clock.depot_windows), 0.0))
        elif not each.per_distance and (each.per_visit[1:] == 1).all():
            visits = min(visits, each.limit)
        elif each.per_distance or each.per_visit.any():
            folds.append(_sum_fold(each, each.per_visit))
    capacity = first.capacity if single_trip else inf
    return _search.Limits(capacity, first.minimum, route.clock.longest, distance, visits), folds


def _load_fold(cargo: Cargo, first: Cargo) -> Fold:
    """Its overload counts in units of the first dimension."""
    weight = _volume(first) / _volume(cargo)
    return _search.fold_load(
        Fault.OVERLOAD, weight, cargo.capacity, cargo.initial, cargo.deliveries, cargo.pickups, cargo.shipped
    )


def _volume(cargo: Cargo) -> float:
    return float(np.maximum(cargo.deliveries, cargo.pickups + cargo.shipped).sum()) or 1.0


def _sum_fold(each: Sum, per_visit: Floats) -> Fold:
    """Its excess counts as the distance that would add as much, or else as the visits."""
    fault, unit = (Fault.LENGTH, each.per_distance) if each.per_distance else (Fault.STOPS, per_visit[1:].mean())
    return _search.fold_sum(fault, 1 / unit, each.limit, each.per_distance, per_visit)


def _level_fold(level: Level, depots: int, cost_weight: float) -> Fold:
    """Its excess counts as the visits that would add as much."""
    sites = np.column_stack([level.per_stop, level.floor, level.limit, level.excess_cost, level.free, level.resets])
    some_legs = level.per_leg[:: 1 + len(sites) // 100]
    per_visit = float(np.abs(some_legs + level.per_stop).mean() or level.floor.max() or 1.0)
    never_falls = level.adds_nothing_negative and not level.resets[depots:].any()
    return _search.fold_level(
        Fault.STOPS,
        1 / per_visit,
        level.per_leg,
        level.leg_cost,
        sites,
        level.per_distance,
        level.distance_cost,
        cost_weight,
        has_growing_cost=bool(cost_weight and level.is_priced and never_falls),
    )


def _tie_folds(spec: Spec) -> Iterator[Fold]:
    if spec.ties:
        nodes, ties = len(spec.skip_penalties), spec.ties
        yield _search.fold_ties(Fault.BARRED, 1, nodes, ties.pairs, joined_groups(ties.together), ties.apart)
