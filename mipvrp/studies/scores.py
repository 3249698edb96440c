"""The table that papers on batches print: a row of means for each batch and method."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

from mipvrp.model.objective import Objective
from mipvrp.studies.references import Reference
from mipvrp.studies.rows import StudyRun, StudyScore


@dataclass(frozen=True)
class _Standing:
    """A valid run's gap to the optimum lies from `least` to `most`. None is not known."""

    least: float | None
    most: float | None
    is_optimal: bool
    may_be_optimal: bool


def scores_of(runs: Sequence[StudyRun], batches: Mapping[str, str], objective: Objective) -> tuple[StudyScore, ...]:
    """`batches` names the batch of each instance that has one."""

    def rank(run: StudyRun) -> tuple[float, float]:
        return (run.vehicles or 0) if objective.vehicles_first else 0, run.objective or 0

    best: dict[str, StudyRun] = {}
    groups: dict[tuple[str | None, str], list[StudyRun]] = defaultdict(list)
    for run in runs:
        groups[batches.get(run.file), run.method].append(run)
        if run.objective is not None:
            best[run.file] = min(best.get(run.file, run), run, key=rank)
    return tuple(_score(batch, method, group, best, objective) for (batch, method), group in groups.items())


def _score(
    batch: str | None, method: str, runs: list[StudyRun], best: Mapping[str, StudyRun], objective: Objective
) -> StudyScore:
    valid = [run for run in runs if run.objective is not None]
    standings = [_standing(run, best[run.file], objective) for run in valid]
    return StudyScore(
        batch=batch,
        method=method,
        runs=len(runs),
        valid=len(valid),
        invalid=sum(run.status == "invalid" for run in runs),
        failed=sum(run.status == "failed" for run in runs),
        mean_objective=_mean_of_all([run.objective for run in valid]),
        gap_low=_mean_of_all([standing.least for standing in standings]),
        gap_high=_mean_of_all([standing.most for standing in standings]),
        optimal_low=sum(standing.is_optimal for standing in standings) / len(runs),
        optimal_high=sum(standing.may_be_optimal for standing in standings) / len(runs),
        seconds=_mean_of_all([run.seconds for run in runs if run.seconds is not None]),
    )


def _standing(run: StudyRun, best: StudyRun, objective: Objective) -> _Standing:
    """The optimum lies between the run's reference and the best solution that any run has."""
    most = run.gap_over_reference
    if objective.vehicles_first and run.vehicles != best.vehicles:
        return _Standing(None, None, is_optimal=False, may_be_optimal=False)
    if run.reference in ("optimum", "given optimum"):
        return _Standing(most, most, is_optimal=most == 0, may_be_optimal=most == 0)
    _, least = Reference("optimum", best.objective or 0).gaps(run.objective)
    # With vehicles first, meeting a bound on the cost leaves open whether fewer vehicles would do.
    return _Standing(least, most, is_optimal=most == 0 and not objective.vehicles_first, may_be_optimal=least == 0)


def _mean_of_all(values: list[float | None]) -> float | None:
    """A mean that left out the unknown ones would bound nothing."""
    known = [value for value in values if value is not None]
    return fmean(known) if values and len(known) == len(values) else None
