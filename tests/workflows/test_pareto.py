import pytest

import mipvrp
from mipvrp.model.objective import Objective

from support.brute_force import best_by_route_count
from support.command import call
from support.data import EDGE
from support.random_instances import random_instance
from support.villages import two_villages


def true_front(instance, objective):
    front = []
    for vehicles, cost in sorted(best_by_route_count(instance, objective).items()):
        if not front or cost < front[-1][1] - 1e-5:
            front.append((vehicles, cost))
    return front


@pytest.mark.parametrize(("method", "count"), [("bcp", 12), ("mip", 3), ("cpsat", 3)])
def test_the_front_is_that_of_brute_force(method, count):
    seed = 0
    while count:
        seed += 1
        instance, name = random_instance(seed), ("cost", "duration")[seed % 2]
        expected = true_front(instance, Objective.named(name))
        if len(expected) > 1:
            count -= 1
            front = mipvrp.pareto(instance, method=method, objective=name, warm_start="none")
            assert (front.status, front.complete) == ("optimal", True), seed
            found = [(point.vehicles, point.objective, point.status) for point in front.front]
            assert found == [(vehicles, pytest.approx(cost), "optimal") for vehicles, cost in expected], seed


def test_a_stop_leaves_the_front_incomplete_and_says_so():
    front = mipvrp.pareto(two_villages(), warm_start="none", callback=lambda progress: progress.gap == 0)
    assert (front.status, front.complete) == ("feasible", False)
    assert [point.vehicles for point in front.front] == [3]
    assert "incomplete" in front.notes[0]
    assert "fewer than 3 vehicles" in front.notes[0]


def test_the_command_prints_the_front(tmp_path):
    mipvrp.convert(two_villages(), tmp_path / "villages.json")
    front = call("pareto", tmp_path / "villages.json", "--json").json["front"]
    assert [(point["vehicles"], point["objective"]) for point in front] == [(2, 400), (3, 300)]
    rows = call("pareto", tmp_path / "villages.json").out.splitlines()[-2:]
    assert [row.split() for row in rows] == [["2", "400", "400", "optimal"], ["3", "300", "300", "optimal"]]


def test_an_infeasible_instance_has_an_empty_front_and_a_reason():
    outcome = call("pareto", EDGE / "does-not-pack.json", "--json")
    assert (outcome.status, outcome.json["status"], outcome.json["front"]) == (1, "infeasible", [])
    assert "needs 3 vehicles" in outcome.json["notes"][0]
