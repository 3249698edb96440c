from math import fsum

from mipvrp.model.objective import Objective
from mipvrp.model.solution import ScheduledRoute
from mipvrp.model.verification.drive import Drive
from mipvrp.model.verification.schedule.terms import Aim


def weigh(drive: Drive, objective: Objective, aim: Aim) -> None:
    if objective.name == "latency":
        aim.starts, aim.leaves_early = 1.0, True


def value(route: ScheduledRoute, objective: Objective) -> float:
    return fsum(route.starts) if objective.name == "latency" else 0.0
