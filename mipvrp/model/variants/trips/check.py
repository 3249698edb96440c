"""Releases, reloading and loading hold back the verifier's clock, so they show as late calls."""

from collections.abc import Iterator

from mipvrp.model.instance import Depot
from mipvrp.model.verification.drive import Drive


def faults(drive: Drive) -> Iterator[str]:
    vehicle, trips = drive.vehicle, drive.trips
    if len(trips) > vehicle.max_trips:
        yield f"{len(trips)} trips exceed max_trips {vehicle.max_trips}"
    allowed = vehicle.reload_depots or (drive.instance.depots[drive.route.depot].id,)
    for name in dict.fromkeys(depot.id for depot in _reloads(drive) if depot.id not in allowed):
        yield f"vehicle type {vehicle.id} may not reload at depot {name}"
    if not all(trips) and not vehicle.empty_trips:
        yield f"trip {trips.index(()) + 1} is empty, and vehicle type {vehicle.id} does not have empty_trips"
    elif vehicle.open and not trips[-1]:
        yield "an open route ends with its last service, and not with an empty trip"


def figures(drive: Drive) -> dict[str, object]:
    if not any(vehicle.reload_depots for vehicle in drive.instance.vehicle_types):
        return {}
    return {"reload_depots": tuple(depot.id for depot in _reloads(drive))}


def _reloads(drive: Drive) -> list[Depot]:
    return [drive.instance.depots[depot] for depot in drive.legs.trip_depots[1:]]
