from collections.abc import Iterator

from mipvrp.model.verification.drive import Drive
from mipvrp.model.verification.timing import exceeds


def faults(drive: Drive) -> Iterator[str]:
    for number, customer, start in zip(drive.route.visits, drive.customers, drive.soonest_starts, strict=True):
        windows = customer.open_times
        if exceeds(start, windows[-1][1]):
            time, limit = drive.moments(start, windows[-1][1])
            which = "last" if len(windows) > 1 else "time"
            yield f"late at {drive.name(number)}: starts at {time}, its {which} window closes at {limit}"
    for depot, moment in drive.soonest_returns:
        if exceeds(moment, depot.window[1]):
            time, limit = drive.moments(moment, depot.window[1])
            yield f"late at depot {depot.id}: returns at {time}, its window closes at {limit}"
