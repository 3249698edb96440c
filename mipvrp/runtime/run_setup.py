"""Opens a run: the clock, the instance, the callback and Ctrl-C."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Unpack

from mipvrp.basics.errors import InputError
from mipvrp.basics.stopping import CutShort, NoRoom, memory_check
from mipvrp.heuristics.search import memory
from mipvrp.instances.read import ReadOptions, Source, read
from mipvrp.io.files.paths import is_file
from mipvrp.io.files.text import file_stem
from mipvrp.model.instance import Depot, Instance, VehicleType
from mipvrp.model.objective import Objective
from mipvrp.model.runs.result import Result, result_of
from mipvrp.model.runs.run import Limits, Run
from mipvrp.model.side_constraints.rulebook import Rules
from mipvrp.runtime.interrupts import watching
from mipvrp.runtime.options import ProblemOptions, RuleOptions, RunOptions, check_names, limits_from, only
from mipvrp.runtime.progress import Reporter


class UnreadError(InputError):
    """The time limit ended before the problem had been read. `result` is the answer for a caller who can give one."""

    result: Result


@contextmanager
def open_run(source: Source, **options: Unpack[RunOptions]) -> Iterator[Run]:
    """A run whose clock started before the instance was read. While it is open, Ctrl-C sets `limits.interrupt`."""
    check_names(options, RunOptions)
    limits = limits_from(options)
    run = _read_within(limits, source, options)
    rules = run.rules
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
    failure = rules.error or reporter.error
    if failure:
        raise failure
    if _raises(limits, options):
        raise KeyboardInterrupt


def _read_within(limits: Limits, source: Source, options: RunOptions) -> Run:
    """Ctrl-C raises KeyboardInterrupt here, since there is no answer to lose yet."""
    what = f"the problem of {os.fspath(source)}" if is_file(source) else "the problem"
    try:
        with limits.setting_up(memory_check(limits.memory)):
            instance, objective = read_problem(source, **only(options, ProblemOptions))
            return Run(instance, objective, limits, Rules(instance, **only(options, RuleOptions)))
    except NoRoom:
        raise InputError(
            f"reading {what} needs more than the memory limit of {limits.memory / 2**20:.0f} MiB; "
            "use a larger --memory-limit"
        ) from None
    except CutShort:
        error = UnreadError(f"the time limit ended while {what} was being read; allow more time")
    name = source.name if isinstance(source, Instance) else file_stem(os.fspath(source))
    nothing = Instance((Depot("depot", 0, 0),), (), (VehicleType("vehicle", 1),), name)
    unread = Run(nothing, Objective.named(options.get("objective"), options.get("weights")), limits)
    unread.notes.append("Stopped at the time limit, before the problem had been read.")
    error.result = replace(result_of(unread, "", exact=False), rounding="")
    raise error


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
