"""Independent runs of heuristics over seeds, which `gap`, `pool build` and `bench` share."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from numbers import Integral

from mipvrp.basics.errors import InputError
from mipvrp.model.runs.run import Run
from mipvrp.runtime.options import checked_seed

Seeds = int | Sequence[int] | None


def seed_list(seeds: Seeds, first: int) -> list[int]:
    """The given seeds, or that many from `first` on."""
    if seeds is None or isinstance(seeds, int | Integral):
        chosen = list(range(first, first + (1 if seeds is None else int(seeds))))
    else:
        chosen = list(seeds) if isinstance(seeds, Iterable) else []
    if not chosen:
        raise InputError(f"seeds must be a count of 1 or more, or a list of seeds; got {seeds!r}")
    return list(dict.fromkeys(map(checked_seed, chosen)))


def trial(run: Run, seed: int, seconds: float) -> Run:
    """A fresh run on the same problem, which knows nothing of the others' solutions."""
    limits = replace(run.limits, deadline=time.monotonic() + seconds, seed=seed)
    return run.stage(run.instance, run.objective, limits, watched=True)
