"""The public functions take their arguments as people give them, and name what they cannot take."""

from dataclasses import dataclass

import numpy as np
import pytest

import mipvrp
from mipvrp import InputError, Route, RoutePool

from support.data import INSTANCES

FILE = INSTANCES / "cvrp-12.vrp"
SMALL = mipvrp.read(FILE, customers=3)
ALONE = [[1], [2], [3]]


@pytest.fixture(scope="module")
def result():
    return mipvrp.solve(SMALL, warm_start="none")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mipvrp.solve(SMALL, method=5), "unknown method 5"),
        (lambda: mipvrp.solve(SMALL, objective=5), "unknown objective 5"),
        (lambda: mipvrp.solve(SMALL, solver=5), "solver 5 is not available"),
        (lambda: mipvrp.solve(SMALL, weights="1,0,0,0"), "needs four weights"),
        (lambda: mipvrp.solve(SMALL, weights=1), "needs four weights"),
        (lambda: mipvrp.solve(SMALL, warm_start=False), "unknown heuristic False"),
        (lambda: mipvrp.solve(SMALL, callback=5), "callback must be a function"),
        (lambda: mipvrp.solve(SMALL, pool=5), "expected a path, got 5"),
        (lambda: mipvrp.heuristic(SMALL, "hega", settings=[1]), "settings must map names to values"),
        (lambda: mipvrp.gap(SMALL, algorithm=5), "unknown heuristic 5"),
        (lambda: mipvrp.gap(SMALL, algorithm="insertion", seeds=2.5), "seeds must be a count"),
        (lambda: mipvrp.verify(SMALL, {"routes": ALONE}), "a solution is a list of routes"),
        (lambda: mipvrp.verify(SMALL, [[1], ["b"]]), "route 2: visits must be a number, got 'b'"),
        (lambda: mipvrp.verify(SMALL, [Route(1)]), "route 1: visits must be a list"),
        (lambda: mipvrp.verify(SMALL, [Route((1,), quantities=("x",))]), "route 1: quantities must be a number"),
        (lambda: mipvrp.bench([5]), "expected a path or an Instance"),
        (lambda: mipvrp.build_model(SMALL).scale("nope"), "no variable 'nope'"),
        (lambda: mipvrp.plot(SMALL, ALONE, "routes.csv", view="map"), "unknown view 'map'"),
        (lambda: mipvrp.pool.build(SMALL, using="magic"), "unknown source of routes 'magic'"),
        (lambda: mipvrp.pool.load("a.pool", FILE), "instance must be of the class Instance"),
        (lambda: mipvrp.pool.merge("absent.pool"), "absent.pool: No such file"),
        (lambda: mipvrp.pool.save("a.pool", "b.pool"), "pool must be of the class RoutePool"),
        (lambda: RoutePool(FILE), "instance must be of the class Instance"),
        (lambda: RoutePool(SMALL).merge("a.pool"), "must be of the class RoutePool"),
    ],
)
def test_a_wrong_argument_is_named_and_nothing_is_written(call, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=message):
        call()
    assert list(tmp_path.iterdir()) == []


def test_names_are_taken_in_any_letter_case():
    result = mipvrp.solve(SMALL, method="MIP", formulation="Load-Flow", objective="Cost", warm_start="None")
    assert (result.status, result.formulation, result.incumbent_source) == ("optimal", "load-flow", "mip")
    assert mipvrp.build_model(SMALL, "Load-Flow", method="MIP").formulation == "load-flow"


def test_a_heuristic_may_be_any_callable_object():
    @dataclass
    class Fixed:
        routes: list

        def __call__(self, instance):
            return self.routes

    report = mipvrp.gap(SMALL, algorithm=[Fixed(ALONE), Fixed(ALONE)], warm_start=Fixed(ALONE))
    assert [(entry.name, entry.vehicles) for entry in report.entries] == [("Fixed", 3)]


def test_routes_may_be_arrays():
    expected = mipvrp.verify(SMALL, [[1, 2], [3]])
    assert mipvrp.verify(SMALL, [Route(np.array([1, 2])), np.array([3.0])]) == expected


@pytest.mark.parametrize("one", [ALONE, np.array(ALONE), [Route((1,)), Route((2,)), Route((3,))], [ALONE]])
def test_gap_tells_one_solution_from_a_list_of_them(one):
    (entry,) = mipvrp.gap(SMALL, one, warm_start="none").entries
    assert (entry.feasible, entry.vehicles) == (True, 3)


def test_a_result_is_written_only_with_its_own_instance(result, tmp_path):
    path = tmp_path / "routes.csv"
    for other in (mipvrp.read(FILE), mipvrp.read(SMALL, rounding="exact"), mipvrp.generate("cvrp", customers=2)):
        with pytest.raises(InputError, match="the result is for another instance"):
            mipvrp.write(other, result, path)
    assert not path.exists()


def test_views_may_be_a_list(result, tmp_path):
    mipvrp.write(SMALL, result, tmp_path / "load.svg", view=["Load"])
    assert (tmp_path / "load.svg").read_text("utf-8").count('id="axes_') == 1
