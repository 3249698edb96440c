"""Shortest paths, on both sides of the size from which SciPy finds them."""

import subprocess
import sys
from math import inf

import numpy as np
import pytest

from mipvrp.model.network import paths
from mipvrp.model.specs.resources import joined_groups

from support.data import INSTANCES


@pytest.mark.parametrize(("few", "sweeps"), [(0, 8), (100, 8), (100, 0), (100, 1)])
def test_zero_is_an_arc_and_infinity_is_none(few, sweeps, monkeypatch):
    monkeypatch.setattr(paths, "_MOST_SWEEPS", sweeps)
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


def test_waiting_and_closing_come_out_alike_by_sweeps_and_in_order(monkeypatch):
    rng = np.random.default_rng(0)
    for _ in range(100):
        tails, heads = rng.integers(8, size=(2, 30))
        opens = rng.uniform(-9, 9, 8)
        graph = tails, heads, rng.uniform(0, 5, 30), opens, opens + rng.uniform(0, 9, 8)
        monkeypatch.setattr(paths, "_MOST_SWEEPS", 99)
        swept = paths.earliest_starts(*graph)
        monkeypatch.setattr(paths, "_MOST_SWEEPS", 0)
        assert np.array_equal(paths.earliest_starts(*graph), swept)


def test_paths_of_many_legs_take_few_passes_over_the_arcs(monkeypatch):
    positions, seen, maximum = np.arange(100.0), [], np.maximum
    monkeypatch.setattr(np, "maximum", lambda starts, opens: seen.append(len(starts)) or maximum(starts, opens))
    assert np.array_equal(paths.shortest_paths((positions[:, None] - positions) ** 2, [0]), positions)
    assert sum(seen) < 10 * 100**2


def test_a_small_solve_does_not_import_scipy():
    program = "import sys, mipvrp; mipvrp.solve(sys.argv[1], threads=1); sys.exit('scipy' in sys.modules)"
    subprocess.run([sys.executable, "-P", "-c", program, INSTANCES / "cvrp-12.vrp"], check=True)


def test_groups_that_share_a_customer_are_joined():
    assert joined_groups([[8, 9], [5, 1], [], [2, 3], [7], [3, 4], [4, 5, 2]]) == [[1, 2, 3, 4, 5], [7], [8, 9]]
