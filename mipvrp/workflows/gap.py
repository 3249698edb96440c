"""Measures how far solutions and heuristics are from the optimum."""

import os
import time
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from math import inf
from numbers import Real
from typing import Any, Literal, Unpack

from mipvrp.instances.read import Source
from mipvrp.io.given_plans import Routes, as_plan, check_plan
from mipvrp.io.paths import File, is_file
from mipvrp.io.plans.plan import Plan
from mipvrp.model.checks import listed
from mipvrp.model.errors import InputError
from mipvrp.model.keywords import shows_keywords
from mipvrp.model.result import Result, Status
from mipvrp.model.run import Run, gap_to
from mipvrp.model.solution import Route
from mipvrp.seeding.heuristic_names import Algorithms, Heuristic, heuristics_in, name_of
from mipvrp.seeding.heuristic_runs import run_heuristic
from mipvrp.seeding.repeated_runs import Seeds, seed_list, trial
from mipvrp.solving.method_choice import MethodOptions, open_method
from mipvrp.solving.optimise import optimise

Solutions = Routes | File | Sequence[Routes | File] | Mapping[str, Routes | File]

# The share of a time limit that the heuristics divide among them; the rest is for the bound.
_HEURISTICS_SHARE = 0.5


@dataclass(frozen=True, kw_only=True)
class GapEntry:
    """One solution, or one run of a heuristic, with its recomputed objective. An invalid one has no figures."""

    name: str
    seed: int | None = None
    feasible: bool
    objective: float | None = None
    gap: float | None = None
    vehicles: int | None = None
    seconds: float | None = None
    violations: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class GapReport:
    """Gaps to the proved `optimum`, or else to a `lower bound`, which can only overstate them; `reference` says which.

    `status`, `objective`, `lower_bound` and `notes` are those of `result`, the exact method's answer. `reading` says
    how the tables were read, those of plans too.
    """

    reference: Literal["optimum", "lower bound"] | None
    status: Status
    objective: float | None
    lower_bound: float | None
    entries: tuple[GapEntry, ...]
    result: Result
    notes: tuple[str, ...] = ()
    reading: tuple[str, ...] = ()
    interrupted: bool = False

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {**vars(self), "entries": [asdict(entry) for entry in self.entries], "result": self.result.to_dict()}


@shows_keywords
def gap(
    source: Source,
    solutions: Solutions | None = None,
    *,
    algorithm: Algorithms = None,
    seeds: Seeds = None,
    improve: bool = False,
    **options: Unpack[MethodOptions],
) -> GapReport:
    """Prices solutions, runs heuristics once for each seed, and then solves the instance from the best of them.

    `solutions` is one solution, a list of them, or a mapping from names to them. `algorithm` takes names and your own
    functions, and `seeds` a count or a list. The other options are `solve`'s.
    """
    algorithms = heuristics_in(algorithm)
    with open_method(source, **options) as (run, method):
        named = [(name, as_plan(given, run.instance, options.get("encoding"))) for name, given in _named(solutions)]
        trials = [(each, seed) for each in algorithms for seed in seed_list(seeds, run.limits.seed)]
        if not named and not trials:
            raise InputError("there is nothing to measure: give a solution or an algorithm")
        entries = [_entry(run, name, plan) for name, plan in named]
        entries += _trial_entries(run, trials, improve)
        result = optimise(run, method)
    return GapReport(
        reference=None if result.lower_bound is None else "optimum" if result.status == "optimal" else "lower bound",
        status=result.status,
        objective=result.objective,
        lower_bound=result.lower_bound,
        entries=tuple(replace(entry, gap=_gap(entry, run, result)) for entry in entries),
        result=result,
        notes=result.notes,
        reading=(*result.reading, *(line for _, plan in named for line in plan.reading)),
        interrupted=result.interrupted,
    )


def _named(solutions: Solutions | None) -> list[tuple[str, Routes | File]]:
    if isinstance(solutions, Mapping):
        return list(solutions.items())
    given = [solutions] if is_file(solutions) else listed(solutions)
    if any(map(_is_route, given)):
        given = [given]
    return [(os.fspath(each) if is_file(each) else f"solution {number}", each) for number, each in enumerate(given, 1)]


def _is_route(given: object) -> bool:
    """Tells a route from a solution, which holds no bare numbers or ids."""
    if isinstance(given, str) or not isinstance(given, Collection):
        return isinstance(given, Route)
    return any(isinstance(visit, Real | str) for visit in given)


def _trial_entries(run: Run, trials: list[tuple[Heuristic, int]], improve: bool) -> Iterator[GapEntry]:
    limits = run.limits
    reserved = limits.remaining() * (1 - _HEURISTICS_SHARE) if limits.deadline < inf else 0.0
    for done, (algorithm, seed) in enumerate(trials):
        if limits.interrupt[0]:
            return
        began = time.monotonic()
        stage = trial(run, seed, (limits.remaining() - reserved) / (len(trials) - done))
        run_heuristic(stage, algorithm, improve)
        entry = _entry(run, name_of(algorithm), Plan(stage.best.solution) if stage.best else None)
        yield replace(entry, seed=seed, seconds=round(time.monotonic() - began, 3))


def _entry(run: Run, name: str, plan: Plan | None) -> GapEntry:
    if plan is None:
        return GapEntry(name=name, feasible=False, violations=("found no valid solution",))
    verdict = check_plan(run.instance, plan, run.objective, run.rules)
    run.notes += verdict.notes
    if not verdict.feasible:
        return GapEntry(name=name, feasible=False, violations=verdict.violations)
    run.offer(plan.solution, name)
    return GapEntry(name=name, feasible=True, objective=verdict.objective, vehicles=len(plan.solution.routes))


def _gap(entry: GapEntry, run: Run, result: Result) -> float | None:
    """With vehicles first, the bound says nothing about the cost of a solution with more vehicles."""
    if entry.objective is None or result.lower_bound is None:
        return None
    if run.objective.vehicles_first and entry.vehicles != result.vehicles:
        return None
    return gap_to(result.lower_bound, entry.objective)
