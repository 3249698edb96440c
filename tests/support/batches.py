"""Small batches in RouteFinder's arrays, and their optima by an enumeration that reads the arrays directly."""

from functools import cache
from itertools import combinations, permutations
from math import dist, inf

import numpy as np

CAPACITY = 15


def drawn(seed, count=1, customers=5, depots=1, features=""):
    """`features` has O (open), B (backhauls), M (mixed ones), L (a limit on distance) and T (windows)."""
    rng = np.random.default_rng(seed)
    places = depots + customers
    arrays = {
        "locs": rng.random((count, places, 2)),
        "demand_linehaul": rng.integers(1, 10, (count, customers)) / CAPACITY,
        "vehicle_capacity": np.ones((count, 1)),
        "speed": rng.choice([1, 1.5], (count, 1)),
    }
    if depots > 1:
        arrays["num_depots"] = np.full((count, 1), depots)
    if "O" in features:
        arrays["open_route"] = np.ones((count, 1))
    if "B" in features or "M" in features:
        arrays["demand_backhaul"] = arrays["demand_linehaul"] * (rng.random((count, customers)) < 0.4)
        arrays["demand_linehaul"] -= arrays["demand_backhaul"]
        arrays["backhaul_class"] = np.full((count, 1), 2 if "M" in features else 1)
    if "L" in features:
        arrays["distance_limit"] = rng.uniform(1, 2.2, (count, 1))
    if "T" in features:
        opens = rng.uniform(0.5, 2, (count, places))
        arrays["time_windows"] = np.stack([opens, opens + 0.6], axis=2)
        arrays["time_windows"][:, :depots] = 0, 2.8
        arrays["service_time"] = np.pad(rng.uniform(0.15, 0.18, (count, customers)), ((0, 0), (depots, 0)))
    return {name: array.astype(np.float32) for name, array in arrays.items()}


def optimum(arrays, number=0):
    row = {name: array[number].tolist() for name, array in arrays.items()}
    depots = range(int(row.get("num_depots", [1])[0]))

    @cache
    def best(left):
        if not left:
            return 0
        first, *others = left
        return min(
            min(_length(row, depot, order) for depot in depots for order in permutations((first, *joined)))
            + best(tuple(place for place in others if place not in joined))
            for size in range(len(others) + 1)
            for joined in combinations(others, size)
        )

    return best(tuple(range(len(depots), len(row["locs"]))))


def _length(row, depot, order):
    """Of a route, or `inf` if it breaks a rule."""
    points, depots = row["locs"], len(row["locs"]) - len(row["demand_linehaul"])
    linehauls, backhauls = (
        [round(row[name][place - depots] * CAPACITY) if name in row else 0 for place in order]
        for name in ("demand_linehaul", "demand_backhaul")
    )
    if any(sum(linehauls[done:]) + sum(backhauls[:done]) > CAPACITY for done in range(len(order) + 1)):
        return inf
    if row.get("backhaul_class") == [1] and any(load and any(backhauls[:at]) for at, load in enumerate(linehauls)):
        return inf
    length, clock, here = 0, 0, depot
    for place in order if "open_route" in row else (*order, depot):
        leg, here = dist(points[here], points[place]), place
        length += leg
        if "time_windows" in row:
            opens, closes = row["time_windows"][place]
            clock = max(clock + leg / row["speed"][0], opens)
            if clock > closes + 1e-6:
                return inf
            clock += row["service_time"][place]
    return length if length <= row.get("distance_limit", [inf])[0] + 1e-6 else inf


def flat_tour(result, length=12, depots=1):
    places = [place for route in result.routes for place in (route.depot, *(v + depots - 1 for v in route.visits))]
    return places + [-1] * (length - len(places))
