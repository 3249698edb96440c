"""Dask clusters on loopback, with no fixed port."""

import logging
from contextlib import contextmanager

import pytest

from support.command import PATIENCE, wait_for


@contextmanager
def local_cluster(folder, workers=1, processes=False):
    """Each worker has one thread, and by default is in this process."""
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=processes,
        protocol="tcp://",
        host="127.0.0.1",
        scheduler_port=0,
        # Without an address the scheduler would still serve HTTP, on port 8787.
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        # Dask then pauses and resumes no worker by itself, however large this process has grown.
        memory_limit=0,
        local_directory=str(folder),
        silence_logs=logging.CRITICAL,
    )
    try:
        yield cluster
    finally:
        cluster.close(timeout=PATIENCE)


def set_status(cluster, status):
    """Makes the workers in this process "paused" or "running", just as Dask's watch on their memory does."""
    from distributed import Status

    for worker in cluster.workers.values():
        cluster.loop.add_callback(setattr, worker, "status", Status[status])
    wait_for(lambda: all(worker.status.name == status for worker in cluster.scheduler.workers.values()))
