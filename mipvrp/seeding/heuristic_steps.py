"""Each kind of heuristic as an iterator that works one step at a time, so that its caller decides how long it runs."""

import inspect
import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import count
from math import inf
from typing import Any

from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.heuristics.catalogue import Genetic, fitting
from mipvrp.heuristics.genetic.evolution import evolve
from mipvrp.heuristics.genetic.improved import ImprovedEvolution
from mipvrp.heuristics.genetic.settings import Settings
from mipvrp.heuristics.search import memory, pyvrp_search
from mipvrp.heuristics.search.searcher import HOT, WARM, Searcher
from mipvrp.io.plans.given_plans import as_solution
from mipvrp.model.runs.run import Run
from mipvrp.model.specs.building import spec_of
from mipvrp.model.verification.verifier import check_solution
from mipvrp.seeding.heuristic_names import INSERTION, name_of

logger = logging.getLogger(__name__)

Steps = Iterator[None]

ANNEALING, RECOMBINATION = "annealing", "recombination"

# An improved algorithm starts afresh once it stalls, and then gives each individual more effort.
IMPROVED = {"population": 18, "stall": 60}
_EFFORT_GROWTH, _MOST_EFFORT = 2, 1000
# Routes are recombined every so many generations. The engine gets this much work for each annealing step since the last
# time, and at least enough for a small instance. Work is counted, so that a seed repeats.
_RECOMBINE_EVERY, _WORK_PER_STEP, _LEAST_WORK = 25, 700, 5e7
_ELITE_ROUTES = 800
# Annealing steps for a first answer, and before the default warm start loads any library, by when small instances are
# solved. Beyond `_LARGE` customers, long annealing does more than a population.
_FIRST_STEPS, _OPENING_STEPS, _LARGE = 600, 20_000, 200
# In the default warm start, PyVRP gets its turn after a shorter stall.
_STALL_IN_PORTFOLIO = 20
# PyVRP's iterations for each customer in its first run.
_PYVRP_STEPS = 5


def construction(searcher: Searcher) -> Steps:
    """Cheapest insertion and local search."""
    searcher.report(searcher.anneal([], 0), INSERTION)
    yield


def annealing(searcher: Searcher) -> Steps:
    """Ever longer annealing of the incumbent."""
    for turn in count():
        steps = min(Settings.effort * _EFFORT_GROWTH**turn, _MOST_EFFORT) * searcher.problem.size
        searcher.report(searcher.improve(searcher.incumbent(), steps), ANNEALING)
        yield


def pyvrp(searcher: Searcher) -> Steps:
    """Ever longer runs of PyVRP, each from the incumbent."""
    for turn in count(1):
        pyvrp_search.search(searcher, turn * _PYVRP_STEPS * searcher.problem.size, searcher.incumbent())
        yield


def as_published(searcher: Searcher, algorithm: Genetic, settings: Settings) -> Steps:
    """A genetic algorithm, a generation at a time."""
    spec = spec_of(searcher.run.instance)
    needs_sharing = all(route.cargo[0].deliveries.max() > route.cargo[0].capacity for route in spec.routes)
    if spec.divisible and needs_sharing and not algorithm.splits:
        raise UnsupportedError(f"{algorithm.name} cannot honour split deliveries unless it is improved")
    return (None for _ in evolve(algorithm(searcher, settings)))


def improved(searcher: Searcher, algorithm: Genetic, settings: Settings, between: Steps | None = None) -> Steps:
    """A genetic algorithm with local search and recombination, a generation at a time and without end.

    A step of `between` comes before each fresh start.
    """
    if searcher.run.best is None:
        # The first generation of a large instance may outlast the time limit.
        searcher.report(searcher.anneal([], _FIRST_STEPS, WARM), algorithm.name)
    recombines = settings.recombination and can_recombine(searcher.run)
    generations, steps_before = count(1), searcher.iterations
    while True:
        for _ in ImprovedEvolution(algorithm(searcher, settings)).steps():
            if recombines:
                searcher.keep_passed_routes()
            if recombines and next(generations) % _RECOMBINE_EVERY == 0:
                recombine(searcher, searcher.iterations - steps_before)
                steps_before = searcher.iterations
            yield
        if between:
            next(between, None)
        settings = replace(settings, effort=max(settings.effort, min(settings.effort * _EFFORT_GROWTH, _MOST_EFFORT)))


