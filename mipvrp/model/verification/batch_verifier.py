"""The verifier's rules for many routes at once. Like the verifier, it shares no code with any solver.

Each step repeats the arithmetic of `check_route` in the same order, so that verdicts and costs agree to the last bit.
"""

from collections.abc import Sequence
from math import fsum, inf, nan

import numpy as np

from mipvrp.basics.arrays import Floats, Ints, Mask
from mipvrp.model.gate import TIMED_OBJECTIVES, Gate
from mipvrp.model.goods import part
from mipvrp.model.instance import Instance, matrix_arcs
from mipvrp.model.objective import Objective
from mipvrp.model.solution import Route
from mipvrp.model.verification.verifier import TOLERANCE, check_route, route_value

# An instance with any other variant is left to `check_route`, so that a new rule is never passed over.
_GATE = Gate("the batch verifier", (
    "time windows", "pickups", "optional customers", "several depots", "several vehicle types", "parallel links",
    "missing arcs", "open routes", "forbidden customers", "min_count", "min_load_factor", "latest_start",
    "max_duration", "max_distance", "max_cost", "max_stops", "opening_cost", "depot capacity", "longest objective",
    *TIMED_OBJECTIVES,
))  # fmt: skip
# Below this many routes of one shape, arrays cost more than they save.
_FEWEST = 6
_NO_LINK = -1


def route_values(instance: Instance, routes: Sequence[Route], objective: Objective) -> Floats:
    """Each route's share of the objective, or NaN if it is invalid. The routes' numbers must be Python's integers."""
    values = np.full(len(routes), nan)
    shapes: dict[tuple[int, int, int] | None, list[int]] = {}
    in_bulk = len(routes) >= _FEWEST and _GATE.admits(instance, objective)
    for position, route in enumerate(routes):
        shapes.setdefault(_shape(instance, route) if in_bulk else None, []).append(position)
    tables = _Tables(instance) if in_bulk else None
    for shape, positions in shapes.items():
        alike = [routes[position] for position in positions]
        if tables and shape and len(alike) >= _FEWEST:
            values[positions] = _Batch(tables, alike).values(objective)
        else:
            values[positions] = [_value(instance, route, objective) for route in alike]
    return values


def _value(instance: Instance, route: Route, objective: Objective) -> float:
    scheduled, faults = check_route(instance, route, objective)
    return nan if scheduled is None or faults else route_value(scheduled, objective)


def _shape(instance: Instance, route: Route) -> tuple[int, int, int] | None:
    """What the routes of a batch share. None for one with quantities or trips, or that names what does not exist."""
    visits, kind, depot = route.visits, route.vehicle_type, route.depot
    if (
        not visits
        or (route.quantities, route.trips, route.via) != (None, None, None)
        or min(visits) < 1
        or max(visits) > len(instance.customers)
    ):
        return None
    if not (0 <= kind < len(instance.vehicle_types) and 0 <= depot < len(instance.depots)):
        return None
    if route.links and (
        len(route.links) != len(visits) + (not instance.vehicle_types[kind].open)
        or not all(link is None or 0 <= link < len(instance.links) for link in route.links)
    ):
        return None
    return kind, depot, len(visits)


