"""Calls a function in a process of its own, so that a crash or a kill costs only that call.

Unlike `multiprocessing`, this does not import the user's script again, and it works inside a Dask worker. The child
ends when its standard input closes, so it never outlives its parent. Whichever of the two is left ends the child's own
children, and removes its temporary files.
"""

import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import BinaryIO, TypeVar

from mipvrp.basics.errors import InputError, memory_ran_out
from mipvrp.runtime.termination import exit_after

T = TypeVar("T")

_POLL_SECONDS = 0.1
_EXIT_SECONDS = 2.0


@dataclass(frozen=True)
class Failure:
    """Why a call gave no value."""

    message: str


def isolated(
    call: Callable[[], T], patience: float = inf, cancelled: Callable[[], bool] = lambda: False
) -> T | Failure:
    """The value of a picklable call. It is killed after `patience` seconds, or once `cancelled()`."""
    deadline = time.monotonic() + patience
    with tempfile.TemporaryDirectory(prefix="mipvrp-") as folder:
        exchange, errors = Path(folder, "call"), Path(folder, "errors")
        exchange.write_bytes(pickle.dumps(call))
        with open(errors, "wb") as log, _start(exchange, log) as child:
            try:
                while child.returncode is None:
                    if time.monotonic() > deadline or cancelled():
                        return Failure("the process did not end in time, and was killed")
                    with suppress(subprocess.TimeoutExpired):
                        child.wait(_POLL_SECONDS)
            finally:
                if child.returncode != 0:
                    _kill_with_children(child.pid)
        if child.returncode:
            return _crash(child.returncode, errors.read_text(errors="replace"))
        value: T | Failure = pickle.loads(exchange.read_bytes())
        return value


def _start(exchange: Path, log: BinaryIO) -> subprocess.Popen[bytes]:
    # The host may have found mipvrp, or a library, through entries of its own in `sys.path`.
    program = f"import sys; sys.path[:] = sys.argv[2:]; from {__name__} import serve; serve()"
    return subprocess.Popen(
        [sys.executable, "-P", "-c", program, str(exchange), *map(str, sys.path)],
        env={"OPENBLAS_NUM_THREADS": "1", **os.environ, **dict.fromkeys(("TMPDIR", "TMP"), str(exchange.parent))},
        stdin=subprocess.PIPE,
        stdout=log,
        stderr=log,
        # So that a terminal's Ctrl-C cannot cut the call short, and pass that off as its value.
        start_new_session=True,
    )


def _kill_with_children(leader: int) -> None:
    with suppress(OSError):
        if sys.platform == "win32":
            os.kill(leader, signal.SIGTERM)
        else:
            os.killpg(leader, signal.SIGKILL)


def _crash(status: int, errors: str) -> Failure:
    ending = f"was ended by signal {-status}" if status < 0 else f"ended with status {status}"
    return Failure(": ".join([f"the process {ending}", *errors.strip().splitlines()[-1:]]))


def serve() -> None:
    """The child's side: replaces the pickled call with its value."""
    exchange = Path(sys.argv[1])
    threading.Thread(target=_end_with_parent, args=[exchange.parent], daemon=True).start()
    status = 1
    try:
        exchange.write_bytes(pickle.dumps(_value_of(exchange.read_bytes())))
        status = 0
    finally:
        # A thread that the call has left running would keep Python from ending.
        exit_after(_EXIT_SECONDS, status)


def _value_of(call: bytes) -> object:
    try:
        return pickle.loads(call)()
    except InputError as error:
        return Failure(str(error))
    except Exception as error:
        if not memory_ran_out(error):
            raise
        return Failure("out of memory")


def _end_with_parent(folder: Path) -> None:
    os.read(sys.stdin.fileno(), 1)
    shutil.rmtree(folder, ignore_errors=True)
    _kill_with_children(os.getpid())
