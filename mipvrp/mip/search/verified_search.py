"""Solves a model: seeds the solver, verifies what it finds, and cuts off what the verifier does not confirm."""

import logging
import time
from collections.abc import Callable
from dataclasses import replace
from math import inf, isfinite

from mipvrp.basics.arrays import Floats
from mipvrp.mip.model import Model
from mipvrp.mip.program import Program, Row, Terms
from mipvrp.mip.search.root import fix_columns, strengthen
from mipvrp.mip.search.users_rules import UsersRules
from mipvrp.mip.solvers.session import Budget, News, Session
from mipvrp.model.runs.granularity import round_up
from mipvrp.model.runs.run import proof_tolerance
from mipvrp.model.solution import Solution
from mipvrp.model.verification.verifier import check_solution

logger = logging.getLogger(__name__)

Connect = Callable[[Program], Session]

# The least time that a solver gets before a better incumbent from elsewhere restarts it. It doubles each time.
_FIRST_TURN_SECONDS = 0.25


def safe_bound(bound: float, step: float) -> float:
    """A solver's bound less its tolerances, rounded up to the objective's step where noise cannot explain the rest."""
    if not isfinite(bound):
        return bound
    bound -= 2e-6 + 1e-11 * abs(bound)
    return round_up(bound - min(step / 2, 1e-4 + 1e-6 * abs(bound)), step)


class Search:
    """One model's search. `bound` holds for the model's solutions, and reaches the run if the model `proves`.

    A model proves if it admits an optimal solution of the instance. Otherwise `elsewhere` may be a bound on the
    solutions that it leaves out.
    """

    def __init__(self, model: Model, budget: Budget, source: str, *, proves: bool) -> None:
        self.model = model
        self.budget = budget
        self.run = budget.run
        self.source = source
        self.proves = proves
        self.bound = 0.0
        self.users_rules = UsersRules(model, self.run.rules)
        self.elsewhere = inf
        self._step = self.run.step if proves else 0.0
        self._if_used: Floats | None = None
        self._cuts: dict[object, Row] = {}
        self._exclusions: list[Row] = []
        # The best objective among the verified solutions that the solver has seen in this turn.
        self._seen = inf
        self._turn_seconds = _FIRST_TURN_SECONDS
        self._contradicted = False

    def solve(self, connect: Connect) -> None:
        """Strengthens the model, hands it to a solver and searches from the run's incumbent."""
        self.users_rules.add_constraints()
        with self.run.timing("relaxation"):
            self._if_used = strengthen(self.model.program, self._separate, self.budget.share(0.5), self.raise_bound)
        self.iterate(connect)

    def iterate(self, connect: Connect, start: Terms | None = None) -> None:
        """Solves until the bound meets a verified solution. `start` is the seed while the run has no incumbent."""
        while not self.settled:
            cuts_before = len(self._cuts)
            outcome, recalled = self.turn(connect, start)
            if self.settled or self._contradicted:
                return
            if recalled and not outcome.complete:
                self._turn_seconds *= 2
            elif not outcome.complete or outcome.values is None:
                return
            elif self.verify(outcome.values) or len(self._cuts) == cuts_before:
                # Rounding or a tolerance made this solution look better than it is, and the run has seen it.
                exclusions = self.exclusions(outcome.values)
                if not exclusions or outcome.bound == -inf or self.run.objective.vehicles_first:
                    return
                if self._beyond_precision(outcome.bound):
                    self.run.notes.append("The objective is too large for the solver's precision to prove it.")
                    return
                self._exclusions += exclusions

    def exclusions(self, values: Floats) -> list[Row]:
        """Rows that cut off a solution that the run has seen, or an invalid one."""
        return self.model.exclude(values)

    def _beyond_precision(self, bound: float) -> bool:
        """Whether a bound fails only by the allowance for its size, which no cut can close."""
        allowance = bound - safe_bound(bound, 0.0)
        return self.proves and self.run.upper - bound <= allowance and allowance > 2 * self.run.tolerance

    def turn(self, connect: Connect, start: Terms | None) -> tuple[News, bool]:
        """One solve from the incumbent. Also says whether it was cut short for the sake of a better one."""
        with self.run.timing("building"):
            seed, upper = self._seed()
            session = connect(self.model.program)
            session.add(self.added_rows)
        self._seen = upper if seed else inf
        began, recalled = time.monotonic(), False

        def outdated() -> bool:
            nonlocal recalled
            worthwhile = self._turn_seconds < time.monotonic() - began < self.budget.seconds() / 2
            best_known = min(upper, self._seen) * (1 - 1e-9)
            recalled = recalled or (self.proves and worthwhile and self.run.upper < best_known)
            return recalled

        with self.run.timing("solver"):
            outcome = session.solve(seed or start, replace(self.budget, recalled=outdated), self._hear)
        self.run.counters["solves"] += 1
        self._hear(outcome)
        return outcome, recalled

    @property
    def added_rows(self) -> list[Row]:
        """The rows that earlier solves have called for."""
        return [*self._cuts.values(), *self._exclusions]

    @property
    def settled(self) -> bool:
        """Whether time is up, or the model has nothing better than the incumbent."""
        upper = self.run.upper
        near = upper < inf and self.bound >= upper - proof_tolerance(upper)
        beaten = self.bound == inf or (self.run.is_met_by(self.bound) if self.proves else near)
        return self.budget.spent() or (beaten and not self.run.objective.vehicles_first)

    def raise_bound(self, bound: float) -> None:
        """Takes a solver's bound, unless a verified solution shows it to be wrong."""
        bound = safe_bound(bound, self._step)
        if self.proves and not self._exclusions and bound > self._seen + proof_tolerance(self._seen):
            logger.warning("ignored the solver's bound %s, which is above a verified solution's %s", bound, self._seen)
            self._contradicted = True
            return
        self.bound = max(self.bound, bound)
        if self.proves:
            self.run.raise_bound(min(bound, self.elsewhere))

    def _seed(self) -> tuple[Terms | None, float]:
        """The incumbent's values, if the model admits it, and its objective. Rules out the columns that it beats."""
        best, columns = self.run.best, self.model.program.columns
        if best is None:
            return None, inf
        if self._if_used is not None and not self.run.objective.vehicles_first:
            fix_columns(self.model.program, self._if_used, best.objective)
        seed = self.model.encode(best.solution, best.skipped)
        admitted = seed and all(value <= columns[index].upper for index, value in seed.items())
        return seed if admitted else None, best.objective

    def _hear(self, news: News) -> None:
        if news.values is not None and not self.verify(news.values):
            cuts = [*self._separate(news.values), *self.users_rules.against_refused(news.values)]
            self._cuts |= {(*cut.terms.items(), cut.lower, cut.upper): cut for cut in cuts}
        self.raise_bound(news.bound)

    def _separate(self, values: Floats) -> list[Row]:
        return [*self.model.separate(values), *self.users_rules.separate(values)]

    def verify(self, values: Floats) -> bool:
        """Offers the values' solution if it is valid."""
        solution = self.model.valid_solution(values, self.budget)
        return solution is not None and self.offer(solution)

    def offer(self, solution: Solution) -> bool:
        """Hands the run a valid solution. Returns whether it keeps the user's rules."""
        if not self.run.offer(solution, self.source):
            return False
        if self.proves:
            value = check_solution(self.run.instance, solution, self.run.objective).objective
            self._seen = min(self._seen, inf if value is None else value)
        return True
