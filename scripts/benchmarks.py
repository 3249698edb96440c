"""What the benchmark scripts share: the public cases, and the real command's answer, time and memory.

The folder of public benchmarks holds `reference.csv`, with the columns case, file, rounding, vehicles, customers,
value, status and suites. Peak memory needs a Unix system.
"""

import argparse
import csv
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

MIPVRP = (sys.executable, "-P", "-m", "mipvrp")


@dataclass(frozen=True)
class Case:
    """A file, the options to read it with, and its optimum if `optimal`, or else its best-known value."""

    name: str
    file: Path
    options: dict[str, Any]
    value: float
    optimal: bool

    @property
    def arguments(self) -> list[str]:
        """The file and its options, for the command line."""
        return [str(self.file), *(f"--{name}={value}" for name, value in self.options.items())]


@dataclass(frozen=True)
class Measurement:
    """A finished process: its exit status, standard output and error, wall time, and peak memory in MiB."""

    status: int
    output: str
    errors: str
    seconds: float
    memory: float

    @property
    def answer(self) -> dict[str, Any]:
        """The object that `--json` printed."""
        if not self.output:
            raise SystemExit(f"no answer (exit status {self.status}): {self.errors}")
        return dict(json.loads(self.output))


def add_folder(parser: argparse.ArgumentParser) -> None:
    """Adds `--benchmarks FOLDER`, which defaults to MIPVRP_BENCHMARKS."""
    default = os.environ.get("MIPVRP_BENCHMARKS") or None
    parser.add_argument(
        "--benchmarks",
        metavar="FOLDER",
        type=Path,
        default=default,
        required=default is None,
        help="the folder that holds reference.csv (default: MIPVRP_BENCHMARKS)",
    )


def cases(folder: Path, names: Sequence[str]) -> list[Case]:
    """The cases that are named, or are in a named suite, in the order of reference.csv."""
    with open(folder / "reference.csv", encoding="utf-8", newline="") as file:
        rows = [({row["case"], *row["suites"].split()}, row) for row in csv.DictReader(file)]
    if unknown := set(names).difference(*(labels for labels, _ in rows)):
        raise SystemExit(f"no suite or case is named {', '.join(sorted(unknown))}")
    return [_case(folder, row) for labels, row in rows if labels.intersection(names)]


def run_mipvrp(*arguments: object) -> Measurement:
    """Runs the `mipvrp` command of this environment as a whole process."""
    return measure([*MIPVRP, *map(str, arguments)])


def measure(command: Sequence[str]) -> Measurement:
    """Runs any command to its end."""
    with (
        tempfile.TemporaryFile("w+", encoding="utf-8") as output,
        tempfile.TemporaryFile("w+", encoding="utf-8") as errors,
    ):
        began = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        return Measurement(process.returncode, output.read(), errors.read(), seconds, mebibytes(usage))


def mebibytes(usage: resource.struct_rusage) -> float:
    """A process's peak memory, which macOS counts in bytes and Linux in KiB."""
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def excess(ours: float, reference: float) -> float:
    """In percent of the reference."""
    return 100 * (ours / reference - 1)


def row(first: object, *cells: object) -> None:
    """Prints a line of a table."""
    texts = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print(f"{first!s:16}", *(f"{text:>13}" for text in texts), flush=True)


def _case(folder: Path, row: dict[str, str]) -> Case:
    kinds = {"rounding": str, "vehicles": int, "customers": int}
    options = {name: kind(row[name]) for name, kind in kinds.items() if row[name]}
    return Case(row["case"], folder / row["file"], options, float(row["value"]), row["status"] == "optimal")
