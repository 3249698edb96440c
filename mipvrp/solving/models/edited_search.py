"""Solves a model that a user has edited. A solution counts only if it keeps the instance's rules and the user's."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from mipvrp.basics.arrays import Floats
from mipvrp.basics.errors import UnsupportedError
from mipvrp.formulations.parts.arc_model import ArcModel
from mipvrp.formulations.parts.each_vehicle import EachVehicle
from mipvrp.formulations.set_partitioning import SetPartitioning
from mipvrp.mip.model import Model, excluding
from mipvrp.mip.program import Row, Terms, ones
from mipvrp.mip.search.verified_search import Search
from mipvrp.mip.solvers.session import Backend, Budget
from mipvrp.model.solution import ScheduledRoute, Solution, Timetable
from mipvrp.model.verification.verifier import Verification, check_solution
from mipvrp.solving.models.horizon import clock_columns, fit_the_horizon
from mipvrp.solving.models.loosened import LoosenedProblem

# Times this close are the same but for the solvers' tolerances and the limits' leeway.
_SAME_TIME = 5e-6


class EditedSearch(Search):
    """`plain_bound` holds for the instance, whatever the edits. The run's notes say what limits the proof."""

    def __init__(
        self, model: Model, backend: Backend, budget: Budget, source: str, *, proves: bool, plain_bound: float
    ) -> None:
        self._backend, self._edits, self.plain_bound = backend, backend.edits(), plain_bound
        self._schedules = list(model.schedules.values()) if isinstance(model, ArcModel) else []
        self._timed = self._edits.mention(clock_columns(self._schedules))
        columns = model.program.columns
        self._has_inner_columns = bool(model.inner_columns())
        if self._edits.mention(model.inner_columns()):
            raise UnsupportedError(
                "the verifier places a route's breaks and its end itself, so solve cannot honour rows on them; "
                "solve `problem` yourself and `decode`"
            )
        self._whole = model.whole_columns()
        self._binaries = [index for index in self._whole if index != model.routes]
        self._waiting_costs = {index: cost for index, cost in backend.costs.items() if columns[index].unit is not None}
        if self._timed and self._waiting_costs:
            budget.run.step = 0.0  # A row can ask for any wait.
        super().__init__(model, budget, source, proves=proves)
        # For each choice of binaries tried: whether it is valid, or None if that or its best price is open.
        self._tried: dict[bytes, bool | None] = {}
        self._loosened: LoosenedProblem | None = None
        self._why_capped = ""

    def search(self, start: Terms | None) -> None:
        """Solves from the integer columns' values in `start`."""
        if self._edits.rows:
            self._mind_the_horizon()
            self.mind_the_routes()
        if self._edits.loosened and self.proves:
            self._solve_as_given(start)
        self.iterate(lambda _: self._backend.session(), start)
        if self._loosened and self._is_undercut():
            optimum = self._loosened.outcome.bound
            raise self._loosened.refusal(f"no routes that the verifier accepts reach the optimum, {optimum:.8g}")
        if (self._loosened or self.bound > self.elsewhere) and not self.run.proved:
            self.run.notes.append(self._why_capped)

    def cap(self, bound: float, note: str) -> None:
        """Takes a bound on solutions that the search does not see, and the note on them."""
        if bound < self.elsewhere:
            self.elsewhere, self._why_capped = bound, note

    def mind_the_routes(self) -> None:
        """Says which routes the model has no room for, although a user's rows might ask for them."""
        if self.proves and isinstance(self.model, SetPartitioning):
            self.run.notes.append("The model has only the cheapest order and depot for each set of customers.")
        if isinstance(self.model, EachVehicle):
            count = len(self.model.vehicles)
            self.run.notes.append(f"The model has {count} vehicles, and your rows can use no others.")

    def _mind_the_horizon(self) -> None:
        if not self._timed:
            return
        scale = self._backend.scale(min(clock_columns(self._schedules)))
        if not fit_the_horizon(self._edits, self._schedules, scale):
            horizon = min(times.horizon for times in self._schedules if times.capped)
            self.cap(
                self.plain_bound,
                f"Nothing is proved, because the model's times end at {horizon:.12g} and your rows may need later "
                "ones. Give the depot's or the customers' windows an end.",
            )

    def _solve_as_given(self, start: Terms | None) -> None:
        """The search proper cuts off what the verifier refuses, so its bounds do not hold for a loosened problem."""
        self._loosened = problem = LoosenedProblem(self._backend, self._edits, self.budget.share(0.5), start)
        self.cap(problem.bound, f"The bound is that of `problem` alone, since {problem.cause}.")
        if problem.outcome.values is not None:
            self._try(problem.outcome.values)
        self.run.raise_bound(self.elsewhere)

    def _is_undercut(self) -> bool:
        return self._loosened is not None and self._loosened.is_below(min(self.bound, self.run.upper))

    @property
    def settled(self) -> bool:
        return super().settled or self._is_undercut()

    def exclusions(self, values: Floats) -> list[Row]:
        """Cuts off a choice of binaries only once its best price is known."""
        if self._tried[self._choice(values)] is None:
            return []
        if self.model.valid_solution(values, self.budget) is None:
            return super().exclusions(values)
        # A timetable has no say in the pauses, so the verifier's price need not be the best under the user's rows.
        return [] if self._timed and self._has_inner_columns else excluding(self._binaries, values)

    def verify(self, values: Floats) -> bool:
        choice = self._choice(values)
        if choice not in self._tried:
            self._tried[choice] = self._try(values)
        return bool(self._tried[choice])

    def _choice(self, values: Floats) -> bytes:
        return (values[self._binaries] > 0.5).tobytes()

    def _try(self, values: Floats) -> bool | None:
        if self.model.valid_solution(values, self.budget) is None:
            return None if self.budget.spent() else False
        settled = True
        if self._timed or self._backend.broken_row(values):
            fixed = {index: float(round(values[index])) for index in self._whole}
            outcome = self._backend.complete(fixed, self._aims(values), self.budget)
            if outcome.values is None:
                if not outcome.complete and not self.budget.spent():
                    self._note_imprecision(self._backend.broken_row(values) or "your rows")
                return False if outcome.complete else None
            values, settled = outcome.values, outcome.complete
        solution = self.model.valid_solution(values, self.budget)
        if solution is None:
            return None
        verdict = check_solution(self.run.instance, solution, self.run.objective)
        is_as_claimed = self.is_as_claimed(solution, verdict, values)
        if not is_as_claimed:
            return is_as_claimed
        if self._timed:
            solution = self._with_times(solution, verdict.routes, values)
        before = self.run.best
        if solution is None or not self.offer(solution):
            return None
        if self.run.best is not before:
            self._backend.assign(values)
        return settled or None

    def is_as_claimed(self, solution: Solution, verdict: Verification, values: Floats) -> bool | None:
        """Whether a valid solution is what the user's rows saw. None if other values on these binaries might be."""
        return self.model.agrees(values, verdict)

    def _aims(self, values: Floats) -> list[Terms]:
        """The cheapest times, and then as in the verifier's own schedule: the shortest routes, and the earliest."""
        if not self._timed or not isinstance(self.model, ArcModel):
            return [{}]
        durations: Terms = {}
        moments: Terms = {}
        for graph, path in self.model.driven(values):
            times = self.model.schedules[graph]
            durations |= times.duration_terms(path)
            moments |= ones(times.start[arc.head] for arc in path[:-1])
        return [self._waiting_costs, durations, moments] if self._waiting_costs else [durations, moments]

    def _with_times(self, solution: Solution, routes: Sequence[ScheduledRoute], values: Floats) -> Solution | None:
        """The solution with a timetable for each route that the user's rows delay, if the verifier can follow it."""
        assert isinstance(self.model, ArcModel)
        wanted = [self.model.schedules[graph].timetable(path, values) for graph, path in self.model.driven(values)]
        timetables = (
            None if _follows(route, timetable) and _are_close(route.departure, timetable.departure) else timetable
            for route, timetable in zip(routes, wanted, strict=True)
        )
        solution = replace(solution, timetables=tuple(timetables))
        verdict = check_solution(self.run.instance, solution, self.run.objective)
        return solution if verdict.feasible and all(map(_follows, verdict.routes, wanted)) else None

    def _note_imprecision(self, row: str) -> None:
        note = f"The solver could not keep {row} exactly. Smaller coefficients and bounds may help."
        if note not in self.run.notes:
            self.run.notes.append(note)


def _follows(route: ScheduledRoute, timetable: Timetable) -> bool:
    return _are_close(route.starts, timetable.starts)


def _are_close(times: ArrayLike, others: ArrayLike) -> bool:
    return bool(np.allclose(times, others, rtol=1e-13, atol=_SAME_TIME))
