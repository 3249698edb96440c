"""A tree on workers: first with threads in Dask's place, where faults can be placed, and then on real processes."""

import os
import socket
import threading
from dataclasses import replace
from itertools import count
from unittest.mock import patch

import psutil
import pytest

import mipvrp
from mipvrp import InputError, arcs
from mipvrp.io.stores.checkpoint_file import read_checkpoint
from mipvrp.runtime.cluster import NoWorkers
from mipvrp.solving.long_proofs.dispatch import grow_on

from support.clusters import local_cluster, set_status
from support.command import PATIENCE, call, wait_for
from support.long_proofs import COLD, TUNINGS, ThreadCluster, assert_ends_at, tuned

INSTANCE = mipvrp.generate("cvrp", customers=22, seed=3)
BRANCHING = replace(TUNINGS["branching"], neighbours=3, most_neighbours=3)


@pytest.fixture(autouse=True)
def node_by_node():
    with patch.multiple("mipvrp.solving.long_proofs.dispatch", SLICE_SECONDS=1e-3, SLICE_SECONDS_FOR_EACH=0):
        yield


@pytest.fixture(scope="module")
def best():
    return mipvrp.solve(INSTANCE).objective


class Faulty(ThreadCluster):
    """Calls `fault(call)` in place of the fifth task."""

    def __init__(self, fault, threads=2):
        super().__init__(threads)
        self._fault, self._number = fault, count(1)

    def run(self, call):
        return self._fault(call) if next(self._number) == 5 else call()


@pytest.mark.parametrize("threads", [1, 7])
def test_the_workers_do_the_nodes(threads, best):
    cluster = ThreadCluster(threads)
    with tuned(BRANCHING):
        result = cluster.solve(INSTANCE)
    assert_ends_at([result], best)
    assert result.statistics["nodes"] > cluster.tasks / 2 > 10


def test_a_task_that_runs_twice_counts_once(best):
    with tuned(BRANCHING):
        assert_ends_at([Faulty(lambda call: call() and call()).solve(INSTANCE)], best)


def test_a_task_that_the_cluster_gives_up_is_done_here(best):
    with tuned(BRANCHING):
        result = Faulty(lambda call: call() and 1 / 0).solve(INSTANCE)
    assert_ends_at([result], best)
    assert result.notes == ("The search went on without the cluster: ZeroDivisionError: division by zero.",)


def test_a_task_that_is_handed_back_is_given_out_again(best):
    def hand_back(call):
        raise NoWorkers

    with tuned(BRANCHING):
        result = Faulty(hand_back).solve(INSTANCE)
    assert_ends_at([result], best)
    assert result.notes == ()


def test_a_task_that_never_returns_stays_open_in_the_checkpoint(best, tmp_path):
    released, idle = threading.Event(), count()
    cluster, seen = Faulty(lambda call: released.wait(PATIENCE) and call()), []

    def once_idle(progress):
        seen.append(cluster.tasks)
        return progress.seconds > 1 and seen[-2:] == [cluster.tasks] * 2 and cluster.tasks > 5 and next(idle) > 0

    with tuned(BRANCHING):
        first = cluster.solve(INSTANCE, checkpoint=tmp_path / "state", callback=once_idle)
        released.set()
        assert first.status != "optimal"
        assert read_checkpoint(tmp_path / "state")["tree-cost"].data()["open"] > 0
        assert_ends_at([first, mipvrp.solve(INSTANCE, **COLD, checkpoint=tmp_path / "state")], best)


def test_a_proof_moves_between_one_machine_and_a_cluster(best, tmp_path):
    results = []
    with tuned(BRANCHING):
        while not results or results[-1].status != "optimal":
            floor = results[-1].lower_bound if results else 0
            keywords = {"checkpoint": tmp_path / "state", "callback": lambda now: (now.lower_bound or 0) > floor + 1}  # noqa: B023
            solve = ThreadCluster().solve if len(results) % 2 else mipvrp.solve
            results.append(solve(INSTANCE, **COLD, **keywords))
    assert len(results) > 3
    assert_ends_at(results, best)


def test_what_workers_were_told_by_the_functions_is_in_the_checkpoint(tmp_path):
    asked_here = []

    def accept(route):
        asked_here.append(route.visits)
        return sum(route.visits) % 7 > 0

    with tuned(BRANCHING):
        ThreadCluster().solve(
            mipvrp.generate("cvrp", customers=8, seed=3), accept=accept, checkpoint=tmp_path / "state"
        )
    answers = read_checkpoint(tmp_path / "state")["answers"].data()
    # The workers' copies of the function have lists of their own.
    assert {tuple(each["route"]["visits"]) for each in answers if not each["accepted"]} - set(asked_here)


