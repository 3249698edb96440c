"""The instance in the native search's terms, and the way from its plans back to solutions."""

from collections.abc import Iterable

from mipvrp.heuristics.search.networks import Networks, place_of
from mipvrp.heuristics.search.rows import distance_guidance, native_rows
from mipvrp.heuristics.search.timekeepers import timekeeper_of
from mipvrp.heuristics.search.tolls import Steering
from mipvrp.heuristics.search.vehicle_types import UNLIMITED, minds_time, native_types, searched_spec, sites_by_type
from mipvrp.kernels import _search
from mipvrp.kernels._search import Fold, Plan, PlannedRoute
from mipvrp.model.gate import EVERY_VARIANT, Gate
from mipvrp.model.instance import Instance
from mipvrp.model.network.arcs import route_along
from mipvrp.model.network.fleets import Fleet, fleets
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Limits
from mipvrp.model.solution import Route, Solution, calls_of, with_calls

GATE = Gate("local search", EVERY_VARIANT)
# Stands in where an objective leaves the order of visits free: the search needs something to descend on.
_FEWEST_THEN_CHEAPEST = Objective.named("vehicles-then-cost")


class SearchProblem:
    """An instance with an objective. Arrays are indexed by customer number; the depots follow the customers.

    `vehicles` are the pairs of vehicle type and depot that can leave; a route's `vehicle` is a position among them.
    `routes_cost` says that each route less is a saving, and `bans_arcs` that a user's constraints do so.
    """

    def __init__(self, instance: Instance, objective: Objective, steering: Steering, limits: Limits) -> None:
        GATE.require(instance)
        if objective.only_counts_routes:
            objective = _FEWEST_THEN_CHEAPEST
        self.instance, self.objective, self.size = instance, objective, len(instance.customers)
        spec, able = searched_spec(instance), fleets(instance, objective)
        self.vehicles = [(fleet.kind, fleet.depot) for fleet in able]
        self._numbers = {vehicle: number for number, vehicle in enumerate(self.vehicles)}
        one_price = len(spec.routes) == 1 and spec.routes[0].costs.under(objective).per_route
        self.bans_arcs = steering.banned is not None
        self.routes_cost = bool(objective.vehicles_first or objective.vehicles or one_price)

        networks, sites = Networks(instance, steering), sites_by_type(spec, objective)
        self._station_legs = networks.station_legs
        self.distances, self.durations = networks.distances, networks.durations
        self.deliveries, self.pickups, self.services = sites[0].deliveries, sites[0].pickups, sites[0].services
        self.capacities = [route.cargo[0].capacity for route in spec.routes]
        self.opens, self.closes = sites[0].opens, sites[0].closes
        guidance = distance_guidance(instance, objective, networks.distances)
        self.is_guided = guidance > 0
        timekeepers = [timekeeper_of(fleet, objective, networks.station_legs[fleet.kind]) for fleet in able]
        self.has_timekeepers = any(timekeepers)
        timed_types = (minds_time(route, own, objective) for route, own in zip(spec.routes, sites, strict=True))
        self.native = _search.SearchData(
            networks.shortest,
            sites[0].native,
            native_types(instance, spec, objective, networks, sites, guidance),
            [self._base(fleet, keeper) for fleet, keeper in zip(able, timekeepers, strict=True)],
            customers=self.size,
            shipments=spec.ties.pairs,
            companions=spec.ties.companions,
            max_routes=UNLIMITED if instance.max_routes is None else min(instance.max_routes, UNLIMITED),
            timed=self.has_timekeepers or any(timed_types),
            splits=spec.divisible,
            fewest_routes=objective.vehicles_first,
            rows=native_rows(instance, objective, guidance),
            seconds=limits.remaining(),
            interrupt=limits.interrupt,
        )

    def rank(self, plan: Plan) -> tuple[float, float, float]:
        """Sorts better plans first."""
        return plan.violations, plan.route_count if self.objective.vehicles_first else 0, plan.cost

    def route(self, planned: PlannedRoute) -> Route:
        """A route as the verifier takes it."""
        kind, depot = self.vehicles[planned.vehicle]
        route = route_along(self.instance, kind, depot, planned.visits, planned.links, planned.quantities)
        first_depot = self.place(0)
        calls = [(stop, place - first_depot) for stop, place in enumerate(planned.reloads) if place]
        route = with_calls(route, calls, len(self.instance.depots)) if calls else route
        legs = self._station_legs[kind]
        return legs.placed_on(route, planned.stations) if legs and any(planned.stations) else route

    def solution(self, plan: Plan) -> Solution:
        """A plan as the verifier takes it."""
        return Solution(tuple(map(self.route, plan.routes)))

    def planned(self, routes: Iterable[Route]) -> list[PlannedRoute]:
        """Verified routes as the search takes them."""
        return [
            PlannedRoute(self._numbers[r.vehicle_type, r.depot], r.visits, r.quantities or (), self._reloads(r))
            for r in routes
        ]

    def place(self, index: int) -> int:
        """Where one of the instance's places is in the arrays."""
        return place_of(self.instance, index)

    def _base(self, fleet: Fleet, timekeeper: Fold | None) -> _search.Base:
        end, opens = fleet.spec.end_from(fleet.depot), fleet.first_departure
        return _search.Base(
            type=fleet.kind,
            start=self.place(fleet.depot) if fleet.spec.leaves else 0,
            end=0 if end is None else self.place(end),
            opens=opens,
            latest_start=max(fleet.latest_start, opens),
            closes=fleet.end_window[1],
            timekeeper=timekeeper,
            depot=self.place(fleet.depot),
            reload_places=[self.place(depot) for depot in fleet.spec.reload_depots or (fleet.depot,)],
        )

    def _reloads(self, route: Route) -> list[int]:
        """The search makes no empty trips, so of reloads in a row it keeps the last."""
        places = {
            after: self.place(place) for after, place in calls_of(route) if after and place < len(self.instance.depots)
        }
        return [places.get(stop, 0) for stop in range(len(route.visits))] if places else []
