"""Which workers of a Dask scheduler can take work. It changes only on the thread of the client's event loop."""

import asyncio
import sysconfig
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from mipvrp.runtime.builds import PYTHON, difference, own_build

# A scheduler or a worker that is silent for so long has frozen, or is cut off.
SILENT_SECONDS = 60.0


@dataclass
class Worker:
    """`status` and `heartbeat` are Dask's, and the other moments are on the clock of `time.monotonic`.

    Once it `is_examined`, `mismatch` says what it has that differs from this machine.
    """

    address: str
    threads: int
    status: str = ""
    heartbeat: float | None = None
    heard_at: float = 0.0
    given_work_at: float = 0.0
    is_silent: bool = False
    is_examined: bool = False
    mismatch: str | None = None
    examination: asyncio.Task[None] | None = None

    @property
    def is_trusted(self) -> bool:
        """Whether it answers, and may be sent our code."""
        return self.is_examined and not self.mismatch and not self.is_silent

    @property
    def hindrance(self) -> str | None:
        """Why it can take no work, if so."""
        if self.mismatch:
            return f"with {self.mismatch}"
        if not self.is_trusted:
            return "not answering"
        if self.status == "paused":
            return "paused for memory"
        return None if self.status == "running" else "starting or closing"


class Roster:
    """The `workers` by their addresses. `report` hears of each one that turns out to be of no use."""

    def __init__(self, client: Any, report: Callable[[Worker], None]) -> None:
        self._client, self._report = client, report
        # It is replaced and never changed, so that other threads can read it.
        self.workers: dict[str, Worker] = {}

    def ready(self) -> list[Worker]:
        """Those that can take work."""
        return [worker for worker in self.workers.values() if not worker.hindrance]

    def shortage(self) -> str:
        """Why no worker is ready."""
        hindrances = Counter(worker.hindrance for worker in self.workers.values() if worker.hindrance)
        if not hindrances:
            return "the Dask scheduler has no workers"
        counts = "; ".join(f"{count} {hindrance}" for hindrance, count in hindrances.items())
        return f"no Dask worker can take work ({counts})"

    async def refresh(self) -> None:
        """Asks the scheduler, and begins to examine the new workers. Raises OSError if it does not answer."""
        identity = await asyncio.wait_for(self._client.scheduler.identity(), SILENT_SECONDS)
        self.workers = {address: self._updated(address, facts) for address, facts in identity["workers"].items()}

    async def ask(self, worker: Worker, function: Callable[..., object], *arguments: object) -> Any:
        """Calls a quick function on a worker, beside whatever that is running. Raises OSError if it does not answer."""
        asking = self._client.run(function, *arguments, workers=[worker.address])
        answers = await asyncio.wait_for(asking, SILENT_SECONDS)
        return answers[worker.address]

    def _updated(self, address: str, facts: dict[str, Any]) -> Worker:
        worker = self.workers.get(address) or Worker(address, facts["nthreads"])
        worker.status = facts["status"]
        if facts["last_seen"] != worker.heartbeat:
            worker.heartbeat, worker.heard_at = facts["last_seen"], time.monotonic()
        worker.is_silent = time.monotonic() - worker.heard_at > SILENT_SECONDS
        if worker.is_silent:
            self._report(worker)
        if not worker.is_examined and (worker.examination is None or worker.examination.done()):
            worker.examination = asyncio.create_task(self._examine(worker))
        return worker

    async def _examine(self, worker: Worker) -> None:
        """One that does not answer is examined again after the next refresh."""
        with suppress(OSError):
            worker.mismatch = await self._mismatch(worker)
            worker.is_examined = True
            if worker.mismatch:
                self._report(worker)

    async def _mismatch(self, worker: Worker) -> str | None:
        """Both functions travel by name, and answer in plain text, which any Python can unpickle."""
        try:
            python = await self.ask(worker, sysconfig.get_python_version)
            return difference({PYTHON: python}) or difference(await self.ask(worker, own_build))
        except OSError:
            raise
        except Exception as error:  # A broken install can raise anything.
            # The scheduler passes on only the error's text.
            if "No module named 'mipvrp'" in str(error):
                return "no mipvrp"
            return f"an older or a broken mipvrp ({error})"
