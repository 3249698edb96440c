"""How many cores this process may use.

joblib and loky know this too, but importing either would add about a tenth or more to the time of a small solve.
"""

import os
from collections.abc import Iterator
from contextlib import suppress
from math import ceil
from pathlib import Path, PurePosixPath

_MEMBERSHIP = Path("/proc/self/cgroup")
_GROUPS = Path("/sys/fs/cgroup")


def cores() -> int:
    """The cores that the process may run on, within the CPU quota of its container or service."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([allowed, *_quotas()])


def _quotas() -> Iterator[int]:
    """In cores, rounded up. Version 2 of control groups writes "max" for no quota, and version 1 writes -1."""
    places = [[_GROUPS / group / "cpu.max"] for group in _own_groups()]
    places.append([_GROUPS / "cpu" / "cpu.cfs_quota_us", _GROUPS / "cpu" / "cpu.cfs_period_us"])
    for files in places:
        with suppress(OSError, ValueError):
            quota, period = (int(word) for file in files for word in file.read_text("utf-8").split())
            if quota > 0:
                yield ceil(quota / period)


def _own_groups() -> list[PurePosixPath]:
    """The process's group and those above it. A container sees its own as the root."""
    group = PurePosixPath()
    with suppress(OSError):
        for line in _MEMBERSHIP.read_text("utf-8").splitlines():
            if line.startswith("0::/"):
                group = PurePosixPath(line.removeprefix("0::/"))
    return [group, *group.parents]
