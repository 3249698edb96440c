"""Runs instances × methods × seeds into one results file, and resumes where an earlier call stopped."""

import json
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import Any, Unpack

from mipvrp.io.study_file import Record, read_study, write_study
from mipvrp.model.errors import InputError
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective
from mipvrp.model.solution import Route
from mipvrp.workflows.choice import method_name
from mipvrp.workflows.heuristic import heuristic
from mipvrp.workflows.interrupts import watching
from mipvrp.workflows.isolation import Failure
from mipvrp.workflows.parallel import open_workers
from mipvrp.workflows.read import ReadOptions, read
from mipvrp.workflows.runs import File, LimitOptions, check_names, check_target, checked_count, cores, limits_from, only
from mipvrp.workflows.solve import solve
from mipvrp.workflows.study import Study, summarise
from mipvrp.workflows.trials import Seeds, heuristics_in, names, seed_list

_IMPROVED = "+improve"


class BenchOptions(LimitOptions, total=False):
    """The options of every case. The limits hold for each one, and `threads` defaults to 1."""

    solver: str | None
    warm_start: str | None


@dataclass(frozen=True)
class _Case:
    """A record that has yet to get its figures, and what to compute them with."""

    record: Record
    instance: Instance
    is_heuristic: bool
    options: dict[str, Any]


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
    callback: Callable[[Record], bool | None] | None = None,
    **options: Unpack[BenchOptions],
) -> Study:
    """Runs each file with each exact `method` (NAME or NAME:FORMULATION) and heuristic `algorithm`, for each seed.

    Cases run in `jobs` local processes, or on the Dask `scheduler` at an address. Those that `output` already holds
    are not run again, unless they failed or their file has changed. `callback` gets each new record; if it returns
    True, or at Ctrl-C, the study stops and is not `complete`.
    """
    check_names(options, BenchOptions)
    check_target(output, [".json"])
    options["threads"] = checked_count("threads", options.get("threads"), default=1, least=1)
    limits, objective = limits_from(options), Objective.named(options.get("objective"), options.get("weights"))
    jobs = checked_count("jobs", jobs, default=max(1, cores() // limits.threads), least=1)
    labels = _labels(method, algorithm, improve)
    settings = _settings(options)
    records = _earlier_records(output, settings)
    plan = list(_plan(files, output, labels, seed_list(seeds, limits.seed), options))
    wanted = [case if isinstance(case, Record) else case.record for case in plan]
    # What was failed or stale goes, so that an interruption cannot leave it looking finished.
    for record in wanted:
        if (old := records.get(record.key)) and (old.error is not None or old.digest != record.digest):
            del records[record.key]
    stop = threading.Event()

    def keep(record: Record) -> None:
        records[record.key] = record
        write_study(output, settings, records.values())
        if callback and callback(record):
            stop.set()

    for case in plan:
        if isinstance(case, Record):
            keep(case)
    cases = [case for case in plan if isinstance(case, _Case) and case.record.key not in records]
    with open_workers(jobs, scheduler) as workers, watching(stop.set, tick=lambda: None):
        for index, outcome in workers.completed([partial(_run_case, case) for case in cases], stop.is_set):
            keep(replace(cases[index].record, error=outcome.message) if isinstance(outcome, Failure) else outcome)
    done = [records[record.key] for record in wanted if record.key in records]
    return summarise(done, len(wanted), objective)


def _labels(
    method: str | Sequence[str] | None, algorithm: str | Sequence[str] | None, improve: bool
) -> dict[str, bool]:
    """What a record calls each method, and whether it is a heuristic."""
    methods, algorithms = names(method), heuristics_in(algorithm)
    if any(map(callable, algorithms)):
        raise InputError("bench takes algorithms by name; compare your own functions with gap")
    for label in methods:
        method_name(label.partition(":")[0])
    exact = dict.fromkeys(methods or ["auto"] * (not algorithms), False)
    return exact | {f"{name}{_IMPROVED * improve}": True for name in algorithms}


def _settings(options: BenchOptions) -> dict[str, Any]:
    """The options that all cases of a results file share, as JSON gives them back."""
    given = {name: value for name, value in options.items() if value is not None and name != "seed"}
    return dict(json.loads(json.dumps(given, default=os.fspath)))


def _earlier_records(output: File, settings: dict[str, Any]) -> dict[tuple[str, str, int], Record]:
    if not Path(output).exists():
        return {}
    earlier, records = read_study(output)
    if changed := sorted(name for name in earlier | settings if earlier.get(name) != settings.get(name)):
        changes = ", ".join(f"{name} was {earlier.get(name)} and is now {settings.get(name)}" for name in changed)
        raise InputError(f"{output}: holds a study with other options ({changes}); choose another results file")
    return {record.key: record for record in records}


def _plan(
    files: File | Sequence[File], output: File, labels: dict[str, bool], seeds: list[int], options: BenchOptions
) -> Iterator[_Case | Record]:
    """Every case, or its failed record if the file cannot be read."""
    paths = [files] if isinstance(files, str | os.PathLike) else files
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
                record = Record(file=name, digest=digest, method=label, seed=seed, status="failed", error=error)
                yield record if instance is None else _Case(record, instance, is_heuristic, passed | {"seed": seed})


def _run_case(case: _Case) -> Record:
    label = case.record.method
    if case.is_heuristic:
        name = label.removesuffix(_IMPROVED)
        result = heuristic(case.instance, name, improve=name != label, **only(case.options, LimitOptions))
    else:
        name, _, formulation = label.partition(":")
        options = case.options | {"solver": case.options.get("solver") if name not in ("bcp", "cpsat") else None}
        result = solve(case.instance, method=name, formulation=formulation or None, **options)
    data, kept = result.to_dict(), [field.name for field in fields(Route)]
    figures = {name: data[name] for name in ("status", "objective", "lower_bound", "gap", "vehicles", "seconds")}
    routes = [{name: route[name] for name in kept if name in route} for route in data["routes"]]
    return replace(case.record, **figures, routes=json.loads(json.dumps(routes)), statistics=data["statistics"])
