"""Draws a user's solution."""

import json
import logging
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from mipvrp.model.result import Result
from mipvrp.model.run import Run, proof_tolerance
from mipvrp.model.verifier import Verification, check_solution
from mipvrp.report.writing import check_output, write
from mipvrp.workflows.runs import File, ProblemOptions, Source, read_problem
from mipvrp.workflows.verify import Routes, as_solution

logger = logging.getLogger(__name__)


def plot(
    source: Source,
    solution: Routes | File,
    output: File | Sequence[File],
    *,
    view: str | None = None,
    **options: Unpack[ProblemOptions],
) -> Verification:
    """Verifies a solution and writes it to each `output`, as `write` does. An invalid one is not written.

    The figures are recomputed. Only the record of progress is taken from a result or its JSON file.
    """
    run = Run(*read_problem(source, **options))
    paths = [Path(path) for path in ([output] if isinstance(output, str | os.PathLike) else output)]
    for path in paths:
        check_output(path, run.instance)
    routes = as_solution(solution, run.instance)
    verdict = check_solution(run.instance, routes, run.objective)
    if not verdict.feasible:
        logger.warning("nothing was written, since the solution is invalid")
        return verdict
    run.offer(routes, "given")
    history = _history(solution, run.upper)
    result = replace(Result.of(run, "given", exact=False), statistics={"history": history})
    for path in paths:
        write(path, run.instance, result, view)
    return verdict


def _history(solution: Routes | File, objective: float) -> list[list[float | None]]:
    """The recorded progress, if there is one and it ends at this objective."""
    try:
        if isinstance(solution, str | os.PathLike):
            statistics = json.loads(Path(solution).read_bytes())["statistics"]
        else:
            statistics = solution.statistics if isinstance(solution, Result) else {}
        history = [
            [float(seconds), upper and float(upper), bound and float(bound)]
            for seconds, upper, bound in statistics["history"]
        ]
        return history if abs(history[-1][1] - objective) <= proof_tolerance(objective) else []
    except (ValueError, LookupError, TypeError):
        return []
