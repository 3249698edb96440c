"""Independent runs of heuristics over seeds, which `gap`, `pool build` and `bench` share."""

import time
from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral

from mipvrp.model.errors import InputError
from mipvrp.model.run import Run
from mipvrp.workflows.heuristic import run_heuristic
from mipvrp.workflows.proposers import Heuristic, known
from mipvrp.workflows.runs import checked_seed

Algorithms = Heuristic | Sequence[Heuristic] | None
Seeds = int | Sequence[int] | None


def names(given: str | Sequence[str] | None) -> list[str]:
    """Names between commas or in a sequence, without repeats."""
    parts = given.split(",") if isinstance(given, str) else given or ()
    return list(dict.fromkeys(str(part).strip().lower() for part in parts))


def heuristics_in(given: Algorithms) -> list[Heuristic]:
    """Names and functions as a list. An unknown name raises InputError, before any time is spent on the others."""
    entries = names(given) if isinstance(given, str) else [given] if callable(given) else given or ()
    return list(dict.fromkeys(entry if callable(entry) else known(entry) for entry in entries))


def name_of(algorithm: Heuristic) -> str:
    """What to call a heuristic in a table."""
    return algorithm if isinstance(algorithm, str) else getattr(algorithm, "__name__", type(algorithm).__name__)


def seed_list(seeds: Seeds, first: int) -> list[int]:
    """The given seeds, or that many from `first` on."""
    seeds = 1 if seeds is None else seeds
    chosen = range(first, first + int(seeds)) if isinstance(seeds, int | Integral) else dict.fromkeys(seeds)
    if not chosen:
        raise InputError(f"seeds must be a count of 1 or more, or a list of seeds; got {seeds!r}")
    return [checked_seed(seed) for seed in chosen]


def trial(run: Run, seed: int, seconds: float) -> Run:
    """A fresh run on the same problem, which knows nothing of the others' solutions."""
    limits = replace(run.limits, deadline=time.monotonic() + seconds, seed=seed)
    return run.stage(run.instance, run.objective, limits, watched=True)


def run_algorithm(run: Run, algorithm: Heuristic, improve: bool) -> None:
    """One heuristic, to its own end or the run's."""
    run.method = name_of(algorithm)
    run_heuristic(run, algorithm, improve)
