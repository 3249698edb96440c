from mipvrp.model.verification.drive import Drive


def cost(drive: Drive) -> float:
    return drive.vehicle.time_cost * drive.duration
