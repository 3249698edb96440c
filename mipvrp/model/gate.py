"""Names for what an instance uses beyond a plain CVRP, so that a method can refuse by name."""

from collections.abc import Collection
from math import inf

import numpy as np

from mipvrp.basics.errors import UnsupportedError
from mipvrp.model.goods import parts
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective
from mipvrp.model.parts import ALWAYS, span


def features(instance: Instance) -> list[str]:
    """The features that the instance uses."""
    types, customers = instance.vehicle_types, instance.customers
    matrices = [instance.distances, instance.durations, *(m for v in types for m in (v.distances, v.durations))]
    used = {
        "time windows": any(span(place) != ALWAYS for place in instance.places),
        "pickups": any(any(parts(customer.pickup)) for customer in customers),
        "optional customers": any(customer.skip_penalty is not None for customer in customers),
        "split deliveries": instance.split_deliveries,
        "several depots": len(instance.depots) > 1,
        "several vehicle types": len(types) > 1,
        "parallel links": bool(instance.links),
        "missing arcs": any(
            np.isinf(matrix).sum() > np.isinf(matrix.diagonal()).sum() for matrix in matrices if matrix is not None
        ),
        "open routes": any(vehicle.open for vehicle in types),
        "forbidden customers": any(vehicle.forbidden for vehicle in types),
        "min_count": any(vehicle.min_count for vehicle in types),
        "min_load_factor": any(vehicle.min_load_factor for vehicle in types),
        "latest_start": any(vehicle.latest_start < inf for vehicle in types),
        "max_duration": any(vehicle.max_duration < inf for vehicle in types),
        "max_distance": any(vehicle.max_distance < inf for vehicle in types),
        "max_cost": any(vehicle.max_cost < inf for vehicle in types),
        "max_stops": any(vehicle.max_stops is not None for vehicle in types),
        "several capacities": instance.dimensions > 1,
        "several windows": any(len(customer.open_times) > 1 for customer in customers),
        "release times": any(customer.release for customer in customers),
        "shipments": bool(instance.shipments),
        "together": bool(instance.together),
        "apart": bool(instance.apart),
        "shifts": any(vehicle.window != ALWAYS for vehicle in types),
        "end depots": any(vehicle.end_depot is not None for vehicle in types),
        "several trips": any(vehicle.max_trips > 1 for vehicle in types),
        "matrices of vehicle types": any(v.distances is not None or v.durations is not None for v in types),
    }
    return [name for name, present in used.items() if present]


def refuse(method: str, beyond: Collection[str], instance: Instance) -> None:
    """Raises UnsupportedError naming each of these features that the instance uses."""
    if refused := [name for name in features(instance) if name in beyond]:
        raise UnsupportedError(f"{method} cannot honour {', '.join(refused)}")


def require(method: str, honoured: Collection[str], instance: Instance, objective: Objective) -> None:
    """Raises UnsupportedError naming each feature outside `honoured`.

    A weight on time or on duration counts as the feature "time objective" or "duration objective".
    """
    weighted = [f"{name} objective" for name in ("time", "duration") if getattr(objective, name)]
    if refused := [name for name in (*features(instance), *weighted) if name not in honoured]:
        raise UnsupportedError(f"{method} cannot honour {', '.join(refused)}")
