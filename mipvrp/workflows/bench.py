"""Runs instances × methods × seeds into one results file, and resumes where an earlier call stopped."""

import json
import logging
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import Any, Unpack

from mipvrp.instances.read import ReadOptions, read
from mipvrp.io.paths import File, checked_paths, output_suffix
from mipvrp.io.study_file import StudyRecord, read_study, sole_writer, write_study
from mipvrp.model.checks import listed
from mipvrp.model.errors import InputError
from mipvrp.model.instance import Instance
from mipvrp.model.keywords import keyword_group, shows_keywords
from mipvrp.model.objective import Objective
from mipvrp.model.solution import Route
from mipvrp.runtime.cores import cores
from mipvrp.runtime.interrupts import watching
from mipvrp.runtime.isolation import Failure
from mipvrp.runtime.options import LimitOptions, check_names, checked_count, limits_from, only
from mipvrp.runtime.parallel import open_workers
from mipvrp.runtime.progress import check_callback
from mipvrp.seeding.heuristic_names import heuristics_in
from mipvrp.seeding.repeated_runs import Seeds, seed_list
from mipvrp.solving.method_choice import method_name
from mipvrp.studies.summary import Study, summarise
from mipvrp.workflows.heuristic import heuristic
from mipvrp.workflows.solve import solve

logger = logging.getLogger(__name__)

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
class _Case:
    """A record that has yet to get its figures, and what to compute them with."""

    record: StudyRecord
    instance: Instance | None
    is_heuristic: bool
    options: dict[str, Any]


