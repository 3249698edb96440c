"""What the resources of one fleet are made from."""

from functools import cached_property, partial

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.certificates.resources import Levels
from mipvrp.certificates.scope import Weights
from mipvrp.model.instance import Instance, matrix_arcs, number_of


class Setting:
    """A vehicle type at a depot. `end` is the depot where its routes end; None if they are open."""

    def __init__(self, instance: Instance, weights: Weights, kind: int, depot: int) -> None:
        self.instance, self.weights, self.depot = instance, weights, depot
        self.vehicle = vehicle = instance.vehicle_types[kind]
        self.customers = dict(enumerate(instance.customers, 1))
        self.number = partial(number_of, instance)
        self.end = None if vehicle.open else instance.place_index[vehicle.end_depot or instance.depots[depot].id]
        self.most_reloads = vehicle.max_trips - 1
        if not vehicle.empty_trips:
            self.most_reloads = min(self.most_reloads, max(len(self.customers) - 1, 0))
        named = sorted({instance.place_index[name] for name in vehicle.reload_depots or ()})
        self.reload_depots = (named or [depot]) if self.most_reloads else []
        self.levels = Levels(len(self.customers), self.most_reloads)

    @cached_property
    def matrices(self) -> tuple[Floats, Floats]:
        """Distances and durations between the places, with `inf` for a missing arc."""
        places = np.arange(len(self.instance.depots) + len(self.customers))
        return matrix_arcs(self.instance, places[:, None], places[None, :], self.vehicle)
