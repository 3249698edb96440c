"""Calls a function in a process of its own, so that a crash or a kill costs only that call.

Unlike `multiprocessing`, this does not import the user's script again, and it works inside a Dask worker. The child
ends when its standard input closes, so it never outlives its parent.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from mipvrp.model.errors import InputError

T = TypeVar("T")

_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Failure:
    """Why a call gave no value."""

    message: str


def isolated(call: Callable[[], T], cancelled: threading.Event | None = None) -> T | Failure:
    """The value of a picklable call. Setting `cancelled` kills it."""
    with tempfile.TemporaryDirectory(prefix="mipvrp-") as folder:
        exchange, errors = Path(folder, "call"), Path(folder, "errors")
        exchange.write_bytes(pickle.dumps(call))
        status = _run_child(exchange, errors, cancelled or threading.Event())
        if status == 0:
            value: T | Failure = pickle.loads(exchange.read_bytes())
            return value
        last_words = errors.read_text(errors="replace").strip().splitlines()[-1:]
        ending = f"was ended by signal {-status}" if status < 0 else f"ended with status {status}"
        return Failure(": ".join([f"the process {ending}", *last_words]))


def _run_child(exchange: Path, errors: Path, cancelled: threading.Event) -> int:
    command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()", str(exchange)]
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ}
    # In a session of its own, a terminal's Ctrl-C cannot cut the call short and pass that off as its value.
    with (
        open(errors, "wb") as log,
        subprocess.Popen(
            command, env=environment, stdin=subprocess.PIPE, stdout=log, stderr=log, start_new_session=True
        ) as child,
    ):
        while not cancelled.is_set():
            with suppress(subprocess.TimeoutExpired):
                return child.wait(_POLL_SECONDS)
        child.kill()
        return child.wait()


def serve() -> None:
    """The child's side: replaces the pickled call with its value."""
    exchange = Path(sys.argv[1])
    threading.Thread(target=_end_with_parent, daemon=True).start()
    try:
        value = pickle.loads(exchange.read_bytes())()
    except InputError as error:
        value = Failure(str(error))
    exchange.write_bytes(pickle.dumps(value))


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)
