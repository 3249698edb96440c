"""A solver that is a program of its own, and its files, end with us."""

import os
import signal
import sys

import psutil
import pytest

from support.command import started, wait_for

HOST = """
import subprocess, sys, time
from mipvrp.mip.solvers.workspace import Workspace
with Workspace() as workspace:
    solver = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(300)", workspace.path + "/model.mps"])
    print(solver.pid, workspace.path, flush=True)
    sys.stdin.read()
"""


@pytest.mark.parametrize("ending", [None, signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_nothing_outlives_its_host(ending):
    with started(sys.executable, "-P", "-c", HOST, stdin=-1) as host:
        pid, folder = host.stdout.readline().split()
        solver = psutil.Process(int(pid))
        assert os.path.isdir(folder)
        host.send_signal(ending) if ending else host.stdin.close()

        def gone():
            try:
                return solver.status() == psutil.STATUS_ZOMBIE
            except psutil.NoSuchProcess:
                return True

        assert wait_for(lambda: gone() and not os.path.exists(folder))
