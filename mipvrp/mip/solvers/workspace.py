"""A temporary folder for a solver that is a program of its own. Neither the folder nor the program outlives us.

PuLP gives no handle on the program that it starts, and we may be killed before we can clean up. So a guard process
waits for its standard input to close, then ends whatever was started on a file in the folder, and removes it.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from typing import Self

from mipvrp.basics.processes import APART, kill


class Workspace:
    """The folder `path`, from entering until leaving or `clear`."""

    def __enter__(self) -> Self:
        self.path = tempfile.mkdtemp(prefix="mipvrp-")
        self._guard = subprocess.Popen(
            [sys.executable, "-P", __file__],
            env={**os.environ, "MIPVRP_WORKSPACE": self.path, "PYTHONPATH": os.pathsep.join(sys.path)},
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            **APART,
        )
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()

    def clear(self) -> None:
        """Ends the solver's program if it still runs, and removes the folder."""
        if self._guard.returncode is None:
            # A byte, because a process that the host has forked may keep the pipe open.
            self._guard.communicate(b"\n")
            shutil.rmtree(self.path, ignore_errors=True)


def _guard(folder: str) -> None:
    import psutil

    os.read(sys.stdin.fileno(), 1)
    # The files go first, so that a program which is only just starting has nothing to work on.
    shutil.rmtree(folder, ignore_errors=True)
    kill(
        process
        for process in psutil.process_iter(["cmdline"])
        if any(folder + os.sep in word for word in process.info["cmdline"] or ())
    )
    # Windows has kept the files that were open.
    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    _guard(os.environ["MIPVRP_WORKSPACE"])
