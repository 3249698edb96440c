"""Opens a run: the clock, the instance, the callback and Ctrl-C."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Unpack

from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective
from mipvrp.model.run import Run
from mipvrp.workflows.interrupts import watching
from mipvrp.workflows.options import ProblemOptions, RunOptions, check_names, limits_from, only
from mipvrp.workflows.progress import Reporter
from mipvrp.workflows.read import ReadOptions, Source, read


@contextmanager
def open_run(source: Source, **options: Unpack[RunOptions]) -> Iterator[Run]:
    """A run whose clock started before the instance was read. While it is open, Ctrl-C sets `limits.interrupt`."""
    check_names(options, RunOptions)
    limits = limits_from(options)
    run = Run(*read_problem(source, **only(options, ProblemOptions)), limits)
    run.seconds["start-up"] = limits.elapsed()
    reporter = Reporter(options.get("callback"))
    run.listeners.append(reporter)
    with watching(stop=lambda: limits.interrupt.fill(1), tick=reporter.repeat):
        run.announce()
        yield run
    if reporter.error:
        raise reporter.error


def read_problem(source: Source, **options: Unpack[ProblemOptions]) -> tuple[Instance, Objective]:
    """The instance and the objective that the options describe."""
    check_names(options, ProblemOptions)
    objective = Objective.named(options.get("objective"), options.get("weights"))
    return read(source, **only(options, ReadOptions)), objective


def why_stopped(run: Run) -> str | None:
    """What cut the run short, if anything did, to follow the word "stopped"."""
    if run.limits.interrupt[0]:
        return "on request"
    return "at the time limit" if run.limits.remaining() == 0 else None
