"""An instance whose distances steer the local search toward a user's rules. Its plans are verified on the real one."""

from dataclasses import replace
from math import inf

import numpy as np

from mipvrp.model.geometry import Floats
from mipvrp.model.instance import Instance
from mipvrp.model.network.rule_rows import banned_arcs
from mipvrp.model.rules.expressions import Legs
from mipvrp.model.rules.rulebook import Rules


def steering(instance: Instance, rules: Rules, tolls: Floats | None) -> Instance:
    """The instance without the arcs that the constraints ban, and with a toll between each two nodes, if given."""
    if not rules.constraints and tolls is None:
        return instance
    nodes, depots = len(instance.customers) + 1, len(instance.depots)
    tail, head = np.indices((nodes, nodes)).reshape(2, -1)
    homes = [(kind, depot) for kind, v in enumerate(instance.vehicle_types) for depot in instance.depots_of(v)]
    everywhere = Legs(np.tile(tail, len(homes)), np.tile(head, len(homes)), *np.repeat(homes, len(tail), axis=0).T)
    banned = banned_arcs(rules, everywhere).reshape(-1, nodes, nodes).all(axis=0)
    if not banned.any() and tolls is None:
        return instance
    extra = np.where(banned, inf, 0.0 if tolls is None else tolls)
    # No distance may be negative. Each customer is entered once, so the same toll on all its arcs changes no ranking.
    extra[:, 1:] -= np.minimum(extra[:, 1:].min(axis=0), 0)
    node = np.r_[np.zeros(depots, int), 1:nodes]
    distances = np.maximum(instance.distance_matrix + extra[np.ix_(node, node)], 0)
    return replace(
        instance, distances=distances, durations=instance.durations if tolls is None else instance.duration_matrix
    )
