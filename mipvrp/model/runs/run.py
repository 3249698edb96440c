"""One attempt on one problem: its limits, the verified incumbent and the bound, shared by all methods and threads."""

import logging
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf

import numpy as np
from numpy.typing import NDArray

from mipvrp.basics.stopping import Check, Overtime
from mipvrp.model.gate import check_objective
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective
from mipvrp.model.runs.granularity import granularity
from mipvrp.model.side_constraints.rulebook import Rules
from mipvrp.model.solution import Route, ScheduledRoute, Solution
from mipvrp.model.specs.building import spec_of
from mipvrp.model.specs.costs import Costs
from mipvrp.model.verification.verifier import Verification, check_solution, route_value

logger = logging.getLogger(__name__)

_LEAST_TOLERANCE = 1e-5

# Elementary routes, and how much of each a relaxation uses.
Fractional = tuple[list[Route], NDArray[np.float64]]


def proof_tolerance(objective: float) -> float:
    """The most by which a bound may fall short of an objective that it proves. `Run.tolerance` can be less."""
    return _LEAST_TOLERANCE + 1e-10 * abs(objective)


def meets(bound: float, objective: float) -> bool:
    """Whether a bound proves an objective whatever the instance, for those who have no run to ask."""
    return objective - bound <= min(proof_tolerance(objective), 2 * _LEAST_TOLERANCE)


def stated_tolerance(objective: float) -> float:
    """How far a value that a user states may be from the objective without being wrong. It is never a whole unit."""
    return min(proof_tolerance(objective), 0.5)


@dataclass(frozen=True)
class Limits:
    """What a run may use. `began` and `deadline` are on the clock of `time.monotonic`, and `memory` is in bytes.

    `interrupt[0] = 1` stops the run from any thread; native loops watch that byte. Ctrl-C sets `ctrl_c[0]` too.
    """

    began: float = field(default_factory=time.monotonic)
    deadline: float = inf
    gap: float = 0.0
    threads: int = 1
    seed: int = 0
    memory: float = inf
    interrupt: NDArray[np.uint8] = field(default_factory=lambda: np.zeros(1, np.uint8))
    ctrl_c: bytearray = field(default_factory=lambda: bytearray(1))
    overtime: Overtime = field(default_factory=Overtime)

    def setting_up(self, *more_checks: Check) -> AbstractContextManager[None]:
        """Work inside raises CutShort soon after the whole call's time is up, whatever share of it this run has."""
        return self.overtime.counted(lambda: bool(self.interrupt[0]), *more_checks)

    def elapsed(self) -> float:
        """Seconds since the run began."""
        return time.monotonic() - self.began

    def remaining(self) -> float:
        """Seconds left: 0 once interrupted, `inf` without a deadline."""
        return 0.0 if self.interrupt[0] else max(0.0, self.deadline - time.monotonic())


@dataclass(frozen=True)
class Incumbent:
    """A verified solution, whose routes are `ScheduledRoute`s, with its recomputed objective."""

    solution: Solution
    objective: float
    source: str
    skipped: tuple[int, ...]


