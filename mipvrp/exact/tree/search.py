"""The search tree: best bound first, on as many threads as the run allows."""

import heapq
import threading
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import suppress
from itertools import count
from math import inf, log

from mipvrp.exact.context import Context
from mipvrp.exact.master.lp import NumericalError
from mipvrp.exact.tree.branching import Brancher
from mipvrp.exact.tree.diving import dive
from mipvrp.exact.tree.incumbents import solve_pool_mip
from mipvrp.exact.tree.node import Node
from mipvrp.exact.tree.node_solver import NodeSolver
from mipvrp.kernels._exact import Exhausted
from mipvrp.model.granularity import round_up
from mipvrp.model.own_threads import claim_thread

# A signal that reaches another thread does not end a wait, and its handler runs only after the wait.
_POLL_SECONDS = 0.1


class Tree:
    """Every node is open, in hand, pruned or abandoned; all but the pruned ones count in the bound.

    The search gives up once the logarithm of its final size looks set to pass `log_nodes`.
    """

    def __init__(self, context: Context, improve: Callable[[], None], log_nodes: float = inf) -> None:
        self._context, self._improve = context, improve
        self._brancher = Brancher(context)
        self._open: list[tuple[float, int, Node]] = []
        self._in_hand: dict[int, Node] = {}
        self._abandoned = inf
        self._order = count()
        self._log_nodes = log_nodes
        self._solved = count(1)
        self._root_bound = self._bound = 0.0
        self._stopped = False
        self._changed = threading.Condition()
        context.spare_threads = lambda: max(
            0, context.run.limits.threads - len(self._in_hand) - len(context.run.beside)
        )

    def search(self, root: Node) -> None:
        """The calling thread only waits, so that a signal handler's exception comes at once, and stops the workers."""
        self._push(root)
        limits = self._context.run.limits
        with ThreadPoolExecutor(limits.threads, "mipvrp-tree", claim_thread) as pool:
            try:
                working = {pool.submit(self._work) for _ in range(limits.threads)}
                while working:
                    ended, working = wait(working, _POLL_SECONDS, FIRST_EXCEPTION)
                    for worker in ended:
                        worker.result()
            except (Exhausted, MemoryError):
                # The run goes on without this tree.
                raise
            except BaseException:
                limits.interrupt[0] = 1
                raise

    def _work(self) -> None:
        try:
            while node := self._next():
                children = self._process(node)
                with self._changed:
                    for child in children:
                        self._push(child)
                    del self._in_hand[id(node)]
                    self._changed.notify_all()
                self._report()
        except BaseException:
            with self._changed:
                self._stopped = True
                self._changed.notify_all()
            raise

    def _push(self, node: Node) -> None:
        # Among equal bounds the newest comes first, which dives toward a solution.
        heapq.heappush(self._open, (round_up(node.bound, self._context.step), -next(self._order), node))

    def _pop(self) -> Node:
        """The best bound; but once the open nodes fill their memory, the newest, so that they stop multiplying."""
        if len(self._open) <= self._context.max_open_nodes:
            return heapq.heappop(self._open)[-1]
        newest = min(self._open, key=lambda entry: entry[1])
        self._open.remove(newest)
        heapq.heapify(self._open)
        return newest[-1]

    def _next(self) -> Node | None:
        with self._changed:
            self._changed.wait_for(lambda: self._open or not self._in_hand or self._stopped)
            if not self._open or self._stopped or self._context.run.finished:
                return None
            node = self._pop()
            self._in_hand[id(node)] = node
            return node

    def _report(self) -> None:
        with self._changed:
            best_open = self._open[0][0] if self._open else inf
            self._bound = min(self._abandoned, best_open, *(node.bound for node in self._in_hand.values()))
        self._context.report(self._bound)

    def _process(self, node: Node) -> list[Node]:
        """The node's children. One that can be neither pruned nor split is abandoned, and its bound stays."""
        children: list[Node] = []
        if node.bound <= self._context.target:
            with suppress(Exhausted, NumericalError, MemoryError):
                children = self._solve(node)
        if not node.depth:
            self._root_bound = node.bound
            self._context.run.counters["root_bound"] = min(
                node.bound, self._context.run.upper, self._context.network.ceiling
            )
        if not children and node.bound <= self._context.target:
            with self._changed:
                self._abandoned = min(self._abandoned, node.bound)
        return children

    def _solve(self, node: Node) -> list[Node]:
        context, run = self._context, self._context.run
        run.counters["nodes"] += 1
        number = next(self._solved)
        if number <= 2:
            run.announce("branching" if node.depth else "root")
        solver = NodeSolver(context, node, self._report)
        if run.best is None and not node.depth and not node.is_on_edges:
            # Without an incumbent, the rounds of cuts could fix no arc.
            solver.relax()
            if not solver.pruned:
                self._seek_incumbent(solver)
        solver.solve()
        if not solver.pruned and number.bit_count() == 1:
            self._seek_incumbent(solver)
        if number % 16 == 1 and self._looks_hopeless(number):
            self._stopped = True
        if solver.pruned or self._stopped:
            return []
        with run.timing("branching"):
            return self._brancher.children(node, solver.master)

    def _looks_hopeless(self, nodes: int) -> bool:
        """At first, guesses from the root's gap; later, assumes that each doubling of the tree closes as much of it."""
        target = self._context.target
        if nodes == 1:
            return self._context.tuning.log_nodes_per_gap * (target - self._bound) > self._log_nodes * max(
                target, 1e-300
            )
        gap = max(target - self._root_bound, 1e-300)
        return log(nodes) > self._log_nodes * (max(self._bound - self._root_bound, 0) / gap + 0.1)

    def _seek_incumbent(self, solver: NodeSolver) -> None:
        """The wider the gap, the likelier that the incumbent is to blame, and the more is tried."""
        context, master = self._context, solver.master
        self._improve()
        if solver.node.is_on_edges or not context.tuning.primal_heuristics:
            return
        if context.target > context.tuning.dive_from * master.value and not context.run.instance.split_deliveries:
            with context.run.timing("heuristics"):
                dive(context, master.snapshot(), solver.node.pricer)
        if context.target > context.tuning.mip_from * master.value:
            solve_pool_mip(
                context, master.columns.take(master.reduced.argsort(kind="stable")[: context.tuning.mip_columns])
            )
