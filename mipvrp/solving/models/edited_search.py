"""Solves a model that a user has edited. A solution counts only if it keeps the instance's rules and the user's."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.formulations.parts.arc_model import ArcModel
from mipvrp.formulations.parts.each_vehicle import EachVehicle
from mipvrp.formulations.set_partitioning import SetPartitioning
from mipvrp.formulations.split_deliveries import SplitDeliveries
from mipvrp.mip.model import Model
from mipvrp.mip.program import Row, Terms, ones
from mipvrp.mip.search.verified_search import Search
from mipvrp.mip.solvers.session import Backend, Budget
from mipvrp.model.goods import part
from mipvrp.model.solution import ScheduledRoute, Solution, Timetable
from mipvrp.model.specs.building import spec_of
from mipvrp.model.verification.verifier import check_solution
from mipvrp.solving.models.horizon import clock_columns, fit_the_horizon
from mipvrp.solving.models.loosened import LoosenedProblem
from mipvrp.solving.models.split_search import bound_with_more_vehicles

# Times this close are the same but for the solvers' tolerances and the limits' leeway.
_SAME_TIME = 5e-6


class EditedSearch(Search):
    """`plain_bound` holds for the instance, whatever the edits. The run's notes say what limits the proof."""

    def __init__(
        self, model: Model, backend: Backend, budget: Budget, source: str, *, proves: bool, plain_bound: float
    ) -> None:
        self._backend, self._edits = backend, backend.edits()
        self._schedules = list(model.schedules.values()) if isinstance(model, ArcModel) else []
        self._timed = self._edits.mention(clock_columns(self._schedules))
        if self._timed and model.objective.duration:
            budget.run.step = 0.0  # A row can ask for any wait.
        super().__init__(model, budget, source, proves=proves)
        columns = model.program.columns
        self._whole = [index for index, column in enumerate(columns) if column.unit is None]
        self._binaries = [index for index in self._whole if index != model.routes]
        # For each choice of binaries tried: whether it is valid, or None if that or its best price is open.
        self._tried: dict[bytes, bool | None] = {}
        self._loosened: LoosenedProblem | None = None
        self._beyond, self._cap = self._beyond_the_caps(plain_bound) if self._edits.rows else (inf, "")
        if self._edits.rows and proves and isinstance(model, SetPartitioning):
            self.run.notes.append("The model has only the cheapest order and depot for each set of customers.")
        if self._edits.rows and isinstance(model, EachVehicle) and not model.instance.split_deliveries:
            self.run.notes.append(f"The model has {len(model.vehicles)} vehicles, and your rows can use no others.")

    def search(self, start: Terms | None) -> None:
        """Solves from the integer columns' values in `start`."""
        if self._edits.loosened and self.proves:
            self._solve_as_given(start)
        self.iterate(lambda _: self._backend.session(), start)
        if self._loosened and self._is_undercut():
            optimum = self._loosened.outcome.bound
            raise self._loosened.refusal(f"no routes that the verifier accepts reach the optimum, {optimum:.8g}")
        if self.bound > self._beyond and not self.run.proved:
            self.run.notes.append(self._cap)

    def _solve_as_given(self, start: Terms | None) -> None:
        """The search proper cuts off what the verifier refuses, so its bounds do not hold for a loosened problem."""
        self._loosened = problem = LoosenedProblem(self._backend, self._edits, self.budget.share(0.5), start)
        if problem.bound < self._beyond:
            self._beyond, self._cap = problem.bound, f"The bound is that of `problem` alone, since {problem.cause}."
        if problem.outcome.values is not None:
            self._try(problem.outcome.values)
        self.publish(problem.bound)

    def _is_undercut(self) -> bool:
        return self._loosened is not None and self._loosened.is_below(min(self.bound, self.run.upper))

    @property
    def settled(self) -> bool:
        return super().settled or self._is_undercut()

    def _beyond_the_caps(self, plain_bound: float) -> tuple[float, str]:
        """A bound on the solutions that the model has no room for, and a note on them."""
        if self._timed and not fit_the_horizon(self._edits, self._schedules, self._backend.scale(self._a_clock())):
            horizon = min(times.horizon for times in self._schedules if times.capped)
            return plain_bound, (
                f"Nothing is proved, because the model's times end at {horizon:.12g} and your rows may need later "
                "ones. Give the depot's or the customers' windows an end."
            )
        if isinstance(self.model, SplitDeliveries):
            return max(plain_bound, bound_with_more_vehicles(self.model, self.budget)), (
                f"Nothing is proved, because the model has {len(self.model.vehicles)} vehicles and your rows may "
                "need more. Give each vehicle type a count."
            )
        return inf, ""

    def _a_clock(self) -> int:
        return min(clock_columns(self._schedules))

    def publish(self, bound: float) -> None:
        """See `Search`."""
        super().publish(min(bound, self._beyond))

    def exclusions(self, values: Floats) -> list[Row]:
        """Cuts off a choice of binaries only once its best price is known."""
        if self._tried[self._choice(values)] is None or not self._binaries:
            return []
        if not self.run.instance.split_deliveries and self.valid_solution(values) is None:
            return super().exclusions(values)
        chosen = [index for index in self._binaries if values[index] > 0.5]
        return [Row("excluded", ones(self._binaries, -1.0) | ones(chosen), upper=len(chosen) - 1)]

    def verify(self, values: Floats) -> bool:
        """See `Search`."""
        if (choice := self._choice(values)) not in self._tried:
            self._tried[choice] = self._try(values)
        return bool(self._tried[choice])

    def _choice(self, values: Floats) -> bytes:
        return (values[self._binaries] > 0.5).tobytes()

    def _try(self, values: Floats) -> bool | None:
        if self.valid_solution(values) is None:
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
        if (solution := self.valid_solution(values)) is None or not self._keeps_quantities(solution, values):
            return None
        verdict = check_solution(self.run.instance, solution, self.run.objective)
        if not self.model.agrees(values, verdict):
            return None if self.run.instance.split_deliveries else False
        if self._timed and (solution := self._with_times(solution, verdict.routes, values)) is None:
            return None
        before = self.run.best
        if not self.offer(solution):
            return None
        if self.run.best is not before:
            self._backend.assign(values)
        return settled or None

    def _aims(self, values: Floats) -> list[Terms]:
        """The cheapest times, and then as in the verifier's own schedule: the shortest routes, and the earliest."""
        if not self._timed or not isinstance(self.model, ArcModel):
            return [{}]
        whole = set(self._whole)
        durations: Terms = {}
        moments: Terms = {}
        for graph, path in self.model.driven(values):
            times = self.model.schedules[graph]
            durations |= times.duration_terms(path)
            moments |= ones(times.start[arc.head] for arc in path[:-1])
        # Only waiting has a cost that the routes leave open.
        waiting = {column: cost for column, cost in self._backend.costs.items() if column not in whole}
        return [waiting, durations, moments] if waiting else [durations, moments]

    def _keeps_quantities(self, solution: Solution, values: Floats) -> bool:
        """Whether mending has left the quantities as the user's rows saw them."""
        instance, given = self.run.instance, self.model.decode(values).routes
        room = (
            2
            * len(given)
            * spec_of(instance).slack.of_load(sum(part(customer.delivery) for customer in instance.customers))
        )
        pairs = zip(solution.routes, given, strict=True)
        return all(np.allclose(a.quantities or (), b.quantities or (), rtol=0, atol=room) for a, b in pairs)

    def _with_times(self, solution: Solution, routes: Sequence[ScheduledRoute], values: Floats) -> Solution | None:
        """The solution with a timetable for each route that the user's rows delay, if the verifier can follow it."""
        assert isinstance(self.model, ArcModel)
        wanted = [self.model.schedules[graph].timetable(path, values) for graph, path in self.model.driven(values)]
        timetables = (None if _follows(*pair, leaving=True) else pair[1] for pair in zip(routes, wanted, strict=True))
        solution = replace(solution, timetables=tuple(timetables))
        verdict = check_solution(self.run.instance, solution, self.run.objective)
        return solution if verdict.feasible and all(map(_follows, verdict.routes, wanted)) else None

    def _note_imprecision(self, row: str) -> None:
        note = f"The solver could not keep {row} exactly. Smaller coefficients and bounds may help."
        if note not in self.run.notes:
            self.run.notes.append(note)


def _follows(route: ScheduledRoute, timetable: Timetable, leaving: bool = False) -> bool:
    """Whether a route's starts, and if asked its departure, are those of the timetable."""
    ours, theirs = ((times.departure, *times.starts)[not leaving :] for times in (route, timetable))
    return bool(np.allclose(ours, theirs, rtol=1e-13, atol=_SAME_TIME))
