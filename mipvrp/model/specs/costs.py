"""What a route costs, said once for all solvers."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from math import inf
from typing import TypeVar

from mipvrp.basics.arrays import Floats
from mipvrp.model.objective import Objective
from mipvrp.model.variants.registry import hooks

Amount = TypeVar("Amount", float, Floats)


@dataclass
class Costs:
    """The price of each thing that a route uses. None is negative."""

    per_route: float = 0.0
    per_distance: float = 0.0
    per_busy_time: float = 0.0  # Travel, service and reloading.
    per_duration: float = 0.0  # The same, and waiting.
    underload: float = inf  # For a route below its minimum load; `inf` if there may be none.
    per_start: float = 0.0  # For each unit of the time at which a service starts.
    per_level_cost: float = 0.0  # For each unit that the route's levels cost by their own prices.
    per_overtime: float = 0.0  # For each unit of the duration beyond the clock's `regular_hours`.
    per_soft_cost: float = 0.0  # For each unit that soft windows cost by their own prices.

    def under(self, objective: Objective) -> "Costs":
        """What each thing adds to an objective, which is weights on these prices."""
        prices = Costs(
            per_route=objective.cost * self.per_route + objective.vehicles,
            per_distance=objective.cost * self.per_distance,
            per_busy_time=objective.cost * self.per_busy_time + objective.time,
            per_duration=objective.cost * self.per_duration + objective.duration,
            underload=objective.cost * self.underload if self.underload < inf else inf,
            per_start=objective.cost * self.per_start,
            per_level_cost=objective.cost * self.per_level_cost,
            per_overtime=objective.cost * self.per_overtime,
            per_soft_cost=objective.cost * self.per_soft_cost,
        )
        for weigh in _objectives_of_variants():
            weigh(objective, prices)
        return prices

    @property
    def per_driving_time(self) -> float:
        """Time that is not spent waiting counts as both busy time and duration."""
        return self.per_busy_time + self.per_duration

    def running(self, distance: Amount, busy_time: Amount, duration: Amount) -> Amount:
        """What a route's distance and times cost."""
        return self.per_distance * distance + self.per_busy_time * busy_time + self.per_duration * duration


@cache
def _objectives_of_variants() -> list[Callable[[Objective, Costs], None]]:
    """Found on first use, since the rules import this module."""
    return hooks("rule", "weigh")[0]
