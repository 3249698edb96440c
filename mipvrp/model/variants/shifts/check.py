from collections.abc import Iterator

from mipvrp.model.verification.drive import Drive
from mipvrp.model.verification.timing import exceeds


def faults(drive: Drive) -> Iterator[str]:
    latest_start, shift_ends = drive.vehicle.latest_start, drive.vehicle.window[1]
    for cause, moment in drive.waits_for.items():
        if exceeds(moment, latest_start):
            yield "{} at {}, after the latest start {}".format(cause, *drive.moments(moment, latest_start))
    # An open start has its own words for this.
    if exceeds(drive.departure, max(latest_start, *drive.waits_for.values())) and not drive.vehicle.open_start:
        yield "leaves at {}, after the latest start {}".format(*drive.moments(drive.departure, latest_start))
    if exceeds(drive.soonest_end, shift_ends):
        yield "ends at {}, after the shift ends at {}".format(*drive.moments(drive.soonest_end, shift_ends))
