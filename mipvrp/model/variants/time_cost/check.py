from mipvrp.model.verification.drive import Drive
from mipvrp.model.verification.schedule.terms import Price, Terms


def add_terms(drive: Drive, terms: Terms) -> None:
    if drive.vehicle.time_cost:
        terms.on_duration.append(Price(0.0, drive.vehicle.time_cost))


def costs(drive: Drive) -> dict[str, float]:
    return {"time": drive.vehicle.time_cost * drive.duration}
