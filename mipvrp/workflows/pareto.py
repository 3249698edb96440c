"""The exact front of vehicles against cost."""

from dataclasses import dataclass, replace
from math import inf
from typing import Any, Unpack

from mipvrp.basics.errors import InputError
from mipvrp.basics.keywords import shows_keywords
from mipvrp.instances.read import Source
from mipvrp.model.objective import Objective
from mipvrp.model.reading import Unread
from mipvrp.model.runs.result import Result, Status, result_of
from mipvrp.model.runs.run import Run
from mipvrp.runtime.run_setup import why_stopped
from mipvrp.solving.method import Method, raise_cheap_bound
from mipvrp.solving.method_choice import MethodOptions, open_method
from mipvrp.solving.optimise import explain
from mipvrp.solving.vehicles_first import whole_vehicles


@dataclass(frozen=True, kw_only=True)
class Front:
    """The trade-off between vehicles and cost, as `pareto` returns it.

    Attributes
    ----------
    status : {"optimal", "feasible", "infeasible", "unknown"}
        For a complete front, "optimal", or "infeasible" if it has no point. Otherwise "feasible" or "unknown".
    complete : bool
        Whether every point is proved and no point is missing.
    front : tuple of Result
        The points, from the fewest vehicles to the least cost. A point's bound holds for at most its vehicles.
    seconds : float
        The time on the clock that the call took.
    notes : tuple of str
        Remarks for the reader.
    reading : tuple of str
        Which sheets, columns and units of your tables were read.
    unread : tuple of dict
        What could change the answer and was not understood, as in a `Result`.
    interrupted : bool
        Whether Ctrl-C came during the run.
    """

    status: Status
    complete: bool
    front: tuple[Result, ...]
    seconds: float
    notes: tuple[str, ...]
    reading: tuple[str, ...] = ()
    unread: Unread = ()
    interrupted: bool = False

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {**vars(self), "front": [point.to_dict() for point in self.front]}


@shows_keywords
def pareto(source: Source, **options: Unpack[MethodOptions]) -> Front:
    """Finds every number of vehicles that lowers the cost, with the cheapest routes for it.

    `objective` may put time, duration or a weighted sum in the place of cost. The search starts at the cheapest
    solution, so a time-out leaves out the points with the fewest vehicles.

    Parameters
    ----------
    source : Instance or path
        The instance, or a file in any format that `read` knows.

    Returns
    -------
    Front
        A `Result` for each such number of vehicles.

    Raises
    ------
    InputError
        If the data or an option is bad, or the objective is "vehicles".
    UnsupportedError
        If the method cannot honour a feature of the instance.
    """
    with open_method(source, **options) as (run, method):
        if run.objective.name == "vehicles":
            raise InputError("pareto sets vehicles against another objective; choose cost, time, duration or weighted")
        if run.objective.vehicles_first:
            run.objective = Objective()
        points, complete = _descend(run, method)
        if not complete:
            run.notes.append(_what_is_missing(run, points))
        elif not points:
            explain(run, method)
        status: Status = ("optimal" if points else "infeasible") if complete else ("feasible" if points else "unknown")
        return Front(
            status=status,
            complete=complete,
            front=tuple(points),
            seconds=round(run.limits.elapsed(), 3),
            notes=(*run.instance.reading.notes, *run.notes),
            reading=run.instance.reading.lines,
            unread=run.instance.reading.unread,
            interrupted=bool(run.limits.ctrl_c[0]),
        )


def _descend(run: Run, method: Method) -> tuple[list[Result], bool]:
    """Minimises cost, then again with one vehicle fewer than that took, until there is no solution."""
    counting = run.stage(run.instance, Objective.named("vehicles"))
    raise_cheap_bound(counting)
    if counting.bound == inf:
        return [], True
    points: list[Result] = []
    instance, complete = run.instance, True
    while True:
        stage = run.stage(instance, run.objective, watched=True)
        method.prove(stage)
        complete &= stage.proved
        if stage.best is None:
            return points, complete
        tie = stage.upper - stage.tolerance
        cheaper = (point for point in points if point.objective is not None and point.objective < tie)
        points = [result_of(stage, method.name, method.formulation), *cheaper]
        fewer = len(stage.best.solution.routes) - 1
        if fewer < whole_vehicles(counting.bound):
            return points, complete
        if run.limits.remaining() == 0:
            return points, False
        instance = replace(instance, max_routes=fewer)


def _what_is_missing(run: Run, points: list[Result]) -> str:
    reason = why_stopped(run)
    opening = f"Stopped {reason}: the front is incomplete." if reason else "The front is not proved to be complete."
    if not points:
        return opening
    note = f"{opening} Points may be missing, such as one with fewer than {points[0].vehicles} vehicles."
    all_proved = all(point.status == "optimal" for point in points)
    return note if all_proved else f"{note} A point that is not optimal may be improved."
