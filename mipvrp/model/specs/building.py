"""From an instance to its spec: a plain capacitated problem, to which each variant's rule adds its part."""

from dataclasses import replace
from math import inf

import numpy as np

from mipvrp.model.gate import EVERY_VARIANT, Gate
from mipvrp.model.goods import part
from mipvrp.model.instance import Instance, remembered
from mipvrp.model.parts import ALWAYS
from mipvrp.model.specs.costs import Costs
from mipvrp.model.specs.levels import simplify_levels
from mipvrp.model.specs.resources import Cargo, Clock, Sum
from mipvrp.model.specs.rows import Stock
from mipvrp.model.specs.slack import Slack
from mipvrp.model.specs.spec import RouteSpec, Spec, by_node
from mipvrp.model.variants.registry import hooks
from mipvrp.model.verification.timing import TOLERANCE

_GATE = Gate("a solver", EVERY_VARIANT)
_FOR_ALL, _FOR_A_TYPE = hooks("rule", "apply", "apply_to_type")


@remembered
def spec_of(instance: Instance) -> Spec:
    """Raises UnsupportedError for a key that no variant owns."""
    _GATE.require(instance)
    spec = _plain(instance)
    for apply in _FOR_ALL:
        apply(instance, spec)
    for vehicle, route in zip(instance.vehicle_types, spec.routes, strict=True):
        for apply_to_type in _FOR_A_TYPE:
            apply_to_type(instance, vehicle, route)
    for route in spec.routes:
        simplify_levels(route, len(instance.depots))
        if any(each.start > each.limit + TOLERANCE for each in route.sums):
            route.most = 0
        route.sums = _simplified(route.sums, spec.slack)
    for choice in spec.choices:
        without_penalty = [number for number in choice.members if spec.skip_penalties[number] == inf]
        spec.skip_penalties[without_penalty] = 0.0
    widened = (_with_slack(stock, spec.slack) for stock in spec.stocks)
    spec.stocks = [stock for stock in widened if np.isfinite(stock.limits).any()]
    return spec


def _plain(instance: Instance) -> Spec:
    customers, nodes = instance.customers, len(instance.customers) + 1
    deliveries = [by_node(part(each.delivery, k) for each in customers) for k in range(instance.dimensions)]
    service, nothing = by_node(each.service for each in customers), np.zeros(nodes)
    windows, depot_windows = [(ALWAYS,)] * nodes, [ALWAYS] * len(instance.depots)
    routes = [
        RouteSpec(
            Costs(per_route=vehicle.fixed_cost, per_distance=vehicle.distance_cost),
            [Cargo(part(vehicle.capacity, k), goods, nothing, nothing) for k, goods in enumerate(deliveries)],
            Clock(service, windows, depot_windows, releases=nothing),
            vehicle.speed,
        )
        for vehicle in instance.vehicle_types
    ]
    return Spec(routes, skip_penalties=np.full(nodes, inf), fees=np.zeros(len(instance.depots)))


def _with_slack(stock: Stock, slack: Slack) -> Stock:
    """Whole amounts keep whole limits, and a limit that all visits together keep is none."""
    limits = np.where(stock.limits < stock.per_visit.sum(), stock.limits, inf)
    widened = np.array([slack.widened(limit) for limit in limits.tolist()])
    is_whole = np.array_equal(stock.per_visit, stock.per_visit.round())
    return replace(stock, limits=limits, widened=np.floor(widened) if is_whole else widened)


def _simplified(sums: list[Sum], slack: Slack) -> list[Sum]:
    """The sums that can grow to a limit, from 0 and with their slack. Those on distance alone become one."""
    on_distance, others = [], []
    for each in sums:
        room, widened = (max(limit - each.start, 0.0) for limit in (each.limit, slack.widened(each.limit)))
        if room == inf:
            continue
        if each.source or (each.per_visit is not None and each.per_visit.any()):
            others.append(replace(each, limit=room, start=0.0, widened=widened))
        elif each.per_distance:
            on_distance.append((room / each.per_distance, widened / each.per_distance))
    if not on_distance:
        return others
    limit, widened = map(min, zip(*on_distance, strict=True))
    return [Sum("distance", limit, per_distance=1.0, widened=widened), *others]
