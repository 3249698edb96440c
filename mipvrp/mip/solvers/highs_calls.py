"""Calls HiGHS so that no error passes unnoticed, and the host program's own use of HiGHS is left alone.

The first run on a thread fixes HiGHS's thread count there, and a run that asks for another count fails. Resetting it
would crash a host that calls us from one of its HiGHS callbacks. So we run HiGHS only on threads of our own.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import highspy

from mipvrp.basics.own_threads import claim_thread, is_own_thread


class HighsError(RuntimeError):
    """HiGHS refused a call."""


def check(status: highspy.HighsStatus, action: str) -> None:
    """Raises HighsError for an error status. `action` follows the words "HiGHS could not"."""
    if status == highspy.HighsStatus.kError:
        raise HighsError(f"HiGHS could not {action}")


def configure(highs: Any, **options: float | str) -> None:
    """Sets options."""
    for name, value in options.items():
        check(highs.setOptionValue(name, value), f"set {name} to {value!r}")


def run(highs: Any) -> highspy.HighsStatus:
    """`highs.run()`, whichever thread counts were used before it, and whichever will be."""
    if not is_own_thread():
        with ThreadPoolExecutor(1, "mipvrp-highs", claim_thread) as pool:
            return pool.submit(run, highs).result()
    # A user's callback may use HiGHS on our threads too.
    highspy.Highs.resetGlobalScheduler(True)
    try:
        status: highspy.HighsStatus = highs.run()
    finally:
        highspy.Highs.resetGlobalScheduler(True)
    return status