class _Tables:
    """The instance's customers and links, a column for each field."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        place = instance.place_index
        customers = [(c.delivery, c.pickup, c.service, *c.open_times[0]) for c in instance.customers]
        self.customers = np.array(customers, float).reshape(-1, 5).T
        links = [
            (place[x.origin], place[x.destination], x.distance, x.distance if x.duration is None else x.duration)
            for x in instance.links
        ]
        self.links = np.array(links, float).reshape(-1, 4).T


class _Batch:
    """Routes of one vehicle type, depot and length. An array has a row for each stop, and a column for each route."""

    def __init__(self, tables: _Tables, routes: Sequence[Route]) -> None:
        self._tables, self._instance, self._routes = tables, tables.instance, routes
        self._vehicle, self._depot = self._instance.vehicle_types[routes[0].vehicle_type], routes[0].depot
        self._visits: Ints = np.array([route.visits for route in routes], np.int64).T
        self._delivery, self._pickup, self._service, self._opens, self._closes = tables.customers[:, self._visits - 1]

    def values(self, objective: Objective) -> Floats:
        vehicle = self._vehicle
        distances, durations, broken = self._legs()
        travel = durations / vehicle.speed
        load, distance = _sums(self._delivery), _sums(distances)
        underloaded = _exceeds(
            vehicle.min_load_factor * part(vehicle.capacity) if vehicle.min_load_factor else -inf, load
        )
        driving_cost = vehicle.fixed_cost + vehicle.distance_cost * distance
        departure = self._best_departure(travel)
        duration = self._drive(travel, departure)[1] - departure

        broken |= self._visit_faults() | self._overloaded(load) | self._late(travel)
        broken |= underloaded & (vehicle.underload_penalty is None)
        broken |= _exceeds(duration, vehicle.max_duration) | _exceeds(distance, vehicle.max_distance)
        broken |= _exceeds(driving_cost, vehicle.max_cost)

        cost = driving_cost + np.where(underloaded, vehicle.underload_penalty or 0.0, 0.0)
        time = _sums(np.vstack([travel, self._service])) if objective.time else 0.0
        weighted_times = objective.time * time + objective.duration * duration
        values = objective.cost * cost + weighted_times + objective.vehicles + objective.distance * distance
        return np.where(broken, nan, values)

    def _legs(self) -> tuple[Floats, Floats, Mask]:
        """Each leg's distance and duration, and the routes with a leg that the network lacks."""
        home = np.full((1, len(self._routes)), self._depot)
        path = np.vstack([home, self._visits - 1 + len(self._instance.depots), *[home] * (not self._vehicle.open)])
        tails, heads = path[:-1], path[1:]
        distances, durations = (np.array(legs) for legs in matrix_arcs(self._instance, tails, heads))
        lacking = distances == inf
        if self._instance.links:
            plain = (None,) * len(tails)
            links = np.array([[_NO_LINK if x is None else x for x in r.links or plain] for r in self._routes]).T
            taken = links != _NO_LINK
            origins, destinations, distances[taken], durations[taken] = self._tables.links[:, links[taken]]
            lacking[taken] = (origins != tails[taken]) | (destinations != heads[taken])
        # Such routes are invalid already, and infinities would only raise warnings further on.
        distances[lacking] = durations[lacking] = 0.0
        return distances, durations, np.asarray(lacking.any(axis=0))

    def _best_departure(self, travel: Floats) -> Floats:
        opens = self._instance.depots[self._depot].window[0]
        elapsed = np.zeros(len(self._routes))
        without_waiting, latest = elapsed + opens, elapsed + self._vehicle.latest_start
        for leg, first, last, service in zip(travel, self._opens, self._closes, self._service, strict=False):
            elapsed = elapsed + leg
            without_waiting = np.maximum(without_waiting, first - elapsed)
            latest = np.minimum(latest, last - elapsed)
            elapsed = elapsed + service
        return np.maximum(opens, np.minimum(without_waiting, latest))

    def _drive(self, travel: Floats, departure: Floats | float) -> tuple[Floats, Floats]:
        """When each service starts, and when each route ends."""
        clock, starts = departure + np.zeros(len(self._routes)), np.empty_like(self._service)
        for stop, service in enumerate(self._service):
            starts[stop] = np.maximum(clock + travel[stop], self._opens[stop])
            clock = starts[stop] + service
        return starts, clock if self._vehicle.open else clock + travel[-1]

    def _visit_faults(self) -> Mask:
        instance, vehicle = self._instance, self._vehicle
        too_many = vehicle.max_stops is not None and len(self._visits) > vehicle.max_stops
        forbidden = [instance.place_index[name] - len(instance.depots) + 1 for name in vehicle.forbidden]
        repeats = (np.diff(np.sort(self._visits, axis=0), axis=0) == 0).any(axis=0)
        barred = np.isin(self._visits, forbidden).any(axis=0)
        return np.asarray(repeats | barred | too_many | (self._depot not in instance.depots_of(vehicle)))

    def _overloaded(self, load: Floats) -> Mask:
        loads = np.cumsum(np.vstack([load, self._pickup - self._delivery]), axis=0)
        return np.asarray(_exceeds(loads, part(self._vehicle.capacity)).any(axis=0))

    def _late(self, travel: Floats) -> Mask:
        opens, closes = self._instance.depots[self._depot].window
        starts, end = self._drive(travel, opens)
        late = _exceeds(starts, self._closes).any(axis=0) | _exceeds(opens, self._vehicle.latest_start)
        return np.asarray(late | _exceeds(end, inf if self._vehicle.open else closes))


def _sums(columns: Floats) -> Floats:
    """Rounded once, as in the verifier; NumPy's sum rounds at each step."""
    return np.fromiter(map(fsum, columns.T.tolist()), float, columns.shape[1])


def _exceeds(value: Floats | float, limit: Floats | float) -> Mask:
    return np.asarray(value > limit + TOLERANCE)
