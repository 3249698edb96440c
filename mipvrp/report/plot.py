"""Draws a user's solution."""

import json
import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from mipvrp.basics.keywords import shows_keywords
from mipvrp.instances.read import Source
from mipvrp.io.files.paths import File, check_not_input, checked_paths, is_file
from mipvrp.io.plans.given_plans import Routes, as_plan, check_plan, with_reading
from mipvrp.io.plans.late_plans import is_only_late, lateness
from mipvrp.model.runs.result import Result, result_of
from mipvrp.model.runs.run import Run, stated_tolerance
from mipvrp.model.verification.verifier import Verification
from mipvrp.report.writing import check_output, write_all
from mipvrp.runtime.options import ProblemOptions
from mipvrp.runtime.run_setup import read_problem

logger = logging.getLogger(__name__)


@shows_keywords
def plot(
    source: Source,
    solution: Routes | File,
    output: File | Sequence[File],
    *,
    view: str | Sequence[str] | None = None,
    **options: Unpack[ProblemOptions],
) -> Verification:
    """Verifies a solution, and writes it as a picture or a table.

    The figures are recomputed. Only the record of progress is taken from a result or its JSON file.

    Parameters
    ----------
    source : Instance or path
        The instance, or a file in any format that `read` knows.
    solution : path, Result or sequence of routes
        A file holds JSON, a `.sol`, a tour or a plan as a table. A route is a `Route`, a list of customer numbers
        counted from 1, or a list of ids as text.
    output : path or sequence of paths
        The files to write, in any format that `write` knows.
    view : str or sequence of str, optional
        A picture's panels, in a list or between commas, from "routes", "timeline", "load", "charge" and "progress".
        By default, all that there is data for.

    Returns
    -------
    Verification
        The verdict. If the solution has any other fault than being late, nothing was written.

    Raises
    ------
    InputError
        If the data or an option is bad, or an output cannot be written or is one of the inputs.
    UnsupportedError
        If a format cannot hold the instance's routes.
    """
    run = Run(*read_problem(source, **options))
    paths = checked_paths(output)
    for path in paths:
        check_output(path, run.instance)
        check_not_input(path, options, source, solution)
    plan = as_plan(solution, run.instance, options.get("encoding"))
    verdict = with_reading(run.instance, check_plan(run.instance, plan, run.objective, run.rules))
    if is_only_late(run.instance, plan, verdict):
        write_all(run.instance, _late_result(run, verdict), paths, view)
        return verdict
    if not verdict.feasible:
        logger.warning("nothing was written, since the solution is invalid")
        return verdict
    run.offer(plan.solution, "given")
    history = _history(solution, run.upper)
    result = replace(
        result_of(run, "given", exact=False),
        statistics={"history": history},
        notes=verdict.notes,
        reading=verdict.reading,
    )
    write_all(run.instance, result, paths, view)
    return verdict


def _late_result(run: Run, verdict: Verification) -> Result:
    """Routes to show, with how late each stop is. They are no solution, so the status is "unknown"."""
    routes = []
    for route in verdict.routes:
        priced = route.lateness or [0.0] * len(route.visits)
        routes.append(replace(route, lateness=tuple(map(max, priced, lateness(run.instance, route)))))
    return replace(
        result_of(run, "given", exact=False),
        objective=verdict.objective,
        vehicles=len(routes),
        routes=tuple(routes),
        skipped=verdict.skipped,
        costs=verdict.costs,
        notes=(*verdict.violations, *verdict.notes),
        reading=verdict.reading,
    )


def _history(solution: Routes | File, objective: float) -> list[list[float | None]]:
    """The recorded progress, if there is one and it ends at this objective."""
    try:
        if is_file(solution):
            statistics = json.loads(Path(solution).read_bytes())["statistics"]
        else:
            statistics = solution.statistics if isinstance(solution, Result) else {}
        history = [
            [float(seconds), upper and float(upper), bound and float(bound)]
            for seconds, upper, bound in statistics["history"]
        ]
        return history if abs(history[-1][1] - objective) <= stated_tolerance(objective) else []
    except (ValueError, LookupError, TypeError):
        return []
