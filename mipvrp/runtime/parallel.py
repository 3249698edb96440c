"""Runs independent calls in local processes, or on a Dask cluster."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

from mipvrp.basics.errors import InputError
from mipvrp.runtime.cluster import connected
from mipvrp.runtime.isolation import Failure, isolated

T = TypeVar("T")

_POLL_SECONDS = 0.2
_SLACK_SECONDS = 30


@dataclass(frozen=True)
class Workers:
    """Somewhere to run `slots` calls at a time, each in a process of its own."""

    slots: int
    _executor: Executor
    _cancelled: threading.Event | None = None

    def completed(
        self, calls: Sequence[Callable[[], T]], time_limit: float, stopped: Callable[[], bool]
    ) -> Iterator[tuple[int, T | Failure]]:
        """Each call's index and outcome, exactly once, as it ends, until `stopped()`.

        A call that runs far past the `time_limit` that it was given has hung, and is killed.
        """
        patience = 2 * time_limit + _SLACK_SECONDS
        futures = [self._executor.submit(isolated, call, patience, self._cancelled) for call in calls]
        indices = {future: index for index, future in enumerate(futures)}
        while indices and not stopped():
            for future in wait(indices, _POLL_SECONDS, FIRST_COMPLETED).done:
                yield indices.pop(future), _outcome(future)


@contextmanager
def open_workers(jobs: int, scheduler: str | None) -> Iterator[Workers]:
    """`jobs` local processes, or the workers of the Dask scheduler at an address. Leaving cancels the rest."""
    if scheduler is not None:
        with connected(scheduler) as cluster:
            yield Workers(cluster.threads() or 1, cluster)
        return
    executor, cancelled = ThreadPoolExecutor(jobs), threading.Event()
    try:
        yield Workers(jobs, executor, cancelled)
    finally:
        executor.shutdown(wait=False, cancel_futures=True)
        cancelled.set()
        executor.shutdown()


def _outcome(future: Future[T | Failure]) -> T | Failure:
    if future.cancelled():
        raise InputError("the Dask scheduler has gone, or has cancelled the work")
    try:
        return future.result()
    except Exception as error:  # Dask gives up on a call once several workers have died of it.
        return Failure(f"{type(error).__name__}: {error}")
