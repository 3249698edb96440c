"""An instance whose distances steer the local search toward a user's rules. Its plans are verified on the real one."""

from dataclasses import replace
from math import inf
from typing import Any

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.model.instance import Instance, VehicleType, matrices
from mipvrp.model.network.rule_rows import banned_pairs
from mipvrp.model.side_constraints.rulebook import Rules


def steering(instance: Instance, rules: Rules, tolls: Floats | None) -> Instance:
    """The instance without the arcs that the constraints ban, and with a toll between each two nodes, if given."""
    if not rules.constraints and tolls is None:
        return instance
    nodes, depots = len(instance.customers) + 1, len(instance.depots)
    banned = banned_pairs(rules, instance)
    if not banned.any() and tolls is None:
        return instance
    extra = np.where(banned, inf, 0.0 if tolls is None else tolls)
    # No distance may be negative. Each customer is entered once, so the same toll on all its arcs changes no ranking.
    extra[:, 1:] -= np.minimum(extra[:, 1:].min(axis=0), 0)
    node = np.r_[np.zeros(depots, int), 1:nodes]

    def tolled(vehicle: VehicleType | None) -> dict[str, Any]:
        distances, durations = matrices(instance, vehicle)
        timed_apart = tolls is not None or durations is not distances
        return {
            "distances": np.maximum(distances + extra[np.ix_(node, node)], 0),
            "durations": durations if timed_apart else None,
        }

    types = tuple(
        v if v.distances is None and v.durations is None else replace(v, **tolled(v)) for v in instance.vehicle_types
    )
    return replace(instance, vehicle_types=types, **tolled(None))
