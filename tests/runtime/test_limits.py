"""Reading and set-up heed the limits. Without their grace, that shows on small inputs and needs no clock."""

import json
from dataclasses import replace

import numpy as np
import pytest

import mipvrp
import mipvrp.pool
from mipvrp import Customer, Depot, Instance, VehicleType, arcs
from mipvrp.basics import stopping
from mipvrp.basics.stopping import heeding
from mipvrp.cli.main import main
from mipvrp.exact.master.highs_lp import HighsProgram
from mipvrp.exact.master.restricted_master import _linear_program
from mipvrp.exact.master.rows import Constraint, Kind
from mipvrp.exact.pricing.network import Network
from mipvrp.kernels._exact import Exhausted
from mipvrp.model.objective import Objective
from mipvrp.model.runs.run import Limits, Run
from mipvrp.model.side_constraints.rulebook import Rules

from support.data import INSTANCES

FILE = INSTANCES / "cvrp-20.vrp"


@pytest.fixture
def no_grace(monkeypatch):
    monkeypatch.setattr(stopping, "GRACE_SECONDS", 0)


def files(folder, size):
    """One instance with a matrix, in each kind of file, with the keywords to read it."""
    instance = mipvrp.generate("cvrp", customers=size, seed=1)
    instance = replace(instance, distances=instance.distance_matrix)
    for name in ("a.json", "a.vrp"):
        mipvrp.convert(instance, folder / name)
        yield folder / name, {}
    (folder / "a.csv").write_text("id,demand\n" + "".join(f"s{k},{min(k, 1)}\n" for k in range(size)))
    legs = "".join(f"s{a},s{b},{a + b}\n" for a in range(size) for b in range(size) if a != b)
    (folder / "legs.csv").write_text("from,to,distance\n" + legs)
    yield folder / "a.csv", {"distances": folder / "legs.csv", "capacity": 9}


def test_every_reader_asks_after_the_limits_as_it_goes(tmp_path):
    for path, keywords in files(tmp_path, 40):
        asked = []
        with heeding(asked.append):
            mipvrp.read(path, **keywords)
        assert len(asked) >= 80, path
        assert max(asked) >= path.stat().st_size, path


def test_a_small_problem_is_read_and_set_up_whatever_the_limit():
    result = mipvrp.solve(FILE, time_limit=0)
    assert result.lower_bound > 0
    assert result.notes == ("Stopped at the time limit, before a proof.",)


@pytest.mark.usefixtures("no_grace")
def test_a_time_limit_ends_reading(capsys):
    for result in (mipvrp.solve(FILE, time_limit=0), mipvrp.heuristic(FILE, "insertion", time_limit=0)):
        assert (result.status, result.instance, result.lower_bound) == ("unknown", "cvrp-20", None)
        assert "before the problem had been read" in result.notes[0]
    for function in (mipvrp.gap, mipvrp.relax, mipvrp.pool.build):
        with pytest.raises(mipvrp.InputError, match=r"time limit ended while the problem of .*cvrp-20.vrp"):
            function(FILE, time_limit=0)
    assert main(["solve", str(FILE), "--time-limit", "0", "--json"]) == 1
    assert json.loads(capsys.readouterr().out)["status"] == "unknown"


def test_a_file_too_large_for_the_memory_limit_is_refused_before_it_is_parsed(tmp_path, monkeypatch):
    path = tmp_path / "large.json"
    path.write_text('{"distances": [' + "1.5," * 3_000_000 + "1]}")
    monkeypatch.setattr(json, "loads", lambda *_, **__: pytest.fail("it parsed the file"))
    with pytest.raises(mipvrp.InputError, match=r"large.json needs more than the memory limit of 102 MiB"):
        mipvrp.solve(path, memory_limit=0.1)


def test_memory_that_the_host_holds_does_not_count():
    assert mipvrp.heuristic(FILE, "insertion", memory_limit=0.001).status == "feasible"


@pytest.mark.usefixtures("no_grace")
@pytest.mark.parametrize(
    "call",
    [
        mipvrp.solve,
        mipvrp.relax,
        mipvrp.pool.build,
        lambda instance, callback: mipvrp.heuristic(instance, "hega", callback=callback),
        lambda instance, callback: mipvrp.gap(instance, algorithm="insertion", callback=callback),
        lambda instance, callback: mipvrp.solve(instance, constraints=arcs(1, 2) == 0, callback=callback),
    ],
)
def test_after_a_request_to_stop_no_matrix_is_computed(call, monkeypatch):
    instance = mipvrp.generate("cvrp", customers=30, seed=1)
    monkeypatch.setattr("mipvrp.model.instance.measure", lambda *_: pytest.fail("it computed distances"))
    assert getattr(call(instance, callback=lambda _: True), "status", "unknown") == "unknown"


@pytest.mark.usefixtures("no_grace")
def test_a_cause_that_needs_no_matrix_is_still_named_after_the_limit():
    customers = [Customer("light", 1, 0, delivery=1), Customer("heavy", 2, 0, delivery=9)]
    result = mipvrp.solve(Instance([Depot("D", 0, 0)], customers, [VehicleType("van", 5)]), time_limit=0)
    assert result.status == "infeasible"
    assert result.notes[0] == "No vehicle can serve heavy: its delivery of 9 exceeds the capacity 5."


def test_the_grace_is_shared_and_starts_at_the_end_of_the_whole_call():
    limits = Limits(deadline=0)
    with limits.setting_up():
        stopping.heed_limits()
    assert limits.overtime.spent == 0
    limits.interrupt[0], limits.overtime.spent = 1, stopping.GRACE_SECONDS
    with pytest.raises(stopping.CutShort), replace(limits, deadline=np.inf).setting_up():
        stopping.heed_limits()
    stopping.heed_limits()


def ruled_run(constraints, **limits):
    instance = mipvrp.generate("cvrp", customers=30, seed=1)
    return Run(instance, Objective(), Limits(**limits), Rules(instance, constraints))


def test_constraints_that_name_too_many_arcs_for_the_memory_are_not_priced():
    few, many = ([arcs(nodes) <= 100 + k for k in range(50)] for nodes in (1, None))
    assert len(Network(ruled_run(few, memory=1e6)).rule_rows) == 50
    with pytest.raises(Exhausted):
        Network(ruled_run(many, memory=1e6))


def test_the_copies_that_a_constraint_needs_count_against_the_memory_limit():
    instance, keywords = mipvrp.generate("cvrp", customers=1000), {"memory_limit": 85 / 1024, "time_limit": 0}
    mipvrp.solve(instance, **keywords)
    with pytest.raises(mipvrp.InputError, match="1,001 places need about"):
        mipvrp.solve(instance, constraints=arcs(1, 2) == 0, **keywords)


def test_set_up_after_its_last_check_counts_against_the_grace(monkeypatch):
    limits = Limits(overtime=stopping.Overtime(deadline=0))
    monkeypatch.setattr("time.thread_time", iter([10, 13]).__next__)
    with limits.setting_up():
        pass
    assert limits.overtime.spent == 3


def test_a_master_of_many_constraints_is_sparse():
    run = ruled_run([arcs(1 + k % 30) <= 2 + k for k in range(501)])
    network = Network(run)
    rows = [Constraint(*row, Kind.RULE) for row in network.rule_rows]
    assert isinstance(_linear_program(network, 1.0, run, rows), HighsProgram)
