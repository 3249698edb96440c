"""Seconds for a proof in one run, beside the same proof in slices with a checkpoint, or on a local Dask cluster."""

import argparse
import os
import signal
import tempfile
import threading
from pathlib import Path
from typing import Any

import benchmarks
from benchmarks import Case, Measurement, row, run_mipvrp


def solve(case: Case, *flags: object) -> Measurement:
    """The whole command. It ends the script if a proof is not of the case's value, or has left the cluster."""
    run = run_mipvrp("solve", *case.arguments, *flags, "--json", "--quiet")
    answer = run.answer
    proved = answer["objective"] if answer["status"] == "optimal" else 0
    if max(answer["lower_bound"], proved) > case.value + 0.01:
        raise SystemExit(f"{case.name}: a wrong answer")
    for note in answer["notes"]:
        if "without the cluster" in note:
            raise SystemExit(f"{case.name}: {note}")
    return run


def nodes(*runs: Measurement) -> int:
    return sum(run.answer["statistics"]["nodes"] for run in runs)


def in_slices(case: Case, threads: int) -> None:
    """Three slices take a quarter of the whole run's time each, and the fourth goes to the end."""
    whole = solve(case, "--threads", threads)
    with tempfile.TemporaryDirectory() as folder:
        state, slices, sizes = Path(folder, "state"), [], []
        for limit in [["--time-limit", whole.seconds / 4]] * 3 + [[]]:
            slices.append(solve(case, "--threads", threads, "--checkpoint", state, *limit))
            sizes.append(state.stat().st_size / 2**20)
    seconds = sum(run.seconds for run in slices)
    writing = sum(run.answer["statistics"]["seconds"].get("checkpoint", 0) for run in slices)
    row(
        case.name,
        whole.seconds,
        nodes(whole),
        seconds,
        nodes(*slices),
        seconds / whole.seconds,
        100 * writing / seconds,
        max(sizes),
    )


def on_cluster(case: Case, threads: int, cluster: Any) -> None:
    """The second run on the cluster loses a worker half way, which its nanny then replaces."""
    alone = solve(case, "--threads", 1)
    flags = "--threads", threads, "--scheduler", cluster.scheduler_address
    spread = solve(case, *flags)
    kill = threading.Timer(spread.seconds / 2, os.kill, [cluster.workers[0].pid, signal.SIGKILL])
    kill.start()
    one_killed = solve(case, *flags)
    kill.cancel()
    row(
        case.name,
        alone.seconds,
        nodes(alone),
        spread.seconds,
        nodes(spread),
        spread.seconds / alone.seconds,
        one_killed.seconds,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    benchmarks.add_folder(parser)
    parser.add_argument("part", choices=["slices", "cluster"])
    parser.add_argument("cases", nargs="+", help="suites or cases")
    parser.add_argument("--threads", type=int, default=1, help="of the command")
    arguments = parser.parse_args()
    cases = benchmarks.cases(arguments.benchmarks, arguments.cases)
    if arguments.part == "slices":
        row("", "whole", "nodes", "four slices", "nodes", "ratio", "% writing", "MiB")
        for case in cases:
            in_slices(case, arguments.threads)
        return
    from distributed import LocalCluster

    row("", "one thread", "nodes", "two workers", "nodes", "ratio", "one killed")
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        for case in cases:
            on_cluster(case, arguments.threads, cluster)


if __name__ == "__main__":
    main()
