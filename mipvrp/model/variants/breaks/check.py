from collections.abc import Iterator

from mipvrp.model.verification.drive import Drive


def faults(drive: Drive) -> Iterator[str]:
    if drive.vehicle.breaks:
        yield "its schedule has no breaks"
