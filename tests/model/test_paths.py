"""Shortest paths, on both sides of the size from which SciPy finds them."""

import subprocess
import sys
from math import inf

import numpy as np
import pytest

from mipvrp.model.network import paths
from mipvrp.model.specs.resources import joined_groups

from support.data import INSTANCES


@pytest.mark.parametrize("few", [0, 100])
def test_zero_is_an_arc_and_infinity_is_none(few, monkeypatch):
    monkeypatch.setattr(paths, "_FEW_PLACES", few)
    rng = np.random.default_rng(0)
    for size in rng.integers(1, 9, 100):
        lengths = rng.choice([0, 1, 2.5, 7, inf, inf, inf, inf], (size, size))
        shortest = np.where(np.eye(size), 0, lengths)
        for between in range(size):
            shortest = np.minimum(shortest, shortest[:, [between]] + shortest[between])
        origins = range(rng.integers(size), size)
        assert np.array_equal(paths.shortest_paths(lengths, origins), shortest[origins].min(axis=0))
        assert np.array_equal(paths.shortest_paths(lengths.T, [0]), shortest[:, 0])


def test_a_small_solve_does_not_import_scipy():
    program = "import sys, mipvrp; mipvrp.solve(sys.argv[1], threads=1); sys.exit('scipy' in sys.modules)"
    subprocess.run([sys.executable, "-P", "-c", program, INSTANCES / "cvrp-12.vrp"], check=True)


def test_groups_that_share_a_customer_are_joined():
    assert joined_groups([[8, 9], [5, 1], [], [2, 3], [7], [3, 4], [4, 5, 2]]) == [[1, 2, 3, 4, 5], [7], [8, 9]]