def test_a_rule_that_cannot_be_sent_is_refused_at_once():
    lock = threading.Lock()
    with pytest.raises(InputError, match="a rule cannot be sent to another process"):
        ThreadCluster().solve(INSTANCE, accept=lambda route: not lock.locked())


@pytest.fixture
def dask(tmp_path):
    with local_cluster(tmp_path, workers=2, processes=True) as cluster:
        yield cluster


def on_dask(dask, midway=lambda: None, **keywords):
    """Calls `midway` once the workers have raised the bound a few times."""
    bounds = set()

    def callback(progress):
        if progress.phase == "branching" and progress.lower_bound not in bounds:
            bounds.add(progress.lower_bound)
            if len(bounds) == 4:
                midway()

    with tuned(BRANCHING):
        result = mipvrp.solve(INSTANCE, **COLD, **keywords, scheduler=dask.scheduler_address, callback=callback)
    assert len(bounds) > 4
    return result


def test_real_workers_reach_the_optimum_also_if_one_is_killed(dask, best):
    for midway in (lambda: None, lambda: psutil.Process(dask.workers[0].pid).kill()):
        result = on_dask(dask, midway)
        assert_ends_at([result], best)
        assert result.notes == ()

    rule, here = arcs(1, 2) + arcs(2, 1) + arcs(0, 3) >= 1, os.getpid()
    ruled = on_dask(dask, separate=lambda flow: rule)
    assert_ends_at([ruled], mipvrp.solve(INSTANCE, constraints=rule).objective)
    with pytest.raises(ZeroDivisionError):
        on_dask(dask, separate=lambda flow: [] if os.getpid() == here else 1 / 0)


class Unreadable(Exception):
    """Pickle writes it, but cannot read it back."""

    def __init__(self, first, second):
        super().__init__(first + second)


def test_a_result_that_cannot_be_fetched_is_no_hang(dask, best):
    here = os.getpid()

    def separate(flow):
        if os.getpid() != here:
            raise Unreadable("not ", "here")

    with tuned(BRANCHING):
        result = mipvrp.solve(INSTANCE, **COLD, separate=separate, scheduler=dask.scheduler_address)
    assert_ends_at([result], best)
    assert "went on without the cluster" in result.notes[0]


def test_the_search_goes_on_here_while_the_workers_have_paused(best, tmp_path):
    here, tasks_done, clusters = [], [], []

    def grow(cluster, tree):
        clusters.append(cluster)
        grow_on(cluster, tree)

    def callback(progress):
        """The one worker pauses after its first tasks, and resumes once this machine has taken over."""
        tasks_done.append(dask.workers[0].state.executed_count)
        if progress.phase == "no workers" and not here:
            here.append(tasks_done[-1])
            set_status(dask, "running")
            wait_for(clusters[0].threads)
        elif tasks_done[-1] > 2 and not here:
            set_status(dask, "paused")

    with local_cluster(tmp_path) as dask, tuned(BRANCHING), patch("mipvrp.solving.long_proofs.setup.grow_on", grow):
        result = mipvrp.solve(INSTANCE, **COLD, scheduler=dask.scheduler_address, callback=callback)
    assert_ends_at([result], best)
    assert result.notes == (
        "The search went on without the cluster for a time: no Dask worker can take work (1 paused for memory).",
    )
    assert tasks_done[-1] > here[0] > 2


def test_a_cluster_without_workers_leaves_the_proof_to_this_machine(best, tmp_path):
    with local_cluster(tmp_path, workers=0) as dask, tuned(BRANCHING):
        result = mipvrp.solve(INSTANCE, **COLD, scheduler=dask.scheduler_address)
    assert_ends_at([result], best)
    assert result.notes == ("The search went on without the cluster for a time: the Dask scheduler has no workers.",)


def test_the_search_outlives_the_scheduler(dask, best):
    orphaned = on_dask(dask, dask.close)
    assert_ends_at([orphaned], best)
    assert "went on without the cluster" in orphaned.notes[0]


def test_an_unreachable_scheduler_is_an_error(tmp_path):
    pytest.importorskip("distributed")
    mipvrp.convert(INSTANCE, file := tmp_path / "a.json")
    with socket.socket() as closed, patch("mipvrp.runtime.cluster._CONNECT_SECONDS", 0.3):
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        causes = {address: f"cannot reach the Dask scheduler at {address}", "": "must be an address", "a://b": "scheme"}
        for given, cause in causes.items():
            outcome = call("solve", file, "--scheduler", given)
            assert outcome.status == 2
            assert cause in outcome.err
