"""What `gap`, `pareto`, `pool` and `bench` print for people."""

from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from mipvrp.model.reading import qualified
from mipvrp.report.layout import UNKNOWN, counted, fields, notes, number, paragraphs, percent, printable, table

if TYPE_CHECKING:
    from mipvrp.io.stores.study_file import StudyRecord
    from mipvrp.studies.rows import StudySummary
    from mipvrp.studies.study import Study
    from mipvrp.workflows.gap import GapEntry, GapReport
    from mipvrp.workflows.pareto import Front
    from mipvrp.workflows.pool import PoolInfo

_GAPS = ("gap/objective", "gap/reference")
# How many of a solution's violations are spelt out.
_VIOLATIONS = 3
# And how many of a batch's bad rows.
_FAULTS = 10


def gap_text(report: "GapReport") -> str:
    """What the gaps are measured against, and a row for each entry."""
    result = report.result
    value, best = number(report.reference_value), number(report.objective)
    reference = {
        "optimum": f"the proved optimum, {best}",
        "lower bound": f"a lower bound, {value}; the best known is {best}",
        "given optimum": f"the given optimum, {value}",
        "given bound": f"the given bound, {value}",
        None: "nothing: the instance is infeasible",
    }[report.reference]
    if report.contradicted:
        reference += ", which is beaten"
    rows = [
        (_entry_name(e), *map(number, (e.seed, e.vehicles, e.objective)), *_gaps(e), _seconds(e.seconds))
        for e in report.entries
    ]
    remarks = [f"{entry.name}: {_some(entry.violations)}" for entry in report.entries if entry.objective is None]
    remarks += [f"{e.name}: {fault}" for e in report.entries if e.objective is not None for fault in e.violations]
    if any(entry.gap is None and entry.vehicles not in (None, result.vehicles) for entry in report.entries):
        remarks.append(f"A solution with more than {counted(result.vehicles or 0, 'vehicle')} has no gap in cost.")
    return paragraphs(
        fields(
            [
                ("instance", result.instance),
                ("gaps to", qualified(reference, report.unread)),
                ("rounding", result.rounding),
            ]
        ),
        table(("entry", "seed", "vehicles", result.objective_name, *_GAPS, "seconds"), rows, left=["entry"]),
        notes([*dict.fromkeys(remarks), *report.notes], report.reading),
    )


def _entry_name(entry: "GapEntry") -> str:
    if entry.feasible or entry.objective is None:
        return entry.name
    stops = f" at {counted(len(entry.late_stops), 'stop')}" if entry.late_stops else ""
    return f"{entry.name} (late{stops})"


def front_text(front: "Front") -> str:
    """A row for each point."""
    points = front.front
    pairs = [
        ("status", qualified(front.status, front.unread)),
        ("front", "complete" if front.complete else "incomplete"),
    ]
    body = ""
    if points:
        first = points[0]
        pairs = [("instance", first.instance), *pairs, ("method", first.method), ("rounding", first.rounding)]
        rows = [(number(p.vehicles), number(p.objective), number(p.lower_bound), p.status) for p in points]
        body = table(("vehicles", first.objective_name, "lower bound", "status"), rows, left=["status"])
    return paragraphs(fields([*pairs, ("seconds", _seconds(front.seconds))]), body, notes(front.notes, front.reading))


def pool_text(info: "PoolInfo") -> str:
    """The pool's instance, size and sources."""
    pairs = [
        ("instance", f"{info.instance} ({info.fingerprint[:12]})"),
        ("objective", info.objective_name),
        ("routes", f"{info.routes}, of up to {counted(info.most_stops, 'stop')}"),
        ("covers", f"{info.customers - len(info.uncovered)} of {counted(info.customers, 'customer')}"),
    ]
    rows = [(name, str(count)) for name, count in info.sources.items()]
    return paragraphs(fields(pairs), table(("source", "routes"), rows, left=["source"]) if rows else "")


def record_text(record: "StudyRecord") -> str:
    """One line on a case that has ended."""
    outcome = record.error or f"{number(record.objective)} in {_seconds(record.seconds)} s"
    if record.status == "invalid":
        outcome = _some(record.violations or ())
    return printable(f"{record.file}  {record.method}  seed {record.seed}  {record.status}: {outcome}")


def study_text(study: "Study") -> str:
    """The scores of batches, or else the references and the summary; then what failed or is still to do."""
    from mipvrp.studies.study import has_batch

    faults: dict[tuple[str, str, str | None], str] = {}
    for record in study.results:
        if record.error is not None or record.violations:
            # A stored tour was not run, so it has neither a time nor a seed.
            seed = "" if record.seconds is None else f" with seed {record.seed}"
            fault = record.error or f"an invalid answer{seed}: {_some(record.violations or ())}"
            faults.setdefault((record.file, record.method, record.error), f"{record.file}, {record.method}: {fault}")
    remarks = list(faults.values())
    if has_batch(study) and len(remarks) > _FAULTS:
        remarks[_FAULTS:] = [f"{len(remarks) - _FAULTS} more are invalid or failed; --report runs.csv lists all."]
    remarks += study.notes
    for file, entries in groupby(study.unread, key=lambda entry: entry["file"]):
        remarks.append(f"{file}: {qualified('the results hold', tuple(entries))}")
    if not study.complete:
        remarks.append(f"Stopped after {len(study.results)} of {study.cases} cases. Run the command again to resume.")
    return paragraphs(_scores_text(study) if has_batch(study) else _summary_text(study), notes(remarks))


def _scores_text(study: "Study") -> str:
    rows = [
        (
            row.batch or "(others)",
            row.method,
            *map(number, (row.runs, row.invalid, row.failed, row.mean_objective)),
            _range(row.gap_low, row.gap_high),
            _range(row.optimal_low, row.optimal_high),
            _seconds(row.seconds),
        )
        for row in study.scores
    ]
    mean = f"mean {study.objective_name}"
    header = ("batch", "method", "runs", "invalid", "failed", mean, "mean gap", "optimal", "seconds")
    return table(header, rows, left=["batch", "method"])


def _range(low: float | None, high: float | None) -> str:
    if low is None or low == high:
        return percent(low)
    return f"{percent(low)} or more" if high is None else f"{percent(low)} to {percent(high)}"


def _summary_text(study: "Study") -> str:
    references = dict.fromkeys(
        (row.file, row.reference, number(row.reference_value)) for row in study.summary if row.file and row.reference
    )
    checked = ("checked",) if any(row.checked is not None for row in study.summary) else ()
    rows = [
        (
            row.file or "(all)",
            row.method,
            *map(number, (row.runs, row.solved, row.proved)),
            *(number(row.checked) for _ in checked),
            *map(number, (row.failed, row.best)),
            *_gaps(row),
            _seconds(row.seconds),
        )
        for row in study.summary
    ]
    header = ("file", "method", "runs", "solved", "proved", *checked, "failed", "best", *_GAPS, "seconds")
    return paragraphs(
        table(("file", "reference", "value"), references, left=["file", "reference"]) if references else "",
        table(header, rows, left=["file", "method"]),
    )


def _gaps(row: "GapEntry | StudySummary") -> tuple[str, str]:
    return percent(row.gap), percent(row.gap_over_reference)


def _some(violations: Sequence[str]) -> str:
    listed, more = "; ".join(violations[:_VIOLATIONS]), len(violations) - _VIOLATIONS
    return f"{listed}; and {more} more" if more > 0 else listed


def _seconds(value: float | None) -> str:
    return UNKNOWN if value is None else f"{value:.2f}"
