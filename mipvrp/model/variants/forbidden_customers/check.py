from collections.abc import Iterator

from mipvrp.model.verification.drive import Drive


def faults(drive: Drive) -> Iterator[str]:
    for number, customer in dict(zip(drive.route.visits, drive.customers, strict=True)).items():
        if customer.id in drive.vehicle.forbidden:
            yield f"{drive.name(number)} is forbidden to vehicle type {drive.vehicle.id}"
