"""The load on board depends on the visits still to come, so its cost is stated as two levels that do not."""

from dataclasses import replace

import numpy as np

from mipvrp.model.instance import Instance, VehicleType
from mipvrp.model.specs.resources import Level
from mipvrp.model.specs.spec import RouteSpec


def apply_to_type(instance: Instance, vehicle: VehicleType, route: RouteSpec) -> None:
    if not vehicle.load_cost:
        return
    cargo, depots, places = route.cargo[0], len(instance.depots), len(instance.places)
    on_a_trip = replace(Level.inert(places), resets=np.arange(places) < depots)
    around = depots, len(instance.stations)
    deliveries, gains = (np.pad(goods[1:], around) for goods in (cargo.deliveries, cargo.pickups + cargo.shipped))
    # A delivery has been on board for all the distance of its trip so far,
    route.levels.append(replace(on_a_trip, name="driven", per_distance=1.0, excess_cost=vehicle.load_cost * deliveries))
    # and what has been taken on is on board for each further leg.
    if gains.any():
        route.levels.append(replace(on_a_trip, name="taken_on", per_stop=gains, distance_cost=vehicle.load_cost))
