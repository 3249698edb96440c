"""What a method returns."""

from dataclasses import asdict, dataclass, field
from math import inf, isfinite
from typing import Any, Literal

from mipvrp.model.reading import Unread
from mipvrp.model.runs.run import Run
from mipvrp.model.solution import ScheduledRoute
from mipvrp.model.verification.verifier import costs_of_solution

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
PoolStatus = Literal["finished", "stopped", "no cover"]

_TIMED_PARTS = ("start-up", "heuristics", "master", "pricing", "cuts", "enumeration", "branching")


@dataclass(frozen=True, kw_only=True)
class Result:
    """Verified routes and a valid bound. The attributes are the keys of `--json`.

    Attributes
    ----------
    status : {"optimal", "feasible", "infeasible", "unknown"}
        "optimal" if the bound meets the objective, and "feasible" if there are routes but no proof. "infeasible" if it
        is proved that there is no solution, and "unknown" if there are neither routes nor that proof.
    objective : float or None
        The routes' objective, as the verifier computed it.
    lower_bound : float or None
        No solution has a lower objective. A heuristic gives None.
    gap : float or None
        (objective − bound) ÷ objective, so 0.01 is 1%.
    vehicles : int or None
        The number of routes.
    seconds : float
        The time on the clock that the run took.
    method : str
        The exact method or the heuristic that ran.
    formulation : str or None
        The model that an exact method solved.
    incumbent_source : str or None
        What found the routes, such as a heuristic's name.
    instance : str
        The instance's name.
    objective_name : str
        What was minimised, such as "cost".
    rounding : str
        How distances from coordinates were rounded.
    routes : tuple of ScheduledRoute
        The routes, with their loads and times.
    skipped : tuple of int
        The numbers of the customers left out, counted from 1.
    costs : dict of str to float
        The parts of the cost, whatever the objective: the sums of the routes' `costs`, with the penalties for skipping
        among "penalties", and the opening costs as "depots".
    notes : tuple of str
        Remarks for the reader.
    reading : tuple of str
        Which sheets, columns and units of your tables were read.
    unread : tuple of dict
        What could change the plan and was not understood, such as `{"table": "stops", "column": "Zone"}` or
        `{"sheet": "Holidays"}`. The answer holds only for the rest.
    statistics : dict
        "seconds" by part of the search; the counters "nodes", "columns" and "root_bound"; and "history", a list of
        [seconds, objective, bound] as they changed.
    interrupted : bool
        Whether Ctrl-C came during the run.
    pool_status : {"finished", "stopped", "no cover"} or None
        How a choice among a pool's routes ended: with the best solution that they make; cut short, as by the time
        limit; or with a proof that they make no solution. None for any other method.
    checked : bool or None
        With `recheck`, whether the certificate was written and passed its check. If not, a note says why.
    """

    status: Status
    objective: float | None
    lower_bound: float | None
    gap: float | None
    vehicles: int | None
    seconds: float
    method: str
    formulation: str | None
    incumbent_source: str | None
    instance: str
    objective_name: str
    rounding: str
    routes: tuple[ScheduledRoute, ...]
    skipped: tuple[int, ...]
    costs: dict[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    reading: tuple[str, ...] = ()
    unread: Unread = ()
    statistics: dict[str, Any] = field(default_factory=dict)
    interrupted: bool = False
    pool_status: PoolStatus | None = None
    checked: bool | None = None

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return json_fields(self)


def json_fields(answer: Any) -> dict[str, Any]:
    """The fields of a dataclass with `routes`. A route has a key such as `links` only where it is needed."""
    data = asdict(answer)
    data["routes"] = [{key: value for key, value in route.items() if value is not None} for route in data["routes"]]
    return data


def result_of(run: Run, method: str, formulation: str | None = None, *, exact: bool = True) -> Result:
    """The state of a run. The status comes from its bound and incumbent alone; a heuristic passes `exact=False`."""
    best = run.best
    proved = exact and run.proved
    bound = min(run.bound, run.upper) if exact and run.bound < inf else None
    routes = tuple(r for r in best.solution.routes if isinstance(r, ScheduledRoute)) if best else ()
    status: Status = ("optimal" if proved else "feasible") if best else ("infeasible" if proved else "unknown")
    gap = None
    if best and bound is not None:
        gap = 0.0 if proved or not best.objective else (best.objective - bound) / best.objective
    return Result(
        status=status,
        objective=tidy(best.objective) if best else None,
        lower_bound=None if bound is None else tidy(bound),
        gap=gap,
        vehicles=len(routes) if best else None,
        seconds=round(run.limits.elapsed(), 3),
        method=method,
        formulation=formulation,
        incumbent_source=best.source if best else None,
        instance=run.instance.name,
        objective_name=run.objective.name,
        rounding=run.instance.rounding,
        routes=routes,
        skipped=best.skipped if best else (),
        costs=costs_of_solution(run.instance, routes) if best else {},
        notes=(*run.instance.reading.notes, *run.notes),
        reading=run.instance.reading.lines,
        unread=run.instance.reading.unread,
        statistics=_statistics(run),
        interrupted=bool(run.limits.ctrl_c[0]),
    )


def _statistics(run: Run) -> dict[str, Any]:
    seconds = dict.fromkeys(_TIMED_PARTS, 0.0) | run.seconds
    counters = {"nodes": 0, "columns": 0, "root_bound": None} | run.counters
    return {
        "seconds": {part: round(took, 3) for part, took in seconds.items()},
        **{name: _known(value) for name, value in counters.items()},
        "history": [[round(moment, 3), _known(upper), _known(bound)] for moment, upper, bound in run.history],
    }


def _known(value: float | None) -> float | None:
    """JSON has no infinity."""
    return value if value is not None and isfinite(value) else None


def tidy(value: float) -> float:
    """Drops the last binary digits, so that a sum of tenths prints as one."""
    return value if float(value).is_integer() else float(f"{value:.15g}")
