"""A connection to a Dask scheduler. Dask is an optional extra, so it is imported only here, and late."""

import asyncio
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager, suppress
from importlib.metadata import version
from math import inf
from typing import Any, TypeVar

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError

T = TypeVar("T")

_CONNECT_SECONDS = 10
# A scheduler or a worker that hangs must not hold up a run that has a time limit.
_ANSWER_SECONDS = 0.5
_FIRST_ANSWER_SECONDS = 5


class Cluster(Executor):
    """Runs calls on the workers. Dask runs one again if its worker dies, and cancels it if the scheduler does."""

    def __init__(self, client: Any) -> None:
        self._client = client

    def submit(self, call: Callable[..., T], /, *arguments: Any, **keywords: Any) -> Future[T]:
        """Dask's own executor would leave the future waiting for ever if fetching its result failed."""
        remote = self._client.submit(call, *arguments, **keywords, pure=False)
        local: Future[T] = Future()

        async def fetch() -> None:
            try:
                local.set_result(await remote)
            except (CancelledError, asyncio.CancelledError):
                local.cancel()
                local.set_running_or_notify_cancel()
            except Exception as error:
                local.set_exception(error)

        self._client.loop.add_callback(fetch)
        return local

    @property
    def is_lost(self) -> bool:
        return bool(self._client.status != "running")

    def threads(self) -> int | None:
        """How many calls the workers can run at once; None if the scheduler does not say."""
        with suppress(Exception):
            return int(sum(self._client.nthreads(callback_timeout=_CONNECT_SECONDS).values()))
        return None

    def tell_workers(self, function: Callable[..., None], *arguments: object) -> None:
        """Calls a quick function on each worker that can be reached, beside whatever that is running."""
        with suppress(Exception):
            self._client.run(function, *arguments, on_error="ignore", callback_timeout=_ANSWER_SECONDS)

    def check_workers(self) -> None:
        """Raises InputError if a worker that answers has no mipvrp, or another version."""
        found = {}
        with suppress(OSError):
            found = self._client.run(version, "mipvrp", on_error="return", callback_timeout=_FIRST_ANSWER_SECONDS)
        for address, theirs in found.items():
            if not isinstance(theirs, OSError) and theirs != (ours := version("mipvrp")):
                has = f"mipvrp {theirs}" if isinstance(theirs, str) else "no mipvrp"
                raise InputError(f"the Dask worker at {address} has {has}; install mipvrp {ours} there")


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    """Raises InputError if there is no scheduler at the address. Leaving cancels the calls that have not ended."""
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
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the Dask scheduler at {address}: {error}") from None
    try:
        yield Cluster(client)
    finally:
        with suppress(Exception):
            client.close(timeout=_ANSWER_SECONDS)


def memory_for_each_thread() -> float:
    """On a worker, the bytes that Dask allows it, shared among its threads."""
    from distributed import get_worker

    worker = get_worker()
    return float((worker.memory_manager.memory_limit or inf) / worker.state.nthreads)
