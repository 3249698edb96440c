"""Seconds for a plain solve, for a solve with a certificate and for its check, and the certificate's size."""

import argparse
import tempfile
from pathlib import Path
from statistics import median

import benchmarks
from benchmarks import row, run_mipvrp


def measure(case: benchmarks.Case, seconds: float, certificate: Path) -> tuple[bool, list[float]]:
    """Whether the optimum was certified and checked in time, and the figures."""
    flags = [*case.arguments, "--time-limit", seconds]
    flags += ["--json", "--quiet"]
    plain, certified = run_mipvrp("solve", *flags), run_mipvrp("solve", *flags, "--certificate", certificate)
    checked = run_mipvrp("check", flags[0], certificate, *flags[1:])
    verdict = checked.answer
    proved = verdict["valid"] and verdict["status"] == "optimal" and abs(verdict["objective"] - case.value) < 0.01
    figures = [plain.seconds, certified.seconds, checked.seconds, certificate.stat().st_size / 1024]
    row(case.name, verdict["status"] or "NOT VALID", *figures)
    return proved, figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    benchmarks.add_folder(parser)
    parser.add_argument("cases", nargs="+", help="suites or cases")
    parser.add_argument("--time-limit", type=float, default=60, help="for each step")
    arguments = parser.parse_args()
    row("", "status", "plain", "certified", "check", "KiB")
    with tempfile.TemporaryDirectory() as folder:
        cases = benchmarks.cases(arguments.benchmarks, arguments.cases)
        results = [measure(case, arguments.time_limit, Path(folder, "certificate.json")) for case in cases]
    columns = list(zip(*(figures for proved, figures in results if proved), strict=True))
    for name, summary in (("median", median), ("greatest", max)):
        row(name, f"{sum(proved for proved, _ in results)} of {len(results)}", *map(summary, columns))


if __name__ == "__main__":
    main()
