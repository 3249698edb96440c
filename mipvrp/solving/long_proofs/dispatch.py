"""Grows a tree on the workers of a Dask cluster. The frontier stays here, and so do the root and the heuristics."""

import logging
import threading
import time
from bisect import bisect_right
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from uuid import uuid4

from mipvrp.basics.own_threads import claim_thread
from mipvrp.exact.handover.frontiers import Outline, Unpacker, pack
from mipvrp.exact.tree.frontier import Part
from mipvrp.exact.tree.node import Node
from mipvrp.exact.tree.search import Tree
from mipvrp.model.runs.granularity import round_up
from mipvrp.model.runs.run import Incumbent
from mipvrp.runtime.cluster import Cluster
from mipvrp.runtime.parcel import Parcel
from mipvrp.solving.long_proofs import worker
from mipvrp.solving.long_proofs.worker import Outcome, Problem, Raised, Task

logger = logging.getLogger(__name__)

# A slice lasts so many seconds, or so many for each worker if that is more, so that this machine keeps up.
SLICE_SECONDS, SLICE_SECONDS_FOR_EACH = 1.0, 0.02
_POLL_SECONDS, _NEWS_SECONDS = 0.05, 0.25
# How long workers have to hand back their nodes after a stop.
_GRACE_SECONDS = 0.7
# A task brings this many of the newest pseudo-costs; a worker keeps those that it has had.
_GAINS_SENT = 800


class _Failed(Exception):
    """The cluster cannot go on with this tree."""


def grow_on(cluster: Cluster, tree: Tree) -> None:
    """As `tree.search()`. Whatever the cluster cannot finish is searched here."""
    frontier, run = tree.frontier, tree.frontier.context.run
    tree.search(pauses=lambda: frontier.started > 0)
    if not frontier.open or tree.stopped or run.finished:
        return
    try:
        _Dispatcher(cluster, tree).search()
    except _Failed as cause:
        run.notes.append(f"The search went on without the cluster: {cause}.")
        logger.warning("%s", run.notes[-1])
    if not run.finished:
        frontier.reopen()
        tree.search()


def next_slice(open_nodes: int, slots: int, node_seconds: float) -> tuple[int, float]:
    """How many nodes the next task takes, and for how long. While they are scarce, children come back at once."""
    seconds = max(SLICE_SECONDS, SLICE_SECONDS_FOR_EACH * slots) if open_nodes > slots else 0.0
    return max(1, int(min(open_nodes / slots, seconds / node_seconds) / 2)), seconds


