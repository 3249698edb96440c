"""Measures how far solutions and heuristics are from the optimum."""

import os
import time
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from math import inf
from numbers import Real
from typing import Any, Unpack

from mipvrp.basics.checks import listed
from mipvrp.basics.errors import InputError
from mipvrp.basics.keywords import shows_keywords
from mipvrp.instances.read import Source
from mipvrp.io.files.paths import File, is_file
from mipvrp.io.plans.flat_tour import are_whole_tours, is_flat_tour
from mipvrp.io.plans.given_plans import Routes, as_plan, check_plan
from mipvrp.io.plans.late_plans import is_only_late, late_stops
from mipvrp.io.plans.plan import Plan
from mipvrp.model.objective import Objective
from mipvrp.model.reading import Unread
from mipvrp.model.runs.result import Result, Status, result_of
from mipvrp.model.runs.run import Run
from mipvrp.model.solution import Route
from mipvrp.runtime.options import RunOptions, check_names, only
from mipvrp.runtime.run_setup import open_run
from mipvrp.seeding.heuristic_runs import violations_in
from mipvrp.seeding.lineup import Entrant, Lineup, Settings, lineup
from mipvrp.seeding.repeated_runs import Seeds, seed_list, trial
from mipvrp.solving.method import Method
from mipvrp.solving.method_choice import MethodOptions, open_method
from mipvrp.solving.optimise import optimise
from mipvrp.studies.references import Reference, ReferenceKind, given_reference

Solutions = Routes | File | Sequence[Routes | File] | Mapping[str, Routes | File]

# The share of a time limit that the heuristics divide among them; the rest is for the bound.
_HEURISTICS_SHARE = 0.5


@dataclass(frozen=True, kw_only=True)
class GapEntry:
    """One solution, or one run of a heuristic. An invalid one has no objective and no gaps, unless it is only late.

    Attributes
    ----------
    name : str
        The name of the solution, its file, or the heuristic.
    seed : int or None
        The seed of a heuristic's run.
    feasible : bool
        Whether the verifier accepts the solution.
    objective : float or None
        The objective, as the verifier computed it.
    gap : float or None
        (objective − reference) ÷ objective, so 0.01 is 1%. It is negative if the entry beats a given value, or saves by
        being late.
    gap_over_reference : float or None
        (objective − reference) ÷ reference, as most papers report it. None if the reference is 0.
    vehicles : int or None
        The number of routes.
    seconds : float or None
        The time on the clock that a heuristic's run took.
    violations : tuple of str
        Every rule that an invalid solution breaks.
    late_stops : tuple of str
        The ids of the stops that it serves late, if being late is its only fault.
    """

    name: str
    seed: int | None = None
    feasible: bool
    objective: float | None = None
    gap: float | None = None
    gap_over_reference: float | None = None
    vehicles: int | None = None
    seconds: float | None = None
    violations: tuple[str, ...] = ()
    late_stops: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class GapReport:
    """The gaps of solutions and heuristics on one instance. The attributes are the keys of `--json`.

    Attributes
    ----------
    reference : {"optimum", "lower bound", "given optimum", "given bound"} or None
        What the gaps are measured against. The first two are proved, and a bound can only overstate a gap. A given
        value is your claim. None if the instance is infeasible.
    reference_value : float or None
        Its value.
    contradicted : bool
        Whether a verified solution beats the given value, which is then wrong.
    entries : tuple of GapEntry
        The solutions, and then the heuristics' runs.
    result : Result
        The exact method's answer. With a given value it is the best entry, and has no bound.
    status, objective, lower_bound, notes, unread, interrupted
        Those of `result`.
    reading : tuple of str
        How the tables were read, those of plans too.
    """

    reference: ReferenceKind | None
    reference_value: float | None = None
    contradicted: bool = False
    status: Status
    objective: float | None
    lower_bound: float | None
    entries: tuple[GapEntry, ...]
    result: Result
    notes: tuple[str, ...] = ()
    reading: tuple[str, ...] = ()
    unread: Unread = ()
    interrupted: bool = False

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {**vars(self), "entries": [asdict(entry) for entry in self.entries], "result": self.result.to_dict()}


