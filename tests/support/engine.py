"""Runs the engine alone, with no warm start. MIPVRP_EXAMPLES scales the number of instances."""

import os
from math import inf

import pytest
from hypothesis import strategies as st

from mipvrp.exact.engine import branch_cut_price
from mipvrp.model.runs.run import Limits, Run

from support.random_instances import OBJECTIVES
from support.tunings import FORCED

EXAMPLES = int(os.environ.get("MIPVRP_EXAMPLES", 100))
SEEDS = st.integers(0, 10**9)
SUMS = OBJECTIVES[:-1]


def solved(instance, objective, tuning=None, threads=1):
    run = Run(instance, objective, Limits(threads=threads))
    branch_cut_price(run, tuning=tuning)
    return run


def assert_proves(run, expected):
    assert run.proved
    if expected is None:
        assert (run.best, run.bound) == (None, inf)
    else:
        assert run.upper == pytest.approx(expected, abs=1e-5)
        assert max(bound for _, _, bound in run.history or [(0, 0, 0)]) <= expected + 1e-6


def assert_every_part_proves(instance, objective, expected):
    for tuning in FORCED.values():
        assert_proves(solved(instance, objective, tuning), expected)
