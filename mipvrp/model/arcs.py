"""The arcs that one vehicle type may drive from one depot. Vertex 0 is that depot, and 1..n are the customers."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mipvrp.model.geometry import Floats
from mipvrp.model.instance import Depot, Instance, Link, VehicleType

Indices = NDArray[np.int32]
Mask = NDArray[np.bool_]

MATRIX = -1


@dataclass(frozen=True)
class Arcs:
    """Parallel arrays. `link` is an index into the instance's links, or MATRIX; `travel` is at the type's speed."""

    tail: Indices
    head: Indices
    link: Indices
    distance: Floats
    travel: Floats

    def __len__(self) -> int:
        return len(self.tail)

    def where(self, kept: Mask) -> "Arcs":
        return Arcs(self.tail[kept], self.head[kept], self.link[kept], self.distance[kept], self.travel[kept])

    def halves(self, per_vertex: Floats) -> Floats:
        """Spreads an amount per vertex over the arcs, half to each side, so that symmetry survives."""
        return (per_vertex[self.tail] + per_vertex[self.head]) / 2


def link_duration(link: Link) -> float:
    """A link without a duration takes its distance."""
    return link.distance if link.duration is None else link.duration


def per_vertex(instance: Instance, attribute: str) -> Floats:
    """A number of each customer, after a zero for the depot."""
    return np.array([0.0, *(getattr(customer, attribute) for customer in instance.customers)])


def can_leave(vehicle: VehicleType, depot: Depot, slack: float) -> bool:
    """Whether the type has a vehicle that may start at the depot, with its limits widened by `slack`."""
    in_time = depot.window[0] <= vehicle.latest_start + slack
    return vehicle.count != 0 and in_time and vehicle.fixed_cost <= vehicle.max_cost + slack


def drivable_arcs(instance: Instance, vehicle: VehicleType, depot: int) -> Arcs:
    """The matrix's arcs and the links. An open route goes home on an arc that takes nothing."""
    places = np.r_[depot, len(instance.depots) : len(instance.places)]
    distance = instance.distance_matrix[np.ix_(places, places)]
    duration = instance.duration_matrix[np.ix_(places, places)]
    if vehicle.open:
        distance[:, 0] = duration[:, 0] = 0
    tail, head = np.nonzero(np.isfinite(distance))
    table = [tail, head, np.full(len(tail), MATRIX), distance[tail, head], duration[tail, head]]

    vertex = {instance.places[place].id: number for number, place in enumerate(places.tolist())}
    links = [
        (vertex[x.origin], vertex[x.destination], index, x.distance, link_duration(x))
        for index, x in enumerate(instance.links)
        if x.origin in vertex and x.destination in vertex and not (vehicle.open and vertex[x.destination] == 0)
    ]
    if links:
        table = [np.r_[old, new] for old, new in zip(table, zip(*links, strict=True), strict=True)]
    tails, heads, choices = (column.astype(np.int32) for column in table[:3])
    arcs = Arcs(tails, heads, choices, table[3], table[4] / vehicle.speed)

    closed = np.zeros(len(places), bool)
    closed[[vertex[name] for name in vehicle.forbidden]] = True
    return arcs.where((arcs.tail != arcs.head) & ~closed[arcs.tail] & ~closed[arcs.head])
