"""The verifier drives such a route a first leg of no length."""

from collections.abc import Iterator

from mipvrp.model.verification.drive import Drive
from mipvrp.model.verification.timing import exceeds


def faults(drive: Drive) -> Iterator[str]:
    if not drive.vehicle.open_start:
        return
    if not drive.trips[0]:
        yield "a route with an open start begins with its first service, and not with an empty trip"
    depot, begins = drive.instance.depots[drive.route.depot], drive.soonest_starts[0]
    limits = {"the latest start": drive.vehicle.latest_start, f"depot {depot.id} closes at": depot.window[1]}
    for words, limit in limits.items():
        if exceeds(begins, limit):
            start, latest = drive.moments(begins, limit)
            yield f"begins at {drive.name(drive.route.visits[0])} at {start}, after {words} {latest}"