@shows_keywords
def gap(
    source: Source,
    solutions: Solutions | None = None,
    *,
    algorithm: Lineup = None,
    settings: Settings = None,
    seeds: Seeds = None,
    improve: bool = False,
    optimum: float | None = None,
    bound: float | None = None,
    **options: Unpack[MethodOptions],
) -> GapReport:
    """Verifies solutions, runs heuristics, and measures them against the optimum, for which it solves the instance.

    Parameters
    ----------
    source : Instance or path
        The instance.
    solutions : solution, list or dict, optional
        One solution in any form that `verify` takes, a list of them, or a mapping from names to them.
    algorithm : str, callable, list or dict, optional
        The heuristics to run: names of ours, your own functions, or a mapping from names of your choice to either. A
        function gets the instance, and `seed` and `time_limit` if it names them. It returns a solution, or yields some.
    settings : dict, optional
        Parameters of the heuristics. "KEY" goes to each one that has it, and "NAME.KEY" to that one alone. The
        settings of a function are its keyword parameters.
    seeds : int or list of int, optional
        Each heuristic runs with that many seeds from `seed` on, or with those listed. The runs share half of the time
        limit, or all of it if nothing is solved.
    improve : bool, optional
        Whether to add local search and recombination to each heuristic.
    optimum, bound : float, optional
        A known optimum or else a known lower bound, in the objective's units, to use in place of a solve. It is your
        claim, and never becomes the report's `lower_bound`.

    Returns
    -------
    GapReport

    Raises
    ------
    InputError
        For bad data or options, or if there is neither a solution nor an algorithm. An invalid solution is no error.
    UnsupportedError
        If a method or an algorithm cannot honour a feature, or for a given value under "vehicles-then-cost".
    """
    entrants = lineup(algorithm, settings)
    given = given_reference(optimum, bound, Objective.named(options.get("objective"), options.get("weights")))
    with _open(source, given, options) as (run, method):
        named = [(name, as_plan(each, run.instance, options.get("encoding"))) for name, each in _named(solutions, run)]
        trials = [(each, seed) for each in entrants for seed in seed_list(seeds, run.limits.seed)]
        if not named and not trials:
            raise InputError("there is nothing to measure: give a solution or an algorithm")
        entries = [_entry(run, name, plan) for name, plan in named]
        entries += _trial_entries(run, trials, improve, _HEURISTICS_SHARE if method else 1.0)
        if given:
            _note_claim(run, given)
        result = optimise(run, method) if method else result_of(run, "none", exact=False)
    reference = given or _proved_reference(result)
    return GapReport(
        reference=reference.kind if reference else None,
        reference_value=reference.value if reference else None,
        contradicted=bool(given and given.beaten_by(result.objective)),
        status=result.status,
        objective=result.objective,
        lower_bound=result.lower_bound,
        entries=tuple(_with_gaps(entry, reference, run) for entry in entries),
        result=result,
        notes=result.notes,
        reading=(*result.reading, *(line for _, plan in named for line in plan.reading)),
        unread=result.unread,
        interrupted=result.interrupted,
    )


@contextmanager
def _open(source: Source, given: Reference | None, options: MethodOptions) -> Iterator[tuple[Run, Method | None]]:
    """With a given value there is no method."""
    if given is None:
        with open_method(source, **options) as opened:
            yield opened
        return
    check_names(options, MethodOptions)
    shared = only(options, RunOptions)
    idle = [name for name, value in options.items() if name not in shared and value is not None]
    if idle:
        raise InputError(f"{idle[0]} is for the solve, which the {given.kind} replaces; leave one of them out")
    with open_run(source, **shared) as run:
        yield run, None


def _named(solutions: Solutions | None, run: Run) -> list[tuple[str, Routes | File]]:
    if isinstance(solutions, Mapping):
        return list(solutions.items())
    given: list[Any] = [solutions] if is_file(solutions) or is_flat_tour(solutions) else listed(solutions)
    if any(map(_is_route, given)) and not are_whole_tours(run.instance, given):
        given = [given]
    return [(os.fspath(each) if is_file(each) else f"solution {number}", each) for number, each in enumerate(given, 1)]


def _is_route(given: object) -> bool:
    """Tells a route from a solution, which holds no bare numbers or ids."""
    if isinstance(given, str) or not isinstance(given, Collection):
        return isinstance(given, Route)
    return any(isinstance(visit, Real | str) for visit in given)


def _trial_entries(run: Run, trials: list[tuple[Entrant, int]], improve: bool, share: float) -> Iterator[GapEntry]:
    limits = run.limits
    reserved = limits.remaining() * (1 - share) if limits.deadline < inf else 0.0
    for done, (entrant, seed) in enumerate(trials):
        if limits.interrupt[0]:
            return
        began = time.monotonic()
        stage = trial(run, seed, (limits.remaining() - reserved) / (len(trials) - done))
        violations = violations_in(stage, entrant.algorithm, improve, entrant.changes)
        if stage.best:
            entry = _entry(run, entrant.name, Plan(stage.best.solution))
            run.notes += [note for note in stage.notes if note not in run.notes]
        else:
            entry = GapEntry(name=entrant.name, feasible=False, violations=violations or ("found no valid solution",))
        yield replace(entry, seed=seed, seconds=round(time.monotonic() - began, 3))


def _entry(run: Run, name: str, plan: Plan) -> GapEntry:
    verdict = check_plan(run.instance, plan, run.objective, run.rules)
    run.notes += verdict.notes
    if is_only_late(run.instance, plan, verdict):
        return GapEntry(
            name=name,
            feasible=False,
            objective=verdict.objective,
            vehicles=len(verdict.routes),
            violations=verdict.violations,
            late_stops=late_stops(run.instance, verdict),
        )
    if not verdict.feasible:
        return GapEntry(name=name, feasible=False, violations=verdict.violations)
    run.offer(plan.solution, name)
    return GapEntry(name=name, feasible=True, objective=verdict.objective, vehicles=len(plan.solution.routes))


def _note_claim(run: Run, given: Reference) -> None:
    run.notes.append(f"The {given.kind} is your claim: mipvrp did not prove it.")
    if run.best and given.beaten_by(run.upper):
        run.notes.append(given.refutation(run.best.source, run.upper))


def _proved_reference(result: Result) -> Reference | None:
    if result.status == "optimal" and result.objective is not None:
        return Reference("optimum", result.objective)
    return None if result.lower_bound is None else Reference("lower bound", result.lower_bound)


def _with_gaps(entry: GapEntry, reference: Reference | None, run: Run) -> GapEntry:
    """With vehicles first, the bound says nothing about the cost of a solution with more vehicles."""
    if reference is None or run.best is None:
        return entry
    if run.objective.vehicles_first and entry.vehicles != len(run.best.solution.routes):
        return entry
    over_objective, over_reference = reference.gaps(entry.objective)
    return replace(entry, gap=over_objective, gap_over_reference=over_reference)
