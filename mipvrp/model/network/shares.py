"""How much of a route each customer takes, by each limit. Their sum over a set, rounded up, is the routes it needs."""

from collections.abc import Iterator, Sequence
from math import inf

import numpy as np

from mipvrp.model.geometry import Floats
from mipvrp.model.instance import Instance
from mipvrp.model.network.arcs import per_vertex
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.network.slack import load_slack, time_slack
from mipvrp.model.network.vehicle_limits import widened_distance_limit


def route_shares(instance: Instance, fleets: Sequence[Fleet]) -> Floats:
    """A row for each limit and a column for each node. On every valid route a row's entries add up to 1 at most.

    A customer who may be skipped takes nothing. With split deliveries only the load is shared out, and it holds for
    the routes that serve a set together.
    """
    required = np.array([False, *(customer.skip_penalty is None for customer in instance.customers)])
    largest = max((fleet.vehicle.capacity for fleet in fleets), default=inf)
    rows = [per_vertex(instance, name) / (largest + load_slack(instance, largest)) for name in ("delivery", "pickup")]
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