class Run:
    """Methods report here and nowhere else, so nothing unverified becomes an answer.

    `routes` are verified routes for use as columns; the list only grows. `listeners` are called, on the reporting
    thread, after each change of phase, incumbent or bound. No solution has fewer routes than `fewest_vehicles`, and
    `history` holds the seconds, the objective and the bound as they changed. `fractional` gives the exact method's
    latest fractional solution, for heuristics to round.
    """

    def __init__(
        self, instance: Instance, objective: Objective, limits: Limits | None = None, rules: Rules | None = None
    ) -> None:
        check_objective(instance, objective)
        self.instance = instance
        self.rules = Rules(instance) if rules is None else rules
        self.objective = objective
        self.limits = limits or Limits()
        self.best: Incumbent | None = None
        self.bound = 0.0  # No cost is negative. `inf` is a proof of infeasibility.
        self.fewest_vehicles = 0
        self.ceiling = inf  # More than any solution costs, if whoever made the run knows that.
        self.pool_bound = 0.0  # As `bound`, but only for solutions made of a given pool's routes.
        self.routes: list[Route] = []
        self.method = ""
        self.phase = "start-up"
        self.notes: list[str] = []
        self.history: list[tuple[float, float, float]] = []
        self.seconds: dict[str, float] = defaultdict(float)
        self.counters: dict[str, float] = defaultdict(int)
        self.listeners: list[Callable[[Run], None]] = []
        self.fractional: Callable[[], Fractional | None] = lambda: None
        self.inherited_stall = 0.0  # The seconds for which earlier runs have failed to beat the first incumbent.
        self.beside: set[str] = set()
        self._lock = threading.RLock()

    @property
    def upper(self) -> float:
        """The incumbent's objective, or `inf`."""
        return inf if self.best is None else self.best.objective

    @property
    def proved(self) -> bool:
        """Whether the bound meets the incumbent, or shows that there is no solution."""
        if self.best is None:
            return self.bound == inf
        return self.is_met_by(self.bound) and self._vehicles_settled()

    @cached_property
    def step(self) -> float:
        """Every solution's objective is a multiple of this, or it is 0."""
        return granularity(self.instance, self.objective)

    @property
    def tolerance(self) -> float:
        """How close a bound must come to the incumbent to prove it optimal.

        Huge penalties or fixed costs must not hide a longer route, so this stays below one step, or else small beside
        the rest of the objective.
        """
        best, most = self.best, proof_tolerance(self.upper)
        if best is None or most < 2 * _LEAST_TOLERANCE:
            return most
        if self.step:
            return min(most, self.step / 2)
        costs = [route.costs.under(self.objective) for route in spec_of(self.instance).routes]
        routes = (route for route in best.solution.routes if isinstance(route, ScheduledRoute))
        rest = sum(self._running_cost(route, costs[route.vehicle_type]) for route in routes)
        return min(most, _LEAST_TOLERANCE * (2 + rest))

    def _running_cost(self, route: ScheduledRoute, prices: Costs) -> float:
        """At most what a route adds to the objective beyond its fixed cost and any penalty."""
        by_distance_and_time = prices.running(route.distance, route.time, route.duration)
        if not (prices.per_start or prices.per_level_cost or prices.per_overtime or prices.per_soft_cost):
            return by_distance_and_time
        lump_sums = prices.per_route + (prices.underload if prices.underload < inf else 0.0)
        return max(by_distance_and_time, route_value(route, self.objective) - lump_sums)

    def is_met_by(self, bound: float) -> bool:
        """Whether there is an incumbent, and a bound shows that nothing beats it."""
        upper = self.upper
        return upper < inf and upper - bound <= proof_tolerance(upper) and upper - bound <= self.tolerance

    @property
    def finished(self) -> bool:
        """Whether to stop: proved, within the wanted gap, out of time or interrupted."""
        upper = self.upper
        close_enough = upper < inf and upper - self.bound <= self.limits.gap * upper
        return self.proved or (close_enough and self._vehicles_settled()) or self.limits.remaining() == 0

    def offer(self, solution: Solution, source: str) -> bool:
        """Verifies a proposal and keeps it if it is the best so far. An invalid one is logged and dropped.

        Returns whether it is valid, and keeps the user's rules.
        """
        verdict = check_solution(self.instance, solution, self.objective)
        if not verdict.feasible or verdict.objective is None:
            logger.warning("dropped an invalid solution from %s: %s", source, "; ".join(verdict.violations[:3]))
            return False
        if self.rules.violations(verdict.routes):
            return False
        value = self.value_of(solution, verdict)
        candidate = Incumbent(replace(solution, routes=verdict.routes), value, source, verdict.skipped)
        with self._lock:
            self.routes += verdict.routes
            if self._improves(candidate):
                self.rules.rely_on(verdict.routes)
                self.best = candidate
                self._record()
        return True

    def value_of(self, solution: Solution, verdict: Verification) -> float:
        """What the run minimises, for a valid solution."""
        assert verdict.objective is not None
        return verdict.objective

    def raise_bound(self, bound: float) -> None:
        """Records that no solution costs less than min(`bound`, the incumbent's objective).

        Without an incumbent, `inf` says that there is no solution. The caller has allowed for floating-point error.
        """
        with self._lock:
            bound = min(float(bound) if bound <= self.ceiling else inf, self.upper)
            if bound > self.bound:
                self.bound = bound
                self._record()

    def announce(self, phase: str | None = None) -> None:
        """Names the current phase for whoever is watching; without a name, tells them that it goes on."""
        with self._lock:
            self.phase = phase or self.phase
            self._notify()

    def stage(
        self, instance: Instance, objective: Objective, limits: Limits | None = None, watched: bool = False
    ) -> "Run":
        """A run on a related problem, with an incumbent and a bound of its own. Its work counts as this run's.

        If `watched`, this run's listeners hear of it.
        """
        stage = Run(instance, objective, limits or self.limits, self.rules)
        stage.count_as_part_of(self)
        if watched:
            stage.listeners = list(self.listeners)
        return stage

    def count_as_part_of(self, whole: "Run") -> None:
        """From now on, its work counts as that run's."""
        # One lock, because listeners pass solutions both ways from several threads.
        self._lock, self.seconds, self.counters, self.beside = whole._lock, whole.seconds, whole.counters, whole.beside

    @contextmanager
    def timing(self, part: str) -> Iterator[None]:
        """Adds the time spent inside to `seconds[part]`."""
        began = time.perf_counter()
        try:
            yield
        finally:
            self.seconds[part] += time.perf_counter() - began

    @contextmanager
    def working_beside(self, part: str) -> Iterator[None]:
        """As `timing`, for work on a thread beside the exact method, which then leaves that core alone."""
        self.beside.add(part)
        try:
            with self.timing(part):
                yield
        finally:
            self.beside.discard(part)

    def _improves(self, candidate: Incumbent) -> bool:
        if self.best is None:
            return True
        extra_routes = len(candidate.solution.routes) - len(self.best.solution.routes)
        if self.objective.vehicles_first and extra_routes:
            return extra_routes < 0
        return candidate.objective < self.best.objective - min(1e-13 * self.best.objective, _LEAST_TOLERANCE / 10)

    def _vehicles_settled(self) -> bool:
        """Whether no solution can beat the incumbent by having fewer routes."""
        best = self.best
        return not self.objective.vehicles_first or best is None or len(best.solution.routes) <= self.fewest_vehicles

    def _record(self) -> None:
        now = self.limits.elapsed()
        # A point for each 2% of the time draws a smooth curve, however often the bound moves.
        if len(self.history) > 1 and self.history[-2][1] == self.upper and now < 1.02 * self.history[-2][0]:
            self.history.pop()
        self.history.append((now, self.upper, self.bound))
        self._notify()

    def _notify(self) -> None:
        for listener in self.listeners:
            listener(self)
