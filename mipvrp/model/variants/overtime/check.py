from math import inf

from mipvrp.model.verification.drive import Drive
from mipvrp.model.verification.schedule.terms import Price, Terms


def add_terms(drive: Drive, terms: Terms) -> None:
    if drive.vehicle.overtime_cost:
        terms.on_duration.append(Price(drive.vehicle.overtime_after, drive.vehicle.overtime_cost))


def costs(drive: Drive) -> dict[str, float]:
    return {"overtime": drive.vehicle.overtime_cost * _overtime(drive)}


def figures(drive: Drive) -> dict[str, object]:
    is_known = any(vehicle.overtime_after < inf for vehicle in drive.instance.vehicle_types)
    return {"overtime": _overtime(drive)} if is_known else {}


def _overtime(drive: Drive) -> float:
    return max(0.0, drive.duration - drive.vehicle.overtime_after)
