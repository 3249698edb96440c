"""Finds good routes quickly, without a proof."""

from collections.abc import Mapping
from typing import Unpack

from mipvrp.instances.read import Source
from mipvrp.model.checks import shown
from mipvrp.model.errors import InputError
from mipvrp.model.keywords import shows_keywords
from mipvrp.model.result import Result, result_of
from mipvrp.runtime.options import RunOptions
from mipvrp.runtime.run_setup import open_run
from mipvrp.seeding.heuristic_names import Heuristic, checked_heuristic
from mipvrp.seeding.heuristic_runs import search


@shows_keywords
def heuristic(
    source: Source,
    algorithm: Heuristic,
    *,
    improve: bool = False,
    settings: Mapping[str, object] | None = None,
    **options: Unpack[RunOptions],
) -> Result:
    """Runs an algorithm by name, or your own function, on an instance or a file. The status is never `optimal`.

    `improve` adds local search and recombination, and then uses all of a time limit. `settings` change an algorithm's
    parameters. Your function gets the instance, and returns a solution in any form that `verify` takes, or yields
    several. Raises InputError for bad data or options, and UnsupportedError if the algorithm cannot honour a feature.
    """
    algorithm = checked_heuristic(algorithm)
    if not isinstance(settings, Mapping | None):
        raise InputError(f"settings must map names to values, got {shown(settings)}")
    with open_run(source, **options) as run:
        search(run, algorithm, improve, settings or {})
        if run.best is None:
            hint = "`solve` finds one or proves that there is none" if improve else "--improve searches harder"
            run.notes.append(f"{run.method} found no feasible solution; {hint}.")
        return result_of(run, run.method, exact=False)
