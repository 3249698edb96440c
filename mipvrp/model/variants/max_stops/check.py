from collections.abc import Iterator

from mipvrp.model.verification.drive import Drive


def faults(drive: Drive) -> Iterator[str]:
    if drive.vehicle.max_stops is not None and len(drive.customers) > drive.vehicle.max_stops:
        yield f"stops {len(drive.customers)} exceeds max_stops {drive.vehicle.max_stops}"
