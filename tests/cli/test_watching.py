"""Progress, Ctrl-C and kills, on the real process."""

import os
import re
import signal
import subprocess
from contextlib import suppress

import pytest

import mipvrp

from support.command import COMMAND, finish, spawn, started, wait_for
from support.data import INSTANCES
from support.hard import hard_file
from support.systems import not_on_windows, send

SMALL = INSTANCES / "cvrp-12.vrp"


@pytest.fixture(scope="module")
def hard(tmp_path_factory):
    return hard_file(tmp_path_factory.mktemp("hard"))


def test_a_pipe_gets_plain_lines_and_quiet_gets_none():
    lines = spawn("solve", SMALL).err.splitlines()
    assert all(re.fullmatch(r" *[\d.]+ s  [\w -]+  best \S+  bound \S+  gap \S+", line) for line in lines)
    assert any(re.search(r"best \d", line) for line in lines)
    assert spawn("solve", SMALL, "--quiet").err == ""


@not_on_windows("needs a pseudo-terminal")
def test_a_terminal_gets_a_live_line(hard):
    ours, theirs = os.openpty()
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "120"}
    with started(*COMMAND, "solve", hard, "--json", stderr=theirs, env=environment) as process:
        os.close(theirs)
        shown = b""
        while not re.search(rb"\r\x1b\[2K.*best \d+  bound \d+  gap \d", shown):
            shown += os.read(ours, 4096)
        send(process, "SIGINT")
        with suppress(OSError):
            while os.read(ours, 4096):
                pass
        assert finish(process).json["status"] == "feasible"
    os.close(ours)
    assert b"\n" not in shown


@pytest.mark.parametrize("method", ["bcp", "mip", "cpsat"])
def test_ctrl_c_returns_the_best_routes_and_a_bound(method, hard, tmp_path):
    with started(*COMMAND, "solve", hard, "--method", method, "--json", "-o", tmp_path / "best.sol") as process:
        for line in process.stderr:
            if re.search(r"best \d", line) and float(line.split()[0]) > 1:
                break
        send(process, "SIGINT")
        outcome = finish(process)
    answer = outcome.json
    assert (outcome.status, answer["status"]) == (0, "feasible")
    assert 0 < answer["lower_bound"] < answer["objective"] == mipvrp.verify(hard, tmp_path / "best.sol").objective
    assert "Stopped on request, before a proof." in answer["notes"]


def test_one_ctrl_c_delivered_twice_stops_and_does_not_give_up():
    signals, before = [signal.SIGINT] * 2, signal.getsignal(signal.SIGINT)

    def interrupt(progress):
        while signals:
            signal.raise_signal(signals.pop())

    assert mipvrp.solve(SMALL, callback=interrupt).notes == ("Stopped on request, before a proof.",)
    assert signal.getsignal(signal.SIGINT) is before


def test_a_killed_run_leaves_its_best_routes(hard, tmp_path):
    outputs = ("-o", "best.json", "-o", "best.svg")
    with started(*COMMAND, "solve", hard, *outputs, cwd=tmp_path, stdout=subprocess.DEVNULL) as process:
        wait_for((tmp_path / "best.svg").exists)
        process.kill()
        announced = re.findall(r"best (\d+) ", finish(process).err)
    verdict = mipvrp.verify(hard, tmp_path / "best.json")
    assert verdict.feasible
    assert verdict.objective <= float(announced[-1])
    assert (tmp_path / "best.svg").read_text("utf-8").rstrip().endswith("</svg>")
