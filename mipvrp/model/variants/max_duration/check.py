from collections.abc import Iterator

from mipvrp.model.verification.drive import Drive
from mipvrp.model.verification.schedule.terms import Terms
from mipvrp.model.verification.timing import exceeds


def add_terms(drive: Drive, terms: Terms) -> None:
    terms.longest = min(terms.longest, drive.vehicle.max_duration)


def faults(drive: Drive) -> Iterator[str]:
    if exceeds(drive.duration, drive.vehicle.max_duration):
        duration, most = drive.amounts("time", drive.duration, drive.vehicle.max_duration)
        yield f"duration {duration} exceeds max_duration {most}"
