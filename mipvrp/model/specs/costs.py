"""What a route costs, said once for all solvers."""

from dataclasses import dataclass
from math import inf
from typing import TypeVar

from mipvrp.basics.arrays import Floats
from mipvrp.model.objective import Objective

Amount = TypeVar("Amount", float, Floats)


@dataclass
class Costs:
    """The price of each thing that a route uses. None is negative."""

    per_route: float = 0.0
    per_distance: float = 0.0
    per_busy_time: float = 0.0  # Travel, service and reloading.
    per_duration: float = 0.0  # The same, and waiting.
    underload: float = inf  # For a route below its minimum load; `inf` if there may be none.

    def under(self, objective: Objective) -> "Costs":
        """What each thing adds to an objective, which is weights on these prices."""
        return Costs(
            per_route=objective.cost * self.per_route + objective.vehicles,
            per_distance=objective.cost * self.per_distance,
            per_busy_time=objective.cost * self.per_busy_time + objective.time,
            per_duration=objective.cost * self.per_duration + objective.duration,
            underload=objective.cost * self.underload if self.underload < inf else inf,
        )

    @property
    def per_driving_time(self) -> float:
        """Time that is not spent waiting counts as both busy time and duration."""
        return self.per_busy_time + self.per_duration

    def running(self, distance: Amount, busy_time: Amount, duration: Amount) -> Amount:
        """What a route costs beyond `per_route` and an underload."""
        return self.per_distance * distance + self.per_busy_time * busy_time + self.per_duration * duration
