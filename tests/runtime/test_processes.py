"""Other processes and signals, which every system has in its own way."""

import subprocess
import sys
from functools import partial
from importlib import import_module

import pytest

from mipvrp.runtime.isolation import Failure, isolated

from support.command import finish, started, wait_for
from support.systems import ENDINGS, has_ended, status_after


def test_a_child_imports_numpy_while_it_watches_its_parent():
    assert isolated(partial(eval, "__import__('numpy').__version__"), 100) == import_module("numpy").__version__


def test_a_killed_call_takes_its_own_children_along(tmp_path):
    pid = tmp_path / "pid"
    program = f"import os, pathlib, time; pathlib.Path({str(pid)!r}).write_text(str(os.getpid())); time.sleep(100)"
    call = partial(subprocess.call, [sys.executable, "-c", program])
    assert isinstance(isolated(call, cancelled=lambda: pid.exists() and bool(pid.read_text())), Failure)
    wait_for(lambda: has_ended(int(pid.read_text())))


def test_a_crash_is_told_in_its_own_words():
    assert isolated(partial(int, "Łódź")).message.endswith("invalid literal for int() with base 10: 'Łódź'")


@pytest.mark.parametrize("name", ENDINGS)
def test_an_ending_lets_the_command_tidy_up(name):
    program = f"""
import signal
from mipvrp.runtime.termination import tidy_termination
with tidy_termination():
    try:
        signal.raise_signal(signal.{name})
    finally:
        print("tidied", flush=True)
print("went on")
"""
    with started(sys.executable, "-P", "-c", program) as process:
        outcome = finish(process)
    assert (outcome.status, outcome.out) == (status_after(name), "tidied\n")
