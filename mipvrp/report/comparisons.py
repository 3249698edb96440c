"""What `gap`, `pareto`, `pool` and `bench` print for people."""

from typing import TYPE_CHECKING

from mipvrp.report.layout import UNKNOWN, counted, fields, notes, number, paragraphs, percent, printable, table

if TYPE_CHECKING:
    from mipvrp.io.study_file import StudyRecord
    from mipvrp.studies.summary import Study
    from mipvrp.workflows.gap import GapReport
    from mipvrp.workflows.pareto import Front
    from mipvrp.workflows.pool import PoolInfo


def gap_text(report: "GapReport") -> str:
    """What the gaps are measured against, and a row for each entry."""
    result = report.result
    reference = {
        "optimum": f"the proved optimum, {number(report.objective)}",
        "lower bound": f"a lower bound, {number(report.lower_bound)}; the best known is {number(report.objective)}",
        None: "nothing: the instance is infeasible",
    }[report.reference]
    rows = [
        (e.name, number(e.seed), number(e.vehicles), number(e.objective), percent(e.gap), _seconds(e.seconds))
        for e in report.entries
    ]
    remarks = [f"{entry.name}: {'; '.join(entry.violations[:3])}" for entry in report.entries if not entry.feasible]
    if any(entry.feasible and entry.gap is None for entry in report.entries):
        remarks.append(f"A solution with more than {counted(result.vehicles or 0, 'vehicle')} has no gap in cost.")
    return paragraphs(
        fields([("instance", result.instance), ("gaps to", reference), ("rounding", result.rounding)]),
        table(("entry", "seed", "vehicles", result.objective_name, "gap", "seconds"), rows, left=["entry"]),
        notes([*remarks, *report.notes], report.reading),
    )


def front_text(front: "Front") -> str:
    """A row for each point."""
    points = front.front
    pairs = [("status", front.status), ("front", "complete" if front.complete else "incomplete")]
    body = ""
    if points:
        pairs = [
            ("instance", points[0].instance),
            *pairs,
            ("method", points[0].method),
            ("rounding", points[0].rounding),
        ]
        rows = [(number(p.vehicles), number(p.objective), number(p.lower_bound), p.status) for p in points]
        body = table(("vehicles", points[0].objective_name, "lower bound", "status"), rows, left=["status"])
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
    return printable(f"{record.file}  {record.method}  seed {record.seed}  {record.status}: {outcome}")


def study_text(study: "Study") -> str:
    """The summary table, and what failed or is still to do."""
    rows = [
        (
            row.file or "(all)",
            row.method,
            *map(number, (row.runs, row.proved, row.failed, row.best)),
            percent(row.gap),
            _seconds(row.seconds),
        )
        for row in study.summary
    ]
    remarks = list(dict.fromkeys(f"{r.file}, {r.method}: {r.error}" for r in study.results if r.error is not None))
    if not study.complete:
        remarks.append(f"Stopped after {len(study.results)} of {study.cases} cases. Run the command again to resume.")
    header = ("file", "method", "runs", "proved", "failed", "best", "mean gap", "mean seconds")
    return paragraphs(table(header, rows, left=["file", "method"]), notes(remarks))


def _seconds(value: float | None) -> str:
    return UNKNOWN if value is None else f"{value:.2f}"
