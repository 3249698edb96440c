"""The end of a `Cluster` that runs inside a Dask worker."""

import pickle
from collections.abc import Callable
from math import inf
from typing import Any

from mipvrp.basics.errors import InputError
from mipvrp.runtime.builds import difference, own_build


class SealedCall:
    """Unpickling this makes the call, and gives its pickled value.

    So Dask carries only bytes and `pickle.loads`, and the scheduler opens nothing of ours.
    """

    def __init__(self, call: Callable[[], object]) -> None:
        self._call = call

    def __reduce__(self) -> tuple[Any, ...]:
        return _make_call, (own_build(), pickle.dumps(self._call))


def _make_call(senders_build: dict[str, str], call: bytes) -> bytes:
    import cloudpickle

    # Another worker may have taken the address of the one that was examined.
    mismatch = difference(senders_build)
    if mismatch:
        raise InputError(f"a worker was sent work that needs {mismatch}")
    value = pickle.loads(call)()
    return bytes(cloudpickle.dumps(value))


def has_begun(key: str, dask_worker: Any) -> bool:
    """Whether the task with that key is running, or has run. Dask fills in `dask_worker`."""
    task = dask_worker.state.tasks.get(key)
    return task is not None and task.state in ("executing", "long-running", "memory", "error")


def is_cancelled() -> bool:
    """Whether nobody awaits the calling thread's task any more. Dask notes that, but cannot stop a thread."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    return task is None or task.state == "cancelled" or worker.status.name in ("closing", "closed")


def memory_for_each_thread() -> float:
    """The bytes that Dask allows this worker, shared among its threads."""
    from distributed import get_worker

    worker = get_worker()
    return float((worker.memory_manager.memory_limit or inf) / worker.state.nthreads)
