"""Opens a run: the clock, the instance, the callback and Ctrl-C."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Unpack

from mipvrp.basics.errors import InputError
from mipvrp.heuristics.search import memory
from mipvrp.instances.read import ReadOptions, Source, read
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Limits, Run
from mipvrp.model.side_constraints.rulebook import Rules
from mipvrp.runtime.interrupts import watching
from mipvrp.runtime.options import ProblemOptions, RuleOptions, RunOptions, check_names, limits_from, only
from mipvrp.runtime.progress import Reporter


@contextmanager
def open_run(source: Source, **options: Unpack[RunOptions]) -> Iterator[Run]:
    """A run whose clock started before the instance was read. While it is open, Ctrl-C sets `limits.interrupt`."""
    check_names(options, RunOptions)
    limits = limits_from(options)
    run = Run(*read_problem(source, **only(options, ProblemOptions)), limits)
    run.rules = rules = Rules(run.instance, **only(options, RuleOptions))
    rules.stop = lambda: limits.interrupt.fill(1)
    memory.require(run)
    run.seconds["start-up"] = limits.elapsed()
    reporter = Reporter(options.get("callback"))
    run.listeners.append(reporter)

    def stop() -> None:
        limits.ctrl_c[0] = limits.interrupt[0] = 1

    with watching(stop, tick=reporter.repeat):
        try:
            run.announce()
            yield run
        except BaseException as error:
            limits.interrupt[0] = 1
            # A search that was cut short may refuse to go on, but the cause is what the caller must hear.
            if not isinstance(error, InputError) or not (rules.error or reporter.error or _raises(limits, options)):
                raise
    if failure := rules.error or reporter.error:
        raise failure
    if _raises(limits, options):
        raise KeyboardInterrupt


def _raises(limits: Limits, options: RunOptions) -> bool:
    return bool(options.get("raise_on_interrupt") and limits.ctrl_c[0])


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
