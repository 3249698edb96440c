"""The library inside another program: its signals, its use of HiGHS, its import path and its share of the machine."""

import asyncio
import logging
import os
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from pathlib import Path

import highspy
import psutil
import pytest

import mipvrp
from mipvrp.mip.solvers import highs_calls
from mipvrp.runtime import cores

from support.command import COMMAND, finish, started, wait_for
from support.data import INSTANCES
from support.hard import hard_file
from support.systems import ENDINGS, WINDOWS, has_ended, not_on_windows, send, status_after

SMALL = INSTANCES / "cvrp-20.vrp"
HOSTS_SIGNAL = signal.SIGTERM if WINDOWS else signal.SIGUSR1


def hosts_model_solves(threads):
    highs = highspy.Highs()
    highs_calls.configure(highs, output_flag=False, threads=threads)
    highs.addVariable(3, 4, 1)
    return highs.run() == highspy.HighsStatus.kOk


@pytest.mark.parametrize("host_first", [True, False])
@pytest.mark.parametrize("threads", [1, 2])
def test_highs_serves_the_host_and_us_in_either_order(host_first, threads):
    def program():
        assert not host_first or hosts_model_solves(3)
        result = mipvrp.solve(
            SMALL, threads=threads, callback=lambda _: not hosts_model_solves(3) if host_first else None
        )
        return result.status, len(mipvrp.pool.build(SMALL, using="pricing")) > 100, hosts_model_solves(3)

    # HiGHS has no thread count yet on a new thread.
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(program).result() == ("optimal", True, True)


@pytest.mark.parametrize("call", ["run", "addCols", "addRows"])
def test_a_refusal_by_highs_is_named_and_proves_nothing(call, monkeypatch, caplog):
    monkeypatch.setattr(highspy.Highs, call, lambda *_: highspy.HighsStatus.kError)
    monkeypatch.setattr("mipvrp.exact.master.restricted_master.MOST_FOR_DENSE", 0)
    with caplog.at_level(logging.WARNING):
        result = mipvrp.solve(SMALL, method="bcp", warm_start="none")
    assert result.status == "unknown"
    assert result.lower_bound <= 575
    assert "HiGHS could not" in caplog.text


@contextmanager
def handling(number, handler):
    before = signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, before)


def sending(number, phase="start-up"):
    """A callback that signals this process once."""
    unsent = [number]

    def callback(progress):
        if unsent and progress.phase == phase:
            signal.raise_signal(unsent.pop())

    return callback


@pytest.mark.parametrize("threads", [1, 2])
def test_an_exception_in_the_calling_thread_ends_a_search_without_a_limit(threads, tmp_path):
    before = set(threading.enumerate())
    with handling(HOSTS_SIGNAL, lambda *_: sys.exit(7)), pytest.raises(SystemExit, match="7"):
        mipvrp.solve(hard_file(tmp_path), threads=threads, callback=sending(HOSTS_SIGNAL, "root"))
    assert wait_for(lambda: set(threading.enumerate()) <= before)


@not_on_windows("its event loops take no handlers of signals")
def test_an_event_loop_gets_its_signal():
    async def program():
        arrived = asyncio.Event()
        asyncio.get_running_loop().add_signal_handler(signal.SIGUSR1, arrived.set)
        result = mipvrp.solve(SMALL, callback=sending(signal.SIGUSR1))
        await asyncio.wait_for(arrived.wait(), 60)
        return result.status

    assert asyncio.run(program()) == "optimal"


def test_the_hosts_handler_hears_ctrl_c():
    heard = []
    with handling(signal.SIGINT, lambda number, _: heard.append(number)):
        assert mipvrp.solve(SMALL, callback=sending(signal.SIGINT)).interrupted
    assert heard == [signal.SIGINT]


def test_an_ignored_ctrl_c_stays_ignored():
    with handling(signal.SIGINT, signal.SIG_IGN):
        result = mipvrp.solve(SMALL, callback=sending(signal.SIGINT))
    assert (result.status, result.interrupted) == ("optimal", False)


