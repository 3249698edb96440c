"""Studies of instances and functions that exist only in the user's script."""

import sys
import threading
from dataclasses import replace
from functools import partial
from importlib import import_module

import pytest

import mipvrp
from mipvrp import InputError
from mipvrp.runtime.recipes import recipe_of

from support.clusters import local_cluster
from support.command import call
from support.data import INSTANCES
from support.villages import two_villages

CHEAPEST, CROSSING = [[1], [2], [3, 4]], [[1, 3], [2, 4]]


def answer(instance, routes=CROSSING):
    return routes


def test_valid_invalid_and_failing_functions_are_told_apart():
    algorithms = {"mine": answer, "bad": lambda _: [[1, 2]], "broken": lambda _: 1 / 0}
    study = mipvrp.bench({"villages": two_villages()}, None, algorithm=algorithms, optimum=300)
    mine, bad, broken = study.runs
    assert (mine.file, mine.reference, mine.gap, mine.lower_bound) == ("villages", "given optimum", 0.25, None)
    assert (bad.status, broken.status) == ("invalid", "failed")
    assert tuple(study.results[1].violations) == mipvrp.verify(two_villages(), [[1, 2]]).violations
    assert broken.fault.startswith("ZeroDivisionError: division by zero (line ")
    assert [(row.solved, row.proved, row.failed) for row in study.summary[:3]] == [(1, 0, 0), (0, 0, 0), (0, 0, 1)]


def test_only_a_changed_instance_or_function_runs_again(tmp_path):
    def ran(instance, function, **options):
        records = []
        mipvrp.bench(instance, tmp_path / "a.json", algorithm={"mine": function}, callback=records.append, **options)
        return [record.objective for record in records]

    assert ran(two_villages(), answer) == [400]
    assert ran(two_villages(), answer, bound=7) == []
    assert ran(two_villages(), lambda _: CHEAPEST) == [300]
    assert ran(replace(two_villages(), max_routes=2), lambda _: CHEAPEST) == [None]
    with pytest.raises(InputError, match="holds mine with other settings"):
        ran(two_villages(), answer, settings={"routes": CHEAPEST})


def test_a_recipe_follows_helpers_and_values_but_not_comments():
    def recipe(source):
        exec(source, names := {"__name__": "script"})
        return recipe_of(partial(names["f"]))

    source = "K = {'a': 2}\nclass C:\n  def g(self): return [K for _ in f()]\ndef f(x=3): return C().g() + 4"
    assert recipe(source) == recipe(f"# A remark.\nunused = 1\n{source}")
    changes = [("2", "5"), ("3", "5"), ("4", "5"), ("[K", "[-K")]
    assert len({recipe(source), *(recipe(source.replace(*change)) for change in changes)}) == 5


def test_a_cluster_runs_a_function_whose_file_it_lacks(tmp_path, monkeypatch):
    (path := tmp_path / "only_here.py").write_text(f"def helper(): return {CROSSING}\ndef f(instance): return helper()")
    with monkeypatch.context() as patch:
        patch.syspath_prepend(tmp_path)
        algorithm = {"mine": import_module(path.stem).f}
    with local_cluster(tmp_path) as cluster:
        remote = {"algorithm": algorithm, "scheduler": cluster.scheduler_address}
        assert mipvrp.bench(two_villages(), None, **remote).runs[0].objective == 400
        assert mipvrp.pool.info(mipvrp.pool.build(two_villages(), **remote)).sources == {"mine": 2}
        assert len(mipvrp.pool.build(two_villages(), **remote, accept=lambda route: True)) == 2
    del sys.modules[path.stem]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": [lambda _: 1, lambda _: 2]}, "two methods are named '<lambda>'"),
        ({"algorithm": {"bcp": answer}, "method": "bcp"}, "two methods are named 'bcp'"),
        ({"algorithm": {"mine": partial(answer, routes=threading.Lock())}}, "mine cannot be sent"),
        ({"files": [two_villages(), replace(two_villages(), max_routes=2)]}, "two instances are named"),
        ({"optimum": 300}, "with 2 instances, give each optimum"),
        ({"optimum": {"c": 300}}, "no optimum is for an instance"),
        ({"optimum": {"a": "300"}}, "a: optimum must be a number"),
        ({"optimum": {"a": 3}, "bound": {"a": 2}}, "a: give an optimum or a bound"),
        ({"bound": {two_villages().name: 3}}, "fits both a and b"),
    ],
)
def test_bad_usage_is_refused_before_any_case(options, message, tmp_path):
    with pytest.raises(InputError, match=message):
        mipvrp.bench(**{"files": dict.fromkeys("ab", two_villages()), "output": tmp_path / "a.json"} | options)
    assert not list(tmp_path.iterdir())


def test_the_command_takes_settings_and_values_and_writes_reports(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command = ("bench", INSTANCES / "cvrp-12.vrp", "--algorithm", "quick=sweep-ga", "--set", "generations=2")
    outcome = call(*command, "--bound", "cvrp-12=1000", "--report", "a.csv", "--report", "a.tex")
    assert "The given bound, 1000, is beaten" in outcome.out
    assert all("quick" in (tmp_path / name).read_text() for name in ("a.csv", "a.tex"))
    assert call(*command, "--json").json["results"][0]["settings"] == {"generations": 2}
    assert "no gap to plot" in call(*command, "--report", "a.png").err
    assert "must end in" in call(*command, "--report", "a.txt").err
    assert "once for each instance" in call(*command, "--bound", 1, "--bound", 2).err
