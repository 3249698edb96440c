"""Runs instances × methods × seeds into one results file, and resumes where an earlier call stopped."""

import json
import os
import pickle
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from hashlib import sha256
from itertools import product
from pathlib import Path
from typing import Any, Unpack

from mipvrp.basics.checks import identifier, listed, named, shown
from mipvrp.basics.errors import InputError
from mipvrp.basics.keywords import keyword_group, shows_keywords
from mipvrp.instances.read import ReadOptions
from mipvrp.io.batches.tours import one_for_each
from mipvrp.io.files.paths import File, is_file, output_suffix
from mipvrp.io.plans.given_plans import as_plan, check_plan
from mipvrp.io.stores.study_file import StudyRecord
from mipvrp.model.objective import Objective
from mipvrp.model.runs.result import result_of
from mipvrp.model.side_constraints.rulebook import Rules
from mipvrp.runtime.options import LimitOptions, RuleOptions, RunOptions, check_names, only
from mipvrp.runtime.parcel import Parcel, place_in
from mipvrp.runtime.progress import check_callback
from mipvrp.runtime.recipes import described, recipe_of
from mipvrp.runtime.run_setup import open_run
from mipvrp.seeding.heuristic_runs import violations_in
from mipvrp.seeding.lineup import Entrant, Lineup, Settings, lineup
from mipvrp.seeding.repeated_runs import Seeds, seed_list
from mipvrp.solving.method_choice import method_name
from mipvrp.studies.cases import Case, run_cases
from mipvrp.studies.certificates import CERTIFYING_METHODS, certificate_name, certificates_folder
from mipvrp.studies.records import with_result, with_verdict
from mipvrp.studies.results import RecordCallback, open_results
from mipvrp.studies.shared_options import SharedOptions
from mipvrp.studies.study import Study
from mipvrp.studies.subjects import KnownValues, Sources, Subject, given_references, subjects_of
from mipvrp.studies.summary import summarise
from mipvrp.workflows.solve import solve

_IMPROVED = "+improve"


@keyword_group
class BenchOptions(LimitOptions, RuleOptions, total=False):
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


@shows_keywords
def bench(
    files: Sources,
    output: File | None = "bench.json",
    *,
    method: str | Sequence[str] | None = None,
    algorithm: Lineup = None,
    settings: Settings = None,
    improve: bool = False,
    solutions: Any = None,
    seeds: Seeds = None,
    optimum: KnownValues = None,
    bound: KnownValues = None,
    certificates: File | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    callback: RecordCallback | None = None,
    raise_on_interrupt: bool = False,
    **options: Unpack[BenchOptions],
) -> Study:
    """Runs a study: each instance with each exact method and heuristic, for each seed, in other processes.

    Parameters
    ----------
    files : path, Instance, list or dict
        The instances: files, `Instance`s, batches as `.npz` or from `read_batch`, or a mapping from names of your
        choice to those.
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
    solutions : dict, array or path, optional
        Stored answers to score, by the name that each gets as its method, as in `{"mine": "tours.npy"}`. Each has a
        flat tour for every instance, in order; a list may hold any solutions that `verify` takes.
    seeds : int or list of int, optional
        Each method runs with that many seeds from `seed` on, or with those listed.
    optimum, bound : dict or float, optional
        Known optima or lower bounds, in the objective's units, to measure against in place of a solve. A key is an
        instance's name, or its file's path or name; one instance needs no key. They are your claims, never proofs.
    certificates : path, optional
        A folder in which each case of the methods "auto" and "bcp" keeps a certificate. The case then checks it, within
        a `time_limit` of its own, and the tables say which proofs were `checked`. It does not go with a `scheduler`.
    jobs : int, optional
        How many cases run at a time on this machine. By default, the cores divided by `threads`.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then run the cases. If it has none that can for 10 seconds, the
        cases run on this machine until it has, and a note says so.
    progress : bool, optional
        Whether to show a progress bar on standard error.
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
        For bad options, two things of one name, a batch or tours that cannot be read at all, a scheduler out of reach,
        a worker with another build or Python, or a results file that another study is writing, that is damaged, or that
        has other options or settings.
    """
    check_names(options, BenchOptions)
    check_callback(callback)
    if output is not None:
        output_suffix(output, [".json"])
    shared = SharedOptions(options, jobs)
    contenders = _contenders(method, lineup(algorithm, settings), improve)
    folder = None if certificates is None else certificates_folder(certificates, scheduler)
    stored = _named_solutions(solutions, contenders)
    chosen_seeds = seed_list(seeds, shared.seed)
    with open_results(output, shared.stored, callback) as results:
        for contender in contenders:
            results.check_settings(contender.label, contender.settings)
        subjects = subjects_of(files, output, only(options, ReadOptions))
        given = given_references(subjects, optimum, bound, shared.objective)
        tours = {name: one_for_each(each, len(subjects), name) for name, each in stored.items()}
        plan = list(_plan(subjects, contenders, chosen_seeds, tours, shared, folder))
        seconds = 2 * shared.time_limit if folder else shared.time_limit
        notes = run_cases(plan, results, shared.jobs, scheduler, seconds, progress)
    if raise_on_interrupt and results.interrupted:
        raise KeyboardInterrupt
    records = [results.record_of(case.record) for case in plan]
    batches = {subject.name: subject.batch for subject in subjects if subject.batch is not None}
    study = summarise([record for record in records if record], len(plan), shared.objective, given, batches)
    unread = tuple({"file": subject.name, **entry} for subject in subjects for entry in subject.unread)
    return replace(study, interrupted=results.interrupted, notes=(*study.notes, *notes), unread=unread)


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


