"""A good warm start hides wrong pruning, so these public cases are proved without one."""

import csv
from itertools import combinations

import pytest

import mipvrp

from support.data import public

CASES = (
    "A-n32-k5", "A-n37-k6", "A-n45-k6", "B-n31-k5", "B-n39-k5", "E-n33-k4", "P-n45-k5", "P-n50-k10",
    "R105.50", "RC102.50",
)  # fmt: skip


def read_case(name):
    with open(public("reference.csv"), encoding="utf-8", newline="") as file:
        row = next(row for row in csv.DictReader(file) if row["case"] == name)
    counts = {key: int(row[key]) for key in ("vehicles", "customers") if row[key]}
    return mipvrp.read(public(row["file"]), rounding=row["rounding"], **counts), float(row["value"])


def just_worse(instance, result):
    """The cheapest dearer solution that reversing a few visits of one route gives."""
    routes = [list(route.visits) for route in result.routes]
    neighbours = (
        [*routes[:k], route[:a] + route[a:b][::-1] + route[b:], *routes[k + 1 :]]
        for k, route in enumerate(routes)
        for a, b in combinations(range(len(route) + 1), 2)
        if 1 < b - a < 5
    )
    verdicts = ((mipvrp.verify(instance, plan), plan) for plan in neighbours)
    return min((v.objective, plan) for v, plan in verdicts if v.feasible and v.objective > result.objective + 1e-6)[1]


@pytest.mark.parametrize("name", CASES)
def test_proves_the_optimum_from_nothing_and_from_just_above(name):
    instance, optimum = read_case(name)
    cold = mipvrp.solve(instance, warm_start="none")
    assert (cold.status, cold.objective) == ("optimal", pytest.approx(optimum))
    close = mipvrp.solve(instance, warm_start="none", initial=just_worse(instance, cold))
    assert (close.status, close.objective) == ("optimal", pytest.approx(optimum))


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("seconds", [0.5, 2])
def test_the_bound_is_valid_at_a_time_out(name, seconds):
    instance, optimum = read_case(name)
    result = mipvrp.solve(instance, warm_start="none", time_limit=seconds)
    assert result.lower_bound <= optimum + 1e-6
    assert result.objective is None or result.objective >= optimum - 1e-6
