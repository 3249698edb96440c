from mipvrp.model.verification.drive import Drive


def cost(drive: Drive) -> float:
    return drive.vehicle.overtime_cost * max(0.0, drive.duration - drive.vehicle.overtime_after)
