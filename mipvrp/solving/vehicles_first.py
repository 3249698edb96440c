"""Reduces the number of vehicles to a limit on plain runs, which is all that an exact method knows."""

import time
from dataclasses import replace
from math import ceil, inf

from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Run
from mipvrp.solving.method import Improve, Method
from mipvrp.solving.stages import linked

# The share of a time limit that may go into the number of vehicles once there are routes, so that cost gets some too.
_VEHICLES_SHARE = 0.7


def vehicles_then_cost(run: Run, method: Method) -> None:
    """Proves the fewest vehicles, then the least cost with that many.

    A bound for at most k vehicles also holds for fewer, so it stays valid whichever routes are returned.
    """
    method.start_bound(run)
    if run.finished:
        return
    with method.seeding(run) as improve:
        _minimise_vehicles(run, method, improve)
        if run.best is None:
            return
        instance = replace(run.instance, max_routes=len(run.best.solution.routes))
        with linked(run, run.stage(instance, Objective()), shares_bound=True) as stage:
            stage.fewest_vehicles = run.fewest_vehicles
            method.start_bound(stage)
            method.search(stage, improve)
    used = len(run.best.solution.routes)
    if used > run.fewest_vehicles:
        run.notes.append(
            f"The bound holds for {used} vehicles. Fewer may do: only {run.fewest_vehicles} are proved to be needed."
        )


def whole_vehicles(bound: float) -> int:
    """The fewest vehicles that a finite bound on their number allows."""
    return ceil(bound - 1e-5)


def _minimise_vehicles(run: Run, method: Method, improve: Improve) -> None:
    limits = replace(run.limits, gap=0.0)
    if run.best:
        limits = replace(limits, deadline=time.monotonic() + _VEHICLES_SHARE * limits.remaining())
    with linked(run, run.stage(run.instance, Objective.named("vehicles"), limits)) as stage:
        method.start_bound(stage)
        method.search(stage, improve)
    if stage.bound == inf:
        run.raise_bound(inf)
    else:
        run.fewest_vehicles = max(run.fewest_vehicles, whole_vehicles(stage.bound))
