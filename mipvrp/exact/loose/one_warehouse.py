"""Shipments that all come from one place, or all go there, loosened: it is a depot, where vehicles may always reload.

What a route serves between two calls there is on board together, so it fits one trip. Labels then need not tell which
shipments are open. The windows and the service at the warehouse are dropped.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from mipvrp.exact.context import Context
from mipvrp.exact.loose.problem import LooseProblem
from mipvrp.model.gate import Gate
from mipvrp.model.goods import parts
from mipvrp.model.instance import Customer, Depot, Instance, VehicleType, matrices, number_of
from mipvrp.model.solution import Route, trips_of, with_calls

# None of these minds that a route loses a leg at one end, and some of its calls and time.
_GATE = Gate("one warehouse", {
    "shipments", "time windows", "several windows", "shifts", "optional customers", "several vehicle types",
    "several capacities", "open routes", "max_duration", "max_distance", "time_cost", "depot service",
})  # fmt: skip
# The loose problem's depots.
_HOME, _WAREHOUSE = 0, 1


class OneWarehouse(LooseProblem):
    """Its customer k is the end of shipment k that is not at the warehouse."""

    def __init__(self, true: Context) -> None:
        self._true = instance = true.run.instance
        self._ends = _ends_of(instance)
        self._sends = _are_one_place(instance, [origin for origin, _ in self._ends])
        away = [destination if self._sends else origin for origin, destination in self._ends]
        self._numbers = {call: number for number, call in enumerate(away, 1)}
        warehouse = self._ends[0][0 if self._sends else 1]
        places = [0, warehouse, *away]
        self._distances, self._durations = (matrix[np.ix_(places, places)] for matrix in matrices(instance))
        self._depots = instance.depots[0], Depot(instance.customers[warehouse - 1].id)
        loose = Instance(
            self._depots,
            tuple(map(self._customer, range(len(away)))),
            tuple(map(self._vehicle_type, instance.vehicle_types)),
            distances=self._distances,
            durations=self._durations,
            max_routes=instance.max_routes,
        )
        super().__init__(loose)

    @staticmethod
    def suits(true: Context) -> bool:
        """Whether every call is for one of several shipments, and all their origins or destinations are one place."""
        run, instance = true.run, true.run.instance
        if len(instance.shipments) < 2 or 2 * len(instance.shipments) < len(instance.customers) or run.rules:
            return False
        has_deliveries = any(any(parts(customer.delivery)) for customer in instance.customers)
        if has_deliveries or not _GATE.admits(instance, run.objective):
            return False
        return any(_are_one_place(instance, list(calls)) for calls in zip(*_ends_of(instance), strict=True))

    def loosened(self, routes: Sequence[Route]) -> list[Route]:
        """A trip for each run of calls away from the warehouse."""
        loose = []
        for route in routes:
            visits: list[int] = []
            reloads = []
            for is_away, calls in groupby(route.visits, self._numbers.__contains__):
                if is_away:
                    reloads.append((len(visits), _WAREHOUSE))
                    visits += (self._numbers[call] for call in calls)
            start = _WAREHOUSE if self._sends else _HOME
            loose.append(with_calls(Route(tuple(visits), route.vehicle_type, start), reloads[1:], len(self._depots)))
        return loose

    def realised(self, routes: Sequence[Route]) -> list[Route]:
        """Each trip loads its shipments, and then unloads them."""
        true = []
        for route in routes:
            calls = (self._ends[number - 1][end] for trip in trips_of(route) for end in (0, 1) for number in trip)
            true.append(Route(tuple(calls), route.vehicle_type))
        return true

    def _customer(self, position: int) -> Customer:
        origin, destination = (self._true.customers[number - 1] for number in self._ends[position])
        penalties = [end.skip_penalty for end in (origin, destination) if end.skip_penalty is not None]
        load, penalty = self._true.shipments[position].load, sum(penalties) if len(penalties) == 2 else None
        if self._sends:
            return replace(destination, delivery=load, skip_penalty=penalty)
        return replace(origin, pickup=load, skip_penalty=penalty)

    def _vehicle_type(self, vehicle: VehicleType) -> VehicleType:
        """The leg between the depot and the warehouse, a route's first or last, becomes a cost and a shorter shift."""
        (home, warehouse), (begins, ends) = self._depots, vehicle.window
        leg = (_HOME, _WAREHOUSE) if self._sends else (_WAREHOUSE, _HOME)
        is_driven = self._sends or not vehicle.open
        distance, travel = (self._distances[leg], self._durations[leg] / vehicle.speed) if is_driven else (0.0, 0.0)
        if self._sends:
            shift = min(max(begins, home.window[0]) + travel, ends), ends
            vehicle = replace(
                vehicle, depots=(warehouse.id,), end_depot=None if vehicle.open else home.id, window=shift
            )
        else:
            shift = begins, max(min(ends, home.window[1]) - travel if is_driven else ends, begins)
            vehicle = replace(vehicle, depots=(home.id,), open=False, end_depot=warehouse.id, window=shift)
        fixed_cost = vehicle.fixed_cost + vehicle.distance_cost * distance + vehicle.time_cost * travel
        trips = len(self._ends)
        return replace(vehicle, fixed_cost=fixed_cost, max_trips=trips, reload_depots=(warehouse.id,), reload_time=0.0)


def _ends_of(instance: Instance) -> list[tuple[int, int]]:
    """With one depot, a customer's number is also its position in the matrices."""
    return [(number_of(instance, each.origin), number_of(instance, each.destination)) for each in instance.shipments]


def _are_one_place(instance: Instance, places: list[int]) -> bool:
    return all((own[places] == own[places[0]]).all() for matrix in matrices(instance) for own in (matrix, matrix.T))
