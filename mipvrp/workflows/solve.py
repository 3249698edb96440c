"""Finds the best routes and proves them optimal."""

import logging
from dataclasses import replace
from typing import Unpack

from mipvrp.instances.read import Source
from mipvrp.io.given_plans import Routes, as_plan, check_plan
from mipvrp.io.paths import File, check_not_input, check_writable, checked_path
from mipvrp.model.errors import InputError
from mipvrp.model.keywords import shows_keywords
from mipvrp.model.result import Result
from mipvrp.model.run import Run
from mipvrp.runtime.options import checked_number
from mipvrp.solving.method_choice import MethodOptions, open_method
from mipvrp.solving.optimise import optimise

logger = logging.getLogger(__name__)


@shows_keywords
def solve(
    source: Source,
    *,
    initial: Routes | File | None = None,
    gap: float | None = None,
    certificate: File | None = None,
    **options: Unpack[MethodOptions],
) -> Result:
    """Finds the best routes for an instance, and proves that none are better.

    After a time-out or Ctrl-C, the result has the best routes so far and a lower bound that is still valid.

    Parameters
    ----------
    source : Instance or path
        The instance, or a file in any format that `read` knows.
    initial : path, Result or sequence of routes, optional
        A solution to start from, in any form that `verify` takes. An invalid one is dropped, with a note.
    gap : float, optional
        Stop once (objective − bound) ÷ objective is at most this share, from 0 (the default) to 1.
    certificate : path, optional
        Where to write what the proof or the bound rests on, for `check`. It covers capacities, windows, mixed fleets,
        several depots, vehicle counts and optional customers, under the objective "cost".

    Returns
    -------
    Result
        The status, the verified routes, their objective and the bound. An instance without a solution is no error: its
        status is "infeasible", and the notes say why.

    Raises
    ------
    InputError
        If the data or an option is bad. The message names the place and the cause.
    UnsupportedError
        If the method cannot honour a feature of the instance.
    """
    gap = checked_number("gap", gap, default=0.0)
    if gap > 1:
        raise InputError(f"gap is a share from 0 to 1, got {gap:g}; {gap:g}% is {gap / 100:g}")
    if certificate is not None:
        check_not_input(checked_path(certificate), options, source, initial)
        check_writable(certificate)
    with open_method(source, **options) as (run, method):
        run.limits = replace(run.limits, gap=gap)
        if initial is not None:
            _start_from(run, initial, options.get("encoding"))
        if certificate is None:
            return optimise(run, method)
        from mipvrp.solving.certified import optimise_certified

        return optimise_certified(run, method, certificate)


def _start_from(run: Run, initial: Routes | File, encoding: str | None) -> None:
    plan = as_plan(initial, run.instance, encoding)
    verdict = check_plan(run.instance, plan, run.objective, run.rules)
    run.notes += [*verdict.reading, *verdict.notes]
    if verdict.feasible:
        run.offer(plan.solution, "initial")
    else:
        run.notes.append(f"The initial solution is invalid and was dropped: {'; '.join(verdict.violations[:3])}")
        logger.warning("%s", run.notes[-1])
