"""By how much a solver widens a limit, so that its bound covers every route that the verifier accepts."""

from math import inf

from mipvrp.model.instance import Instance
from mipvrp.model.network.arcs import Arcs
from mipvrp.model.verification.verifier import TOLERANCE

# At each stop, dominance takes sums this close for equal, and rounding may move a sum by this share of its size.
_TIE, _ROUNDING = 2e-11, 4e-16


def slack(instance: Instance, size: float) -> float:
    """The verifier's tolerance, and the most by which a solver's sum of this size can differ from the verifier's.

    A solver may therefore find a route that the verifier refuses, and must then go on without it.
    """
    # With split deliveries, pricing takes two steps at each stop.
    steps = (1 + instance.split_deliveries) * len(instance.customers) + 2
    return TOLERANCE + steps * (_TIE + _ROUNDING * (size if size < inf else 0.0))


def widened(instance: Instance, limit: float) -> float:
    """An upper limit with its slack."""
    return limit + slack(instance, limit)


def last_opening(instance: Instance) -> float:
    """The latest time that any vehicle may have to wait for."""
    times = [max(customer.open_times[-1][0], customer.release) for customer in instance.customers]
    times += [depot.window[0] for depot in instance.depots]
    return max(*times, *(vehicle.window[0] for vehicle in instance.vehicle_types))


def time_slack(instance: Instance, arcs: Arcs) -> float:
    """The slack of every limit on time. No clock passes the last opening by more than the slowest conceivable route."""
    stop = float(arcs.travel.max(initial=0.0)) + max((customer.service for customer in instance.customers), default=0.0)
    latest = last_opening(instance) + (len(instance.customers) + 1) * stop
    windows = [owner.window for owner in (*instance.places, *instance.vehicle_types)]
    windows += [window for customer in instance.customers for window in customer.windows]
    limits = [closes for _, closes in windows] + [
        last_opening(instance) + v.max_duration for v in instance.vehicle_types
    ]
    return slack(instance, min(latest, max((limit for limit in limits if limit < inf), default=0.0)))


def load_slack(instance: Instance, capacity: float) -> float:
    """The slack of a load. With split deliveries it takes in what each quantity and each order may be off by."""
    return slack(instance, capacity) * (1 + 2 * len(instance.customers) * instance.split_deliveries)
