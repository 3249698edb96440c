"""Shipments that all come from one place, loosened: that place is a depot, where a vehicle may always reload.

What a route unloads between two calls there was on board when it left, so it fits one trip. Labels then need not tell
which shipments are open. The windows and the service at the warehouse are dropped.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from mipvrp.exact.context import Context
from mipvrp.exact.loose.problem import LooseProblem
from mipvrp.model.gate import Gate
from mipvrp.model.goods import parts
from mipvrp.model.instance import Customer, Depot, Instance, Shipment, VehicleType, matrices, number_of
from mipvrp.model.solution import Route, trips_of, with_trips

# None of these minds that a route loses its first leg, and some of its calls and time.
_GATE = Gate("one warehouse", {
    "shipments", "time windows", "several windows", "shifts", "optional customers", "several vehicle types",
    "several capacities", "open routes", "max_duration", "max_distance", "time_cost", "depot service",
})  # fmt: skip


class OneWarehouse(LooseProblem):
    """Its customer k is the destination of shipment k. Its depots are the warehouse, and then the true one."""

    def __init__(self, true: Context) -> None:
        instance = true.run.instance
        self._ends = [(number_of(instance, x.origin), number_of(instance, x.destination)) for x in instance.shipments]
        self._numbers = {destination: number for number, (_, destination) in enumerate(self._ends, 1)}
        warehouse = instance.customers[self._ends[0][0] - 1]
        places = [self._ends[0][0], 0, *self._numbers]
        distances, durations = (matrix[np.ix_(places, places)] for matrix in matrices(instance))
        depots = Depot(warehouse.id), replace(instance.depots[0], service=0.0)
        types = tuple(
            _from_warehouse(instance, each, depots, distances[1, 0], durations[1, 0]) for each in instance.vehicle_types
        )
        customers = tuple(_receiver(instance, shipment) for shipment in instance.shipments)
        super().__init__(
            Instance(depots, customers, types, distances=distances, durations=durations, max_routes=instance.max_routes)
        )

    @staticmethod
    def suits(true: Context) -> bool:
        """Whether every call is for one of several shipments, whose origins the matrices do not tell apart."""
        run, instance = true.run, true.run.instance
        if not 2 < 2 * len(instance.shipments) == len(instance.customers):
            return False
        if (
            run.rules
            or not _GATE.admits(instance, run.objective)
            or any(any(parts(c.delivery)) for c in instance.customers)
        ):
            return False
        origins = [instance.place_index[shipment.origin] for shipment in instance.shipments]
        return all(
            (own[origins] == own[origins[0]]).all() for matrix in matrices(instance) for own in (matrix, matrix.T)
        )

    def loosened(self, routes: Sequence[Route]) -> list[Route]:
        """A trip for each run of destinations."""
        loose = []
        for route in routes:
            runs = groupby(route.visits, self._numbers.__contains__)
            trips = [[self._numbers[visit] for visit in visits] for unloads, visits in runs if unloads]
            loose.append(with_trips(Route((), route.vehicle_type), trips))
        return loose

    def realised(self, routes: Sequence[Route]) -> list[Route]:
        """Each trip loads its shipments, and then unloads them."""
        return [
            Route(
                tuple(self._ends[k - 1][end] for trip in trips_of(route) for end in (0, 1) for k in trip),
                route.vehicle_type,
            )
            for route in routes
        ]


def _from_warehouse(
    instance: Instance, vehicle: VehicleType, depots: tuple[Depot, Depot], distance: float, duration: float
) -> VehicleType:
    """The leg to the warehouse, of this distance and duration, becomes a fixed cost and a later shift."""
    (warehouse, home), travel = depots, duration / vehicle.speed
    begins, ends = vehicle.window
    return replace(
        vehicle,
        depots=(warehouse.id,),
        end_depot=None if vehicle.open else home.id,
        fixed_cost=vehicle.fixed_cost + vehicle.distance_cost * distance + vehicle.time_cost * travel,
        window=(min(max(begins, home.window[0]) + travel, ends), ends),
        max_trips=len(instance.shipments),
        reload_time=0.0,
    )


def _receiver(instance: Instance, shipment: Shipment) -> Customer:
    origin, destination = (
        instance.customers[number_of(instance, name) - 1] for name in (shipment.origin, shipment.destination)
    )
    penalties = [end.skip_penalty for end in (origin, destination) if end.skip_penalty is not None]
    return replace(destination, delivery=shipment.load, skip_penalty=sum(penalties) if len(penalties) == 2 else None)
