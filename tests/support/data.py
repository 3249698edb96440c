"""Where the test data are."""

import csv
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
INSTANCES = ROOT / "instances"
EDGE = ROOT / "tests" / "data" / "edge"
FORMATS = ROOT / "tests" / "data" / "formats"
VROOM = ROOT / "tests" / "data" / "vroom"


def edge_cases():
    """Each edge instance's path and optimum (None if infeasible), as pytest parameters."""
    with open(EDGE / "expected.csv", encoding="utf-8", newline="") as rows:
        return [
            pytest.param(
                EDGE / row["file"], None if row["optimum"] == "infeasible" else float(row["optimum"]), id=row["file"]
            )
            for row in csv.DictReader(rows)
        ]


def public(name=""):
    """A path in the folder of public benchmarks. Skips the test unless MIPVRP_BENCHMARKS names that folder."""
    if not os.environ.get("MIPVRP_BENCHMARKS"):
        pytest.skip("MIPVRP_BENCHMARKS is not set")
    return Path(os.environ["MIPVRP_BENCHMARKS"]) / name
