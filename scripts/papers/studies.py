"""Runs a paper's cases through `mipvrp.bench`, and words their results."""

import argparse
from collections.abc import Iterable, Mapping, Sequence
from math import floor, inf
from pathlib import Path
from statistics import fmean
from typing import Any

import benchmarks

import mipvrp
from mipvrp import StudyRecord
from mipvrp.heuristics.catalogue import GENETIC

Instances = Mapping[str, mipvrp.Instance]
# The records of each instance, in the order of their seeds.
Runs = dict[str, list[StudyRecord]]


class Studies:
    """One paper's studies. Each has a results file, named after all that could change its results."""

    def __init__(self, paper: str, arguments: argparse.Namespace) -> None:
        self._paper, self._arguments = paper, arguments
        self.output: Path = arguments.output

    def read(self, names: Sequence[str], **options: Any) -> dict[str, mipvrp.Instance]:
        """Public cases, in the order of their names."""
        cases = {case.name: case for case in benchmarks.cases(self._arguments.benchmarks, names)}
        return {name: mipvrp.read(cases[name].file, **cases[name].options | options) for name in names}

    def seeds(self, papers_own: int) -> int:
        """How many runs a case gets."""
        return min(papers_own, self._arguments.seeds or papers_own)

    def generations(self, algorithm: str) -> int:
        """How many generations a run gets."""
        own: int = GENETIC[algorithm].defaults.generations
        return min(own, self._arguments.generations or own)

    def printed(
        self, instances: Instances, algorithm: str, seeds: int, objective: str = "cost", **settings: object
    ) -> Runs:
        """Runs of the algorithm as its paper describes it."""
        settings = {"generations": self.generations(algorithm)} | settings
        name = "-".join([algorithm, *(f"{key}={value}" for key, value in settings.items())])
        return self._run(name, instances, objective, algorithm=algorithm, settings=settings, seeds=self.seeds(seeds))

    def improved(self, instances: Instances, algorithm: str, objective: str = "cost") -> dict[str, StudyRecord]:
        """One run with improvement."""
        seconds = self._arguments.improved_seconds
        name = f"{algorithm}-improved-{seconds:g}s"
        runs = self._run(name, instances, objective, algorithm=algorithm, improve=True, time_limit=seconds)
        return {name: records[0] for name, records in runs.items()}

    def proofs(self, instances: Instances, objective: str = "cost", label: str = "proof") -> dict[str, StudyRecord]:
        """One run of the default exact method."""
        seconds = self._arguments.proof_seconds
        runs = self._run(f"{label}-{seconds:g}s", instances, objective, time_limit=seconds)
        return {name: records[0] for name, records in runs.items()}

    def caption(self, algorithm: str, seeds: int) -> str:
        """What was run."""
        own, arguments = GENETIC[algorithm].defaults.generations, self._arguments
        runs = _part(self.seeds(seeds), seeds, "run")
        return (
            f"`{algorithm}` as printed: {runs} of at most {_part(self.generations(algorithm), own, 'generation')}. "
            f"Improved: one run of {arguments.improved_seconds:g} s. "
            f"Proofs: {arguments.proof_seconds:g} s on one thread."
        )

    def _run(self, name: str, instances: Instances, objective: str, **options: Any) -> Runs:
        file = self.output / f"{self._paper}-{name}.json"
        study = mipvrp.bench(
            instances, file, objective=objective, jobs=self._arguments.jobs, raise_on_interrupt=True, **options
        )
        if failed := [record for record in study.results if record.error]:
            raise SystemExit(f"{file}: {failed[0].file} with seed {failed[0].seed} failed: {failed[0].error}")
        return {name: [record for record in study.results if record.file == name] for name in instances}


def _part(run: int, wanted: int, noun: str) -> str:
    return f"{run:,} {noun}{'s' * (run != 1)}" + f" (shortened from {wanted:,})" * (run < wanted)


def values(records: Iterable[StudyRecord]) -> list[float]:
    """The objectives of the runs that found a solution."""
    return [record.objective for record in records if record.objective is not None]


def best(records: Iterable[StudyRecord]) -> float:
    """`inf` if no run found a solution."""
    return min(values(records), default=inf)


def mean(records: Iterable[StudyRecord]) -> float:
    """Over the runs that found a solution."""
    return fmean(values(records) or [inf])


def number(value: float | None, decimals: int = 0) -> str:
    """A figure, or "none" for the lack of a solution."""
    return "none" if value is None or abs(value) == inf else f"{value:,.{decimals}f}"


def solved(records: Sequence[StudyRecord]) -> str:
    """Says so if some runs found no solution."""
    return f" ({len(values(records))} of {len(records)} runs)" * (0 < len(values(records)) < len(records))


def proved(record: StudyRecord, decimals: int = 0, unit: float = 1) -> str:
    """The optimum, or else the bound, rounded down."""
    if record.status == "optimal":
        return number(best([record]) / unit, decimals)
    return f"≥{number(floor((record.lower_bound or 0) / unit * 10**decimals) / 10**decimals, decimals)}"


def table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table in Markdown."""
    lines = [heads, ["---", *["---:"] * (len(heads) - 1)], *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def draw(file: Path, x: str, y: str, lines: Mapping[str, tuple[Sequence[float], Sequence[float]]]) -> str:
    """Saves a picture of some lines, and returns its Markdown."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 3.4), layout="constrained")
    axes = figure.subplots()
    for label, points in lines.items():
        axes.plot(*points, marker=".", label=label)
    axes.set(xlabel=x, ylabel=y)
    axes.legend()
    figure.savefig(file, dpi=100)
    return f"![{y} against {x}]({file.name})"
