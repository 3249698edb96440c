"""Starting and ending other processes, in the same way on every system."""

import os
import signal
import subprocess
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

_DYING_SECONDS = 5.0

# Keywords for `subprocess.Popen` that keep a process apart from the terminal, so that Ctrl-C does not reach it.
APART: dict[str, Any]
if sys.platform == "win32":
    APART = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
else:
    APART = {"start_new_session": True}


def kill_with_children(leader: int) -> None:
    """Kills a process that was started `APART`, and all that it has started."""
    if sys.platform == "win32":
        kill_children(leader)
        with suppress(OSError):
            os.kill(leader, signal.SIGTERM)
    else:
        with suppress(OSError):
            os.killpg(leader, signal.SIGKILL)


def kill_children(parent: int) -> None:
    """Kills a process's children, and theirs."""
    import psutil

    with suppress(psutil.Error):
        kill(psutil.Process(parent).children(recursive=True))


def kill(processes: Iterable[Any]) -> None:
    """Kills psutil's processes, and waits until their files can be removed."""
    import psutil

    dying = list(processes)
    for process in dying:
        with suppress(psutil.Error):
            process.kill()
    if sys.platform == "win32":
        psutil.wait_procs(dying, _DYING_SECONDS)
