from collections.abc import Iterator

from mipvrp.model.goods import part
from mipvrp.model.verification.drive import Drive
from mipvrp.model.verification.timing import exceeds


def faults(drive: Drive) -> Iterator[str]:
    if drive.vehicle.underload_penalty is None and _is_underloaded(drive):
        yield "load {} is below the minimum load {}".format(*drive.amounts("load", drive.load(0), _least(drive)))


def costs(drive: Drive) -> dict[str, float]:
    return {"penalties": drive.vehicle.underload_penalty or 0.0} if _is_underloaded(drive) else {}


def _is_underloaded(drive: Drive) -> bool:
    return drive.vehicle.min_load_factor > 0 and exceeds(_least(drive), drive.load(0))


def _least(drive: Drive) -> float:
    return drive.vehicle.min_load_factor * part(drive.vehicle.capacity)
