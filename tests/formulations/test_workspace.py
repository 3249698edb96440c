"""A solver that is a program of its own, and its files, end with us."""

import os
import sys

import pytest

from support.command import started, wait_for
from support.systems import ENDINGS, has_ended, send

HOST = """
import os, subprocess, sys, time
from mipvrp.mip.solvers.workspace import Workspace
with Workspace() as workspace:
    model = os.path.join(workspace.path, "model.mps")
    solver = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(300)", model])
    print(solver.pid, workspace.path, flush=True)
    # On Windows, Ctrl-C does not end a read from a pipe.
    sys.stdin.read() if sys.argv[1] == "None" else time.sleep(300)
"""


@pytest.mark.parametrize("ending", [None, "SIGINT", ENDINGS[0], "SIGKILL"])
def test_nothing_outlives_its_host(ending):
    with started(sys.executable, "-P", "-c", HOST, ending, stdin=-1) as host:
        pid, folder = host.stdout.readline().split()
        assert os.path.isdir(folder)
        send(host, ending) if ending else host.stdin.close()
        assert wait_for(lambda: has_ended(int(pid)) and not os.path.exists(folder))
