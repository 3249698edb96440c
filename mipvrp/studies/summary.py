"""Sums up the records of a study."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass
from statistics import fmean
from typing import Any

from mipvrp.io.study_file import StudyRecord
from mipvrp.model.objective import Objective
from mipvrp.model.run import gap_to


@dataclass(frozen=True, kw_only=True)
class StudySummary:
    """A method's runs on one file, or on all if `file` is None. `proved` counts proofs of infeasibility too.

    `gap` is the mean gap to the best bound that any run of the study found for the file, and `seconds` the mean time.
    """

    file: str | None
    method: str
    runs: int
    proved: int
    failed: int
    best: float | None
    gap: float | None
    seconds: float | None


@dataclass(frozen=True, kw_only=True)
class Study:
    """The `results` of the `cases` that were asked for, which is all of them if the study is `complete`."""

    complete: bool
    cases: int
    results: tuple[StudyRecord, ...]
    summary: tuple[StudySummary, ...]
    interrupted: bool = False

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        results, summary = [record.to_dict() for record in self.results], [asdict(row) for row in self.summary]
        return {**vars(self), "results": results, "summary": summary}


def summarise(records: Sequence[StudyRecord], cases: int, objective: Objective) -> Study:
    """A row for each file and method, then one for each method."""

    def peers(record: StudyRecord) -> tuple[str, int | None]:
        """With vehicles first, a bound holds only for its own number of vehicles."""
        return record.file, record.vehicles if objective.vehicles_first else None

    bounds: dict[tuple[str, int | None], float] = {}
    for record in records:
        if record.lower_bound is not None:
            bounds[peers(record)] = max(record.lower_bound, bounds.get(peers(record), 0.0))

    def gap(record: StudyRecord) -> float | None:
        bound = bounds.get(peers(record))
        return None if bound is None or record.objective is None else gap_to(bound, record.objective)

    groups: dict[tuple[str | None, str], list[StudyRecord]] = defaultdict(list)
    for by_file in (True, False):
        for record in records:
            groups[record.file if by_file else None, record.method].append(record)
    summary = tuple(_row(file, method, group, gap, objective) for (file, method), group in groups.items())
    return Study(complete=len(records) == cases, cases=cases, results=tuple(records), summary=summary)


def _row(
    file: str | None,
    method: str,
    records: list[StudyRecord],
    gap: Callable[[StudyRecord], float | None],
    objective: Objective,
) -> StudySummary:
    ranks = [(r.vehicles if objective.vehicles_first else 0, r.objective) for r in records if r.objective is not None]
    return StudySummary(
        file=file,
        method=method,
        runs=len(records),
        proved=sum(record.status in ("optimal", "infeasible") for record in records),
        failed=sum(record.error is not None for record in records),
        best=min(ranks)[1] if ranks and file else None,
        gap=_mean(map(gap, records)),
        seconds=_mean(record.seconds for record in records),
    )


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None
