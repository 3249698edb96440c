"""The instance in the native search's terms, and the way from its plans back to solutions."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.heuristics.search.wide import is_wide, wide_rules
from mipvrp.kernels import _search
from mipvrp.kernels._search import Plan, PlannedRoute
from mipvrp.model.gate import EVERY_VARIANT, Gate
from mipvrp.model.goods import part, parts
from mipvrp.model.instance import Instance, VehicleType, end_of, matrices
from mipvrp.model.network.arcs import MATRIX, link_duration, route_along
from mipvrp.model.network.fleets import Fleet, fleets
from mipvrp.model.objective import Objective
from mipvrp.model.parts import span
from mipvrp.model.solution import Route, Solution, trips_of

GATE = Gate("local search", EVERY_VARIANT)
UNLIMITED = 2**30
# Stands in where an objective leaves the order of visits free: the search needs something to descend on.
_FEWEST_THEN_CHEAPEST = Objective.named("vehicles-then-cost")


class SearchProblem:
    """An instance with an objective. Arrays are indexed by customer number; the depots follow the customers.

    `vehicles` are the pairs of vehicle type and depot that can leave; a route's `vehicle` is a position among them.
    `routes_cost` says that each route less is a saving.
    """

    def __init__(self, instance: Instance, objective: Objective) -> None:
        GATE.require(instance)
        self.instance = instance
        self.objective = objective if objective.cost or objective.time or objective.duration else _FEWEST_THEN_CHEAPEST
        self.size = len(instance.customers)
        able = fleets(instance, self.objective)
        self.vehicles = [(fleet.kind, fleet.depot) for fleet in able]
        fixed_cost = min((vehicle.fixed_cost for vehicle in instance.vehicle_types), default=0)
        one_price = len(instance.vehicle_types) == 1 and self.objective.cost * fixed_cost
        self.routes_cost = bool(self.objective.vehicles_first or self.objective.vehicles or one_price)
        sites = self._sites()
        self.deliveries, self.pickups, self.services, self.opens, self.closes, _ = sites.T
        streets = self._streets()
        wide = is_wide(instance)
        self.distances, self.durations, own, longest_route = self._matrices(streets, wide)
        weights = self.objective
        limits_time = any(min(vehicle.max_duration, vehicle.window[1]) < inf for vehicle in instance.vehicle_types)
        self.native = _search.SearchData(
            self.size,
            sites,
            [self._vehicle(fleet, longest_route) for fleet in able],
            [self._vehicle_type(vehicle) for vehicle in instance.vehicle_types],
            self.distances,
            _transposed(self.distances),
            self.durations,
            _transposed(self.durations),
            streets,
            per_busy_time=weights.time,
            per_duration=weights.duration,
            max_routes=_at_most(instance.max_routes),
            timed=bool(weights.time or weights.duration or limits_time or (self.closes < inf).any()),
            splits=instance.split_deliveries,
            fewest_routes=weights.vehicles_first,
            wide=wide_rules(instance) if wide else None,
            own_matrices=own,
        )

    def rank(self, plan: Plan) -> tuple[float, float, float]:
        """Sorts better plans first."""
        return plan.violations, plan.route_count if self.objective.vehicles_first else 0, plan.cost

    def route(self, route: PlannedRoute) -> Route:
        """A route as the verifier takes it."""
        whole = route_along(self.instance, *self.vehicles[route.vehicle], route.visits, route.links, route.quantities)
        if not any(reloads := route.reloads):
            return whole
        starts = [0, *(stop for stop, reload in enumerate(reloads) if reload), len(reloads)]
        return replace(whole, trips=tuple(end - start for start, end in pairwise(starts)))

    def solution(self, plan: Plan) -> Solution:
        """A plan as the verifier takes it."""
        return Solution(tuple(map(self.route, plan.routes)))

    def planned(self, routes: Iterable[Route]) -> list[PlannedRoute]:
        """Verified routes as the search takes them."""
        return [
            PlannedRoute(self.vehicles.index((r.vehicle_type, r.depot)), r.visits, r.quantities or (), _reloads(r))
            for r in routes
        ]

    def place(self, index: int) -> int:
        """Where one of the instance's places is in the arrays."""
        depots = len(self.instance.depots)
        return self.size + 1 + index if index < depots else index - depots + 1

    def _sites(self) -> Floats:
        weight = self.objective.cost
        customers = [
            (
                part(c.delivery),
                part(c.pickup),
                c.service,
                *span(c),
                inf if c.skip_penalty is None else weight * c.skip_penalty,
            )
            for c in self.instance.customers
        ]
        depots = [(0, 0, 0, *depot.window, 0) for depot in self.instance.depots]
        return np.array([(0, 0, 0, 0, inf, 0), *customers, *depots], dtype=float)

    def _streets(self) -> Floats:
        """For each pair of places with a link: the matrix's arc, if there is one, and then the links."""
        instance = self.instance
        ends = [(instance.place_index[link.origin], instance.place_index[link.destination]) for link in instance.links]
        arcs = [
            (*pair, MATRIX, instance.distance_matrix[pair], instance.duration_matrix[pair])
            for pair in sorted(set(ends))
        ]
        links = [
            (*pair, number, link.distance, link_duration(link))
            for number, (pair, link) in enumerate(zip(ends, instance.links, strict=True))
        ]
        rows = [(self.place(tail), self.place(head), *rest) for tail, head, *rest in arcs + links if rest[1] < inf]
        return np.array(rows, dtype=float).reshape(-1, 5)

    def _matrices(self, streets: Floats, wide: bool) -> tuple[Floats, Floats, list[tuple[Floats, Floats]], float]:
        """The least distances and durations, each type's own if `wide`, and a length that no route reaches.

        A missing arc is longer than that.
        """
        instance, copies = self.instance, dict[int, tuple[Floats, Floats]]()
        given = [matrices(instance, vehicle) for vehicle in instance.vehicle_types]
        for distances, durations in given:
            if id(distances) not in copies:
                copy = self._reordered(distances)
                copies[id(distances)] = (
                    copy,
                    copy if durations is distances and not instance.links else self._reordered(durations),
                )
        pairs, longest_route = list(copies.values()), inf
        if any(distances.max() == inf for distances, _ in pairs):
            longest_leg = max(streets[:, 3].max(initial=0), *(d.max(initial=0, where=d < inf) for d, _ in pairs)) or 1.0
            legs = self.size + 1 + min(max(vehicle.max_trips for vehicle in instance.vehicle_types), self.size + 1)
            longest_route = float(longest_leg) * legs
        least = pairs[0]
        if len(pairs) > 1 or (wide and instance.links):
            least = np.min([pair[0] for pair in pairs], axis=0), np.min([pair[1] for pair in pairs], axis=0)
            pairs.append(least)
        ends = streets[:, 0].astype(int), streets[:, 1].astype(int)
        np.minimum.at(least[0], ends, streets[:, 3])
        np.minimum.at(least[1], ends, streets[:, 4])
        for distances, durations in pairs if longest_route < inf else ():
            missing = np.isinf(distances)
            durations[missing] = 0
            distances[missing] = 2 * longest_route
        return *least, [copies[id(distances)] for distances, _ in given] if wide else [], longest_route

    def _reordered(self, matrix: Floats) -> Floats:
        depots = len(self.instance.depots)
        # One copy, since on a large instance these matrices are nearly all the memory.
        order = np.r_[0, depots : len(matrix), :depots]
        reordered: Floats = matrix[np.ix_(order, order)]
        reordered[0] = reordered[:, 0] = 0
        return reordered

    def _vehicle(self, fleet: Fleet, longest_route: float) -> _search.Vehicle:
        vehicle, depot = fleet.vehicle, fleet.depot
        opens, closes = (float(times[0]) for times in fleet.windows)
        return _search.Vehicle(
            type=fleet.kind,
            start=self.place(depot),
            end=0 if vehicle.open else self.place(end_of(self.instance, vehicle, depot)),
            capacity=part(vehicle.capacity),
            min_load=fleet.spec.cargo[0].minimum,
            underload_cost=fleet.costs.underload,
            fixed_cost=fleet.costs.per_route,
            distance_cost=fleet.costs.per_distance,
            pace=1 / vehicle.speed,
            latest_start=max(vehicle.latest_start, opens),
            max_duration=vehicle.max_duration,
            max_distance=min(fleet.spec.distance_limit, longest_route),
            max_stops=_at_most(vehicle.max_stops),
            opens=opens,
            closes=closes,
            max_trips=fleet.spec.most_trips,
            reload_time=vehicle.reload_time,
            capacities=parts(vehicle.capacity, self.instance.dimensions),
        )

    def _vehicle_type(self, vehicle: VehicleType) -> _search.VehicleType:
        forbidden = set(vehicle.forbidden)
        barred = [int(customer.id in forbidden) for customer in self.instance.customers]
        return _search.VehicleType(vehicle.min_count, _at_most(vehicle.count), [0, *barred])


def _reloads(route: Route) -> list[int]:
    trips = trips_of(route) if route.trips else ()
    return [int(number > 0 and stop == 0) for number, trip in enumerate(trips) for stop in range(len(trip))]


def _transposed(matrix: Floats) -> Floats:
    return matrix if np.array_equal(matrix, matrix.T) else np.ascontiguousarray(matrix.T)


def _at_most(limit: int | None) -> int:
    return UNLIMITED if limit is None else min(limit, UNLIMITED)
