"""Runs instances × methods × seeds into one results file, and resumes where an earlier call stopped."""

import json
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, fields, replace
from functools import partial
from itertools import product
from typing import Any, Unpack

from mipvrp.basics.checks import listed, shown
from mipvrp.basics.errors import InputError
from mipvrp.basics.keywords import keyword_group, shows_keywords
from mipvrp.instances.read import ReadOptions
from mipvrp.io.files.atomic import sole_writer
from mipvrp.io.files.paths import File, output_suffix
from mipvrp.io.stores.study_file import StudyRecord
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective
from mipvrp.model.runs.result import Result, result_of
from mipvrp.model.solution import Route
from mipvrp.runtime.cores import cores
from mipvrp.runtime.interrupts import watching
from mipvrp.runtime.isolation import Failure
from mipvrp.runtime.options import LimitOptions, check_names, checked_count, limits_from, only
from mipvrp.runtime.parallel import open_workers
from mipvrp.runtime.parcel import Parcel, place_in
from mipvrp.runtime.progress import check_callback
from mipvrp.runtime.recipes import described, recipe_of
from mipvrp.runtime.run_setup import open_run
from mipvrp.seeding.heuristic_runs import violations_in
from mipvrp.seeding.lineup import Entrant, Lineup, Settings, lineup
from mipvrp.seeding.repeated_runs import Seeds, seed_list
from mipvrp.solving.method_choice import method_name
from mipvrp.studies.results import RecordCallback, Results
from mipvrp.studies.study import Study
from mipvrp.studies.subjects import KnownValues, Sources, Subject, given_references, subjects_of
from mipvrp.studies.summary import summarise
from mipvrp.workflows.solve import solve

_IMPROVED = "+improve"


@keyword_group
class BenchOptions(LimitOptions, total=False):
    """The options of every case.

    Attributes
    ----------
    solver : str, optional
        For the method "mip", any solver that PuLP finds. By default, HiGHS.
    warm_start : str, optional
        The heuristics that give an exact method its first routes, as names between commas, or "none".
    time_limit : float, optional
        Seconds on the clock for each case. By default there is no limit.
    threads : int, optional
        How many threads each case has; 1 by default.
    memory_limit : float, optional
        The memory for each case to stay within, in GiB.
    """

    solver: str | None
    warm_start: str | None


@dataclass(frozen=True)
class _Contender:
    """A heuristic, or else the exact method that `label` names. `settings` and `recipe` are for its records."""

    label: str
    heuristic: Parcel[Entrant] | None = None
    improve: bool = False
    settings: dict[str, Any] | None = None
    recipe: str | None = None


@dataclass(frozen=True)
class _Case:
    """A record that has yet to get its figures, and what to compute them with."""

    record: StudyRecord
    instance: Instance | None
    contender: _Contender
    options: dict[str, Any]


