from mipvrp.model.verification.drive import Drive


def cost(drive: Drive) -> float:
    return sum(
        each.early_cost * max(0.0, each.soft_window[0] - start) + each.late_cost * max(0.0, start - each.soft_window[1])
        for each, start in zip(drive.customers, drive.starts, strict=True)
        if each.soft_window
    )
