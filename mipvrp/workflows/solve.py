"""Finds the best routes and proves them optimal."""

import logging
from contextlib import nullcontext
from dataclasses import replace
from typing import Unpack

from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.basics.keywords import shows_keywords
from mipvrp.basics.stopping import CutShort
from mipvrp.instances.read import Source
from mipvrp.io.files.paths import File, check_not_input, check_writable, checked_path
from mipvrp.io.plans.given_plans import Routes, as_plan, check_plan
from mipvrp.model.runs.result import Result
from mipvrp.model.runs.run import Run
from mipvrp.runtime.options import checked_number
from mipvrp.runtime.run_setup import UnreadError
from mipvrp.runtime.termination import tidy_termination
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
    recheck: bool = False,
    checkpoint: File | None = None,
    scheduler: str | None = None,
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
        Where to write what the proof or the bound rests on, for `check`. What it cannot cover is refused by name.
    recheck : bool, optional
        Whether to check that certificate afterwards, within a `time_limit` of its own. The result's `checked` tells.
    checkpoint : path, optional
        A file in which the search is saved as it goes, and when it stops. If the file is there, the search goes on from
        it. It must be that of the same instance, objective and rules; everything else may differ.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then search the tree below its root.

    Returns
    -------
    Result
        The status, the verified routes, their objective and the bound. An instance without a solution is no error: its
        status is "infeasible", and the notes say why.

    Raises
    ------
    InputError
        If the data, an option or the checkpoint is bad, or the scheduler cannot be reached. The message names the
        place and the cause.
    UnsupportedError
        If the method cannot honour a feature of the instance. A checkpoint and a scheduler need the method "bcp", and
        neither goes with a certificate.
    """
    gap = checked_gap(gap)
    for output in (certificate, checkpoint):
        if output is not None:
            check_not_input(checked_path(output), options, source, initial)
            check_writable(output)
    if recheck and certificate is None:
        raise InputError("recheck needs a certificate to check; name its file with --certificate")
    long_options = [name for name, given in (("checkpoint", checkpoint), ("scheduler", scheduler)) if given is not None]
    if long_options and certificate is not None:
        raise UnsupportedError(f"a certificate cannot honour a {long_options[0]}; it needs the whole tree in one run")
    termination = nullcontext() if checkpoint is None else tidy_termination()
    try:
        with termination, open_method(source, **options) as (run, method):
            run.limits = replace(run.limits, gap=gap)
            if initial is not None and method.pool and method.pool.own_costs:
                raise UnsupportedError("a choice by a pool's own costs cannot honour initial routes, which have none")
            if initial is not None:
                _start_from(run, initial, options.get("encoding"))
            if long_options:
                from mipvrp.solving.long_proofs.setup import optimise_long

                return optimise_long(run, method, checkpoint, scheduler)
            if certificate is not None:
                from mipvrp.solving.certified import optimise_certified

                return optimise_certified(run, method, certificate, recheck)
            return optimise(run, method)
    except UnreadError as error:
        return error.result


def checked_gap(gap: float | None) -> float:
    """The option `gap`."""
    gap = checked_number("gap", gap, default=0.0)
    if gap > 1:
        raise InputError(f"gap is a share from 0 to 1, got {gap:g}; {gap:g}% is {gap / 100:g}")
    return gap


def _start_from(run: Run, initial: Routes | File, encoding: str | None) -> None:
    try:
        with run.limits.setting_up():
            plan = as_plan(initial, run.instance, encoding)
    except CutShort:
        run.notes.append("The initial solution was not read in time.")
        return
    verdict = check_plan(run.instance, plan, run.objective, run.rules)
    run.notes += [*verdict.reading, *verdict.notes]
    if verdict.feasible:
        run.offer(plan.solution, "initial")
    else:
        run.notes.append(f"The initial solution is invalid and was dropped: {'; '.join(verdict.violations[:3])}")
        logger.warning("%s", run.notes[-1])
