"""Shipments as Li and Lim write them, and LKH after them: a signed load, and each end names the other."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from mipvrp.io.draft import Draft
from mipvrp.io.files.text import Line
from mipvrp.model.goods import part
from mipvrp.model.instance import Instance, Shipment
from mipvrp.model.parts import span


class End(NamedTuple):
    """A node's row. `origin` and `destination` are node numbers, or 0."""

    line: Line
    load: float
    origin: float
    destination: float


def add_shipments(draft: Draft, ends: Mapping[int, End]) -> None:
    """Adds a shipment for each pair, after checking that its two rows agree."""
    for number, (line, load, origin, destination) in ends.items():
        if not (load or origin or destination):
            continue
        if bool(origin) == bool(destination):
            raise line.error(f"node {number} must name either its pickup or its delivery")
        partner = line.whole("its partner", origin or destination)
        if (other := ends.get(partner)) is None or (other.destination if origin else other.origin) != number:
            raise line.error(f"node {number} names node {partner}, which does not name it back")
        if other.load != -load or (destination and load < 0):
            raise line.error(
                f"node {number} has the load {load:g} and node {partner} has {other.load:g}; "
                "a delivery unloads what its pickup loads"
            )
        if destination:
            draft.add(line, draft.shipments, Shipment, str(number), str(partner), load)


def paired_columns(instance: Instance, first: int) -> Iterator[tuple[float, ...]]:
    """For each place its load, window, service and two partners, if places are numbered from `first`."""
    ends: dict[str, tuple[float, int, int]] = {}
    for each in instance.shipments:
        ends[each.origin] = part(each.load), 0, first + instance.place_index[each.destination]
        ends[each.destination] = -part(each.load), first + instance.place_index[each.origin], 0
    for place in instance.places:
        load, *partners = ends.get(place.id, (0, 0, 0))
        yield load, *span(place), getattr(place, "service", 0), *partners
