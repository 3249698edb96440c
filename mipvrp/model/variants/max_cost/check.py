from collections.abc import Iterator

from mipvrp.model.verification.drive import Drive
from mipvrp.model.verification.timing import exceeds


def faults(drive: Drive) -> Iterator[str]:
    vehicle = drive.vehicle
    cost = vehicle.fixed_cost + vehicle.distance_cost * drive.distance
    if exceeds(cost, vehicle.max_cost):
        yield "cost {} exceeds max_cost {}".format(*drive.amounts("cost", cost, vehicle.max_cost))
