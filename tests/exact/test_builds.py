"""The kernels give the same answers on any processor, and by any compiler."""

import os
import sys

import pytest

import mipvrp

from support.command import finish, spawn, started
from support.data import INSTANCES, ROOT

PORTABLE = {**os.environ, "MIPVRP_PORTABLE": "1"}

# 53 rows need all three widths of a sum.
DUALS = """
import numpy as np
from mipvrp.exact.master.dense_lp import DenseProgram
from mipvrp.exact.master.lp import Rows
from mipvrp.model.runs.run import Limits
rng, program, none = np.random.default_rng(1), DenseProgram(1.0, Limits()), np.zeros(0, int)
program.add_rows(Rows(np.ones(53), np.full(53, np.inf), none, none, np.zeros(0)))
columns, rows = np.nonzero(rng.random((400, 53)) < 0.2)
program.add_columns(1 + rng.random(400), columns, rows, rng.random(len(rows)))
print(program.solve().duals.tobytes().hex())
"""


def test_the_simplex_method_agrees_to_the_last_bit():
    printed = []
    for environment in (os.environ, PORTABLE):
        with started(sys.executable, "-P", "-c", DUALS, env=environment) as process:
            printed.append(finish(process).out.strip())
    assert printed[0] == printed[1]
    assert len(printed[0]) == 53 * 16


@pytest.mark.parametrize("name", ["cvrp-50.vrp", "vrptw-25.txt"])
def test_labelling_proves_the_same_optimum(name):
    answer = spawn("solve", INSTANCES / name, "--warm-start", "none", "--json", env=PORTABLE).json
    assert (answer["status"], answer["objective"]) == (
        "optimal",
        pytest.approx(mipvrp.solve(INSTANCES / name).objective),
    )


def test_a_kernel_raises_its_errors_although_another_was_loaded_first():
    program = """
from mipvrp.kernels import _exact, _search
from support.searchers import plane, searcher_for
searcher_for(plane([(1, 0)])).assess([_search.PlannedRoute(5, [1])])
"""
    with started(sys.executable, "-P", "-c", program, env={**os.environ, "PYTHONPATH": str(ROOT / "tests")}) as process:
        assert finish(process).err.splitlines()[-1] == "ValueError: no such vehicle"
