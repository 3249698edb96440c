from collections.abc import Iterator

from mipvrp.model.verification.drive import Drive
from mipvrp.model.verification.timing import exceeds


def faults(drive: Drive) -> Iterator[str]:
    if exceeds(drive.distance, drive.vehicle.max_distance):
        distance, most = drive.amounts("distance", drive.distance, drive.vehicle.max_distance)
        yield f"distance {distance} exceeds max_distance {most}"
