"""What a warm start does to the time to a proof, for each exact method.

A cell is the seconds of the whole process, or else the gap that is left at the time limit.
"""

import argparse

import benchmarks
from benchmarks import row

# The compact models prove only small instances.
CASES = {
    "bcp": ("A-n45-k7", "A-n54-k7", "E-n51-k5", "R107", "RC101"),
    "mip": ("E-n13-k4", "P-n16-k8", "P-n19-k2", "E-n22-k4"),
    "cpsat": ("E-n13-k4", "P-n16-k8", "P-n19-k2", "E-n22-k4"),
}


def cell(case: benchmarks.Case, method: str, warm_start: str, seconds: float) -> str:
    """One solve. A proof of anything but the reference value ends the benchmark."""
    seeding = [] if warm_start == "default" else ["--warm-start", warm_start]
    run = benchmarks.run_mipvrp(
        "solve", *case.arguments, "--method", method, *seeding, "--time-limit", seconds, "--json"
    )
    answer = run.answer
    if answer["status"] != "optimal":
        return "nothing" if answer["gap"] is None else f"gap {answer['gap']:.1%}"
    if case.optimal and abs(answer["objective"] - case.value) > 1e-4:
        raise SystemExit(f"{method} proved {answer['objective']} on {case.name}, whose optimum is {case.value}")
    return f"{run.seconds:.2f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    benchmarks.add_folder(parser)
    parser.add_argument("cases", nargs="*", help="cases or suites, in place of each method's own")
    parser.add_argument("--methods", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--warm-starts", nargs="+", default=["none", "insertion", "default"], metavar="NAME")
    parser.add_argument("--seconds", type=float, default=60, help="time limit of a solve (default: 60)")
    arguments = parser.parse_args()
    row("case", "method", *arguments.warm_starts)
    for method in arguments.methods:
        for case in benchmarks.cases(arguments.benchmarks, arguments.cases or CASES[method]):
            row(case.name, method, *(cell(case, method, name, arguments.seconds) for name in arguments.warm_starts))


if __name__ == "__main__":
    main()