class _Dispatcher:
    """Keeps one task out for each thread of the cluster. A task's nodes stay in hand until its outcome is here."""

    def __init__(self, cluster: Cluster, tree: Tree) -> None:
        self._cluster, self._tree, self._frontier = cluster, tree, tree.frontier
        context = tree.frontier.context
        run, rules = context.run, context.run.rules
        self._run, self._token, self._unpacker = run, uuid4().hex, Unpacker(tree.frontier)
        keywords = {"constraints": list(rules.constraints.values()), "separate": rules.separate, "accept": rules.accept}
        # A copy of the instance lacks the matrices that were computed from it.
        problem = Problem(
            self._token, replace(run.instance), run.objective, keywords, rules.answers is not None,
            run.fewest_vehicles, run.limits.seed, run.limits.memory, context.tuning, Outline.of(tree.frontier),
        )  # fmt: skip
        self._problem = Parcel(problem, "a rule", rules.accept, rules.separate)
        self._out: dict[Future[Outcome | Raised], list[Node]] = {}
        self._heard: dict[str, int] = {}
        self._slots: int | None = None
        self._node_seconds = SLICE_SECONDS
        self._phase, self._asked_at = "", 0
        self._needed = tree.frontier.started
        self._ahead: list[float] = []

    def search(self) -> None:
        tree, frontier, run, context = self._tree, self._frontier, self._run, self._frontier.context
        with self._in_touch(), ThreadPoolExecutor(1, "mipvrp-improve", claim_thread) as helper:
            improving, improved_at = helper.submit(lambda: None), 0
            try:
                while (frontier.open or self._out) and not tree.stopped and not run.finished:
                    self._hand_out()
                    self._take_in(_POLL_SECONDS)
                    context.watch(context.bound, context.work)
                    # Several workers may ask at about the same node.
                    if self._asked_at > 1.5 * improved_at and improving.done():
                        improving.result()
                        improving, improved_at = helper.submit(tree.improve), self._asked_at
                if self._out and run.finished and not run.proved:
                    self._call_back()
            except _Failed:
                raise
            except BaseException:
                run.limits.interrupt[0] = 1
                raise
        improving.result()

    @contextmanager
    def _in_touch(self) -> Iterator[None]:
        """Dask's calls can block, so a thread of their own makes them."""
        over = threading.Event()
        threading.Thread(target=self._exchange_news, args=[over], name="mipvrp-news", daemon=True).start()
        try:
            yield
        finally:
            over.set()
            for taken in self._out.values():
                self._frontier.settle(taken, [node.unfinished() for node in taken])
            self._cluster.tell_workers(worker.stop, self._token)

    def _exchange_news(self, over: threading.Event) -> None:
        told: Incumbent | None = self._run.best
        while not over.is_set():
            if (threads := self._cluster.threads()) is not None:
                self._slots = threads
            if self._run.best is not told:
                self._cluster.tell_workers(worker.hear, self._token, told := self._run.best)
            over.wait(_NEWS_SECONDS)

    def _hand_out(self) -> None:
        frontier, run, slots = self._frontier, self._run, self._slots
        if self._cluster.is_lost:
            raise _Failed("the scheduler has gone")
        if slots is None:
            return
        if (phase := "branching" if slots else "no workers") != self._phase:
            self._phase = phase
            run.announce(phase)
            if not slots:
                logger.warning("the Dask scheduler has no workers; the search waits for some")
        while frontier.open and len(self._out) < slots:
            count, seconds = next_slice(frontier.open, slots, self._node_seconds)
            taken = [frontier.take() for _ in range(count)]
            if live := [node for node in taken if node.bound <= frontier.context.target]:
                self._out[self._submit(live, seconds)] = taken
            else:
                frontier.settle(taken, ())
        self._tree.report()

    def _submit(self, live: list[Node], seconds: float) -> Future[Outcome | Raised]:
        frontier, run = self._frontier, self._run
        gains = dict(list(frontier.unit_gains.items())[-_GAINS_SENT:])
        nodes = pack(Part(live, (), gains, frontier.started + len(self._out)), frontier)
        task = Task(self._token, self._problem, nodes, run.best, seconds, run.limits.remaining(), dict(self._heard))
        try:
            return self._cluster.submit(partial(worker.work, task))
        except Exception as error:  # A client that has lost its scheduler raises one of several kinds.
            failed: Future[Outcome | Raised] = Future()
            failed.set_exception(error)
            return failed

    def _take_in(self, seconds: float) -> None:
        if not self._out:
            time.sleep(seconds * bool(self._frontier.open))
            return
        for future in wait(self._out, seconds, FIRST_COMPLETED).done:
            try:
                outcome = future.result()
            except Exception as error:  # Dask has given up on the task, as after several workers have died of it.
                raise _Failed(_described(error)) from None
            if isinstance(outcome, Raised):
                self._run.rules.error = outcome.error
                raise outcome.error
            self._settle(future, outcome)

    def _settle(self, future: Future[Outcome | Raised], outcome: Outcome) -> None:
        """What the pruning rests on comes first, since a checkpoint may be written at any moment."""
        frontier, run, best = self._frontier, self._run, outcome.best
        if best and best.objective < run.upper:
            run.offer(best.solution, best.source)
            if run.upper > best.objective + run.tolerance / 100:
                raise _Failed("a worker found routes that are invalid here, or cost more")
        heard = self._heard.get(outcome.desk, 0)
        if run.rules.answers is not None and (unheard := outcome.answers[heard - outcome.first_answer :]):
            run.rules.answers += unheard
            self._heard[outcome.desk] = heard + len(unheard)
        nodes = self._unpacker.settle(self._out[future], outcome.nodes)
        del self._out[future]
        frontier.started += nodes
        if outcome.asks_heuristics:
            self._asked_at = frontier.started
        self._node_seconds += 0.2 * (outcome.took / max(nodes, 1) - self._node_seconds)
        for name in ("nodes", "columns"):
            run.counters[name] += outcome.counters.get(name, 0)
        for part, seconds in outcome.seconds.items():
            run.seconds[part] += seconds
        self._tree.report()
        if frontier.on_edges:
            self._judge_growth(outcome.bounds)

    def _judge_growth(self, bounds: list[float]) -> None:
        """Workers run ahead of the bound, so only the nodes count that one thread would have needed to reach it."""
        reached, before = round_up(self._frontier.bound, self._run.step), self._needed
        self._ahead = sorted([*self._ahead, *bounds])
        self._needed += (passed := bisect_right(self._ahead, reached))
        del self._ahead[:passed]
        if (self._needed - 1) // 16 > (before - 1) // 16:
            self._tree.give_up_if_hopeless(self._needed)

    def _call_back(self) -> None:
        """After a stop, the work on the nodes in hand is worth a short wait."""
        deadline = time.monotonic() + _GRACE_SECONDS
        self._cluster.tell_workers(worker.stop, self._token)
        with suppress(_Failed):
            while self._out and (left := deadline - time.monotonic()) > 0:
                self._take_in(left)


def _described(error: Exception) -> str:
    return "the scheduler has gone" if isinstance(error, CancelledError) else f"{type(error).__name__}: {error}"