@shows_keywords
def bench(
    files: Sources,
    output: File | None = "bench.json",
    *,
    method: str | Sequence[str] | None = None,
    algorithm: Lineup = None,
    settings: Settings = None,
    improve: bool = False,
    seeds: Seeds = None,
    optimum: KnownValues = None,
    bound: KnownValues = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    callback: RecordCallback | None = None,
    raise_on_interrupt: bool = False,
    **options: Unpack[BenchOptions],
) -> Study:
    """Runs a study: each instance with each exact method and heuristic, for each seed. Each case has its own process.

    Parameters
    ----------
    files : path, Instance, list or dict
        The instances: files, `Instance`s, or a mapping from names of your choice to either.
    output : path or None, optional
        The results file, "bench.json" by default, or None for none. Cases that it already holds are not run again,
        unless they failed, or their instance or function has changed.
    method : str or list of str, optional
        Exact methods, each as "NAME" or "NAME:FORMULATION". By default "auto", unless there is an algorithm.
    algorithm : str, callable, list or dict, optional
        Heuristics, as for `gap`: names of ours, your own functions, or a mapping such as `{"mine": function}`.
    settings : dict, optional
        Parameters of the heuristics, as for `gap`.
    improve : bool, optional
        Whether to add local search and recombination to each heuristic. Its name then ends in "+improve".
    seeds : int or list of int, optional
        Each method runs with that many seeds from `seed` on, or with those listed.
    optimum, bound : dict or float, optional
        Known optima or lower bounds, in the objective's units, to measure against in place of a solve. A key is an
        instance's name, or its file's path or name; one instance needs no key. They are your claims, never proofs.
    jobs : int, optional
        How many cases run at a time on this machine. By default, the cores divided by `threads`.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then run the cases. If it has none that can for 10 seconds, the
        cases run on this machine until it has, and a note says so.
    callback : callable, optional
        Gets each new `StudyRecord`. Returning True stops the study, which is then not `complete`.
    raise_on_interrupt : bool, optional
        Whether Ctrl-C raises KeyboardInterrupt. By default the study so far is returned.

    Returns
    -------
    Study
        A case that fails, as for an unreadable file or an error in your function, is recorded and raises nothing.

    Raises
    ------
    InputError
        For bad options, two things of one name, a scheduler out of reach, a worker with another build or Python, or a
        results file that another study is writing, that is damaged, or that has other options or settings.
    """
    check_names(options, BenchOptions)
    check_callback(callback)
    if output is not None:
        output_suffix(output, [".json"])
    options["threads"] = checked_count("threads", options.get("threads"), default=1, least=1)
    limits, objective = limits_from(options), Objective.named(options.get("objective"), options.get("weights"))
    jobs = checked_count("jobs", jobs, default=max(1, cores() // limits.threads), least=1)
    contenders = _contenders(method, lineup(algorithm, settings), improve)
    chosen_seeds = seed_list(seeds, limits.seed)
    with nullcontext() if output is None else sole_writer(output, "study"):
        results = Results(output, options, callback)
        for contender in contenders:
            results.check_settings(contender.label, contender.settings)
        subjects = subjects_of(files, output, only(options, ReadOptions))
        given = given_references(subjects, optimum, bound, objective)
        plan = [_case(*combination, options) for combination in product(subjects, contenders, chosen_seeds)]
        cases = [case for case in plan if not results.settled(case.record)]
        notes = _run_cases(cases, results, jobs, scheduler, time_limit=limits.deadline - limits.began)
    if raise_on_interrupt and results.interrupted:
        raise KeyboardInterrupt
    records = [results.record_of(case.record) for case in plan]
    study = summarise([record for record in records if record], len(plan), objective, given)
    return replace(study, interrupted=results.interrupted, notes=(*study.notes, *notes))


def _run_cases(cases: list[_Case], results: Results, jobs: int, scheduler: str | None, time_limit: float) -> list[str]:
    """Adds each case's record to the results. Returns the notes on the cluster."""

    def prepare(index: int, rounds: int) -> tuple[Callable[[], StudyRecord], float]:
        return partial(_run_case, cases[index]), time_limit

    with open_workers(jobs, scheduler) as workers, watching(results.interrupt, tick=lambda: None):
        for index, outcome in workers.completed(len(cases), prepare, lambda: results.stopped):
            if isinstance(outcome, Failure):
                results.add(replace(cases[index].record, error=outcome.message))
            else:
                results.add(outcome)
    return workers.notes


def _contenders(method: str | Sequence[str] | None, entrants: list[Entrant], improve: bool) -> list[_Contender]:
    methods = dict.fromkeys(str(label).strip().lower() for label in listed(method))
    for label in methods:
        method_name(label.partition(":")[0])
    contenders = [_Contender(label) for label in methods]
    for entrant in entrants:
        label = entrant.name + _IMPROVED if improve else entrant.name
        if any(label == other.label for other in contenders):
            raise InputError(f"two methods are named {shown(label)}; give them as a mapping from distinct names")
        settings = json.loads(json.dumps(dict(entrant.settings), default=described)) or None
        parcel = Parcel(entrant, label, entrant.algorithm)
        contenders.append(_Contender(label, parcel, improve, settings, _recipe(entrant)))
    return contenders or [_Contender("auto")]


def _recipe(entrant: Entrant) -> str | None:
    """What stands behind a heuristic's name, unless the name is ours."""
    if callable(entrant.algorithm):
        return recipe_of(entrant.algorithm)
    return None if entrant.algorithm == entrant.name else entrant.algorithm


def _case(subject: Subject, contender: _Contender, seed: int, options: BenchOptions) -> _Case:
    """If its instance could not be read, its record has failed already."""
    record = StudyRecord(
        file=subject.name,
        digest=subject.digest,
        method=contender.label,
        seed=seed,
        status="failed",
        error=subject.error,
        settings=contender.settings,
        recipe=contender.recipe,
    )
    passed = {name: value for name, value in options.items() if name not in ReadOptions.__annotations__}
    return _Case(record, subject.instance, contender, passed | {"seed": seed})


def _run_case(case: _Case) -> StudyRecord:
    assert case.instance is not None
    if case.contender.heuristic is None:
        name, _, formulation = case.contender.label.partition(":")
        # One study may set a solver for mip beside methods that take none.
        options = case.options | {"solver": case.options.get("solver") if name not in ("bcp", "cpsat") else None}
        return _filled(case.record, solve(case.instance, method=name, formulation=formulation or None, **options))
    entrant = case.contender.heuristic.open()
    with open_run(case.instance, **only(case.options, LimitOptions)) as run:
        try:
            violations = violations_in(run, entrant.algorithm, case.contender.improve, entrant.changes)
        except Exception as error:
            place = place_in(entrant.algorithm, error)
            if place:
                return replace(case.record, error=f"{type(error).__name__}: {error} ({place})")
            raise
        record = _filled(case.record, result_of(run, run.method, exact=False))
    if not violations:
        return record
    return replace(record, violations=list(violations), status=record.status if run.best else "invalid")


def _filled(record: StudyRecord, result: Result) -> StudyRecord:
    data = result.to_dict()
    kept = [field.name for field in fields(Route)]
    figures = {name: data[name] for name in ("status", "objective", "lower_bound", "gap", "vehicles", "seconds")}
    routes = [{name: route[name] for name in kept if name in route} for route in data["routes"]]
    return replace(record, **figures, routes=json.loads(json.dumps(routes)), statistics=data["statistics"])
