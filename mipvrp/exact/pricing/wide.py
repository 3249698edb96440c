"""What labelling needs for the wider model, beyond sums along the arcs. `wide_resources.hpp` uses it."""

from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.exact.pricing.sums import Resource
from mipvrp.kernels import _exact
from mipvrp.model.goods import parts
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.specs.building import spec_of
from mipvrp.model.specs.resources import joined_groups

# Beyond this, shortest paths between all vertices take longer than they save.
_MOST_FOR_PATHS = 600


def wide_rules(fleet: Fleet, resources: list[Resource]) -> _exact.WideRules:
    """Times count from the earliest departure. Raises Exhausted if a label cannot hold the dimensions and groups."""
    instance, arcs, origin = fleet.instance, fleet.arcs, fleet.windows[0][0]
    ends, together = spec_of(instance).ties.pairs, joined_groups(spec_of(instance).ties.together)
    apart = spec_of(instance).ties.apart
    bits = len(ends) + sum(map(len, together)) + len(apart)
    if instance.dimensions > _exact.WideRules.most_dimensions or bits > _exact.WideRules.most_bits:
        raise _exact.Exhausted
    clock = next((index for index, resource in enumerate(resources) if resource.name == "time"), -1)
    leeway, (opens, closes) = fleet.time_slack, fleet.arc_windows
    closes = np.minimum(closes - origin + leeway, resources[clock].high[arcs.head])
    to_depot = np.where(arcs.reloads, fleet.times - arcs.travel + arcs.to_depot, -1)
    goods = [(cargo.deliveries, cargo.pickups, cargo.shipped) for cargo in fleet.spec.cargo]
    return _exact.WideRules(
        time=clock,
        depot_closes=fleet.depot_window[1] - origin + leeway,
        reload_time=fleet.spec.clock.reload_time,
        heads=arcs.head,
        steps=np.column_stack([np.maximum(opens - origin, 0), closes, to_depot]),
        releases=fleet.releases - origin,
        goods=np.ascontiguousarray(np.transpose(goods, (2, 0, 1))),
        capacities=[
            spec_of(instance).slack.widened(each) for each in parts(fleet.vehicle.capacity, instance.dimensions)
        ],
        shipments=ends,
        deadlines=_deadlines(fleet, resources[clock], leeway) if clock >= 0 and ends else np.empty(0),
        together=together,
        apart=apart,
    )


def _deadlines(fleet: Fleet, time: Resource, leeway: float) -> Floats:
    """By vertex, direction and shipment: the most time used with which an open shipment can reach its other end."""
    arcs, vertices = fleet.arcs, len(time.low)
    least: Floats = np.zeros((vertices, vertices))
    if vertices <= _MOST_FOR_PATHS:
        least += inf
        np.minimum.at(least, (arcs.tail, arcs.head), time.use)
        np.fill_diagonal(least, 0)
        for via in range(1, vertices):
            np.minimum(least, least[:, via, None] + least[via], out=least)
    origins, destinations = np.array(fleet.problem.ties.pairs).T
    closes, opens = np.minimum(time.high, time.horizon - least[:, 0]), np.maximum(time.low, least[0])
    forward = closes[destinations] - least[:, destinations]
    backward = time.horizon - opens[origins] - least[origins].T
    return np.stack([forward, backward], axis=1) + leeway