def _named_solutions(given: Any, contenders: list[_Contender]) -> dict[str, Any]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        given = {Path(given).stem if is_file(given) else "tours": given}
    solutions = {named("the name of stored tours", identifier, name): each for name, each in given.items()}
    for contender in contenders:
        if contender.label in solutions:
            raise InputError(f"two methods are named {shown(contender.label)}; give the stored tours another name")
    return solutions


def _plan(
    subjects: list[Subject],
    contenders: list[_Contender],
    seeds: Sequence[int],
    tours: dict[str, list[Any]],
    shared: SharedOptions,
    certificates: Path | None,
) -> Iterator[Case]:
    """A stored tour is scored once, whatever the seeds."""
    for position, subject in enumerate(subjects):
        for contender, seed in product(contenders, seeds):
            record = subject.planned(contender.label, seed, settings=contender.settings, recipe=contender.recipe)
            if certificates and contender.heuristic is None and contender.label in CERTIFYING_METHODS:
                record = replace(record, certificate=certificate_name(record))
            yield Case(record, partial(_run, record, subject, contender, shared.parcel, certificates))
        for name, solutions in tours.items():
            record = subject.planned(name, seed=0, recipe=_digest(solutions[position]))
            score = partial(_score, record, subject, solutions[position], shared.objective, shared.parcel)
            yield Case(record, score, quick=True)


def _digest(solution: Any) -> str:
    if is_file(solution) and os.path.isfile(solution):
        return sha256(Path(solution).read_bytes()).hexdigest()
    return sha256(pickle.dumps(solution.tolist() if hasattr(solution, "tolist") else solution)).hexdigest()


def _score(
    record: StudyRecord, subject: Subject, solution: Any, objective: Objective, shared: Parcel[dict[str, Any]]
) -> StudyRecord:
    try:
        instance = subject.instance()
        own_rules = Rules(instance, **only(shared.open(), RuleOptions))
    except InputError as error:
        return replace(record, error=str(error))
    try:
        verdict = check_plan(instance, as_plan(solution, instance), objective, own_rules)
    except InputError as error:
        return replace(record, status="invalid", violations=[str(error)])
    except Exception as error:  # A user's rule can raise anything.
        return replace(record, error=f"{type(error).__name__}: {error}")
    return with_verdict(record, verdict)


def _run(
    record: StudyRecord,
    subject: Subject,
    contender: _Contender,
    shared: Parcel[dict[str, Any]],
    certificates: Path | None,
) -> StudyRecord:
    instance, options = subject.instance(), shared.open()
    options["seed"] = record.seed
    if contender.heuristic is None:
        name, _, formulation = contender.label.partition(":")
        # One study may set a solver for mip beside methods that take none.
        if name in ("bcp", "cpsat"):
            options.pop("solver", None)
        if certificates and record.certificate:
            options |= {"certificate": certificates / record.certificate, "recheck": True}
        return with_result(record, solve(instance, method=name, formulation=formulation or None, **options))
    entrant = contender.heuristic.open()
    with open_run(instance, **only(options, RunOptions)) as run:
        try:
            violations = violations_in(run, entrant.algorithm, contender.improve, entrant.changes)
        except Exception as error:
            place = place_in(entrant.algorithm, error)
            if place:
                return replace(record, error=f"{type(error).__name__}: {error} ({place})")
            raise
        record = with_result(record, result_of(run, run.method, exact=False))
    if not violations:
        return record
    return replace(record, violations=list(violations), status=record.status if run.best else "invalid")
