"""Seconds for a plain solve, for a solve with a certificate and for its check, and the certificate's size.

The suite `routefinder` is its sixteen variants, drawn at 20 customers.
"""

import argparse
import tempfile
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import benchmarks
import numpy as np
from bench_batches import mixed, variant_name
from benchmarks import row, run_mipvrp

import mipvrp

ROUTEFINDER = "routefinder"


class Figures(NamedTuple):
    """`certified` says whether the optimum was certified and checked in time."""

    certified: bool
    plain: float
    writing: float
    checking: float


def measure(case: benchmarks.Case, seconds: float, certificate: Path) -> Figures:
    """Each step is a whole process. One that runs out of time counts with the time that it took."""
    flags = [*case.arguments, "--time-limit", seconds, "--json", "--quiet"]
    plain, written = run_mipvrp("solve", *flags), run_mipvrp("solve", *flags, "--certificate", certificate)
    checked = run_mipvrp("check", flags[0], certificate, *flags[1:])
    verdict = checked.answer
    certified = verdict["status"] == "optimal" and abs(verdict["objective"] - case.value) < 0.01
    status = verdict["status"] or ("NOT VALID" if verdict["finished"] else "unfinished")
    row(case.name, status, plain.seconds, written.seconds, checked.seconds, certificate.stat().st_size / 1024)
    return Figures(certified, plain.seconds, written.seconds, checked.seconds)


def routefinder_cases(folder: Path) -> list[benchmarks.Case]:
    """Writes them as files, each with the optimum of a plain solve."""
    cases = []
    for number, instance in enumerate(mipvrp.read_batch(mixed(16, 20, np.random.default_rng(0)))):
        file, optimum = folder / f"{variant_name(number)}.json", mipvrp.solve(instance).objective
        assert optimum is not None
        mipvrp.convert(instance, file)
        cases.append(benchmarks.Case(file.stem, file, {}, optimum, optimal=True))
    return cases


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    benchmarks.add_folder(parser)
    parser.add_argument("suites", nargs="*", default=["cvrp50", "solomon25", "race", ROUTEFINDER], help="or cases")
    parser.add_argument("--time-limit", type=float, default=20, help="for each step")
    arguments = parser.parse_args()
    row("", "status", "plain", "certified", "check", "KiB")
    measured: dict[str, Figures] = {}
    by_suite = {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for suite in arguments.suites:
            cases = (
                routefinder_cases(folder) if suite == ROUTEFINDER else benchmarks.cases(arguments.benchmarks, [suite])
            )
            for case in cases:
                if case.name not in measured:
                    measured[case.name] = measure(case, arguments.time_limit, folder / "certificate.json")
            by_suite[suite] = [measured[case.name] for case in cases]
    row("geometric mean", "certified", "write/plain", "check/write")
    for suite, results in by_suite.items():
        writing = geometric_mean(each.writing / each.plain for each in results)
        checking = geometric_mean(each.checking / each.writing for each in results)
        row(suite, f"{sum(each.certified for each in results)} of {len(results)}", writing, checking)


if __name__ == "__main__":
    main()
