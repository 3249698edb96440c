"""Runs the `mipvrp` command: in this process where only its output matters, and as a process of its own otherwise."""

import io
import json
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass

from mipvrp.cli.main import main

COMMAND = (sys.executable, "-P", "-m", "mipvrp")
# Only a hang takes this long, however busy the machine.
PATIENCE = 120


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def call(*arguments):
    """The command's exit status and output."""
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
    return Outcome(status, out.getvalue(), err.getvalue())


def spawn(*arguments, **popen):
    """The same from a real process."""
    with started(*COMMAND, *arguments, **popen) as process:
        return finish(process)


@contextmanager
def started(*command, **popen):
    """A running process. It is killed if it outlives the block or hangs, so no read of its output waits for ever."""
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"} | popen
    if sys.platform == "win32":
        # A console of its own, where a test can press Ctrl-C.
        streams["creationflags"] = subprocess.CREATE_NO_WINDOW
    with subprocess.Popen([str(part) for part in command], **streams) as process:
        watchdog = threading.Timer(2 * PATIENCE, process.kill)
        watchdog.start()
        try:
            yield process
        finally:
            watchdog.cancel()
            process.kill()


def finish(process):
    out, err = process.communicate(timeout=PATIENCE)
    return Outcome(process.returncode, out, err)


def wait_for(condition):
    """Polls until the condition gives something true, and returns that."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value
