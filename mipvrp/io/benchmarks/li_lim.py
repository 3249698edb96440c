"""Li and Lim's format for paired pickups and deliveries."""

from mipvrp.basics.errors import UnsupportedError
from mipvrp.io.benchmarks.pairs import End, add_shipments, paired_columns
from mipvrp.io.draft import Draft
from mipvrp.io.files import limits
from mipvrp.io.files.numerals import numeral
from mipvrp.io.files.text import Line
from mipvrp.io.representable import require_representable
from mipvrp.model.goods import part
from mipvrp.model.instance import Instance, VehicleType

_COLUMNS = ("number", "x", "y", "load", "earliest", "latest", "service", "its pickup", "its delivery")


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
        ends[node := row.whole("number", number)] = End(row, load, *partners)
        draft.add_place(row, row is rows[0], str(node), x=x, y=y, service=service, window=(earliest, latest))
    add_shipments(draft, ends)


def render_li_lim(instance: Instance) -> str:
    """The instance with its places numbered from 0. An unlimited fleet is written as a vehicle for each customer."""
    require_representable("Li and Lim's format", instance, ["time windows", "shipments", "speed"])
    if instance.rounding != "exact":
        raise UnsupportedError(
            f"Li and Lim's format means the rounding exact, not {instance.rounding}; set --rounding exact"
        )
    (vehicle,) = instance.vehicle_types
    rows: list[tuple[float, ...]] = [(vehicle.count or len(instance.customers), part(vehicle.capacity), vehicle.speed)]
    for number, (place, rest) in enumerate(zip(instance.places, paired_columns(instance, 0), strict=True)):
        rows.append((number, place.x or 0, place.y or 0, *rest))
    return "".join("\t".join(map(numeral, row)) + "\n" for row in rows)
