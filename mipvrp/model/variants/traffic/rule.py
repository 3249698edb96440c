import numpy as np

from mipvrp.model.instance import Instance
from mipvrp.model.specs.resources import Speeds
from mipvrp.model.specs.spec import Spec


def apply(instance: Instance, spec: Spec) -> None:
    """Plain travel times become those at the highest factor, so that all that relies on them has a lower bound."""
    traffic = instance.traffic
    if traffic is None:
        return
    changes, factors = np.array(traffic.starts), np.array(traffic.factors)
    if changes[0] > 0:
        factors = np.pad(factors, [(0, 0), (1, 0)], constant_values=1)
    highest = float(factors.max())
    speeds = Speeds(changes[changes > 0], factors / highest, traffic.arcs)
    for route in spec.routes:
        route.speed *= highest
        route.clock.speeds = speeds
