"""The options that all workflows share, and their checks."""

import time
from collections.abc import Mapping, Sequence
from math import inf
from numbers import Integral, Real
from typing import Any

from mipvrp.instances.read import ReadOptions
from mipvrp.model.errors import InputError
from mipvrp.model.run import Limits
from mipvrp.runtime.cores import cores
from mipvrp.runtime.progress import Callback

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
    """`callback` gets each `Progress`, and stops the run by returning True.

    With `raise_on_interrupt`, Ctrl-C raises KeyboardInterrupt once the search has stopped, in place of an answer.
    """

    callback: Callback | None
    raise_on_interrupt: bool | None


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
