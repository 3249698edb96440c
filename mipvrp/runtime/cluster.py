"""A connection to a Dask scheduler. Dask is an optional extra, so it is imported late.

Left to itself, Dask gives a task to a worker of any build, and waits for ever if none can run it. So each call is bound
to one worker that is known to be fit, and is watched until it ends.
"""

import asyncio
import logging
import pickle
import time
from collections import Counter
from collections.abc import Callable, Coroutine, Iterator
from concurrent.futures import CancelledError, Future, wait
from contextlib import contextmanager, suppress
from math import inf
from typing import Any, TypeVar
from uuid import uuid4

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.runtime.on_worker import SealedCall, has_begun
from mipvrp.runtime.roster import Roster, Worker

logger = logging.getLogger(__name__)

T = TypeVar("T")

_CONNECT_SECONDS = 10
# A scheduler or a worker that hangs must not hold up a run that has a time limit.
_CLOSE_SECONDS = 0.5
_EXAMINE_SECONDS = 5.0
_POLL_SECONDS = 0.05
# The roster is refreshed this often, or after so long for each worker if that is more.
_REFRESH_SECONDS, _REFRESH_SECONDS_FOR_EACH = 0.25, 0.005
# A call that has not begun after so long is given to another worker.
_BEGIN_SECONDS = 10.0
# A call may itself be what kills its workers.
_MOST_DEATHS = 3
_MOST_PLACEHOLDERS = 1000


class SchedulerLost(InputError):
    """The cluster is of no more use."""

    def __init__(self) -> None:
        super().__init__("the Dask scheduler has gone, or has cancelled the work")


class NoWorkers(Exception):
    """A call is handed back, since the cluster is deserted."""


class _Withdrawn(Exception):
    """A call has to go to another worker."""


