import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack
from functools import partial

import pytest

import mipvrp
from mipvrp.io.stores.study_file import read_study
from mipvrp.runtime.isolation import Failure, isolated

from support.command import COMMAND, call, finish, spawn, started, wait_for
from support.data import EDGE, FORMATS, INSTANCES
from support.systems import send

SMALL = INSTANCES / "cvrp-12.vrp"
TINY = EDGE / "same-place.json"


def stored(path):
    return json.loads(path.read_text())["results"] if path.exists() else []


@pytest.fixture
def cluster(tmp_path_factory):
    """A real scheduler's address, its process and those of its two workers, all on loopback."""
    distributed = pytest.importorskip("distributed")
    folder = tmp_path_factory.mktemp("dask")
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    local += ("--scheduler-file", folder / "scheduler.json")
    silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": folder}
    worker = (
        sys.executable,
        "-m",
        "dask",
        "worker",
        *local,
        "--nthreads",
        1,
        "--no-nanny",
        "--local-directory",
        folder,
    )
    with ExitStack() as stack:
        scheduler = stack.enter_context(
            started(sys.executable, "-m", "dask", "scheduler", *local, "--port", 0, **silent)
        )
        workers = [stack.enter_context(started(*worker, **silent)) for _ in range(2)]
        wait_for((folder / "scheduler.json").exists)
        with distributed.Client(scheduler_file=folder / "scheduler.json", set_as_default=False) as client:
            wait_for(lambda: len(client.nthreads()) == 2)
            address = client.scheduler.address
        yield address, scheduler, workers


def test_a_study_survives_failed_cases_and_sums_up(tmp_path):
    (tmp_path / "broken.vrp").write_text("NAME: broken\n")
    flags = ("--method", "bcp,mip:magic", "--algorithm", "insertion", "-o", "study.json")
    outcome = spawn("bench", SMALL, "broken.vrp", *flags, cwd=tmp_path)
    assert outcome.status == 0
    records = {(record["file"] == "broken.vrp", record["method"]): record for record in stored(tmp_path / "study.json")}
    assert len(records) == 6
    assert "broken.vrp" in records[True, "bcp"]["error"]
    assert "magic" in records[False, "mip:magic"]["error"]
    assert (records[False, "bcp"]["status"], records[False, "insertion"]["status"]) == ("optimal", "feasible")
    routes = [mipvrp.Route(**route) for route in records[False, "bcp"]["routes"]]
    assert mipvrp.verify(SMALL, routes).objective == records[False, "bcp"]["objective"]
    overall = ["(all)", "bcp", "2", "1", "1", "1", "-", "0.00%", "0.00%"]
    assert overall in [line.split()[:-1] for line in outcome.out.splitlines()]


def test_an_interrupted_study_resumes(tmp_path):
    path = tmp_path / "study.json"
    arguments = ("bench", TINY, "--seeds", 60, "--jobs", 1, "--warm-start", "none", "-o", path, "--json")
    with started(*COMMAND, *arguments) as process:
        wait_for(lambda: stored(path))
        send(process, "SIGINT")
        outcome = finish(process)
    earlier = stored(path)
    assert (outcome.status, outcome.json["complete"]) == (130, False)
    assert call(*arguments).json["complete"]
    assert stored(path)[: len(earlier)] == earlier
    assert [(record["seed"], record["status"]) for record in stored(path)] == [(k, "optimal") for k in range(60)]


def test_the_stored_sample_of_format_1_still_resumes(tmp_path):
    for name in ("study-1.json", "study-1-instance.json"):
        shutil.copy(FORMATS / name, tmp_path)
    instance, path, ran = tmp_path / "study-1-instance.json", tmp_path / "study-1.json", []
    study = mipvrp.bench(instance, path, seeds=2, time_limit=10, callback=ran.append)
    assert (study.complete, ran) == (True, [])
    assert [(row.runs, row.proved, row.best, row.gap) for row in study.summary] == [(2, 2, 300, 0), (2, 2, None, 0)]
    with pytest.raises(mipvrp.InputError, match=r"time_limit was 10\.0 and is now 20"):
        mipvrp.bench(instance, path, time_limit=20)
    shutil.copy(TINY, instance)
    assert mipvrp.bench(instance, path, time_limit=10).results[0].objective == 20
    assert len(read_study(path)[1]) == 2


def test_another_file_is_never_overwritten(tmp_path):
    shutil.copy(TINY, tmp_path / "mine.json")
    outcome = call("bench", TINY, "-o", tmp_path / "mine.json")
    assert outcome.status == 2
    assert (tmp_path / "mine.json").read_bytes() == TINY.read_bytes()


@pytest.mark.parametrize("flags", [("--method", "magic"), ("--algorithm", "magic"), ("--seeds", 0)])
def test_bad_usage_is_refused_before_any_case(flags, tmp_path):
    assert call("bench", TINY, *flags, "-o", tmp_path / "study.json").status == 2
    assert not list(tmp_path.iterdir())


def test_a_crash_or_a_hang_costs_only_its_own_call():
    assert isolated(partial(os._exit, 3)) == Failure("the process ended with status 3")
    assert "ZeroDivisionError" in isolated(partial(divmod, 1, 0)).message
    assert "was killed" in isolated(partial(time.sleep, 1000), patience=0.1).message


def test_a_cluster_builds_a_pool_and_its_loss_ends_a_study_resumably(cluster, tmp_path):
    flags = ("--algorithm", "insertion", "--seeds", 2, "--json")
    remote = spawn("pool", "build", SMALL, *flags, "--scheduler", cluster[0], "-o", tmp_path / "remote.pool")
    assert remote.json == call("pool", "build", SMALL, *flags, "-o", tmp_path / "local.pool").json
    assert remote.json["routes"] > 0
    path = tmp_path / "study.json"
    with started(*COMMAND, "bench", TINY, "--seeds", 100, "--scheduler", cluster[0], "-o", path, "-q") as process:
        wait_for(lambda: stored(path))
        cluster[1].kill()
        outcome = finish(process)
    assert (outcome.status, outcome.err) == (
        2,
        "mipvrp: error: the Dask scheduler has gone, or has cancelled the work\n",
    )
    assert {record["status"] for record in stored(path)} == {"optimal"}


def test_no_result_is_lost_or_doubled_when_a_worker_is_killed(cluster, tmp_path):
    (address, _, workers), path = cluster, tmp_path / "study.json"
    with started(
        *COMMAND, "bench", TINY, "--seeds", 8, "--warm-start", "none", "--scheduler", address, "-o", path
    ) as process:
        wait_for(lambda: stored(path))
        workers[0].kill()
        assert len(stored(path)) < 8
        outcome = finish(process)
    assert outcome.status == 0
    assert sorted((record["seed"], record["status"]) for record in stored(path)) == [(k, "optimal") for k in range(8)]
    assert outcome.err.count("optimal") == 8
