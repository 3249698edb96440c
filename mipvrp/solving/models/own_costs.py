"""Chooses among a pool's routes by a user's own costs, on a run whose values never reach the instance's."""

from collections.abc import Callable, Sequence
from math import fsum, inf

from mipvrp.model.runs.run import Run
from mipvrp.model.solution import Route, Solution
from mipvrp.model.verification.verifier import Verification, route_value


class _OwnCostRun(Run):
    """Each route costs what the user said. Penalties for skips and the depots' fees stay."""

    def __init__(self, whole: Run, costs: dict[Route, float]) -> None:
        super().__init__(whole.instance, whole.objective, whole.limits, whole.rules)
        self.count_as_part_of(whole)
        self._costs = costs

    def value_of(self, solution: Solution, verdict: Verification) -> float:
        replaced = [-route_value(route, self.objective) for route in verdict.routes]
        beyond_routes = fsum([super().value_of(solution, verdict), *replaced])
        return max(beyond_routes, 0.0) + fsum(self._costs[route] for route in solution.routes)


def choose_by_own_costs(
    run: Run, routes: Sequence[Route], costs: Sequence[float], choose: Callable[[Run], None]
) -> bool:
    """Offers the run only the final choice, which it values as ever. Returns whether that choice is the cheapest."""
    stage = _OwnCostRun(run, dict(zip(routes, costs, strict=True)))
    choose(stage)
    run.notes += stage.notes
    if stage.best:
        run.offer(stage.best.solution, stage.best.source)
        run.counters["own_cost"] = stage.upper
        run.notes.append(
            f"The routes were chosen by the pool's own costs, which come to {stage.upper:.12g}. "
            "The objective, the bound and the status speak of the instance's costs."
        )
    return stage.pool_bound == inf or stage.is_met_by(max(stage.pool_bound, 0.0))
