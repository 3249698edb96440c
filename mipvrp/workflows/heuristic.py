"""Finds good routes quickly, without a proof."""

from collections.abc import Mapping
from itertools import islice
from math import inf
from typing import Unpack

from mipvrp.heuristics.catalogue import GENETIC
from mipvrp.heuristics.genetic.settings import normalised
from mipvrp.heuristics.search import pyvrp_search
from mipvrp.heuristics.search.searcher import Searcher
from mipvrp.model.checks import shown
from mipvrp.model.errors import InputError
from mipvrp.model.result import Result, result_of
from mipvrp.model.run import Run
from mipvrp.model.verifier import check_route
from mipvrp.workflows import proposers
from mipvrp.workflows.algorithms import INSERTION, Heuristic, checked_heuristic, name_of
from mipvrp.workflows.options import RunOptions
from mipvrp.workflows.proposers import Steps
from mipvrp.workflows.read import Source
from mipvrp.workflows.runs import open_run
from mipvrp.workflows.side_run import SideRun

# Without a time limit: the generations of an improved algorithm, the rounds of annealing, and PyVRP's iterations.
_GENERATIONS, _ROUNDS, _PYVRP_ITERATIONS = 8, 4, 5000
_KEPT_ROUTES = 500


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
        _search(run, algorithm, improve, settings or {})
        if run.best is None:
            hint = "`solve` finds one or proves that there is none" if improve else "--improve searches harder"
            run.notes.append(f"{run.method} found no feasible solution; {hint}.")
        return result_of(run, run.method, exact=False)


def run_heuristic(
    run: Run, algorithm: Heuristic, improve: bool = False, settings: Mapping[str, object] | None = None
) -> None:
    """As `heuristic`, on an open run. The routes of its best solutions land in `run.routes`."""
    keep_routes(_search(run, algorithm, improve, settings or {}))


def take(run: Run, steps: Steps, most: int | None) -> None:
    """Takes `most` steps, or all if that is None, unless the run finishes first."""
    for _ in islice(steps, most):
        if run.finished:
            return


def keep_routes(searcher: Searcher) -> None:
    """Verifies the routes of the best plans, and adds them to the run's."""
    run = searcher.run
    checked = (check_route(run.instance, route) for route in searcher.elite_routes(_KEPT_ROUTES))
    run.routes += [route for route, faults in checked if route and not faults]


def _search(run: Run, algorithm: Heuristic, improve: bool, changes: Mapping[str, object]) -> Searcher:
    run.method = name_of(algorithm)
    name = None if callable(algorithm) else algorithm
    if changes and name not in GENETIC:
        raise InputError(f"{name or 'a function'} has no settings, got {', '.join(changes)}")
    run.announce("heuristics")
    with run.timing("heuristics"):
        searcher = Searcher(SideRun(run))
        timed = run.limits.deadline < inf
        if callable(algorithm):
            take(run, proposers.users_function(searcher, algorithm), None)
        elif name == INSERTION or not run.instance.customers:
            take(run, proposers.construction(searcher), None)
        elif name in GENETIC:
            _evolve(searcher, name, improve, changes, timed)
            return searcher
        else:
            pyvrp_search.check_supported(run.instance, run.objective)
            pyvrp_search.search(searcher, inf if timed and not improve else _PYVRP_ITERATIONS, [])
        if improve and run.instance.customers:
            take(run, proposers.annealing(searcher), None if timed else _ROUNDS)
            proposers.recombine(searcher)
    return searcher


def _evolve(searcher: Searcher, name: str, improve: bool, changes: Mapping[str, object], timed: bool) -> None:
    algorithm = GENETIC[name]
    if not improve:
        for _ in proposers.as_published(searcher, algorithm, algorithm.defaults.changed(changes, name)):
            pass
        return
    settings = proposers.improved_settings(algorithm, changes)
    counted = "generations" in map(normalised, changes)
    most = settings.generations + 1 if counted else None if timed else _GENERATIONS + 1
    take(searcher.run, proposers.improved(searcher, algorithm, settings), most)
