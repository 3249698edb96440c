from collections.abc import Iterator

from mipvrp.model.goods import parts
from mipvrp.model.units import load_kind
from mipvrp.model.verification.drive import Drive
from mipvrp.model.verification.timing import exceeds


def faults(drive: Drive) -> Iterator[str]:
    """The first overload in each dimension."""
    dimensions = drive.instance.dimensions
    for dimension, capacity in enumerate(parts(drive.vehicle.capacity, dimensions)):
        stops = (
            (trip, stop, load)
            for trip, loads in zip(drive.trips, drive.on_board[dimension], strict=True)
            for stop, load in enumerate(loads)
            if trip
        )
        for trip, stop, load in stops:
            if exceeds(load, capacity):
                where = drive.name(trip[stop - 1]) if stop else f"the depot for {drive.name(trip[0])}"
                carried, most = drive.amounts(load_kind(dimension), load, capacity)
                which = f" in dimension {dimension + 1}" if dimensions > 1 else ""
                yield f"load {carried} on leaving {where} exceeds the capacity {most}{which}"
                break
