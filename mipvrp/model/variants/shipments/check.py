from collections.abc import Iterator

from mipvrp.model.instance import Instance, number_of, remembered
from mipvrp.model.verification.drive import Drive


def faults(drive: Drive) -> Iterator[str]:
    instance = drive.instance
    if not drive.shipments:
        return
    where = {number: (trip, stop) for trip, visits in enumerate(drive.trips) for stop, number in enumerate(visits)}
    for shipment in drive.shipments:
        origin, destination = number_of(instance, shipment.origin), number_of(instance, shipment.destination)
        cause = _what_is_wrong(where.get(origin), where.get(destination))
        if cause:
            yield f"does not carry the shipment from {drive.name(origin)} to {drive.name(destination)}: it {cause}"


def figures(drive: Drive) -> dict[str, object]:
    if not drive.instance.shipments:
        return {}
    origins, destinations = _positions_by_end(drive.instance)
    return {
        "loaded": tuple(origins.get(customer.id) for customer in drive.customers),
        "unloaded": tuple(destinations.get(customer.id) for customer in drive.customers),
    }


@remembered
def _positions_by_end(instance: Instance) -> tuple[dict[str, int], dict[str, int]]:
    numbered = list(enumerate(instance.shipments))
    return {each.origin: k for k, each in numbered}, {each.destination: k for k, each in numbered}


def _what_is_wrong(loaded: tuple[int, int] | None, unloaded: tuple[int, int] | None) -> str | None:
    """Each end is a trip and a stop on it, or None if this route does not call there."""
    if loaded is None or unloaded is None:
        return "misses one of the two" if loaded or unloaded else None
    if loaded[0] != unloaded[0]:
        return "has them on different trips"
    return "unloads it first" if unloaded < loaded else None
