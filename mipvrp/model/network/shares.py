"""How much of a route each customer takes, by each limit. Their sum over a set, rounded up, is the trips it needs."""

from collections.abc import Iterator, Sequence
from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.model.goods import part
from mipvrp.model.instance import Instance
from mipvrp.model.network.arcs import per_vertex
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.network.slack import load_slack, time_slack
from mipvrp.model.network.vehicle_limits import widened_distance_limit


def route_shares(instance: Instance, fleets: Sequence[Fleet], trips: int = 1) -> Floats:
    """A row for each limit and a column for each node. A row's entries add up to 1 at most over so many `trips`.

    A customer who may be skipped takes nothing. With split deliveries only the load is shared out, and it holds for
    the routes that serve a set together.
    """
    required = np.array([False, *(customer.skip_penalty is None for customer in instance.customers)])
    rows = []
    for dimension in range(instance.dimensions):
        largest = max((part(fleet.vehicle.capacity, dimension) for fleet in fleets), default=inf)
        room = (largest + load_slack(instance, largest)) * trips
        rows += [per_vertex(instance, name, dimension) / room for name in ("delivery", "pickup")]
    if fleets and not instance.split_deliveries:
        rows += list(np.min([list(_beyond_load(fleet)) for fleet in fleets], axis=0))
    shares = np.array(rows) * required
    return np.asarray(shares[(shares.sum(axis=1) > 1) | (np.arange(len(shares)) < 2)])


def _beyond_load(fleet: Fleet) -> Iterator[Floats]:
    """The shares of a fleet's stops, time and distance."""
    nodes, stops = len(fleet.instance.customers) + 1, fleet.vehicle.max_stops
    yield np.full(nodes, 1 / stops if stops else 0.0)
    time = fleet.longest_time + (time_slack(fleet.instance, fleet.arcs) if fleet.longest_time < inf else 0)
    distance = widened_distance_limit(fleet.instance, fleet.vehicle)
    for limit, use in ((time, fleet.times), (distance, fleet.arcs.distance)):
        # Each customer is left by one arc, and so is the depot.
        least = np.full(nodes, inf)
        if limit < inf:
            np.minimum.at(least, fleet.arcs.tail, use)
        room = limit - least[0] if least[0] < limit else 0
        yield np.minimum(least / room, 1) if room > 1e-6 * limit else np.zeros(nodes)
