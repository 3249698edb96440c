"""How close the improved heuristics come to the reference values, and how soon.

    lima      sweep-ga on the suite `lima`
    split     aco-hybrid on the files in split/
    race      the algorithm that fits each case of the suite `race`, beside PyVRP
    start     `solve` with its default warm start, on the suite `cvrp50`

Each run ends at the time limit or at the reference value. The scripts `paper_*.py` compare with the papers' tables.
"""

import argparse
from pathlib import Path
from statistics import fmean, median
from typing import Any

import benchmarks
from papers import excess, row, value

import mipvrp

# Best-known values, as in the 12th DIMACS challenge.
SPLIT = {
    "SD1.txt": 22828, "SD2.txt": 70828, "SD3.txt": 43060, "eil22.sd": 375, "eil23.sd": 569, "eil30.sd": 503,
    "S51D4.sd": 1551,
}  # fmt: skip
SECONDS = {"lima": 5.0, "split": 20.0, "race": 5.0, "start": 2.0}
SUITES = {"lima": "lima", "race": "race", "start": "cvrp50"}


def split_cases(folder: Path, names: list[str]) -> list[benchmarks.Case]:
    """The named files, or all."""
    return [benchmarks.Case(name, folder / "split" / name, {}, SPLIT[name], False) for name in names or SPLIT]


def algorithms(check: str, case: benchmarks.Case) -> list[str]:
    """Ours, and then the one to compare with."""
    if check in ("split", "start"):
        return ["aco-hybrid" if check == "split" else "solve"]
    ours = "pareto-ga" if case.file.parent.name == "vrptw" else "sweep-ga"
    return [ours, "pyvrp"] if check == "race" else [ours]


def measure(case: benchmarks.Case, algorithm: str, seconds: float, seed: int) -> tuple[float, float]:
    """The gap in percent, and the seconds taken."""

    def reached(progress: mipvrp.Progress) -> bool:
        return progress.objective is not None and progress.objective < case.value + 1e-6

    options: dict[str, Any] = {"time_limit": seconds, "seed": seed, "callback": reached, **case.options}
    if algorithm == "solve":
        result = mipvrp.solve(case.file, **options)
    else:
        result = mipvrp.heuristic(case.file, algorithm, improve=algorithm != "pyvrp", **options)
    return excess(value(result), case.value), result.seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    benchmarks.add_folder(parser)
    parser.add_argument("check", choices=SECONDS)
    parser.add_argument("cases", nargs="*", help="other cases or suites than the check's own")
    parser.add_argument("--seconds", type=float, help=f"time limit of a run (default: {SECONDS})")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    check, folder, names = arguments.check, arguments.benchmarks, arguments.cases
    cases = split_cases(folder, names) if check == "split" else benchmarks.cases(folder, names or [SUITES[check]])
    row("case", "gap %", "seconds", *(("PyVRP gap %", "seconds") if check == "race" else ()))
    table = []
    for case in cases:
        seconds = arguments.seconds or SECONDS[check]
        table.append(
            [cell for name in algorithms(check, case) for cell in measure(case, name, seconds, arguments.seed)]
        )
        row(case.name, *table[-1])
    row("mean", *map(fmean, zip(*table, strict=True)))
    row("median", *map(median, zip(*table, strict=True)))
    row("worst", *map(max, zip(*table, strict=True)))
    print(f"at the reference value: {sum(line[0] < 1e-6 for line in table)} of {len(table)}")


if __name__ == "__main__":
    main()
