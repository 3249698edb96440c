"""Turns Ctrl-C into a request to stop, also while the main thread is in native code."""

import signal
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf
from types import FrameType

_TICK_SECONDS = 1.0
# `timeout` and other wrappers deliver one Ctrl-C twice, so signals this close together count as one.
_REPEAT_SECONDS = 1.0


@contextmanager
def watching(stop: Callable[[], None], tick: Callable[[], None]) -> Iterator[None]:
    """Calls `stop` at Ctrl-C and `tick` every second, from a thread. A second Ctrl-C raises KeyboardInterrupt.

    Python runs a signal handler only once native code has returned, but it writes to the wake-up socket at once.
    """
    receiver, sender = socket.socketpair()
    receiver.settimeout(_TICK_SECONDS)
    sender.setblocking(False)
    watcher = threading.Thread(target=_watch, args=(receiver, stop, tick), name="mipvrp-watcher", daemon=True)
    watcher.start()
    try:
        with _signals_to(sender, stop):
            yield
    finally:
        # Unlike closing, this reaches the watcher even if a forked process holds a copy of the socket.
        sender.shutdown(socket.SHUT_WR)
        watcher.join()
        sender.close()
        receiver.close()


def _watch(receiver: socket.socket, stop: Callable[[], None], tick: Callable[[], None]) -> None:
    while True:
        try:
            signals = receiver.recv(64)
        except TimeoutError:
            tick()
            continue
        if not signals:
            return
        if signal.SIGINT in signals:
            stop()


@contextmanager
def _signals_to(sender: socket.socket, stop: Callable[[], None]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGINT) is None:
        yield
        return

    first_at = inf

    def interrupt(number: int, frame: FrameType | None) -> None:
        nonlocal first_at
        first_at = min(first_at, time.monotonic())
        stop()
        if time.monotonic() > first_at + _REPEAT_SECONDS:
            raise KeyboardInterrupt

    handler = signal.signal(signal.SIGINT, interrupt)
    descriptor = signal.set_wakeup_fd(sender.fileno(), warn_on_full_buffer=False)
    try:
        yield
    finally:
        signal.set_wakeup_fd(descriptor)
        signal.signal(signal.SIGINT, handler)
