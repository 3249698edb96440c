"""Solves many instances, several at a time."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.basics.keywords import shows_keywords
from mipvrp.instances.read import ReadOptions, Source
from mipvrp.io.batches.tours import one_for_each
from mipvrp.io.files.paths import File, check_writable, checked_path
from mipvrp.io.stores.study_file import StudyRecord
from mipvrp.model.objective import Objective
from mipvrp.model.runs.result import Result
from mipvrp.runtime.options import check_names, only
from mipvrp.runtime.parcel import Parcel
from mipvrp.runtime.progress import Progress, check_callback
from mipvrp.seeding.heuristic_names import warm_starts_in
from mipvrp.solving.method_choice import MethodOptions, method_name
from mipvrp.studies.cases import Case, run_cases
from mipvrp.studies.records import result_from, with_whole_result
from mipvrp.studies.results import open_results
from mipvrp.studies.shared_options import SharedOptions
from mipvrp.studies.subjects import Subject, subjects_in_order
from mipvrp.workflows.solve import checked_gap, solve


@shows_keywords
def solve_batch(
    instances: Iterable[Source] | File | Mapping[str, Any],
    *,
    initial: Any = None,
    gap: float | None = None,
    checkpoint: File | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    **options: Unpack[MethodOptions],
) -> list[Result]:
    """Runs `solve` on each instance, in processes that stay alive from one to the next.

    Parameters
    ----------
    instances : sequence of Instance, path or mapping
        What `read_batch` returns or takes, or any instances or their files.
    initial : array, path or sequence, optional
        A solution to start from for each instance: an array of flat tours or its `.npy` file, or a list of any that
        `solve` takes.
    gap : float, optional
        As for `solve`.
    checkpoint : path, optional
        A file that keeps each result. The same call then solves only the instances that it lacks, that failed or that
        have changed.
    jobs : int, optional
        How many instances are solved at a time on this machine. By default, the cores divided by `threads`.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then solve the instances, as for `bench`.
    progress : bool, optional
        Whether to show a progress bar on standard error.
    time_limit : float, optional
        Seconds on the clock for each instance. By default there is no limit.
    threads : int, optional
        How many threads each instance has; 1 by default.
    callback : callable, optional
        Gets a `Progress` with each new result. Returning True stops the batch.

    Returns
    -------
    list of Result
        One for each instance, in order. One that failed, or that was not solved before the batch was stopped, has the
        status "unknown" and a note that says why.

    Raises
    ------
    InputError
        For bad options, a scheduler out of reach, or a checkpoint that is in use, is damaged or has other options.
    """
    check_names(options, MethodOptions)
    callback, raise_on_interrupt = options.pop("callback", None), options.pop("raise_on_interrupt", None)
    check_callback(callback)
    method = method_name(options.get("method"))
    warm_starts_in(options.get("warm_start"))
    if options.get("pool") is not None:
        raise UnsupportedError("a batch cannot honour a pool, which belongs to one instance")
    if checkpoint is not None:
        check_writable(checked_path(checkpoint))
    shared = SharedOptions({**options, "gap": checked_gap(gap) or None}, jobs)
    subjects = subjects_in_order(instances, only(options, ReadOptions))
    starts = [None] * len(subjects) if initial is None else one_for_each(initial, len(subjects), "initial")
    plan = {}
    for subject, start in zip(subjects, starts, strict=True):
        record = subject.planned(method, shared.seed)
        plan[subject.name] = Case(record, partial(_solved, record, subject, start, shared.parcel))
    named = {subject.name: subject for subject in subjects}
    answers: dict[str, Result] = {}

    def receive(record: StudyRecord) -> bool | None:
        if record.error is not None:
            return False
        instance = named[record.file].instance()
        result = answers[record.file] = result_from(record, instance, shared.objective)
        figures = {name: getattr(result, name) for name in ("seconds", "objective", "lower_bound", "gap")}
        return callback(Progress(phase="solved", **figures, result=result, instance=instance)) if callback else False

    with open_results(checkpoint, shared.stored, receive) as results:
        run_cases(list(plan.values()), results, shared.jobs, scheduler, shared.time_limit, progress)
    if raise_on_interrupt and results.interrupted:
        raise KeyboardInterrupt

    def answer(subject: Subject) -> Result:
        record = results.record_of(plan[subject.name].record)
        if record is None:
            stopped = _no_result(subject, method, shared.objective, "The batch was stopped before this was solved.")
            return replace(stopped, interrupted=results.interrupted)
        failure = subject.error or record.error
        if failure is not None:
            return _no_result(subject, method, shared.objective, f"Failed: {failure}")
        try:
            return answers.get(subject.name) or result_from(record, subject.instance(), shared.objective)
        except InputError as error:
            raise InputError(f"{checkpoint}: {error}") from None

    return [answer(subject) for subject in subjects]


def _solved(record: StudyRecord, subject: Subject, start: Any, options: Parcel[dict[str, Any]]) -> StudyRecord:
    return with_whole_result(record, solve(subject.instance(), initial=start, seed=record.seed, **options.open()))


def _no_result(subject: Subject, method: str, objective: Objective, note: str) -> Result:
    return Result(
        status="unknown",
        objective=None,
        lower_bound=None,
        gap=None,
        vehicles=None,
        seconds=0.0,
        method=method,
        formulation=None,
        incumbent_source=None,
        instance=subject.source.name if subject.source else subject.name,
        objective_name=objective.name,
        rounding="",
        routes=(),
        skipped=(),
        notes=(note,),
    )
