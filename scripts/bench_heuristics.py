"""How close the improved heuristics come to the reference values, and how soon.

    improved   the algorithm that fits each case, or `--algorithm`; by default on the suite `x200`
    pyvrp      the same, and then PyVRP with the same time
    ablation   the same without each of its parts in turn
    start      `solve` with its default warm start; by default on the suite `cvrp50`

Each run ends at the time limit or at the reference value. `rerun_papers.py` compares with the papers' tables.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from math import inf
from statistics import fmean, median
from typing import Any

import benchmarks
from benchmarks import excess, row

import mipvrp
from mipvrp.heuristics.catalogue import fitting

CHECKS = {"improved": ("x200", 20.0), "pyvrp": ("x200", 20.0), "ablation": ("x200", 5.0), "start": ("cvrp50", 2.0)}
ABLATIONS: dict[str, dict[str, object]] = {
    "whole": {},
    "no recombining": {"recombination": False},
    "no exchange": {"exchange": 0},
    "no crossover": {"crossover": 0, "mutation": 0},
    "no diversity": {"diversity": False},
    "two members": {"population": 2},
}


def measure(case: benchmarks.Case, column: str, arguments: argparse.Namespace) -> tuple[float, float]:
    """The gap in percent, and the seconds taken."""

    def reached(progress: mipvrp.Progress) -> bool:
        return progress.objective is not None and progress.objective < case.value + 1e-6

    instance = mipvrp.read(case.file, **case.options)
    options: dict[str, Any] = {"time_limit": arguments.seconds, "seed": arguments.seed, "callback": reached}
    if column == "solve":
        result = mipvrp.solve(instance, **options)
    elif column == "pyvrp":
        result = mipvrp.heuristic(instance, "pyvrp", threads=1, **options)
    else:
        algorithm = arguments.algorithm or fitting(instance).name
        result = mipvrp.heuristic(instance, algorithm, improve=True, settings=ABLATIONS[column], threads=1, **options)
    return excess(inf if result.objective is None else result.objective, case.value), result.seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    benchmarks.add_folder(parser)
    parser.add_argument("check", choices=CHECKS)
    parser.add_argument("cases", nargs="*", help="other cases or suites than the check's own")
    parser.add_argument("--algorithm", help="a genetic algorithm")
    parser.add_argument("--seconds", type=float, help="time limit of a run (default: 20, 5 for ablation, 2 for start)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time (default: %(default)s)")
    arguments = parser.parse_args()
    suite, seconds = CHECKS[arguments.check]
    arguments.seconds = arguments.seconds or seconds
    cases = benchmarks.cases(arguments.benchmarks, arguments.cases or [suite])
    columns = {"start": ["solve"], "improved": ["whole"], "pyvrp": ["whole", "pyvrp"]}.get(
        arguments.check, [*ABLATIONS]
    )
    row("gap %", *columns)
    with ProcessPoolExecutor(arguments.jobs) as pool:
        started = [[pool.submit(measure, case, column, arguments) for column in columns] for case in cases]
        for case, runs in zip(cases, started, strict=True):
            row(case.name, *(run.result()[0] for run in runs))
    results = [[run.result() for run in runs] for runs in zip(*started, strict=True)]
    row("mean", *(f"{fmean(gap for gap, _ in runs):.3f}" for runs in results))
    row("worst", *(max(gap for gap, _ in runs) for runs in results))
    row("at reference", *(f"{sum(gap < 1e-6 for gap, _ in runs)} of {len(runs)}" for runs in results))
    row("median seconds", *(median(seconds for _, seconds in runs) for runs in results))


if __name__ == "__main__":
    main()
