"""Finds good routes quickly, without a proof."""

from collections.abc import Mapping
from typing import Unpack

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.basics.keywords import shows_keywords
from mipvrp.instances.read import Source
from mipvrp.model.runs.result import Result, result_of
from mipvrp.runtime.options import RunOptions
from mipvrp.runtime.run_setup import UnreadError, open_run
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
    """Finds good routes with one heuristic, without a proof.

    Parameters
    ----------
    source : Instance or path
        The instance, or a file in any format that `read` knows.
    algorithm : str or callable
        "pareto-ga", "aco-hybrid", "ship-hga", "hega", "sweep-ga", "roulette-ga", "insertion", "pyvrp", or a function of
        your own. That gets the `Instance`, and `seed` and `time_limit` if it names them. It returns a solution in any
        form that `verify` takes, or yields several.
    improve : bool, optional
        Whether to add local search and recombination. The run then uses all of a time limit.
    settings : mapping of str to object, optional
        Changes to the algorithm's parameters, as in `{"population": 50}`.

    Returns
    -------
    Result
        The best verified routes, without a bound. The status is "feasible", or "unknown" if none were found.

    Raises
    ------
    InputError
        If the data or an option is bad. The message names the place and the cause.
    UnsupportedError
        If the algorithm cannot honour a feature of the instance.
    """
    algorithm = checked_heuristic(algorithm)
    if not isinstance(settings, Mapping | None):
        raise InputError(f"settings must map names to values, got {shown(settings)}")
    try:
        with open_run(source, **options) as run:
            searched = search(run, algorithm, improve, settings or {})
            if searched and run.best is None:
                hint = "`solve` finds one or proves that there is none" if improve else "--improve searches harder"
                run.notes.append(f"{run.method} found no feasible solution; {hint}.")
            return result_of(run, run.method, exact=False)
    except UnreadError as error:
        return error.result
