"""No state of a Dask cluster makes a study, a pool or a proof wait in silence, or run on other code."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import wait
from functools import partial
from unittest.mock import patch

import psutil
import pytest

import mipvrp
from mipvrp.runtime import builds
from mipvrp.runtime.cluster import NoWorkers, SchedulerLost, connected
from mipvrp.runtime.isolation import Failure
from mipvrp.runtime.parallel import open_workers
from mipvrp.runtime.roster import Roster

from support.clusters import local_cluster, set_status
from support.command import PATIENCE, wait_for
from support.data import EDGE

TINY = EDGE / "same-place.json"


@pytest.fixture(autouse=True)
def impatient():
    with (
        patch("mipvrp.runtime.parallel._PATIENCE_SECONDS", 0.1),
        patch("mipvrp.runtime.cluster._REFRESH_SECONDS", 0.02),
    ):
        yield


@pytest.fixture
def dask(tmp_path):
    with local_cluster(tmp_path) as cluster:
        yield cluster


def hold(begun, released):
    begun.touch()
    return wait_for(released.exists)


def answering(function_name, answer):
    """Makes the workers seem to give that answer to one of the questions by which they are examined."""
    ask = Roster.ask

    async def changed(roster, worker, function, *arguments):
        if function.__name__ != function_name:
            return await ask(roster, worker, function, *arguments)
        if isinstance(answer, Exception):
            raise answer
        return answer

    return patch.object(Roster, "ask", changed)


def test_a_study_without_workers_says_so_and_runs_here(tmp_path, caplog):
    with local_cluster(tmp_path, workers=0) as dask:
        study = mipvrp.bench(TINY, None, warm_start="none", scheduler=dask.scheduler_address)
    assert [run.status for run in study.runs] == ["optimal"]
    assert study.notes == ("Some work was done on this machine: the Dask scheduler has no workers.",)
    assert study.notes[0] in caplog.text


def test_a_pool_whose_workers_have_paused_is_built_here(dask, caplog):
    set_status(dask, "paused")
    events = []
    pool = mipvrp.pool.build(TINY, algorithm="insertion", scheduler=dask.scheduler_address, callback=events.append)
    assert mipvrp.pool.info(pool).uncovered == ()
    assert "no workers" in [event.phase for event in events]
    assert "no Dask worker can take work (1 paused for memory)" in caplog.text


def test_the_wait_for_workers_is_announced_and_a_late_one_gets_the_work(tmp_path, caplog):
    with (
        patch("mipvrp.runtime.parallel._PATIENCE_SECONDS", PATIENCE),
        local_cluster(tmp_path, workers=0) as dask,
        open_workers(1, dask.scheduler_address) as workers,
    ):

        def scale_on_demand():
            dask.scale(max(len(dask.workers), dask.scheduler.adaptive_target()))

        assert list(workers.completed(1, lambda *_: (int, 60), scale_on_demand)) == [(0, 0)]
    assert "the Dask scheduler has no workers; waiting up to" in caplog.text
    assert workers.notes == []


def test_work_moves_here_when_the_last_worker_vanishes(dask, tmp_path):
    begun = tmp_path / "begun"
    program = f"import os, time\nif not os.path.exists({str(begun)!r}): os.mkdir({str(begun)!r}); time.sleep(1000)"
    endless_at_first = partial(subprocess.call, [sys.executable, "-c", program])

    def vanish():
        if begun.exists() and dask.workers:
            dask.scale(0)

    with open_workers(1, dask.scheduler_address) as workers:
        assert list(workers.completed(1, lambda *_: (endless_at_first, 60), vanish)) == [(0, 0)]
    assert workers.notes[-1].startswith("Some work was done on this machine")


def test_ctrl_c_ends_the_cases_on_the_workers(dask, tmp_path):
    def endless(instance):
        (tmp_path / "pid").write_text(f"{os.getpid()}\n")
        time.sleep(1000)

    def press_ctrl_c():
        wait_for(lambda: (tmp_path / "pid").exists() and (tmp_path / "pid").read_text())
        signal.raise_signal(signal.SIGINT)

    threading.Thread(target=press_ctrl_c).start()
    study = mipvrp.bench(TINY, None, algorithm=endless, scheduler=dask.scheduler_address)
    assert (study.interrupted, study.results) == (True, ())
    wait_for(lambda: not psutil.pid_exists(int((tmp_path / "pid").read_text())))


def test_a_paused_worker_ends_what_it_has_begun_and_hands_back_the_rest(dask, tmp_path):
    begun, released = tmp_path / "begun", tmp_path / "released"
    with connected(dask.scheduler_address) as first, connected(dask.scheduler_address) as second:
        running = first.submit(partial(hold, begun, released))
        wait_for(begun.exists)
        queued = second.submit(int)
        wait_for(lambda: len(dask.workers[0].state.tasks) == 2)
        set_status(dask, "paused")
        assert isinstance(queued.exception(PATIENCE), NoWorkers)
        wait_for(lambda: first.is_deserted)
        assert not wait([running], 0.2).done
        released.touch()
        assert running.result(PATIENCE) is True


def test_a_call_behind_other_work_goes_to_another_worker(dask, tmp_path):
    begun, released = tmp_path / "begun", tmp_path / "released"
    with connected(dask.scheduler_address) as first, connected(dask.scheduler_address) as second:
        first.submit(partial(hold, begun, released))
        wait_for(begun.exists)
        with patch("mipvrp.runtime.cluster._BEGIN_SECONDS", 0.1):
            queued = second.submit(int)
            wait_for(lambda: second.notes)
            dask.scale(2)
            assert queued.result(PATIENCE) == 0
        released.touch()
    assert second.notes == ["Some work had to wait for Dask workers that were busy with other tasks."]


def test_a_call_does_not_outlast_the_scheduler(dask):
    set_status(dask, "paused")
    with connected(dask.scheduler_address, patience=PATIENCE) as cluster:
        waiting = cluster.submit(int)
        dask.close()
        assert isinstance(waiting.exception(PATIENCE), SchedulerLost)


@pytest.mark.parametrize(
    ("question", "answer", "named"),
    [
        ("get_python_version", "3.99", "has Python 3.99, not 3."),
        ("own_build", {"mipvrp's source": "abc"}, "has mipvrp's source abc, not "),
        ("own_build", {"mipvrp's kernels": "abc"}, "has mipvrp's kernels abc, not "),
        ("own_build", Exception("No module named 'mipvrp'"), "has no mipvrp"),
        ("own_build", Exception("No module named 'mipvrp.runtime.builds'"), "has an older or a broken mipvrp"),
    ],
)
def test_a_worker_that_differs_is_refused_by_name(dask, question, answer, named):
    with answering(question, answer):
        for start in (mipvrp.solve, mipvrp.pool.build, partial(mipvrp.bench, output=None)):
            with pytest.raises(mipvrp.InputError, match=f"worker at {dask.workers[0].address} {named}"):
                start(TINY, scheduler=dask.scheduler_address)


def test_a_late_worker_that_differs_gets_nothing(tmp_path):
    with local_cluster(tmp_path, workers=0) as dask, answering("get_python_version", "3.99"):
        with connected(dask.scheduler_address, patience=PATIENCE) as cluster:
            waiting = cluster.submit(int)
            dask.scale(1)
            wait_for(lambda: cluster.notes)
            assert not wait([waiting], 0.2).done
            assert "was left out (with Python 3.99, not 3." in cluster.notes[0]
        assert dask.workers[0].state.executed_count == 0


def test_the_build_follows_the_source_and_knows_its_kernels(tmp_path):
    def digest(content):
        (tmp_path / "a.py").write_bytes(content)
        return builds._digest({"a.py": tmp_path / "a.py"})

    assert digest(b"x = 1\n") == digest(b"x = 1\r\n") != digest(b"x = 2\n")
    packages = {name.split(".")[1] for name in builds._python_files()}
    assert {"exact", "formulations", "heuristics"} <= packages
    (record,) = builds._kernel_records().values()
    assert len(record.read_text()) == 64


def test_a_thread_that_a_call_leaves_running_is_no_hang():
    linger = "__import__('threading').Timer(1000, int).start()"
    calls = [partial(eval, linger), partial(eval, f"{linger} or 1 / 0")]
    with open_workers(2, None) as workers:
        outcomes = dict(workers.completed(2, lambda index, _: (calls[index], PATIENCE), lambda: False))
    assert outcomes == {0: None, 1: Failure("the process ended with status 1: ZeroDivisionError: division by zero")}
