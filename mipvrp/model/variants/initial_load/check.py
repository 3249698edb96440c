from collections.abc import Iterator

from mipvrp.model.goods import part
from mipvrp.model.units import load_kind
from mipvrp.model.verification.drive import Drive
from mipvrp.model.verification.timing import exceeds


def costs(drive: Drive) -> dict[str, float]:
    """A vehicle with both keys has one trip."""
    return {"load": drive.vehicle.load_cost * part(drive.vehicle.initial_load) * drive.distance}


def faults(drive: Drive) -> Iterator[str]:
    for dimension, trips in enumerate(drive.on_board):
        initial, capacity = part(drive.vehicle.initial_load, dimension), part(drive.vehicle.capacity, dimension)
        peak = initial + max(trips[0])
        if initial and exceeds(peak, capacity):
            carried, most = drive.amounts(load_kind(dimension), peak, capacity)
            which = f" in dimension {dimension + 1}" if drive.instance.dimensions > 1 else ""
            yield f"with its initial_load, the first trip carries {carried}, over the capacity {most}{which}"
