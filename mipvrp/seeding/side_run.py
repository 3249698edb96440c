"""A heuristic's view of a run, whose time can end before the run's does."""

import time
from dataclasses import replace

import numpy as np

from mipvrp.model.runs.run import Incumbent, Run
from mipvrp.model.solution import Solution


class SideRun(Run):
    """Shares the main run's incumbent, routes and notes, but not its bound, its counters or its timing.

    If `detached`, it has an interrupt of its own, which can stop it while the main run goes on.
    """

    def __init__(self, main: Run, detached: bool = False) -> None:
        self._main = main
        limits = replace(main.limits, interrupt=np.zeros(1, np.uint8)) if detached else main.limits
        super().__init__(main.instance, main.objective, limits, main.rules)
        self.routes, self.notes = main.routes, main.notes
        self.fractional = lambda: main.fractional()

    @property
    def best(self) -> Incumbent | None:
        """The main run's incumbent."""
        return self._main.best

    @best.setter
    def best(self, incumbent: Incumbent | None) -> None:
        """Only the main run's `offer` changes it."""

    @property
    def finished(self) -> bool:
        """Whether its own time is up, or the main run is finished."""
        return self.limits.remaining() == 0 or self._main.finished

    def offer(self, solution: Solution, source: str) -> bool:
        """See `Run`."""
        return self._main.offer(solution, source)

    def allow(self, share: float) -> None:
        """From now on it may take that share of the time that the main run has left."""
        self.limits = replace(self.limits, deadline=time.monotonic() + share * self._main.limits.remaining())
