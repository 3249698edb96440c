from collections.abc import Iterator

from mipvrp.basics.checks import shown
from mipvrp.model.verification.drive import Drive
from mipvrp.model.verification.lone_visit import LoneVisit


def faults(drive: Drive) -> Iterator[str]:
    vehicle = drive.vehicle
    for number, customer in zip(drive.route.visits, drive.customers, strict=True):
        for skill in customer.skills:
            if skill not in vehicle.skills:
                yield f"{drive.name(number)} needs the skill {shown(skill)}, which vehicle type {vehicle.id} lacks"
        if customer.vehicle_types is not None and vehicle.id not in customer.vehicle_types:
            yield f"{drive.name(number)} does not have {vehicle.id} among its vehicle_types"


def obstacle(visit: LoneVisit) -> str | None:
    vehicle, customer = visit.vehicle, visit.customer
    lacking = [skill for skill in customer.skills if skill not in vehicle.skills]
    for skill in lacking:
        if not any(skill in other.skills for other in visit.instance.vehicle_types):
            return f"no vehicle has the skill {shown(skill)}"
    if lacking:
        return f"the vehicle lacks the skill {shown(lacking[0])}"
    if customer.vehicle_types is not None and vehicle.id not in customer.vehicle_types:
        return "the vehicle is not among its vehicle_types"
    return None
