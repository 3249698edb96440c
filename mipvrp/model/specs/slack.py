"""By how much a solver widens a limit, so that its bound covers every route that the verifier accepts."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from mipvrp.model.specs.resources import Clock
from mipvrp.model.verification.timing import TOLERANCE

# At each stop, dominance takes sums this close for equal, and rounding may move a sum by this share of its size.
_TIE, _ROUNDING = 2e-11, 4e-16


@dataclass(frozen=True)
class Slack:
    """A solver may therefore find a route that the verifier refuses, and must then go on without it."""

    customers: int
    divisible: bool
    longest_service: float
    last_opening: float  # The latest time that any vehicle may have to wait for.
    last_limit: float  # The latest time that any limit speaks of.

    @classmethod
    def of_problem(cls, clocks: Sequence[Clock], divisible: bool) -> "Slack":
        """From the clock of each vehicle type."""
        windows = [clock.shift for clock in clocks]
        # Types nearly always share these, and they are long.
        for by_node in {id(clock.windows): clock.windows for clock in clocks}.values():
            windows += [window for own in by_node for window in own]
        windows += [window for clock in clocks for window in (*clock.depot_windows, *clock.station_windows)]
        last_opening = max(*(opens for opens, _ in windows), *(float(clock.releases.max()) for clock in clocks))
        limits = [closes for _, closes in windows] + [last_opening + clock.longest for clock in clocks]
        last_limit = max((limit for limit in limits if limit < inf), default=0.0)
        longest_service = max(float(clock.service.max()) for clock in clocks)
        return cls(len(clocks[0].service) - 1, divisible, longest_service, last_opening, last_limit)

    def of(self, size: float) -> float:
        """The verifier's tolerance, and the most by which a solver's sum of this size differs from the verifier's."""
        # With split deliveries, pricing takes two steps at each stop.
        steps = (2 if self.divisible else 1) * self.customers + 2
        return TOLERANCE + steps * (_TIE + _ROUNDING * (size if size < inf else 0.0))

    def widened(self, limit: float) -> float:
        """An upper limit with its slack."""
        return limit + self.of(limit)

    def of_load(self, capacity: float) -> float:
        """With split deliveries it takes in what each quantity and each order may be off by."""
        return self.of(capacity) * (1 + 2 * self.customers if self.divisible else 1)

    def of_time(self, slowest_travel: float) -> float:
        """For every limit on time. No clock passes the last opening by more than the slowest conceivable route."""
        latest = self.last_opening + (self.customers + 1) * (slowest_travel + self.longest_service)
        return self.of(min(latest, self.last_limit))