def can_recombine(run: Run) -> bool:
    """Not with split deliveries: the shares of different plans seldom add up, and a search is slow to find that out.

    Nor where the routes' values do not add up.
    """
    return not (spec_of(run.instance).divisible or run.objective.is_minimax)


def recombine(searcher: Searcher, steps: int = 0) -> None:
    """Offers the best solution that the routes of good plans make up, after local search."""
    run = searcher.run
    if run.finished or not can_recombine(run) or len(searcher.elite()) < 2:
        return
    from mipvrp.exact import recombination

    before, routes = run.best, [*searcher.elite_routes(_ELITE_ROUTES), *searcher.passed_routes()]
    recombination.recombine(run, routes, max(_LEAST_WORK, _WORK_PER_STEP * steps), RECOMBINATION)
    if run.best is not before:
        searcher.report(searcher.anneal(searcher.incumbent(), 0), RECOMBINATION)


def portfolio(searcher: Searcher) -> Steps:
    """The default warm start: a first solution within moments, annealing, then the improved algorithm that fits."""
    run = searcher.run
    given = searcher.incumbent()
    if searcher.problem.has_timekeepers and not given:
        # Even the first steps may then take seconds, and pass through no feasible plan.
        searcher.report(searcher.insert([], range(1, searcher.problem.size + 1)), "insertion")
    searcher.report(searcher.anneal(given, _FIRST_STEPS, WARM), ANNEALING)
    yield
    for steps, heat in _opening(searcher.problem.size):
        searcher.report(searcher.improve(searcher.incumbent(), steps, heat), ANNEALING)
        yield
    between = None
    with suppress(UnsupportedError):
        pyvrp_search.check_supported(run.instance, run.objective, searcher.problem.bans_arcs)
        if memory.fits(run, pyvrp_search.matrices_needed(run.instance)):
            between = pyvrp(searcher)
    algorithm = fitting(run.instance)
    yield from improved(searcher, algorithm, improved_settings(algorithm, {"stall": _STALL_IN_PORTFOLIO}), between)


def _opening(size: int) -> Iterator[tuple[int, float]]:
    """The steps and the heat of each round of annealing before the genetic algorithm."""
    yield 40 * size, HOT
    yield from [(100 * size, HOT)] * max(_OPENING_STEPS // (100 * size), 1)
    if size > _LARGE:
        yield from ((300 * size, WARM), (1000 * size, WARM))


def improved_settings(algorithm: Genetic, changes: Mapping[str, object]) -> Settings:
    """An algorithm's settings for use with improvement."""
    settings: Settings = algorithm.defaults.changed({**IMPROVED, **changes}, algorithm.name)
    return settings


def users_function(searcher: Searcher, function: Callable[..., Any]) -> Steps:
    """Calls a function with the instance, and with `seed` and `time_limit` if it names them.

    It returns one solution or None, or yields several. One that is invalid is noted and dropped.
    """
    run = searcher.run
    remaining = run.limits.remaining()
    offered = {"seed": run.limits.seed, "time_limit": None if remaining == inf else remaining}
    wanted = inspect.signature(function).parameters
    answer = function(run.instance, **{name: value for name, value in offered.items() if name in wanted})
    source = name_of(function)
    for proposal in answer if inspect.isgenerator(answer) else [answer]:
        violations = () if proposal is None else _offer(searcher, proposal, source)
        if violations:
            searcher.violations = violations
            note = f"A solution from {source} is invalid and was dropped: {'; '.join(violations[:3])}"
            logger.warning("%s", note)
            if not any(known.startswith(note.partition(":")[0]) for known in run.notes):
                run.notes.append(note)
        yield


def _offer(searcher: Searcher, proposal: Any, source: str) -> tuple[str, ...]:
    """Offers a valid proposal, or says what is wrong with it."""
    run = searcher.run
    try:
        solution = as_solution(proposal, run.instance)
    except InputError as error:
        return (str(error),)
    violations = run.rules.judged(check_solution(run.instance, solution, run.objective)).violations
    if not violations:
        run.offer(solution, source)
    return violations
