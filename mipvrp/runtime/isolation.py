"""Makes calls in other processes, so that a crash or a kill costs only one call.

Unlike `multiprocessing`, this does not import the user's script again, and it works inside a Dask worker. A child
ends when its standard input closes, so it never outlives its parent. Whichever of the two is left ends the child's own
children, and removes its temporary files.

A call and its value travel in a file. The pipes carry only one byte each way, which says that the file is ready.
"""

import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from math import inf
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import NoReturn, TypeVar

from mipvrp.basics.errors import InputError, memory_ran_out
from mipvrp.basics.processes import APART, kill_children, kill_with_children
from mipvrp.runtime.termination import exit_after

T = TypeVar("T")

_POLL_SECONDS = 0.1
_EXIT_SECONDS = 2.0
# A Dask worker may never hear that a study is over.
_IDLE_SECONDS = 60.0
# No text holds this byte, so nothing that Python prints as it starts can pass for it.
_READY = b"\0"


@dataclass(frozen=True)
class Failure:
    """Why a call gave no value."""

    message: str


class _Child:
    """A process that makes one call after another. It is `reusable` until a call may have left it in a bad state."""

    def __init__(self) -> None:
        self.reusable = True
        self._folder = tempfile.mkdtemp(prefix="mipvrp-")
        self._exchange = Path(self._folder, "call")
        # It has no name in the folder, since Windows would not remove a folder with an open file.
        self._errors = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        # The host may have found mipvrp, or a library, through entries of its own in `sys.path`.
        program = f"import sys; sys.path[:] = sys.argv[2:]; from {__name__} import serve; serve()"
        own_files = {"TMPDIR": self._folder, "TMP": self._folder, "PYTHONIOENCODING": "utf-8:backslashreplace"}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", program, str(self._exchange), *map(str, sys.path)],
            bufsize=0,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ, **own_files},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            # Ctrl-C must not cut a call short, and pass that off as its value.
            **APART,
        )
        self._answers: SimpleQueue[None] = SimpleQueue()
        threading.Thread(target=self._listen, name="mipvrp-listener", daemon=True).start()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def call(self, call: Callable[[], T], patience: float, cancelled: Callable[[], bool]) -> T | Failure:
        deadline = time.monotonic() + patience
        self.reusable = False
        self._exchange.write_bytes(pickle.dumps(call))
        self._errors.seek(0)
        self._errors.truncate()
        assert self._process.stdin is not None
        with suppress(OSError):
            self._process.stdin.write(_READY)
        while not self._has_answered():
            if not self.is_alive:
                self._errors.seek(0)
                return _crash(self._process.returncode, self._errors.read().decode(errors="replace"))
            if time.monotonic() > deadline or cancelled():
                return Failure("the process did not end in time, and was killed")
        answer: tuple[T | Failure, bool] = pickle.loads(self._exchange.read_bytes())
        value, self.reusable = answer
        return value

    def close(self) -> None:
        kill_with_children(self._process.pid)
        self._process.wait()
        assert self._process.stdin is not None
        self._process.stdin.close()
        self._errors.close()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _has_answered(self) -> bool:
        try:
            self._answers.get(timeout=_POLL_SECONDS)
        except Empty:
            return False
        return True

    def _listen(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as pipe:
            for byte in iter(lambda: pipe.read(1), b""):
                if byte == _READY:
                    self._answers.put(None)


# The children that wait for a call: each with its team, and the timer that will end it.
_idle: dict[_Child, tuple[str, threading.Timer]] = {}


def isolated(
    call: Callable[[], T],
    patience: float = inf,
    cancelled: Callable[[], bool] = lambda: False,
    team: str | None = None,
) -> T | Failure:
    """The value of a picklable call. It is killed after `patience` seconds, or once `cancelled()`.

    Calls of one `team` reuse each other's processes, which saves starting Python, until the team is dismissed.
    """
    if team is None:
        with closing(_Child()) as child:
            return child.call(call, patience, cancelled)
    child = _idle_child(team) or _Child()
    try:
        return child.call(call, patience, cancelled)
    finally:
        if child.reusable:
            timer = threading.Timer(_IDLE_SECONDS, _end_if_idle, [child])
            timer.daemon = True
            _idle[child] = team, timer
            timer.start()
        else:
            child.close()


def dismiss(team: str) -> None:
    """Ends the processes that wait for a team's calls."""
    for child in _members(team):
        _end_if_idle(child)


def _members(team: str) -> list[_Child]:
    return [child for child, (its_team, _) in _idle.copy().items() if its_team == team]


def _claim(child: _Child) -> bool:
    """Takes a child out of the idle ones. Of several threads that try, one succeeds."""
    entry = _idle.pop(child, None)
    if entry:
        entry[1].cancel()
    return entry is not None


def _idle_child(team: str) -> _Child | None:
    for child in filter(_claim, _members(team)):
        if child.is_alive:
            return child
        child.close()
    return None


def _end_if_idle(child: _Child) -> None:
    if _claim(child):
        child.close()


def _crash(status: int, errors: str) -> Failure:
    ending = f"was ended by signal {-status}" if status < 0 else f"ended with status {status}"
    return Failure(": ".join([f"the process {ending}", *errors.strip().splitlines()[-1:]]))


def serve() -> NoReturn:
    """The child's side: replaces each pickled call with its value."""
    exchange, folder = Path(sys.argv[1]), os.getcwd()
    # What a call reads or prints must not touch the pipes. On Windows, importing NumPy would even hang for as long as
    # another thread was reading standard input.
    from_parent, to_parent = os.dup(0), os.dup(1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    calls = threading.Semaphore(0)
    threading.Thread(target=_follow_parent, args=[from_parent, calls, exchange.parent], daemon=True).start()
    try:
        while True:
            calls.acquire()
            os.chdir(folder)
            exchange.write_bytes(pickle.dumps(_answer_to(exchange.read_bytes())))
            os.write(to_parent, _READY)
    finally:
        # A thread that the call has left running would keep Python from ending.
        exit_after(_EXIT_SECONDS, 1)


def _answer_to(call: bytes) -> tuple[object, bool]:
    """The call's value, and whether the process is fit for another."""
    try:
        value = pickle.loads(call)()
    except InputError as error:
        value = Failure(str(error))
    except Exception as error:
        if not memory_ran_out(error):
            raise
        return Failure("out of memory"), False
    # A thread that is still at work would slow the next call down.
    return value, all(thread.daemon or thread is threading.main_thread() for thread in threading.enumerate())


def _follow_parent(pipe: int, calls: threading.Semaphore, folder: Path) -> None:
    while os.read(pipe, 1):
        calls.release()
    kill_children(os.getpid())
    shutil.rmtree(folder, ignore_errors=True)
    kill_with_children(os.getpid())
