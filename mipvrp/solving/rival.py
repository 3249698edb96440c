"""A model on arcs that races branch-cut-and-price. It wins where routes are few and long, which makes pricing slow."""

import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import replace
from math import inf

from mipvrp.basics.errors import InputError
from mipvrp.exact.engine import arcs_per_pair, has_whole_orders
from mipvrp.model.runs.run import Run
from mipvrp.model.specs.building import spec_of
from mipvrp.seeding.side_run import SideRun, SideThread

# Up to this many customers any instance gets a rival. Beyond, it takes long routes, and no more than these arcs.
_SMALL, _LONG_ROUTE, _MOST_ARCS = 60, 12, 15_000
# The engine has so many seconds to itself, with long routes and with short ones.
_HEAD_START_ON_LONG, _HEAD_START = 0.2, 1.5
# The rival is tried for so many seconds, on a small instance and on another. It stays while its gap is at most
# so many times the engine's.
_TRIAL_ON_SMALL, _TRIAL, _LAG_ON_SMALL, _LAG = 3.0, 1.0, 2.0, 0.9
# On one thread it gets a turn after this much of the engine's work, and again each time that has grown fourfold.
_FIRST_TURN_WORK, _SHORTEST_TURN = 4e8, 2.0
_LEAST_MEMORY = 2**30
_POLL_SECONDS = 0.05


class _RivalRun(SideRun):
    """Has a bound of its own, which the main run hears of."""

    def __init__(self, main: Run, is_outrun: Callable[[float], bool]) -> None:
        super().__init__(main, detached=True)
        self.limits = replace(self.limits, threads=1)
        self.notes, self._is_outrun = [], is_outrun

    @property
    def finished(self) -> bool:
        return super().finished or self._is_outrun(self.bound)

    def raise_bound(self, bound: float) -> None:
        super().raise_bound(bound)
        self._main.raise_bound(bound)


class Rival:
    """The two share the incumbent and the bound. The engine calls `watch` with its own bound and its work so far."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._small = len(run.instance.customers) <= _SMALL
        self._engines_bound, self._next_turn = 0.0, _FIRST_TURN_WORK
        self._began, self._trial_ends = time.monotonic(), inf
        self._side = _RivalRun(run, self._is_outrun)

    def watch(self, bound: float, work: float) -> None:
        """On one thread, this is where the rival takes its turns."""
        self._engines_bound = bound
        if self._run.limits.threads == 1 and work > self._next_turn and self._is_due():
            self._next_turn = 4 * work
            self._search(max(_SHORTEST_TURN, (time.monotonic() - self._began) / 2))

    def racing(self) -> AbstractContextManager[None]:
        """Hold it open around the engine."""
        return SideThread("rival", self._side, self._race).running() if self._run.limits.threads > 1 else nullcontext()

    def _race(self, over: threading.Event) -> None:
        while not over.wait(_POLL_SECONDS):
            if self._is_due():
                self._search(inf)
                return

    def _is_due(self) -> bool:
        best, size = self._run.best, len(self._run.instance.customers)
        long = best is not None and size - len(best.skipped) >= _LONG_ROUTE * len(best.solution.routes)
        waited = time.monotonic() - self._began
        head_start = _HEAD_START_ON_LONG if long and self._small else _HEAD_START
        return (long or self._small) and waited > head_start and not self._engine_is_closing_in(waited)

    def _engine_is_closing_in(self, waited: float) -> bool:
        """Whether the gap has halved in the last half of the wait. Loading the rival would hold the engine up."""
        run = self._run
        halfway = run.limits.elapsed() - waited / 2
        earlier = [bound for moment, _, bound in list(run.history) if moment <= halfway]
        upper = min(run.upper, run.ceiling)
        return bool(earlier) and 2 * (upper - run.bound) < upper - earlier[-1]

    def _search(self, seconds: float) -> None:
        from mipvrp.solving.models.methods import solve_model
        from mipvrp.solving.models.selection import on_arcs

        side, now = self._side, time.monotonic()
        side.limits = replace(side.limits, deadline=min(self._run.limits.deadline, now + seconds))
        self._trial_ends = min(self._trial_ends, now + (_TRIAL_ON_SMALL if self._small else _TRIAL))
        # A rival that cannot run costs only speed.
        with self._run.working_beside("rival"), suppress(InputError, ImportError, MemoryError):
            solve_model(side, "cpsat" if has_whole_orders(side) else "mip", on_arcs(side.instance, side.objective))

    def _is_outrun(self, own_bound: float) -> bool:
        upper, lag = min(self._run.upper, self._run.ceiling), _LAG_ON_SMALL if self._small else _LAG
        behind = upper - own_bound > lag * (upper - self._engines_bound)
        # One step from a proof, as when vehicles are counted, no bound tells who leads. The engine is the likelier.
        is_last_step = not self._small and upper - self._run.bound < 1.5 * self._run.step
        return (behind or is_last_step) and time.monotonic() > self._trial_ends


def has_rival(run: Run) -> bool:
    """Whether a model on arcs is small enough to be worth a try."""
    spec = spec_of(run.instance)
    # With split deliveries the engine is the faster unless it has to relax optional customers or minimum loads.
    if not (has_whole_orders(run) or spec.optional.any() or any(route.cargo[0].minimum for route in spec.routes)):
        return False
    # A model on arcs bounds the costs on levels and on times too weakly to win, and sees no pauses in its relaxation.
    prices = [route.costs.under(run.objective) for route in spec.routes]
    if any(each.per_level_cost or each.per_start or each.per_soft_cost or each.per_overtime for each in prices):
        return False
    if any(route.clock.breaks or route.clock.driving_limits for route in spec.routes):
        return False
    is_small = arcs_per_pair(run.instance) * len(run.instance.customers) ** 2 <= _MOST_ARCS
    return is_small and run.limits.memory >= _LEAST_MEMORY and not run.rules.has_functions
