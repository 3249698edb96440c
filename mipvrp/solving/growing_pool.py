"""Keeps the file of `pool build` up to date while the pool grows, so that killing the run loses nothing."""

import logging
import threading
import time
from collections.abc import Iterable

import numpy as np

from mipvrp.basics.errors import InputError
from mipvrp.io.files.paths import File
from mipvrp.model.runs.run import Incumbent, Run
from mipvrp.model.solution import Route
from mipvrp.route_pools.pool import RoutePool, merge_leading
from mipvrp.route_pools.pool_file import write_pool
from mipvrp.solving.pool_sources import Harvest

logger = logging.getLogger(__name__)

# Saving better routes takes at most a tenth of the time.
_PAUSE_FACTOR = 10


class GrowingPool:
    """The routes of the jobs that have ended, at most `size`. Its file also has the best routes of the job in hand."""

    def __init__(self, empty: RoutePool, path: File | None, size: int | None = None) -> None:
        self.empty = self.pool = empty
        self.harvests: dict[int, Harvest] = {}
        self._path, self._size = path, size
        self._saved: Incumbent | None = None
        self._due = 0.0
        # Listeners are called from any thread.
        self._lock = threading.Lock()

    def add(self, job: int, harvest: Harvest) -> None:
        """Takes in the routes of the job with that number, and saves the pool."""
        with self._lock:
            self.harvests[job] = harvest
            # In the order of the jobs, so that the order of arrival breaks no tie.
            self.pool = self._gathered([self.harvests[number] for number in sorted(self.harvests)])
        self.save()

    def _gathered(self, harvests: list[Harvest]) -> RoutePool:
        """With a size, the best solution's routes come first, and then the jobs give their best routes in turn."""
        pools = [harvest.pool for harvest in harvests]
        if self._size is None:
            return self.empty.merge(*pools)
        solution = min(harvests, key=lambda harvest: harvest.rank).solution
        ranks = [np.arange(len(pool)) for pool in pools]
        return merge_leading([*pools, solution], [*ranks, np.full(len(solution), -1)], self._size)

    def follow(self, run: Run, source: str) -> None:
        """Saves each better solution of a job's run."""

        def save_incumbent(_: Run) -> None:
            best = run.best
            if self._path is not None and best and best is not self._saved and time.monotonic() >= self._due:
                self._saved = best
                self.save(best.solution.routes, source)

        run.listeners.append(save_incumbent)

    def save(self, provisional: Iterable[Route] = (), source: str = "") -> None:
        """Writes the pool with routes that do not stay in it. A failure is only a warning: the next may succeed."""
        if self._path is None:
            return
        with self._lock:
            began, snapshot = time.monotonic(), self.pool.merge()
            if source:
                snapshot.add(provisional, source)
            try:
                if len(snapshot):
                    write_pool(self._path, snapshot)
            except InputError as error:
                logger.warning("%s", error)
            self._due = began + _PAUSE_FACTOR * (time.monotonic() - began)
