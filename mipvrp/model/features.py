"""Names for what an instance uses beyond a plain CVRP, so that a method can refuse by name."""

from collections.abc import Collection
from math import inf

import numpy as np

from mipvrp.model.errors import UnsupportedError
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective


def features(instance: Instance) -> list[str]:
    """The features that the instance uses."""
    types, customers = instance.vehicle_types, instance.customers
    matrices = [matrix for matrix in (instance.distances, instance.durations) if matrix is not None]
    used = {
        "time windows": any(place.window != (0, inf) for place in instance.places),
        "pickups": any(customer.pickup for customer in customers),
        "optional customers": any(customer.skip_penalty is not None for customer in customers),
        "split deliveries": instance.split_deliveries,
        "several depots": len(instance.depots) > 1,
        "several vehicle types": len(types) > 1,
        "parallel links": bool(instance.links),
        "missing arcs": any(np.isinf(matrix).sum() > np.isinf(matrix.diagonal()).sum() for matrix in matrices),
        "open routes": any(vehicle.open for vehicle in types),
        "forbidden customers": any(vehicle.forbidden for vehicle in types),
        "min_count": any(vehicle.min_count for vehicle in types),
        "min_load_factor": any(vehicle.min_load_factor for vehicle in types),
        "latest_start": any(vehicle.latest_start < inf for vehicle in types),
        "max_duration": any(vehicle.max_duration < inf for vehicle in types),
        "max_distance": any(vehicle.max_distance < inf for vehicle in types),
        "max_cost": any(vehicle.max_cost < inf for vehicle in types),
        "max_stops": any(vehicle.max_stops is not None for vehicle in types),
    }
    return [name for name, present in used.items() if present]


def require(method: str, honoured: Collection[str], instance: Instance, objective: Objective) -> None:
    """Raises UnsupportedError naming each feature outside `honoured`.

    A weight on time or on duration counts as the feature "time objective" or "duration objective".
    """
    weighted = [f"{name} objective" for name in ("time", "duration") if getattr(objective, name)]
    if refused := [name for name in (*features(instance), *weighted) if name not in honoured]:
        raise UnsupportedError(f"{method} cannot honour {', '.join(refused)}")
