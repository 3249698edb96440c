"""Li and Lim's format for shipments, whose columns LKH has too: a signed load, and each end names the other."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from mipvrp.basics.errors import UnsupportedError
from mipvrp.io.draft import Draft
from mipvrp.io.files import limits
from mipvrp.io.files.numerals import numeral
from mipvrp.io.files.text import Line
from mipvrp.io.representable import require_representable
from mipvrp.model.goods import part
from mipvrp.model.instance import Instance, Shipment, VehicleType
from mipvrp.model.parts import span

HELD = ("time windows", "shipments", "speed")
_COLUMNS = ("number", "x", "y", "load", "earliest", "latest", "service", "its pickup", "its delivery")


class End(NamedTuple):
    """A node's row. `origin` and `destination` are node numbers, or 0."""

    line: Line
    load: float
    origin: float
    destination: float


def parse_li_lim(draft: Draft, head: Line, rows: list[Line]) -> None:
    """Vehicles, capacity and speed; then the depot and the customers."""
    count, capacity, speed = head.numbers("vehicles", "capacity", "speed")
    if not rows:
        raise head.error("three numbers open Li and Lim's format, but no places follow; is the file cut short?")
    limits.check_size(len(rows), limits.PLACES, "places", head)
    # Some of the published files have a speed of 0, and mean 1.
    draft.add(head, draft.vehicle_types, VehicleType, "vehicle", capacity, count, speed=speed or 1)
    ends = {}
    for row in rows:
        number, x, y, load, earliest, latest, service, *partners = row.numbers(*_COLUMNS)
        node = row.whole("number", number)
        ends[node] = End(row, load, *partners)
        draft.add_node(row, row is rows[0], str(node), x=x, y=y, service=service, window=(earliest, latest))
    add_shipments(draft, ends)


def add_shipments(draft: Draft, ends: Mapping[int, End]) -> None:
    """Adds a shipment for each pair, after checking that its two rows agree."""
    for number, (line, load, origin, destination) in ends.items():
        if not (load or origin or destination):
            continue
        if bool(origin) == bool(destination):
            raise line.error(f"node {number} must name either its pickup or its delivery")
        partner = line.whole("its partner", origin or destination)
        other = ends.get(partner)
        if other is None or (other.destination if origin else other.origin) != number:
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


def render_li_lim(instance: Instance) -> str:
    """The instance with its places numbered from 0. An unlimited fleet is written as a vehicle for each customer."""
    require_representable("Li and Lim's format", instance, HELD)
    if instance.rounding != "exact":
        raise UnsupportedError(
            f"Li and Lim's format means the rounding exact, not {instance.rounding}; set --rounding exact"
        )
    (vehicle,) = instance.vehicle_types
    rows: list[tuple[float, ...]] = [(vehicle.count or len(instance.customers), part(vehicle.capacity), vehicle.speed)]
    for number, (place, rest) in enumerate(zip(instance.places, paired_columns(instance, 0), strict=True)):
        rows.append((number, place.x or 0, place.y or 0, *rest))
    return "".join("\t".join(map(numeral, row)) + "\n" for row in rows)
