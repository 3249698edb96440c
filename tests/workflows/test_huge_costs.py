"""Beside a huge fixed cost, routes of 48 are never taken to be as good as routes of 40."""

import pytest

import mipvrp
from mipvrp import Customer, Depot, Instance, StudyRecord, VehicleType
from mipvrp.model.objective import Objective
from mipvrp.report.layout import percent
from mipvrp.studies.references import Reference
from mipvrp.studies.summary import summarise

HUGE = 1e12
CORNERS = [Customer(f"c{k}", x, y, delivery=1) for k, (x, y) in enumerate([(10, 0), (10, 10), (0, 10)])]
SQUARE = Instance([Depot("D", 0, 0)], CORNERS, [VehicleType("van", 10, fixed_cost=HUGE)], rounding="nearest")
ROUND, CROSSED = [[1, 2, 3]], [[2, 1, 3]]


@pytest.mark.parametrize("reference", [{}, {"optimum": HUGE + 40}, {"bound": HUGE + 40}])
def test_only_the_best_routes_have_no_gap(reference):
    best, longer = mipvrp.gap(SQUARE, [ROUND, CROSSED], **reference).entries
    assert (best.gap, longer.gap) == (0, 8 / (HUGE + 48))
    assert percent(longer.gap / 100) == "<0.01%"


def test_a_given_optimum_is_beaten_by_a_few_units():
    assert mipvrp.gap(SQUARE, ROUND, optimum=HUGE + 48).contradicted


def test_a_studys_bound_must_meet_the_routes():
    figures = {"status": "feasible", "objective": HUGE + 48, "lower_bound": HUGE + 40, "seconds": 1.0}
    records = [StudyRecord(file="a", digest="", method="bcp", seed=0, **figures)]
    (run,) = summarise(records, 1, Objective(), {}).runs
    assert (run.reference, run.gap) == ("lower bound", 8 / (HUGE + 48))
    assert summarise(records, 1, Objective(), {"a": Reference("given optimum", HUGE + 30)}).contradicted


def test_a_choice_among_routes_has_finished_only_with_the_best(monkeypatch):
    def solver_that_stops_at_the_root(run, *_):
        run.pool_bound = HUGE + 40

    monkeypatch.setattr("mipvrp.solving.models.methods.solve_model", solver_that_stops_at_the_root)
    monkeypatch.setattr("mipvrp.exact.engine.bound_within", lambda run, work, seconds: None)
    pool = mipvrp.RoutePool(SQUARE)
    pool.add(ROUND)
    result = mipvrp.solve(SQUARE, method="pool", pool=pool, initial=CROSSED)
    assert (result.objective, result.pool_status) == (HUGE + 48, "stopped")
