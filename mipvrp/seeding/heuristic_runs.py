"""One heuristic from start to end, on a run that is open."""

from collections.abc import Mapping
from itertools import islice
from math import inf

from mipvrp.basics.errors import InputError
from mipvrp.basics.stopping import CutShort, heed_limits
from mipvrp.heuristics.catalogue import GENETIC
from mipvrp.heuristics.genetic.improved import founding_steps
from mipvrp.heuristics.genetic.settings import normalised
from mipvrp.heuristics.search import pyvrp_search
from mipvrp.heuristics.search.searcher import Searcher
from mipvrp.model.runs.run import Run
from mipvrp.seeding import heuristic_steps
from mipvrp.seeding.heuristic_names import INSERTION, Heuristic, name_of
from mipvrp.seeding.heuristic_steps import Steps
from mipvrp.seeding.rule_repair import repair, with_repairs
from mipvrp.seeding.side_run import SideRun

# Without a time limit: the generations of an improved algorithm, the rounds of annealing, and PyVRP's iterations.
_GENERATIONS, _ROUNDS, _PYVRP_ITERATIONS = 15, 4, 5000


def violations_in(run: Run, algorithm: Heuristic, improve: bool, changes: Mapping[str, object]) -> tuple[str, ...]:
    """As `search`. Returns what was wrong with the last invalid answer of a user's function."""
    searcher = search(run, algorithm, improve, changes)
    return searcher.violations if searcher else ()


def searcher_for(run: Run, remember: bool = False) -> Searcher | None:
    """None, with a note, if the limits ended its set-up."""
    try:
        with run.limits.setting_up():
            heed_limits()
            return Searcher(run, remember)
    except CutShort:
        run.notes.append("The heuristics could not be set up in time.")
        return None


def take(run: Run, steps: Steps, most: int | None) -> None:
    """Takes `most` steps, or all if that is None, unless the run finishes first."""
    for _ in islice(steps, most):
        if run.finished:
            return


def search(
    run: Run, algorithm: Heuristic, improve: bool, changes: Mapping[str, object], remember: bool = False
) -> Searcher | None:
    """Runs a heuristic with `changes` to its settings, and offers the run what it finds. See `searcher_for`."""
    run.method = name_of(algorithm)
    name = None if callable(algorithm) else algorithm
    if changes and name not in GENETIC:
        raise InputError(f"{name or 'a function'} has no settings, got {', '.join(changes)}")
    run.announce("heuristics")
    with run.timing("heuristics"):
        searcher = searcher_for(SideRun(run), remember)
        if searcher is None:
            return None
        timed = run.limits.deadline < inf
        if callable(algorithm):
            take(run, heuristic_steps.users_function(searcher, algorithm), None)
        elif name == INSERTION or not run.instance.customers:
            take(run, heuristic_steps.construction(searcher), None)
        elif name in GENETIC:
            _evolve(searcher, name, improve, changes, timed)
        else:
            pyvrp_search.check_supported(run.instance, run.objective)
            pyvrp_search.search(searcher, inf if timed and not improve else _PYVRP_ITERATIONS, [])
        if improve and run.instance.customers and name not in GENETIC:
            take(run, with_repairs(searcher, heuristic_steps.annealing(searcher)), None if timed else _ROUNDS)
            heuristic_steps.recombine(searcher)
        repair(searcher)
    return searcher


def _evolve(searcher: Searcher, name: str, improve: bool, changes: Mapping[str, object], timed: bool) -> None:
    algorithm = GENETIC[name]
    if not improve:
        for _ in heuristic_steps.as_published(searcher, algorithm, algorithm.defaults.changed(changes, name)):
            pass
        return
    settings = heuristic_steps.improved_settings(algorithm, changes)
    counted = "generations" in map(normalised, changes)
    generations = settings.generations if counted else _GENERATIONS
    most = None if timed and not counted else founding_steps(settings) + generations
    take(searcher.run, with_repairs(searcher, heuristic_steps.improved(searcher, algorithm, settings)), most)
    if settings.recombination:
        heuristic_steps.recombine(searcher)
