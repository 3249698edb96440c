"""Most levels that users state are merely sums, which every solver keeps far faster."""

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.model.specs.resources import Level, Sum
from mipvrp.model.specs.spec import RouteSpec


def simplify_levels(route: RouteSpec, depots: int) -> None:
    """Moves the levels that are sums among the route's sums, and drops those without a limit or a price."""
    stated = [level for level in route.levels if level.is_limited or level.is_priced]
    route.levels = []
    for level in stated:
        plain = _as_sum(level, route, depots)
        if plain:
            route.sums.append(plain)
        else:
            route.levels.append(level)
    route.costs.per_level_cost = float(any(level.is_priced for level in route.levels))


def _as_sum(level: Level, route: RouteSpec, depots: int) -> Sum | None:
    first_station = depots + len(route.clock.service) - 1
    if route.clock.station_windows and (level.per_leg.any() or level.per_stop[first_station:].any()):
        return None
    reloads = route.most_trips > 1
    resets = level.resets if reloads else level.resets[depots:]
    if level.is_priced or level.per_distance or resets.any() or level.floor.any() or not level.adds_nothing_negative:
        return None
    # A visit need not follow a leg at an open start, and an empty trip drives from depot to depot.
    has_usual_legs = (route.leaves and not route.empty_trips) or not level.per_leg.any()
    per_leg, per_stop = _split_by_destination(level, depots) if has_usual_legs else (level.per_leg, level.per_stop)
    at_depots = per_stop[:depots] * (route.returns or reloads)
    grows_at_depots = at_depots.any() or (
        per_leg is not None and per_leg[0 if route.empty_trips else depots :, :depots].any()
    )

    # Since it only grows, the limit where it stops growing must be the lowest, and the same wherever that is.
    limit = float(level.limit.min())
    ends_at_limit = route.returns and (level.limit[:depots] == limit).all()
    has_grown_by_last_visit = not (route.returns and grows_at_depots)
    if not (ends_at_limit or (has_grown_by_last_visit and (level.limit[depots:] == limit).all())):
        return None

    start = 0.0
    if not reloads and (at_depots == at_depots[0]).all():
        start = float(at_depots[0])
    elif at_depots.any():
        into_depots = np.pad(at_depots, (0, len(per_stop) - depots))
        per_leg = np.broadcast_to(into_depots, level.per_leg.shape) if per_leg is None else per_leg + into_depots
    per_visit = np.r_[0.0, per_stop[depots:first_station]]
    return Sum(level.name, limit, per_visit=per_visit, start=start, per_leg=per_leg, source=level)


def _split_by_destination(level: Level, depots: int) -> tuple[Floats | None, Floats]:
    """What legs and what stops add. If all legs to a place add the same, that counts for the stop."""
    per_leg = level.per_leg
    to_each = np.r_[per_leg[-1, :depots], per_leg[0, depots:]]
    differs = per_leg != to_each
    # No route drives these.
    differs[:depots, :depots] = False
    np.fill_diagonal(differs, False)
    return (per_leg, level.per_stop) if differs.any() else (None, level.per_stop + to_each)
