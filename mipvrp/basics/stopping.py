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

_CHECK: ContextVar[Check | None] = ContextVar("mipvrp_check", default=None)


class CutShort(BaseException):
    """Set-up was given up. Like KeyboardInterrupt, it passes the handlers that readers have for bad input."""


def heed_limits(wanted_bytes: float = 0) -> None:
    """Lets the limits end the work here. A step that takes much memory at once says beforehand how much."""
    check = _CHECK.get()
    if check is not None:
        check(wanted_bytes)


@contextmanager
def heeding(check: Check) -> Iterator[None]:
    """Inside, and on this thread, `heed_limits` calls `check`. No function of a user may be called there."""
    token = _CHECK.set(check)
    try:
        yield
    finally:
        _CHECK.reset(token)


@dataclass
class Overtime:
    """The processor time that a call has `spent` on set-up since its `deadline` or a request to stop."""

    deadline: float = inf
    spent: float = 0.0

    def check(self, is_interrupted: Callable[[], bool]) -> Check:
        """For one piece of set-up. It raises CutShort once all pieces together have used up the grace."""
        last: float | None = None

        def check(_: float) -> None:
            nonlocal last
            if time.monotonic() < self.deadline and not is_interrupted():
                return
            now = time.thread_time()
            self.spent += 0.0 if last is None else now - last
            last = now
            if self.spent >= GRACE_SECONDS:
                raise CutShort

        return check
