"""Opens a run: the clock, the instance, the options that all workflows share, and Ctrl-C."""

import os
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from math import inf
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Unpack

from mipvrp.model.errors import InputError
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective
from mipvrp.model.run import Limits, Run
from mipvrp.workflows.interrupts import watching
from mipvrp.workflows.progress import Callback, Reporter
from mipvrp.workflows.read import ReadOptions, read

File = str | os.PathLike[str]
Source = Instance | File

_DEFAULT_THREADS = 2
_LARGEST_SEED = 2**31 - 1


class ProblemOptions(ReadOptions, total=False):
    """How to read the instance, and what to minimise."""

    objective: str | None
    weights: Sequence[float] | None


class LimitOptions(ProblemOptions, total=False):
    """`time_limit` is in seconds and `memory_limit` in GiB. None is the same as leaving an option out."""

    time_limit: float | None
    seed: int | None
    threads: int | None
    memory_limit: float | None


class RunOptions(LimitOptions, total=False):
    """`callback` gets each `Progress`, and stops the run by returning True."""

    callback: Callback | None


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


def only(options: Mapping[str, object], group: type) -> dict[str, Any]:
    """The options that are keys of the typed dictionary `group`."""
    return {name: value for name, value in options.items() if name in group.__annotations__}


def check_names(options: Mapping[str, object], known: type) -> None:
    """Raises TypeError, as any function would, for a keyword that is not a key of the typed dictionary `known`."""
    if unknown := sorted(options.keys() - known.__annotations__.keys()):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")


def limits_from(options: LimitOptions) -> Limits:
    """The limits that the options ask for, with a clock that starts now."""
    began = time.monotonic()
    return Limits(
        began=began,
        deadline=began + checked_number("time limit", options.get("time_limit"), default=inf),
        threads=checked_count("threads", options.get("threads"), min(cores(), _DEFAULT_THREADS), least=1),
        seed=checked_seed(options.get("seed")),
        memory=checked_number("memory limit", options.get("memory_limit"), default=inf) * 2**30,
    )


def checked_number(name: str, value: float | None, default: float) -> float:
    """An option that is a number of 0 or more."""
    if value is None:
        return default
    if not isinstance(value, Real) or not value >= 0:
        raise InputError(f"{name} must be a number of 0 or more, got {value!r}")
    return float(value)


def checked_count(name: str, value: int | None, default: int, least: int = 0, most: float = inf) -> int:
    """An option that is a whole number within bounds."""
    if value is None:
        return default
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        span = f"of {least} or more" if most == inf else f"from {least} to {most}"
        raise InputError(f"{name} must be a whole number {span}, got {value!r}")
    return int(value)


def checked_seed(seed: int | None) -> int:
    """A seed that every solver takes."""
    return checked_count("seed", seed, default=0, most=_LARGEST_SEED)


def check_target(path: File, suffixes: Sequence[str]) -> None:
    """Raises InputError, before any work is done, for an output with another suffix or with no folder to go into."""
    target = Path(path)
    if target.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}")
    if not target.parent.is_dir():
        raise InputError(f"{path}: cannot write: there is no folder {target.parent}")


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def why_stopped(run: Run) -> str | None:
    """What cut the run short, if anything did, to follow the word "stopped"."""
    if run.limits.interrupt[0]:
        return "on request"
    return "at the time limit" if run.limits.remaining() == 0 else None