SEARCHES = {
    "solve": partial(mipvrp.solve, SMALL),
    "heuristic": partial(mipvrp.heuristic, SMALL, "insertion"),
    "gap": partial(mipvrp.gap, SMALL, algorithm="insertion"),
    "pareto": partial(mipvrp.pareto, SMALL),
    "edited": lambda **options: mipvrp.build_model(SMALL, customers=5).solve(**options),
    "pool": partial(mipvrp.pool.build, SMALL, using="enumeration"),
}


@pytest.mark.parametrize("name", SEARCHES)
def test_ctrl_c_is_flagged_or_raised(name):
    with handling(signal.SIGINT, signal.default_int_handler):
        assert name == "pool" or SEARCHES[name](callback=sending(signal.SIGINT)).interrupted
        with pytest.raises(KeyboardInterrupt):
            SEARCHES[name](callback=sending(signal.SIGINT), raise_on_interrupt=True)


def test_ctrl_c_in_a_study_is_flagged_or_raised(tmp_path):
    study = partial(mipvrp.bench, SMALL, tmp_path / "a.json", seeds=9, jobs=1)
    with handling(signal.SIGINT, signal.default_int_handler):
        assert study(callback=lambda _: signal.raise_signal(signal.SIGINT)).interrupted
        with pytest.raises(KeyboardInterrupt):
            study(callback=lambda _: signal.raise_signal(signal.SIGINT), raise_on_interrupt=True)


def test_a_callback_that_stops_the_run_is_no_interrupt():
    assert not mipvrp.solve(SMALL, callback=lambda _: True, raise_on_interrupt=True).interrupted


@pytest.mark.parametrize("name", [ENDINGS[0], "SIGKILL"])
def test_a_killed_study_leaves_no_process_and_no_temporary_file(name, tmp_path):
    (temporary := tmp_path / "temporary").mkdir()
    environment = {**os.environ, "TMPDIR": str(temporary)}
    with started(*COMMAND, "bench", hard_file(tmp_path), cwd=tmp_path, env=environment) as process:
        wait_for(lambda: list(temporary.glob("*/call")))
        children = psutil.Process(process.pid).children(recursive=True)
        send(process, name)
        assert finish(process).status == status_after(name)
    # On Windows a launcher and a console come with each Python.
    assert children if WINDOWS else len(children) == 1
    wait_for(lambda: all(has_ended(child.pid) for child in children))
    assert list(temporary.iterdir()) == []


def test_a_study_runs_where_only_sys_path_finds_the_package(tmp_path):
    package = tmp_path / "vendored" / "mipvrp"
    # In an editable install, the checkout itself is one of the package's folders.
    no_source = shutil.ignore_patterns(".*", "build", "dist")
    for name in ("", ".formulations", ".heuristics", ".kernels"):
        for folder in import_module(f"mipvrp{name}").__path__:
            shutil.copytree(folder, package / name[1:], ignore=no_source, dirs_exist_ok=True)
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "bare"], check=True)
    found = [str(package.parent), str(Path(highspy.__file__).parents[1])]
    program = (
        f"import sys; sys.path[:0] = {found}; import mipvrp; print(mipvrp.bench({str(SMALL)!r}).results[0].status)"
    )
    with started(
        tmp_path / "bare" / ("Scripts/python.exe" if WINDOWS else "bin/python"), "-c", program, cwd=tmp_path
    ) as process:
        assert finish(process).out == "optimal\n"


def test_pool_is_a_module():
    assert import_module("mipvrp.pool") is mipvrp.pool


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, 8),
        ({"cpu.max": "max 100000"}, 8),
        ({"cpu.max": "50000 100000"}, 1),
        ({"jobs/cpu.max": "250000 100000", "jobs/mine/cpu.max": "max 100000"}, 3),
        ({"cpu/cpu.cfs_quota_us": "200000", "cpu/cpu.cfs_period_us": "100000"}, 2),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 8),
    ],
)
def test_the_cores_are_within_the_quota(files, expected, tmp_path, monkeypatch):
    for name, content in (files | {"membership": "0::/jobs/mine"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content + "\n")
    monkeypatch.setattr(cores, "_GROUPS", tmp_path)
    monkeypatch.setattr(cores, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    assert cores.cores() == expected
