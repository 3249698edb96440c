"""A route does not say where it ends: the verifier drives it there."""

from collections.abc import Iterator

from mipvrp.model.verification.drive import Drive


def faults(drive: Drive) -> Iterator[str]:
    allowed, depot = drive.vehicle.depots, drive.instance.depots[drive.route.depot]
    if allowed is not None and depot.id not in allowed:
        yield f"vehicle type {drive.vehicle.id} may not use depot {depot.id}"
