"""Finds the best routes and proves them optimal."""

import logging
import re
from dataclasses import replace
from typing import Unpack

from mipvrp.model.errors import InputError
from mipvrp.model.result import Result
from mipvrp.model.run import Run
from mipvrp.model.verifier import check_solution
from mipvrp.workflows.method import Method, WarmStart, choose_method
from mipvrp.workflows.runs import File, RunOptions, Source, checked_number, open_run, why_stopped
from mipvrp.workflows.stages import vehicles_then_cost
from mipvrp.workflows.verify import Routes, as_solution

logger = logging.getLogger(__name__)


def solve(
    source: Source,
    *,
    method: str = "auto",
    formulation: str | None = None,
    solver: str | None = None,
    warm_start: WarmStart = None,
    initial: Routes | File | None = None,
    pool: File | None = None,
    gap: float | None = None,
    **options: Unpack[RunOptions],
) -> Result:
    """Solves an instance or a file. After a time-out or Ctrl-C, the result has the best routes and a valid bound.

    `initial` is a solution to start from, and `gap` the share of the objective within which to stop. Raises
    InputError for bad data or options, and UnsupportedError if the method cannot honour a feature.
    """
    gap = checked_number("gap", gap, default=0.0)
    if gap > 1:
        raise InputError(f"gap is a share from 0 to 1, got {gap:g}; {gap:g}% is {gap / 100:g}")
    with open_run(source, **options) as run:
        run.limits = replace(run.limits, gap=gap)
        chosen = choose_method(run, method, formulation, solver, warm_start)
        if initial is not None:
            _start_from(run, initial)
        optimise(run, chosen)
        return conclude(run, chosen)


def optimise(run: Run, method: Method) -> None:
    """Runs a method under any objective."""
    run.seconds["start-up"] = run.limits.elapsed() - run.seconds.get("heuristics", 0.0)
    if run.objective.vehicles_first:
        vehicles_then_cost(run, method)
    else:
        method.prove(run)


def conclude(run: Run, method: Method) -> Result:
    """The result, with notes on what a reader could mistake."""
    if not run.proved and (reason := why_stopped(run)):
        run.notes.append(f"Stopped {reason}, before a proof.")
    suggested = re.search(r"-k(\d+)\b", run.instance.name)
    if run.best and suggested and (used := len(run.best.solution.routes)) > int(suggested[1]):
        run.notes.append(
            f"The answer uses {used} vehicles. The {suggested[0]} in the name is no fleet limit; "
            f"--vehicles {suggested[1]} sets one."
        )
    return Result.of(run, method.name, method.formulation)


def _start_from(run: Run, initial: Routes | File) -> None:
    solution = as_solution(initial, run.instance)
    verdict = check_solution(run.instance, solution, run.objective)
    if verdict.feasible:
        run.offer(solution, "initial")
    else:
        run.notes.append(f"The initial solution is invalid and was dropped: {'; '.join(verdict.violations[:3])}")
        logger.warning("%s", run.notes[-1])
