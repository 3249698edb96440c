"""The arcs that one vehicle type may drive from one depot. Vertex 0 is that depot, and 1..n are the customers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mipvrp.model.geometry import Floats
from mipvrp.model.instance import Instance, Link, VehicleType
from mipvrp.model.solution import Route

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


def route_along(
    instance: Instance,
    kind: int,
    depot: int,
    visits: Sequence[int],
    links: Sequence[int],
    quantities: Sequence[float] = (),
) -> Route:
    """The route whose arcs have these entries of `Arcs.link`, the way home included."""
    legs = links[:-1] if instance.vehicle_types[kind].open else links
    chosen = tuple(None if link == MATRIX else link for link in legs) if instance.links else None
    return Route(tuple(visits), kind, depot, tuple(quantities) or None, chosen or None)
