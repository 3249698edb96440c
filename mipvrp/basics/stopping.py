"""How work that knows nothing of a run, such as reading a file or computing a matrix, keeps that run's limits.

Any loop that grows with the input calls `heed_limits`. Whoever can do without its result holds `heeding` open.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from math import inf

# Gets the bytes that are about to be taken, and raises if the work must end.
Check = Callable[[float], None]

# A small problem is set up within this much processor time, so it gets its answer however short the limit is.
GRACE_SECONDS = 1.0
# What Python and our libraries take of a memory limit.
INTERPRETER_BYTES = 60 * 2**20
# No limit is a reason to refuse work that takes as little as this.
_LEAST_ROOM = 64 * 2**20
_SECONDS_BETWEEN_MEASURES = 0.01

_CHECKS: ContextVar[tuple[Check, ...]] = ContextVar("mipvrp_checks", default=())


class CutShort(BaseException):
    """Set-up was given up. Like KeyboardInterrupt, it passes the handlers that readers have for bad input."""


class NoRoom(CutShort):
    """It was the memory limit."""


def heed_limits(wanted_bytes: float = 0) -> None:
    """Lets the limits end the work here. A step that takes much memory at once says beforehand how much."""
    for check in _CHECKS.get():
        check(wanted_bytes)


@contextmanager
def heeding(*checks: Check) -> Iterator[None]:
    """Inside, and on this thread, `heed_limits` calls the checks. No function of a user may be called there."""
    token = _CHECKS.set(checks)
    try:
        yield
    finally:
        _CHECKS.reset(token)


@dataclass
class Overtime:
    """The processor time that a call has `spent` on set-up since its `deadline` or a request to stop."""

    deadline: float = inf
    spent: float = 0.0

    @contextmanager
    def counted(self, is_interrupted: Callable[[], bool], *more_checks: Check) -> Iterator[None]:
        """`heeding` for one piece of set-up, which raises CutShort once all pieces together have used up the grace."""
        since = inf

        def count() -> None:
            nonlocal since
            if time.monotonic() >= self.deadline or is_interrupted():
                now = time.thread_time()
                self.spent += max(now - since, 0.0)
                since = now

        def check(_: float) -> None:
            count()
            if since < inf and self.spent >= GRACE_SECONDS:
                raise CutShort

        count()
        with heeding(check, *more_checks):
            yield
        count()


def memory_check(limit: float) -> Check:
    """Raises NoRoom if the process grows by more than a limit leaves. What a host program holds does not count."""
    if limit == inf:
        return lambda _: None
    import psutil

    process, due = psutil.Process(), 0.0
    most = process.memory_info().rss + max(limit - INTERPRETER_BYTES, _LEAST_ROOM)

    def check(wanted_bytes: float) -> None:
        nonlocal due
        if wanted_bytes or time.monotonic() >= due:
            due = time.monotonic() + _SECONDS_BETWEEN_MEASURES
            if process.memory_info().rss + wanted_bytes > most:
                raise NoRoom

    return check
