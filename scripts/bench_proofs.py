"""Times `mipvrp solve` as a whole process on public cases, with its peak memory and its time by phase.

    python scripts/bench_proofs.py lima solomon25 R101 --time-limit 60 [-- FLAGS OF SOLVE]

Exits with 1 if a bound or a proof contradicts a reference value.
"""

import argparse
import statistics
import sys
from collections import Counter

from benchmarks import Case, Measurement, add_folder, cases, run_mipvrp

# Reference values have two decimals.
TOLERANCE = 0.011


def contradicts(case: Case, answer: dict[str, float | str | None]) -> bool:
    """Whether an answer disagrees with what is known of the case."""
    bound, objective = answer["lower_bound"], answer["objective"]
    if answer["status"] == "infeasible" or float(bound or 0) > case.value + TOLERANCE:
        return True
    return case.optimal and objective is not None and float(objective) < case.value - TOLERANCE


def report(case: Case, run: Measurement) -> None:
    answer = run.answer
    print(
        f"{case.name:16} {answer['status']:9} {answer['objective']!s:12.12} bound {answer['lower_bound']!s:12.12}"
        f" known {case.value:<10} {run.seconds:6.2f} s {run.memory:5.0f} MiB",
        "WRONG" if contradicts(case, answer) else "",
        flush=True,
    )


def main() -> int:
    cut = sys.argv.index("--") if "--" in sys.argv else len(sys.argv)
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="+", metavar="SUITE_OR_CASE")
    parser.add_argument("--time-limit", type=float, default=60)
    add_folder(parser)
    arguments = parser.parse_args(sys.argv[1:cut])

    print(f"--help: {statistics.median(run_mipvrp('--help').seconds for _ in range(5)):.2f} s")
    runs = []
    phases: Counter[str] = Counter()
    for case in cases(arguments.benchmarks, arguments.names):
        run = run_mipvrp("solve", *case.arguments, "--json", "--time-limit", arguments.time_limit, *sys.argv[cut + 1 :])
        report(case, run)
        runs.append((case, run))
        phases.update(run.answer["statistics"]["seconds"])
    proved = sum(run.answer["status"] == "optimal" for _, run in runs)
    mean = statistics.geometric_mean(run.seconds for _, run in runs)
    memory = max(run.memory for _, run in runs)
    print(f"{proved} of {len(runs)} proved; geometric mean {mean:.2f} s; at most {memory:.0f} MiB")
    print(", ".join(f"{phase} {seconds:.1f} s" for phase, seconds in phases.most_common()))
    return int(any(contradicts(case, run.answer) for case, run in runs))


if __name__ == "__main__":
    sys.exit(main())
