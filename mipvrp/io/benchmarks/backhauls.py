"""Backhauls come after all deliveries. The model says so by lacking the arcs that would break that order."""

from dataclasses import dataclass, replace
from math import inf

import numpy as np
from numpy.typing import NDArray

from mipvrp.model.goods import parts
from mipvrp.model.instance import Instance


@dataclass(frozen=True)
class Backhauls:
    """The customers with these `ids`. A route may have them `alone`, or only after a delivery."""

    ids: frozenset[str]
    alone: bool

    @classmethod
    def of(cls, instance: Instance) -> "Backhauls | None":
        """The backhauls that explain all of an instance's missing arcs, if any do."""
        ids = frozenset(customer.id for customer in instance.customers if any(parts(customer.pickup)))
        delivered = {customer.id for customer in instance.customers if any(parts(customer.delivery))}
        if instance.distances is None or not ids or ids & delivered:
            return None
        missing, readings = np.isinf(instance.distance_matrix), (cls(ids, alone=False), cls(ids, alone=True))
        return next((reading for reading in readings if (reading._banned(instance) == missing).all()), None)

    def imposed_on(self, instance: Instance) -> Instance:
        """The instance without those arcs."""
        return replace(instance, distances=np.where(self._banned(instance), inf, instance.distance_matrix))

    def _banned(self, instance: Instance) -> NDArray[np.bool_]:
        back = np.array([place.id in self.ids for place in instance.places])
        depot = np.arange(len(back)) < len(instance.depots)
        return np.asarray(np.outer(back, ~back & ~depot) | np.outer(depot & (not self.alone), back))
