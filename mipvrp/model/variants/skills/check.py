from collections.abc import Iterator

from mipvrp.basics.checks import shown
from mipvrp.model.verification.drive import Drive


def faults(drive: Drive) -> Iterator[str]:
    vehicle = drive.vehicle
    for number, customer in zip(drive.route.visits, drive.customers, strict=True):
        for skill in customer.skills:
            if skill not in vehicle.skills:
                yield f"{drive.name(number)} needs the skill {shown(skill)}, which vehicle type {vehicle.id} lacks"
        if customer.vehicle_types is not None and vehicle.id not in customer.vehicle_types:
            yield f"{drive.name(number)} does not have {vehicle.id} among its vehicle_types"