@shows_keywords
def bench(
    files: File | Sequence[File],
    output: File = "bench.json",
    *,
    method: str | Sequence[str] | None = None,
    algorithm: str | Sequence[str] | None = None,
    improve: bool = False,
    seeds: Seeds = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    callback: Callable[[StudyRecord], bool | None] | None = None,
    raise_on_interrupt: bool = False,
    **options: Unpack[BenchOptions],
) -> Study:
    """Runs each file with each exact `method` (NAME or NAME:FORMULATION) and heuristic `algorithm`, for each seed.

    Cases run in `jobs` local processes, or on the Dask `scheduler` at an address. Those that `output` already holds
    are not run again, unless they failed or their file has changed. `callback` gets each new record; if it returns
    True, or at Ctrl-C, the study stops and is not `complete`. With `raise_on_interrupt`, Ctrl-C then raises
    KeyboardInterrupt. Raises InputError if another study is writing `output`.
    """
    check_names(options, BenchOptions)
    check_callback(callback)
    output_suffix(output, [".json"])
    options["threads"] = checked_count("threads", options.get("threads"), default=1, least=1)
    limits, objective = limits_from(options), Objective.named(options.get("objective"), options.get("weights"))
    jobs = checked_count("jobs", jobs, default=max(1, cores() // limits.threads), least=1)
    labels = _labels(method, algorithm, improve)
    with sole_writer(output):
        results = _Results(output, options, callback)
        plan = list(_plan(files, output, labels, seed_list(seeds, limits.seed), options))
        cases = [case for case in plan if not results.settled(case.record)]
        with open_workers(jobs, scheduler) as workers, watching(results.interrupt, tick=lambda: None):
            calls = [partial(_run_case, case) for case in cases]
            for index, outcome in workers.completed(calls, limits.deadline - limits.began, lambda: results.stopped):
                results.add(
                    replace(cases[index].record, error=outcome.message) if isinstance(outcome, Failure) else outcome
                )
    if raise_on_interrupt and results.interrupted:
        raise KeyboardInterrupt
    done = [results.records[_key(case.record)] for case in plan if _key(case.record) in results.records]
    return replace(summarise(done, len(plan), objective), interrupted=results.interrupted)


class _Results:
    """The results file, which is written again with each record."""

    def __init__(
        self, path: File, options: BenchOptions, callback: Callable[[StudyRecord], bool | None] | None
    ) -> None:
        given = {name: value for name, value in options.items() if value is not None and name != "seed"}
        self._path, self._callback = path, callback
        self._options: dict[str, Any] = json.loads(json.dumps(given, default=str))
        self.records = {_key(record): record for record in self._earlier()} if Path(path).exists() else {}
        self.stopped = self.interrupted = False

    def interrupt(self) -> None:
        self.stopped = self.interrupted = True

    def settled(self, planned: StudyRecord) -> bool:
        """Whether a case needs no run. Its old record goes if that failed, or was for a file that has changed."""
        old = self.records.get(_key(planned))
        if planned.error is not None and old and old.error is None and planned.digest in ("", old.digest):
            # The file, or a table that goes with it, may be missing only for now.
            logger.warning("%s; the earlier record of %s with seed %d stays", planned.error, old.method, old.seed)
        elif planned.error is not None:
            self.add(planned)
        elif old and (old.error is not None or old.digest != planned.digest):
            del self.records[_key(planned)]
        return _key(planned) in self.records

    def add(self, record: StudyRecord) -> None:
        self.records[_key(record)] = record
        write_study(self._path, self._options, self.records.values())
        if self._callback and self._callback(record):
            self.stopped = True

    def _earlier(self) -> list[StudyRecord]:
        (before, records), now = read_study(self._path), self._options
        if changed := sorted(name for name in before | now if before.get(name) != now.get(name)):
            changes = ", ".join(f"{name} was {before.get(name)} and is now {now.get(name)}" for name in changed)
            raise InputError(f"{self._path}: holds a study with other options ({changes}); choose another results file")
        return records


def _key(record: StudyRecord) -> tuple[str, str, int]:
    """What a study holds only once."""
    return record.file, record.method, record.seed


def _labels(
    method: str | Sequence[str] | None, algorithm: str | Sequence[str] | None, improve: bool
) -> dict[str, bool]:
    """What a record calls each method, and whether it is a heuristic."""
    methods, algorithms = [str(label).strip().lower() for label in listed(method)], heuristics_in(algorithm)
    if any(map(callable, algorithms)):
        raise InputError("bench takes algorithms by name; compare your own functions with gap")
    for label in methods:
        method_name(label.partition(":")[0])
    exact = dict.fromkeys(methods or ["auto"] * (not algorithms), False)
    return exact | {f"{name}{_IMPROVED * improve}": True for name in algorithms}


def _plan(
    files: File | Sequence[File], output: File, labels: dict[str, bool], seeds: list[int], options: BenchOptions
) -> Iterator[_Case]:
    """Every case. If its file cannot be read, its record has failed already."""
    paths = checked_paths(files)
    folder = Path(output).absolute().parent
    passed = {name: value for name, value in options.items() if name not in ReadOptions.__annotations__}
    for name, path in {Path(os.path.relpath(path, folder)).as_posix(): path for path in paths}.items():
        digest, instance, error = "", None, None
        with suppress(OSError):
            digest = sha256(Path(path).read_bytes()).hexdigest()
        try:
            instance = read(path, **only(options, ReadOptions))
        except InputError as fault:
            error = str(fault)
        for label, is_heuristic in labels.items():
            for seed in seeds:
                record = StudyRecord(file=name, digest=digest, method=label, seed=seed, status="failed", error=error)
                yield _Case(record, instance, is_heuristic, passed | {"seed": seed})


def _run_case(case: _Case) -> StudyRecord:
    assert case.instance is not None
    label = case.record.method
    if case.is_heuristic:
        name = label.removesuffix(_IMPROVED)
        result = heuristic(case.instance, name, improve=name != label, **only(case.options, LimitOptions))
    else:
        name, _, formulation = label.partition(":")
        # One study may set a solver for mip beside methods that take none.
        options = case.options | {"solver": case.options.get("solver") if name not in ("bcp", "cpsat") else None}
        result = solve(case.instance, method=name, formulation=formulation or None, **options)
    data, kept = result.to_dict(), [field.name for field in fields(Route)]
    figures = {name: data[name] for name in ("status", "objective", "lower_bound", "gap", "vehicles", "seconds")}
    routes = [{name: route[name] for name in kept if name in route} for route in data["routes"]]
    return replace(case.record, **figures, routes=json.loads(json.dumps(routes)), statistics=data["statistics"])
