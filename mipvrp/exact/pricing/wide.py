"""What labelling needs for the wider model, beyond sums along the arcs. `wide_resources.hpp` uses it."""

from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.exact.pricing.resources import Resource
from mipvrp.kernels import _exact
from mipvrp.model.goods import parts
from mipvrp.model.network.arcs import numbered_groups, per_vertex, shipment_ends, shipped
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.network.groups import joined_groups
from mipvrp.model.network.slack import time_slack, widened

# Beyond this, shortest paths between all vertices take longer than they save.
_MOST_FOR_PATHS = 600


def wide_rules(fleet: Fleet, resources: list[Resource]) -> _exact.WideRules:
    """Times count from the earliest departure. Raises Exhausted if a label cannot hold the dimensions and groups."""
    instance, arcs, origin = fleet.instance, fleet.arcs, fleet.windows[0][0]
    ends, together = shipment_ends(instance), joined_groups(numbered_groups(instance, instance.together))
    apart = numbered_groups(instance, instance.apart)
    bits = len(ends) + sum(map(len, together)) + len(apart)
    if instance.dimensions > _exact.WideRules.most_dimensions or bits > _exact.WideRules.most_bits:
        raise _exact.Exhausted
    clock = next((index for index, resource in enumerate(resources) if resource.name == "time"), -1)
    leeway, (opens, closes) = time_slack(instance, arcs), fleet.arc_windows
    closes = np.minimum(closes - origin + leeway, resources[clock].high[arcs.head])
    to_depot = np.where(arcs.reloads, fleet.times - arcs.travel + arcs.to_depot, -1)
    goods = [
        (per_vertex(instance, "delivery", each), per_vertex(instance, "pickup", each), shipped(instance, each))
        for each in range(instance.dimensions)
    ]
    return _exact.WideRules(
        time=clock,
        depot_closes=fleet.home.window[1] - origin + leeway,
        reload_time=fleet.vehicle.reload_time,
        heads=arcs.head,
        steps=np.column_stack([np.maximum(opens - origin, 0), closes, to_depot]),
        releases=fleet.releases - origin,
        goods=np.ascontiguousarray(np.transpose(goods, (2, 0, 1))),
        capacities=[widened(instance, each) for each in parts(fleet.vehicle.capacity, instance.dimensions)],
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
    origins, destinations = np.array(shipment_ends(fleet.instance)).T
    closes, opens = np.minimum(time.high, time.horizon - least[:, 0]), np.maximum(time.low, least[0])
    forward = closes[destinations] - least[:, destinations]
    backward = time.horizon - opens[origins] - least[origins].T
    return np.stack([forward, backward], axis=1) + leeway
