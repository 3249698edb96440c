from math import fsum

from mipvrp.model.verification.drive import Drive


def costs(drive: Drive) -> dict[str, float]:
    if not drive.vehicle.load_cost:
        return {}
    loads = [load for trip in drive.on_board[0] for load in trip]
    for call in drive.stations:
        loads.insert(call.leg + 1, loads[call.leg])
    # An open route does not drive its last load anywhere.
    carried = zip(drive.legs.distances, loads, strict=False)
    return {"load": drive.vehicle.load_cost * fsum(distance * max(load, 0.0) for distance, load in carried)}
