"""Runs independent calls, in processes that stay alive: on a Dask cluster while it has workers, or else here."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from functools import partial
from math import ceil, inf
from typing import Any, TypeVar
from uuid import uuid4

from mipvrp.runtime.cluster import Cluster, NoWorkers, SchedulerLost, connected
from mipvrp.runtime.isolation import Failure, dismiss, isolated
from mipvrp.runtime.on_worker import is_cancelled

logger = logging.getLogger(__name__)

T = TypeVar("T")

# Takes a call's index, and how many calls must still run one after another. Gives the call and its time limit.
Prepare = Callable[[int, int], tuple[Callable[[], T], float]]

_POLL_SECONDS = 0.2
_SLACK_SECONDS = 30
# Workers may be just starting, and are awaited for so long, or for this share of a time limit if that is less.
_PATIENCE_SECONDS, _PATIENCE_SHARE = 10.0, 0.1


class Workers:
    """The workers of a cluster, if there is one, and `jobs` processes here. `announce` hears which are in use."""

    def __init__(self, jobs: int, cluster: Cluster | None, announce: Callable[[str], None]) -> None:
        self._jobs, self._cluster, self._announce = jobs, cluster, announce
        self._executor, self._closed = ThreadPoolExecutor(jobs), threading.Event()
        self._running_here: list[Future[Any]] = []
        self._phase, self._team = "", uuid4().hex

    @property
    def notes(self) -> list[str]:
        """What went wrong with the cluster."""
        return self._cluster.notes if self._cluster else []

    def completed(
        self, count: int, prepare: Prepare[T], stopped: Callable[[], bool]
    ) -> Iterator[tuple[int, T | Failure]]:
        """The index and the outcome of each of `count` calls, exactly once, as it ends, until `stopped()`."""
        waiting = deque(range(count))
        running: dict[Future[T | Failure], int] = {}
        while (waiting or running) and not stopped():
            running |= self._start_some(waiting, prepare)
            if not running:
                time.sleep(_POLL_SECONDS)
            outcomes: list[tuple[int, T | Failure]] = []
            for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                index = running.pop(future)
                try:
                    outcomes.append((index, future.result()))
                except NoWorkers:
                    waiting.appendleft(index)
                except SchedulerLost:
                    raise
                except Exception as error:
                    outcomes.append((index, Failure(f"{type(error).__name__}: {error}")))
            # The workers go on while the caller looks at the outcomes.
            if outcomes and not (self._cluster and self._cluster.is_lost):
                running |= self._start_some(waiting, prepare)
            yield from outcomes

    def close(self) -> None:
        """Kills the processes that still run here, and ends those that wait, here and on the cluster."""
        self._closed.set()
        self._executor.shutdown(cancel_futures=True)
        dismiss(self._team)
        if self._cluster and not self._cluster.is_lost:
            self._cluster.tell_workers(dismiss, self._team)

    def _start_some(self, waiting: deque[int], prepare: Prepare[T]) -> dict[Future[T | Failure], int]:
        """Moves as many calls out of `waiting` as there is room for."""
        cluster = self._cluster_to_use(len(waiting))
        self._running_here = [future for future in self._running_here if not future.done()]
        if cluster:
            slots, idle = max(1, cluster.threads()), cluster.idle_threads()
        else:
            slots, idle = self._jobs, self._jobs - len(self._running_here)
        started = {}
        for _ in range(min(idle, len(waiting))):
            call, time_limit = prepare(waiting[0], ceil(len(waiting) / slots))
            # A call that runs far past its time limit has hung.
            guarded = partial(isolated, call, 2 * time_limit + _SLACK_SECONDS, team=self._team)
            if cluster:
                future = cluster.submit(partial(guarded, is_cancelled))
            else:
                future = self._executor.submit(guarded, self._closed.is_set)
                self._running_here.append(future)
            started[future] = waiting.popleft()
        return started

    def _cluster_to_use(self, backlog: int) -> Cluster | None:
        """None if the next calls are to run here. Says what is awaited."""
        cluster = self._cluster
        if cluster is None:
            return None
        if cluster.is_lost:
            raise SchedulerLost
        cluster.backlog = backlog
        phase = "cluster" if cluster.threads() else "no workers"
        if phase != self._phase:
            self._phase = phase
            self._announce(phase)
            if phase == "no workers" and not cluster.is_deserted:
                logger.warning("%s; waiting up to %.3g s for one", cluster.shortage(), cluster.patience)
        if backlog and cluster.is_deserted:
            cluster.note(f"Some work was done on this machine: {cluster.shortage()}.")
            return None
        return cluster


@contextmanager
def open_workers(
    jobs: int, scheduler: str | None, time_left: float = inf, announce: Callable[[str], None] = lambda phase: None
) -> Iterator[Workers]:
    """With the Dask scheduler at an address, if one is given. Leaving ends the calls that still run, there and here."""
    with ExitStack() as stack:
        cluster = None
        if scheduler is not None:
            patience = min(_PATIENCE_SECONDS, _PATIENCE_SHARE * time_left)
            cluster = stack.enter_context(connected(scheduler, patience, time_left))
        workers = Workers(jobs, cluster, announce)
        stack.callback(workers.close)
        yield workers
