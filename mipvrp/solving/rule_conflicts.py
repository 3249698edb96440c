"""Which of a user's rules leave no solution."""

import time
from dataclasses import replace
from math import inf

from mipvrp.basics.errors import InputError
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Run
from mipvrp.solving.feasibility_repairs import prove_variant, seconds_for_a_variant
from mipvrp.solving.infeasibility import first_few


def conflicting_rules(run: Run, *, cold: bool) -> str | None:
    """A sentence on the rules of an infeasible run; None if the instance has no solution even without them.

    Rules are left out, first many at a time, for as long as the others are proved to leave no solution.
    """
    # Any solution will do, so any gap is small enough.
    limits = replace(run.limits, deadline=time.monotonic() + seconds_for_a_variant(run), gap=1.0)

    def attempt(names: list[str]) -> Run:
        stage = Run(run.instance, Objective(), limits, run.rules.among(names))
        try:
            prove_variant(stage, cold)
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
