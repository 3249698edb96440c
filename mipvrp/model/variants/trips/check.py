"""Releases and reloading hold back the verifier's clock, so they show as late calls."""

from collections.abc import Iterator

from mipvrp.model.verification.drive import Drive


def faults(drive: Drive) -> Iterator[str]:
    if len(drive.trips) > drive.vehicle.max_trips:
        yield f"{len(drive.trips)} trips exceed max_trips {drive.vehicle.max_trips}"
