"""A memory limit is kept or refused, and running out is a message."""

import re
import sys

import pytest

import mipvrp

from support.command import COMMAND, call, finish, started
from support.data import INSTANCES
from support.hard import hard_file
from support.systems import WINE

# Prints the most bytes that the process has held.
PRINT_PEAK = {
    "linux": "print(int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]) * 1024)",
    "darwin": "import resource; print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)",
    "win32": "import psutil; print(psutil.Process().memory_info().peak_wset)",
}
# Wine's own libraries count as a part of the process.
NOT_OURS = 50 * 2**20 if WINE else 0


def test_a_refusal_names_a_limit_that_is_kept(tmp_path):
    large = hard_file(tmp_path, 3000)
    refused = call("solve", large, "--memory-limit", "100M")
    assert refused.status == 2
    needed = int(re.search(r"use --memory-limit (\d+)M", refused.err)[1])
    program = (
        f"import mipvrp; stop = lambda progress: progress.result is not None;"
        f"print(mipvrp.solve({str(large)!r}, memory_limit={needed / 1024}, callback=stop).status);"
        f"{PRINT_PEAK[sys.platform]}"
    )
    with started(sys.executable, "-P", "-c", program) as process:
        status, peak = finish(process).out.split()
    assert status == "feasible"
    assert int(peak) - NOT_OURS <= needed * 2**20


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory, by ulimit")
def test_running_out_is_a_message(tmp_path):
    capped = ("sh", "-c", 'ulimit -v 800000; exec "$@"', "sh")
    with started(*capped, *COMMAND, "solve", hard_file(tmp_path, 11_000), "-q") as process:
        outcome = finish(process)
    assert outcome.status == 2
    assert re.fullmatch(r"mipvrp: error: out of memory.*\n", outcome.err)


def test_running_out_later_keeps_the_routes():
    def greedy(instance):
        yield [[customer] for customer in range(1, 13)]
        raise MemoryError

    result = mipvrp.solve(INSTANCES / "cvrp-12.vrp", warm_start=greedy)
    assert (result.status, result.vehicles, result.notes) == (
        "feasible",
        12,
        ("Memory ran out, which ended the search.",),
    )
