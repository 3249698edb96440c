"""Runs heuristics on a thread beside the exact method, and gives the core back once they stall."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

from mipvrp.model.runs.run import Run
from mipvrp.seeding.side_run import SideRun


class Background:
    """A thread that takes `steps` on `side`, a detached view of `run`."""

    def __init__(self, run: Run, side: SideRun, steps: Iterator[None]) -> None:
        self._run, self._side, self._steps = run, side, steps
        # The seconds without a better solution after which it starts to rest.
        self._patience = 0.5 + (len(run.instance.customers) / 70) ** 2
        self._woken = threading.Event()
        self._error: BaseException | None = None

    def wake(self) -> None:
        """Ends a rest. Raises what the thread has raised."""
        self._woken.set()
        self._raise_error()

    @contextmanager
    def running(self) -> Iterator[None]:
        """Keeps the thread alive while open."""
        thread = threading.Thread(target=self._work, name="mipvrp-heuristics", daemon=True)
        thread.start()
        try:
            yield
        finally:
            self._side.limits.interrupt[0] = 1
            self._woken.set()
            thread.join()
        self._raise_error()

    def _work(self) -> None:
        best, hopeful_since = self._run.best, monotonic() - self._run.inherited_stall
        try:
            while not self._side.finished:
                began = monotonic()
                with self._run.working_beside("heuristics"):
                    next(self._steps)
                now = monotonic()
                # It works for the share patience ÷ stall of the time.
                rest = (now - began) * ((now - hopeful_since) / self._patience - 1)
                if self._run.best is not best:
                    best, hopeful_since = self._run.best, monotonic()
                elif self._woken.wait(max(rest, 0)) and not self._side.finished:
                    self._woken.clear()
        except BaseException as error:
            self._error = error

    def _raise_error(self) -> None:
        error, self._error = self._error, None
        if error:
            raise error