class Cluster:
    """Runs calls on the workers. It is *deserted* once none has been ready for `patience` seconds.

    `notes` tell the user what went wrong. The caller sets `backlog` to the number of calls that it holds back.
    """

    def __init__(self, client: Any, patience: float) -> None:
        self.notes: list[str] = []
        self.patience, self.backlog = patience, 0
        self._client, self._roster = client, Roster(client, self._note_useless)
        # For each call, the address of its worker, or None while it waits for one.
        self._places: dict[object, str | None] = {}
        self._short_since = time.monotonic()
        self._is_surveyed = self._is_open = False
        self._noted_hindrances: set[str | None] = set()
        self._last_telling: list[Future[None]] = []
        self._watching = self._start(self._watch())

    @property
    def is_lost(self) -> bool:
        return self._watching.done() or self._client.status != "running"

    @property
    def is_deserted(self) -> bool:
        return not self.threads() and time.monotonic() >= self._short_since + self.patience

    def threads(self) -> int:
        """How many calls the workers that are ready can run at once."""
        return sum(worker.threads for worker in self._roster.ready())

    def idle_threads(self) -> int:
        """How many more calls would begin at once."""
        calls = Counter(self._places.copy().values())
        return max(0, sum(worker.threads - calls[worker.address] for worker in self._roster.ready()) - calls[None])

    def shortage(self) -> str:
        """Why there are no `threads`."""
        return self._roster.shortage()

    def note(self, sentence: str) -> None:
        """Adds to the `notes` and warns, unless that has been said."""
        if sentence not in self.notes:
            self.notes.append(sentence)
            logger.warning("%s", sentence)

    def submit(self, call: Callable[[], T]) -> Future[T]:
        """A call whose worker is lost goes to another. Its future can raise NoWorkers and SchedulerLost."""
        sealed, ticket = pickle.dumps(SealedCall(call)), object()
        self._places[ticket] = None
        return self._start(self._run(sealed, ticket))

    def tell_workers(self, function: Callable[..., None], *arguments: object) -> None:
        """Calls a quick function on each trusted worker, beside whatever that is running. Nothing waits for it."""

        async def tell() -> None:
            trusted = [address for address, worker in self._roster.workers.items() if worker.is_trusted]
            await self._client.run(function, *arguments, workers=trusted, on_error="ignore")

        self._last_telling = [self._start(tell())]

    def open(self, seconds: float) -> None:
        """Waits so long at most for the workers to be examined. Raises InputError if one differs from this machine."""
        deadline = time.monotonic() + seconds
        while not self._is_examined() and not self.is_lost and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
        self._is_open = True
        for worker in self._roster.workers.values():
            if worker.mismatch:
                raise InputError(
                    f"the Dask worker at {worker.address} has {worker.mismatch}; "
                    "install the same Python and mipvrp there as here, and start it again"
                )

    def close(self) -> None:
        """Cancels the calls that have not ended."""
        wait(self._last_telling, _CLOSE_SECONDS)
        self._watching.cancel()
        with suppress(Exception):
            self._client.close(timeout=_CLOSE_SECONDS)

    def _is_examined(self) -> bool:
        return self._is_surveyed and all(worker.is_examined for worker in self._roster.workers.values())

    def _note_useless(self, worker: Worker) -> None:
        if self._is_open and worker.hindrance not in self._noted_hindrances:
            self._noted_hindrances.add(worker.hindrance)
            self.note(f"The Dask worker at {worker.address} was left out ({worker.hindrance}), as is any like it.")

    def _start(self, coroutine: Coroutine[None, None, T]) -> Future[T]:
        """The coroutines all run on the thread of the client's event loop."""
        return asyncio.run_coroutine_threadsafe(coroutine, self._client.loop.asyncio_loop)

    async def _watch(self) -> None:
        """Ends, with an exception, when the scheduler is lost."""
        placeholders: list[Any] = []
        while self._client.status == "running":
            await self._roster.refresh()
            self._is_surveyed = True
            if self.threads():
                self._short_since = inf
            else:
                self._short_since = min(self._short_since, time.monotonic())
            self._show_backlog(placeholders)
            await asyncio.sleep(max(_REFRESH_SECONDS, _REFRESH_SECONDS_FOR_EACH * len(self._roster.workers)))

    def _show_backlog(self, placeholders: list[Any]) -> None:
        """A cluster that adapts its size counts the tasks that wait. These ask for what no worker has, so none runs."""
        wanted = min(self.backlog, _MOST_PLACEHOLDERS)
        del placeholders[wanted:]
        while len(placeholders) < wanted:
            placeholders.append(self._client.submit(int, key=_new_key(), resources={"mipvrp-backlog": 1}))

    async def _run(self, sealed: bytes, ticket: object) -> Any:
        deaths = 0
        try:
            while deaths < _MOST_DEATHS:
                self._places[ticket] = None
                worker = await self._idle_worker()
                self._places[ticket], worker.given_work_at = worker.address, time.monotonic()
                try:
                    return pickle.loads(await self._run_on(worker, sealed))
                except _Withdrawn:
                    deaths += self._is_dead(worker)
            raise RuntimeError(f"{deaths} workers in turn died or froze during this work")
        finally:
            del self._places[ticket]

    async def _idle_worker(self) -> Worker:
        """The one that has gone longest without work, so that a withdrawn call tries the others first."""
        while not self.is_lost:
            calls = Counter(self._places.copy().values())
            idle = [worker for worker in self._roster.ready() if calls[worker.address] < worker.threads]
            if idle:
                return min(idle, key=lambda worker: worker.given_work_at)
            if self.is_deserted:
                raise NoWorkers
            await asyncio.sleep(_POLL_SECONDS)
        raise SchedulerLost

    async def _run_on(self, worker: Worker, sealed: bytes) -> bytes:
        task = self._client.submit(pickle.loads, sealed, key=_new_key(), workers=[worker.address])
        # Cancelling this could cancel other fetches too, so it is left to fail when its task is released.
        fetching = asyncio.ensure_future(task)
        fetching.add_done_callback(lambda done: done.cancelled() or done.exception())
        try:
            await self._wait_for(fetching, worker, task.key)
            return bytes(fetching.result())
        except (CancelledError, asyncio.CancelledError):
            raise SchedulerLost from None
        finally:
            task.release()

    async def _wait_for(self, fetching: asyncio.Future[bytes], worker: Worker, key: str) -> None:
        """A worker that pauses goes on with the calls that it has begun, so only the others are withdrawn."""
        overdue_at, is_running = time.monotonic() + _BEGIN_SECONDS, False
        while True:
            await asyncio.wait([fetching], timeout=_REFRESH_SECONDS)
            if self.is_lost:
                raise SchedulerLost
            if fetching.done():
                return
            if self._is_dead(worker):
                raise _Withdrawn
            if not is_running and (worker.hindrance or time.monotonic() > overdue_at):
                is_running = await self._confirm_begun(worker, key)

    async def _confirm_begun(self, worker: Worker, key: str) -> bool:
        """False if the worker does not say. Withdraws the call if it has not begun."""
        try:
            if await asyncio.wait_for(self._roster.ask(worker, has_begun, key), _EXAMINE_SECONDS):
                return True
        except OSError:
            return False
        if not worker.hindrance:
            self.note("Some work had to wait for Dask workers that were busy with other tasks.")
        raise _Withdrawn

    def _is_dead(self, worker: Worker) -> bool:
        return worker.is_silent or self._roster.workers.get(worker.address) is not worker


def _new_key() -> str:
    return f"mipvrp-{uuid4().hex}"


@contextmanager
def connected(address: str, patience: float = 0.0, time_left: float = inf) -> Iterator[Cluster]:
    """Raises InputError if there is no scheduler at the address, or a worker has another build or another Python."""
    cluster = Cluster(_client_of(address), patience)
    try:
        cluster.open(min(_EXAMINE_SECONDS, time_left / 2))
        yield cluster
    finally:
        cluster.close()


def _client_of(address: str) -> Any:
    # Dask would take an empty address for a wish to start a cluster.
    if not isinstance(address, str) or not address.strip():
        raise InputError(f"scheduler must be an address such as tcp://127.0.0.1:8786, got {shown(address)}")
    try:
        from distributed import Client
        from distributed.comm import resolve_address
    except ImportError:
        raise InputError("a scheduler needs Dask: install mipvrp with its extra `cluster`") from None
    try:
        # A client that is given a malformed address takes 20 s to go away.
        resolve_address(address)
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the Dask scheduler at {address}: {error}") from None
