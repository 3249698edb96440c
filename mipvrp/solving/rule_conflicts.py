"""Which of a user's rules leave no solution."""

import time
from dataclasses import replace
from math import inf

from mipvrp.basics.errors import InputError
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Run
from mipvrp.solving.infeasibility import first_few
from mipvrp.solving.method import Method
from mipvrp.solving.method_choice import settle

# The search may take as long as the proof of infeasibility did, or this many seconds if that is longer.
_SECONDS = 5.0


def conflicting_rules(run: Run, *, cold: bool) -> str | None:
    """A sentence on the rules of an infeasible run; None if the instance has no solution even without them.

    Rules are left out, first many at a time, for as long as the others are proved to leave no solution.
    """
    seconds = min(max(_SECONDS, run.limits.elapsed()), run.limits.remaining() / 2)
    # Any solution will do, so any gap is small enough.
    limits = replace(run.limits, deadline=time.monotonic() + seconds, gap=1.0)

    def attempt(names: list[str]) -> Run:
        stage = Run(run.instance, Objective(), limits, run.rules.among(names))
        try:
            settle(Method("auto", warm_start=[] if cold else None), stage).prove(stage)
        except InputError:
            if run.rules.error:
                raise
        return stage

    plain = attempt([])
    if plain.bound == inf:
        return None
    if plain.best is None:
        return "No solution keeps your rules. Whether there is one without them was not found out in time."
    names, size = run.rules.names, len(run.rules.names)
    while size > 1 and limits.remaining():
        size = (size + 1) // 2
        for batch in [set(names[first : first + size]) for first in range(0, len(names), size)]:
            rest = [name for name in names if name not in batch] if limits.remaining() else []
            if rest and attempt(rest).bound == inf:
                names = rest
    kept = f"all of {first_few(names)}" if len(names) > 1 else names[0]
    return f"The instance has solutions, but none keeps {kept}."
