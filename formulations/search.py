"""Solves a model: seeds the solver, verifies what it finds, and cuts off what the verifier does not confirm."""

import logging
from collections.abc import Callable
from math import inf, isfinite

from mipvrp.formulations.model import Model
from mipvrp.formulations.program import Program, Row, Terms
from mipvrp.formulations.root import polish, strengthen
from mipvrp.formulations.session import Budget, Progress, Session
from mipvrp.model.geometry import Floats
from mipvrp.model.granularity import granularity, round_up
from mipvrp.model.run import proof_tolerance
from mipvrp.model.verifier import check_solution

logger = logging.getLogger(__name__)

Connect = Callable[[Program], Session]


def safe_bound(bound: float, step: float) -> float:
    """A solver's bound less its tolerances, rounded up to the objective's step where noise cannot explain the rest."""
    if not isfinite(bound):
        return bound
    bound -= 2e-6 + 1e-11 * abs(bound)
    return max(bound, round_up(bound - min(step / 2, 1e-4 + 1e-6 * abs(bound)), step))


class Search:
    """One model's search. `bound` holds for the model's solutions, and reaches the run if the model `proves`.

    A model proves if it admits an optimal solution of the instance.
    """

    def __init__(self, model: Model, budget: Budget, source: str, *, proves: bool) -> None:
        self.model = model
        self.budget = budget
        self.run = budget.run
        self.source = source
        self.proves = proves
        self.bound = 0.0
        self._step = granularity(self.run.instance, self.run.objective) if proves else 0.0
        self._cuts: dict[tuple[int, ...], Row] = {}
        # No bound can pass this: it is the objective of a verified solution that the model still admits.
        self._witness = inf

    def solve(self, connect: Connect) -> None:
        """Strengthens the model, hands it to a solver and searches from the run's incumbent."""
        start, upper = self._incumbent()
        with self.run.timing("relaxation"):
            strengthen(self.model, self.budget.share(0.5), self.raise_bound, upper if start else inf)
        if not self.settled:
            with self.run.timing("building"):
                session = connect(self.model.program)
            self.iterate(session)

    def iterate(self, session: Session, start: Terms | None = None) -> None:
        """Solves until the bound meets a verified solution. `start` is the seed while the run has no incumbent."""
        excluded = False
        while not self.settled:
            seed, upper = self._incumbent()
            self._witness = upper if seed and not excluded else inf
            with self.run.timing("solver"):
                outcome = session.solve(seed or start, self.budget, self._hear)
            self.run.counters["solves"] += 1
            self._hear(outcome)
            if self.settled or not outcome.complete or outcome.values is None:
                return
            rows = list(self._cuts.values())
            self._cuts.clear()
            if self.verify(outcome.values) or not self.model.separate(outcome.values):
                if outcome.bound == -inf or self.run.objective.vehicles_first:
                    return
                # Rounding or a tolerance made this solution look better than it is, and the run has seen it.
                rows += self.model.exclude(outcome.values)
                excluded = True
            if not rows:
                return
            session.add(rows)

    @property
    def settled(self) -> bool:
        """Whether time is up, or the model has nothing better than the incumbent."""
        upper = self.run.upper
        beaten = self.bound == inf or (upper < inf and self.bound >= upper - proof_tolerance(upper))
        return self.budget.spent() or (beaten and not self.run.objective.vehicles_first)

    def raise_bound(self, bound: float) -> None:
        """Takes a solver's bound, unless a verified solution shows it to be wrong."""
        bound = safe_bound(bound, self._step)
        if bound > self._witness + proof_tolerance(self._witness):
            logger.warning("ignored the solver's bound %s, which is above a verified solution", bound)
            return
        self.bound = max(self.bound, bound)
        if self.proves:
            self.run.raise_bound(bound)

    def _incumbent(self) -> tuple[Terms | None, float]:
        best = self.run.best
        if best is None:
            return None, inf
        start = self.model.encode(best.solution, best.skipped)
        if start and any(value > self.model.program.columns[index].upper for index, value in start.items()):
            start = None
        return start, inf if self.run.objective.vehicles_first else best.objective

    def _hear(self, progress: Progress) -> None:
        if progress.values is not None and not self.verify(progress.values):
            self._cuts |= {tuple(cut.terms): cut for cut in self.model.separate(progress.values)}
        self.raise_bound(progress.bound)

    def verify(self, values: Floats) -> bool:
        """Offers the values' solution if it is valid. Split quantities are mended first if rounding spoilt them."""
        if self._offer(values):
            return True
        polished = polish(self.model.program, values, self.budget) if self.run.instance.split_deliveries else None
        return polished is not None and self._offer(polished)

    def _offer(self, values: Floats) -> bool:
        solution = self.model.decode(values)
        valid = check_solution(self.run.instance, solution, self.run.objective).feasible
        return valid and self.run.offer(solution, self.source)
