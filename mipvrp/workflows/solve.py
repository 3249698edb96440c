"""Finds the best routes and proves them optimal."""

import logging
import re
from dataclasses import replace
from math import inf
from typing import Unpack

from mipvrp.io.paths import File
from mipvrp.model.errors import InputError, memory_ran_out
from mipvrp.model.result import Result, result_of
from mipvrp.model.run import Run
from mipvrp.workflows.causes import causes
from mipvrp.workflows.choice import MethodOptions, open_method
from mipvrp.workflows.mends import mends
from mipvrp.workflows.method import Method
from mipvrp.workflows.options import checked_number
from mipvrp.workflows.read import Source
from mipvrp.workflows.runs import why_stopped
from mipvrp.workflows.stages import vehicles_then_cost
from mipvrp.workflows.verify import Routes, as_plan, check_plan

logger = logging.getLogger(__name__)


def solve(
    source: Source, *, initial: Routes | File | None = None, gap: float | None = None, **options: Unpack[MethodOptions]
) -> Result:
    """Solves an instance or a file. After a time-out or Ctrl-C, the result has the best routes and a valid bound.

    `initial` is a solution to start from, and `gap` the share of the objective within which to stop. The options are
    the command's flags, such as `method`, `time_limit`, `objective` and `vehicles`, and `callback`. Raises InputError
    for bad data or options, and UnsupportedError if the method cannot honour a feature.
    """
    gap = checked_number("gap", gap, default=0.0)
    if gap > 1:
        raise InputError(f"gap is a share from 0 to 1, got {gap:g}; {gap:g}% is {gap / 100:g}")
    with open_method(source, **options) as (run, method):
        run.limits = replace(run.limits, gap=gap)
        if initial is not None:
            _start_from(run, initial, options.get("encoding"))
        return optimise(run, method)


def optimise(run: Run, method: Method) -> Result:
    """Runs a method under any objective. The result has notes on what a reader could mistake."""
    try:
        if run.objective.vehicles_first:
            vehicles_then_cost(run, method)
        else:
            method.prove(run)
    except Exception as error:
        if run.best is None or not memory_ran_out(error):
            raise
        run.notes.append("Memory ran out, which ended the search.")
    if run.bound == inf:
        explain(run, method)
    elif not run.proved:
        _note_missing_proof(run, method)
    suggested = re.search(r"-k(\d+)\b", run.instance.name)
    if run.best and suggested and (used := len(run.best.solution.routes)) > int(suggested[1]):
        run.notes.append(
            f"The answer uses {used} vehicles. The {suggested[0]} in the name is no fleet limit; "
            f"--vehicles {suggested[1]} sets one."
        )
    return result_of(run, method.name, method.formulation)


def explain(run: Run, method: Method) -> None:
    """Notes why an infeasible instance has no solution, and what would give it one."""
    run.announce("explaining")
    sentences, unservable = causes(run.instance)
    run.notes += [*sentences, *mends(run, unservable, cold=method.cold)]


def _note_missing_proof(run: Run, method: Method) -> None:
    if reason := why_stopped(run):
        run.notes.append(f"Stopped {reason}, before a proof.")
    elif run.finished:
        run.notes.append("Stopped within the gap that was asked for, before a proof.")
    elif method.restricted:
        found = "Routes outside the pool may do better" if run.best else "The pool's routes make no solution"
        run.notes.append(f"{found}; --method bcp searches all routes.")


def _start_from(run: Run, initial: Routes | File, encoding: str | None) -> None:
    plan = as_plan(initial, run.instance, encoding)
    verdict = check_plan(run.instance, plan, run.objective)
    run.notes += [*verdict.reading, *verdict.notes]
    if verdict.feasible:
        run.offer(plan.solution, "initial")
    else:
        run.notes.append(f"The initial solution is invalid and was dropped: {'; '.join(verdict.violations[:3])}")
        logger.warning("%s", run.notes[-1])
