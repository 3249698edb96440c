"""Lets the command tidy up at SIGTERM, SIGHUP and Ctrl-Break. The library takes them only to save a checkpoint."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]
_TIDYING_SECONDS = 10.0


class _Terminated(BaseException):
    """Unwinds the main thread. Its argument is the signal."""


@contextmanager
def tidy_termination() -> Iterator[None]:
    """Each signal still ends the process, but only after every `finally` has run. An ignored one stays ignored."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    taken = [number for number in _SIGNALS if in_main_thread and signal.getsignal(number) == signal.SIG_DFL]
    try:
        for number in taken:
            signal.signal(number, _terminate)
        yield
    except _Terminated as ending:
        if os.name == "posix":
            signal.signal(ending.args[0], signal.SIG_DFL)
            signal.raise_signal(ending.args[0])
        # No signal is an exit status on Windows, and a container's first process does not die of one.
        os._exit(128 + ending.args[0])
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)


def terminates(number: int) -> bool:
    """Whether a signal is about to end the command, so that native code should return."""
    return number in _SIGNALS and signal.getsignal(number) is _terminate


def exit_after(seconds: float, status: int) -> None:
    """Ends the process by force, unless it has ended by then."""
    timer = threading.Timer(seconds, os._exit, [status])
    timer.daemon = True
    timer.start()


def _terminate(number: int, frame: FrameType | None) -> None:
    # `timeout` sends its signal twice, and the second must not cut the tidying short.
    for each in filter(terminates, _SIGNALS):
        signal.signal(each, lambda *_: None)
    exit_after(_TIDYING_SECONDS, 128 + number)
    raise _Terminated(number)
