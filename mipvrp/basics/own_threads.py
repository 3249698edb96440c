"""Tells the threads that mipvrp started from those of the host program."""

import threading

_this_thread = threading.local()


def claim_thread() -> None:
    """Says that mipvrp started the calling thread, which spares each call of HiGHS starting another."""
    _this_thread.is_ours = True


def is_own_thread() -> bool:
    """Whether the calling thread was claimed."""
    return getattr(_this_thread, "is_ours", False)
