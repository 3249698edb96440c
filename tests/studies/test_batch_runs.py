"""`solve_batch`, stored tours in a study, and the processes that run both."""

import json
import os
import time
from functools import partial

import numpy as np
import pytest

import mipvrp
from mipvrp import InputError, StudyRecord
from mipvrp.model.objective import Objective
from mipvrp.runtime.isolation import Failure
from mipvrp.runtime.parallel import open_workers
from mipvrp.studies.summary import summarise

from support.batches import drawn, flat_tour, optimum
from support.clusters import local_cluster
from support.command import call
from support.systems import has_ended
from support.villages import two_villages


def test_a_batch_is_solved_in_order_past_a_bad_row_and_resumes(tmp_path):
    arrays, seen = drawn(1, count=5, features="OB"), []
    arrays["locs"][3, 2] = np.nan
    solve = partial(mipvrp.solve_batch, mipvrp.read_batch(arrays), checkpoint=tmp_path / "batch.json", jobs=1)
    first = solve(callback=lambda progress: progress.instance.name == "batch[1]")
    assert [result.status for result in first] == ["optimal"] * 2 + ["unknown"] * 3
    results = solve(callback=lambda progress: seen.append(progress.result.instance))
    assert (seen, results[:2]) == (["batch[2]", "batch[4]"], first[:2])
    bad = results.pop(3)
    assert (bad.status, bad.instance) == ("unknown", "batch[3]")
    assert "customer '2': x must be a number" in bad.notes[0]
    assert [result.objective for result in results] == pytest.approx([optimum(arrays, row) for row in (0, 1, 2, 4)])
    with pytest.raises(InputError, match="other options"):
        solve(accept=lambda route: True)


def test_a_batch_takes_rules_and_first_solutions():
    village, rules = (
        two_villages(),
        {"constraints": mipvrp.arcs(3, 4) == 0, "accept": lambda route: route.visits != (4, 3)},
    )
    starts = [None, [1, 0, 2]]
    results = mipvrp.solve_batch([village, village, 5], initial=[*starts, None], jobs=1, **rules)
    assert [result.objective for result in results] == [mipvrp.solve(village, **rules).objective] * 2 + [None]
    assert results[0].objective > 300
    assert "initial solution is invalid" in " ".join(results[1].notes)
    study = mipvrp.bench(village, None, solutions={"mine": [[1, 0, 2, 0, 3, 4]]}, **rules)
    assert [(run.status, run.objective) for run in study.runs] == [("optimal", results[0].objective), ("invalid", None)]


def test_the_command_scores_stored_tours_and_only_changed_ones_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    arrays = drawn(2, count=4)
    np.savez("test.npz", **arrays)
    instances, alone = mipvrp.read_batch("test.npz"), [1, 0, 2, 0, 3, 0, 4, 0, 5, 0, 0, 0]
    tours = np.array([flat_tour(mipvrp.solve(instances[0])), alone, [1] * 12, [np.nan] * 12])
    np.save("tours.npy", tours)
    command = ("bench", "test.npz", "--solutions", "my_net=tours.npy", "--jobs", 1, "-o", "study.json")
    answer = call(*command, "--json", "--scores", "a.csv", "--report", "a.tex").json
    mine = [record for record in answer["results"] if record["method"] == "my_net"]
    assert [record["status"] for record in mine] == ["feasible", "feasible", "invalid", "invalid"]
    gap = (mipvrp.verify(instances[1], alone).objective / optimum(arrays, 1) - 1) / 2
    expected = {"valid": 2, "invalid": 2, "gap_low": gap, "gap_high": gap, "optimal_low": 0.25, "optimal_high": 0.25}
    assert {name: answer["scores"][1][name] for name in expected} == pytest.approx(expected)
    assert f"& {100 * gap:.2f} & 25.0 & 2 & --" in (tmp_path / "a.tex").read_text()
    assert "test.npz,my_net,4,2,2,0," in (tmp_path / "a.csv").read_text()

    tours[2] = alone
    np.savez("tours.npz", actions=tours, costs=np.zeros(4))
    outcome = call(*command[:3], "my_net=tours.npz", *command[4:])
    assert [line.split()[:2] for line in outcome.err.splitlines()] == [["test.npz[2]", "my_net"]]
    assert len(json.loads((tmp_path / "study.json").read_text())["results"]) == 8
    np.save("tours.npy", tours[:3])
    assert "tours.npy: has 3 tours for 4 instances" in call(*command).err


def test_an_optimum_that_is_not_proved_gives_ranges():
    def scored(*bounds):
        records = []
        for file, bound in zip("ab", bounds, strict=True):
            record = partial(StudyRecord, file=file, digest="", seed=0, status="feasible")
            records += [record(method="exact", objective=100, lower_bound=bound), record(method="mine", objective=110)]
        return summarise(records, 4, Objective(), {}, dict.fromkeys("ab", "set"))

    study = scored(100, 80)
    figures = study.to_frame(scores=True)[["gap_low", "gap_high", "optimal_low", "optimal_high"]]
    assert figures.to_numpy() == pytest.approx(np.array([[0, 0.125, 0.5, 1], [0.1, 0.2375, 0, 0]]))
    assert "set & exact & 100.000 & 0.00--12.50 & 50.0--100.0 & 0" in study.to_latex()
    assert r"mine & 110.000 & $\geq$ 10.00 & 0.0 & 0" in scored(100, None).to_latex()


def test_a_process_serves_many_calls_and_its_death_or_hang_costs_one(monkeypatch):
    monkeypatch.setattr("mipvrp.runtime.parallel._SLACK_SECONDS", 0)
    noisy = partial(os.write, 1, b"\0")
    calls = [os.getpid, noisy, os.getpid, partial(os._exit, 3), os.getpid, partial(time.sleep, 1000), os.getpid]
    with open_workers(1, None) as workers:
        ended = dict(workers.completed(7, lambda index, _: (calls[index], 0.05 if index == 5 else 60), lambda: False))
    assert (ended[1], ended[2], ended[3]) == (1, ended[0], Failure("the process ended with status 3"))
    assert "was killed" in ended[5].message
    assert len({ended[0], ended[4], ended[6]}) == 3
    assert has_ended(ended[6])


def test_a_cluster_keeps_its_processes_too(tmp_path):
    arrays = drawn(3, count=3)
    with local_cluster(tmp_path) as cluster:
        results = mipvrp.solve_batch(arrays, scheduler=cluster.scheduler_address)
        with open_workers(1, cluster.scheduler_address) as workers:
            processes = {pid for _, pid in workers.completed(8, lambda *_: (os.getpid, 60), lambda: False)}
        assert len(processes) <= len(cluster.workers)
    assert [result.objective for result in results] == pytest.approx([optimum(arrays, row) for row in range(3)])
