"""Sums up the records of a study."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from statistics import fmean

from mipvrp.io.stores.study_file import StudyRecord
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import meets, stated_tolerance
from mipvrp.studies.references import Reference
from mipvrp.studies.rows import StudyRun, StudySummary
from mipvrp.studies.scores import scores_of
from mipvrp.studies.study import Study


def summarise(
    records: Sequence[StudyRecord],
    cases: int,
    objective: Objective,
    given: Mapping[str, Reference],
    batches: Mapping[str, str] | None = None,
) -> Study:
    """Measures each record, and makes the tables. `batches` names the batch of each instance that has one."""

    def peers(record: StudyRecord) -> tuple[str, int | None]:
        """With vehicles first, a bound holds only for its own number of vehicles."""
        return record.file, record.vehicles if objective.vehicles_first else None

    alike: dict[tuple[str, int | None], list[StudyRecord]] = defaultdict(list)
    for record in records:
        alike[peers(record)].append(record)
    references = {key: _reference(group, given.get(key[0]), objective) for key, group in alike.items()}
    runs = [_measured(record, references[peers(record)]) for record in records]

    groups: dict[tuple[str | None, str], list[StudyRun]] = defaultdict(list)
    for run in runs:
        groups[run.file, run.method].append(run)
    for run in runs:
        groups[None, run.method].append(run)
    doubts = [doubt for file, claim in given.items() for doubt in _doubts(file, alike[file, None], claim)]
    return Study(
        complete=len(records) == cases,
        cases=cases,
        results=tuple(records),
        summary=tuple(_row(file, method, group, objective) for (file, method), group in groups.items()),
        runs=tuple(runs),
        scores=scores_of(runs, batches or {}, objective),
        objective_name=objective.name,
        contradicted=bool(doubts),
        notes=(*doubts, *_on_references(runs), *_on_certificates(runs)),
    )


def _reference(records: list[StudyRecord], given: Reference | None, objective: Objective) -> Reference | None:
    """Our proof of an optimum comes before any claim, and a claimed bound counts only if it is the higher."""
    bound = _best_bound(records)
    if bound is None:
        return given
    best = min((record.objective for record in records if record.objective is not None), default=None)
    # One run's bound may meet another's solution.
    met = best is not None and meets(bound, best) and not objective.vehicles_first
    if best is not None and (met or any(record.status == "optimal" for record in records)):
        return Reference("optimum", best)
    return given if given and given.value >= bound else Reference("lower bound", bound)


def _best_bound(records: list[StudyRecord]) -> float | None:
    return max((record.lower_bound for record in records if record.lower_bound is not None), default=None)


def _doubts(file: str, records: list[StudyRecord], given: Reference) -> Iterator[str]:
    """What the study shows to be wrong with a given value."""
    solved = [(record.objective, record.method) for record in records if record.objective is not None]
    if solved:
        best, method = min(solved)
        if given.beaten_by(best):
            yield f"{file}: {given.refutation(method, best)}"
    if given.kind != "given optimum":
        return
    bound = _best_bound(records)
    if any(record.status == "infeasible" for record in records):
        yield f"{file}: An optimum was given, but it is proved that there is no solution."
    elif bound is not None and bound - given.value > stated_tolerance(bound):
        yield f"{file}: The given optimum, {given.value:.12g}, is below the proved lower bound, {bound:.12g}."


def _on_references(runs: list[StudyRun]) -> Iterator[str]:
    if any(run.reference in ("given optimum", "given bound") for run in runs):
        yield "A given optimum or bound is your claim: mipvrp did not prove it."
    measured = {run.file for run in runs if run.reference}
    solved = dict.fromkeys(run.file for run in runs if run.objective is not None)
    lacking = [file for file in solved if file not in measured]
    if lacking:
        which = lacking[0] if len(lacking) == 1 else f"{lacking[0]} and {len(lacking) - 1} more"
        yield f"There are no gaps for {which}: add an exact method, or give an optimum or a bound."


def _on_certificates(runs: list[StudyRun]) -> Iterator[str]:
    checks = [run.checked for run in runs if run.checked is not None]
    if checks:
        yield f"{sum(checks)} of {len(checks)} certificates passed their check."


def _measured(record: StudyRecord, reference: Reference | None) -> StudyRun:
    gap, gap_over_reference = reference.gaps(record.objective) if reference else (None, None)
    return StudyRun(
        file=record.file,
        method=record.method,
        seed=record.seed,
        status=record.status,
        objective=record.objective,
        lower_bound=record.lower_bound,
        reference=reference.kind if reference else None,
        reference_value=reference.value if reference else None,
        gap=gap,
        gap_over_reference=gap_over_reference,
        vehicles=record.vehicles,
        seconds=record.seconds,
        fault=record.error or "; ".join(record.violations or ()) or None,
        checked=record.checked,
    )


def _row(file: str | None, method: str, runs: list[StudyRun], objective: Objective) -> StudySummary:
    solved = [run for run in runs if run.objective is not None]
    best = min(solved, key=lambda run: (objective.vehicles_first and run.vehicles, run.objective), default=runs[0])
    proved = [run for run in runs if run.status in ("optimal", "infeasible")]
    has_certificates = any(run.checked is not None for run in runs)
    return StudySummary(
        file=file,
        method=method,
        runs=len(runs),
        solved=len(solved),
        proved=len(proved),
        failed=sum(run.status == "failed" for run in runs),
        best=best.objective if file else None,
        reference=best.reference if file else None,
        reference_value=best.reference_value if file else None,
        gap=_mean(run.gap for run in runs),
        gap_over_reference=_mean(run.gap_over_reference for run in runs),
        seconds=_mean(run.seconds for run in runs),
        checked=sum(bool(run.checked) for run in proved) if has_certificates else None,
    )


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None
