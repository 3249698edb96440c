"""Turns Ctrl-C into a request to stop, also while the main thread is in native code."""

import os
import signal
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from math import inf
from types import FrameType

from mipvrp.runtime.termination import terminates

_TICK_SECONDS = 1.0
# `timeout` and other wrappers deliver one Ctrl-C twice, so signals this close together count as one.
_REPEAT_SECONDS = 1.0
_NO_DESCRIPTOR = -1


@contextmanager
def watching(stop: Callable[[], None], tick: Callable[[], None]) -> Iterator[None]:
    """Calls `stop` at Ctrl-C and `tick` every second, from a thread. A second Ctrl-C raises KeyboardInterrupt.

    The host program's own handlers still get every signal, and a Ctrl-C that it ignores stays ignored.
    """
    watcher = _Watcher(stop, tick)
    try:
        if threading.current_thread() is threading.main_thread():
            watcher.take_signals()
        watcher.start()
        yield
    finally:
        watcher.close()


class _Watcher(threading.Thread):
    """Python runs a signal handler only once native code has returned, but it writes to the wake-up socket at once."""

    def __init__(self, stop: Callable[[], None], tick: Callable[[], None]) -> None:
        super().__init__(name="mipvrp-watcher", daemon=True)
        self._ask_to_stop, self._tick = stop, tick
        self._receiver, self._sender = socket.socketpair()
        self._receiver.settimeout(_TICK_SECONDS)
        self._sender.setblocking(False)
        self._hosts_descriptor: int | None = None
        self._hosts_handler: Callable[[int, FrameType | None], object] | int | None = None
        self._first_at = inf

    def take_signals(self) -> None:
        self._hosts_descriptor = signal.set_wakeup_fd(self._sender.fileno(), warn_on_full_buffer=False)
        # None is a handler that was set outside Python, and could not be put back.
        handler = signal.getsignal(signal.SIGINT)
        if handler not in (None, signal.SIG_IGN):
            self._hosts_handler = handler
            signal.signal(signal.SIGINT, self._interrupt)

    def close(self) -> None:
        if self._hosts_descriptor is not None:
            signal.set_wakeup_fd(self._hosts_descriptor)
        if self._hosts_handler is not None and signal.getsignal(signal.SIGINT) == self._interrupt:
            signal.signal(signal.SIGINT, self._hosts_handler)
        with self._sender, self._receiver:
            # Unlike closing, this reaches the thread even if a forked process holds a copy of the socket.
            self._sender.shutdown(socket.SHUT_WR)
            if self.is_alive():
                self.join()

    def run(self) -> None:
        while True:
            try:
                signals = self._receiver.recv(64)
            except TimeoutError:
                self._tick()
                continue
            except OSError:  # An exception in the main thread has closed the socket early.
                return
            if not signals:
                return
            if (signal.SIGINT in signals and self._hosts_handler is not None) or any(map(terminates, signals)):
                self._ask_to_stop()
            if self._hosts_descriptor is not None and self._hosts_descriptor != _NO_DESCRIPTOR:
                _pass_on(signals, self._hosts_descriptor)

    def _interrupt(self, number: int, frame: FrameType | None) -> None:
        self._first_at = min(self._first_at, time.monotonic())
        self._ask_to_stop()
        if callable(self._hosts_handler) and self._hosts_handler is not signal.default_int_handler:
            self._hosts_handler(number, frame)
        if time.monotonic() > self._first_at + _REPEAT_SECONDS:
            raise KeyboardInterrupt


def _pass_on(signals: bytes, descriptor: int) -> None:
    """An event loop learns of signals only through its own wake-up descriptor, which on Windows is a socket."""
    with suppress(OSError):
        if os.name == "nt":
            with socket.fromfd(descriptor, socket.AF_INET, socket.SOCK_STREAM) as copy:
                copy.send(signals)
        else:
            os.write(descriptor, signals)
