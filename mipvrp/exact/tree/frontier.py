"""What is left of a search tree."""

import heapq
import threading
from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from math import inf
from typing import NamedTuple

from mipvrp.exact.context import Context
from mipvrp.exact.tree.branching import Gains
from mipvrp.exact.tree.branching_candidates import Quantity
from mipvrp.exact.tree.node import Node
from mipvrp.model.runs.granularity import round_up


class Part(NamedTuple):
    """Some nodes of a `Frontier`, oldest first, with what their tree has learnt."""

    open: Sequence[Node]
    abandoned: Sequence[Node]
    unit_gains: Mapping[Quantity, Gains]
    started: int


class Frontier:
    """Every node is open, in hand, abandoned or gone. At any moment the first three hold every better solution.

    `started` counts the nodes that were ever worked on, and `unit_gains` is what branching has learnt. `changed` is
    notified when a node leaves the hand. A tree is `given_up` if it would grow too large.
    """

    def __init__(self, context: Context, nodes: Iterable[Node] = (), on_edges: bool = False) -> None:
        self.context, self.on_edges = context, on_edges
        # The context moves on to the next tree, but these nodes were made under the setting of this moment.
        self.orders_matter = context.orders_matter
        self.started, self.root_bound, self.given_up = 0, 0.0, False
        self.unit_gains: dict[Quantity, Gains] = {}
        self.changed = threading.Condition()
        self._open: list[tuple[float, int, Node]] = []
        self._in_hand: dict[int, Node] = {}
        self._abandoned: list[Node] = []
        self._abandoned_bound = inf
        self._order = count()
        self.settle((), nodes)

    @property
    def open(self) -> int:
        return len(self._open)

    @property
    def in_hand(self) -> int:
        return len(self._in_hand)

    @property
    def bound(self) -> float:
        with self.changed:
            best_open = self._open[0][0] if self._open else inf
            return min(self._abandoned_bound, best_open, *(node.bound for node in self._in_hand.values()))

    def take(self) -> Node:
        """An open node, which stays in hand until it is settled."""
        with self.changed:
            waiting = self._pop()
            node = waiting.copy()
            node.kept, self._in_hand[id(node)] = waiting, node
            return node

    def settle(self, taken: Iterable[Node], opened: Iterable[Node], abandoned: Sequence[Node] = ()) -> None:
        """Replaces nodes in hand by what is left of them. An abandoned one can be neither pruned nor split."""
        with self.changed:
            for node in opened:
                # Among equal bounds the newest comes first, which dives toward a solution.
                heapq.heappush(self._open, (round_up(node.bound, self.context.step), -next(self._order), node))
            self._abandoned += abandoned
            self._abandoned_bound = min([self._abandoned_bound, *(node.bound for node in abandoned)])
            for node in taken:
                del self._in_hand[id(node)]
            self.changed.notify_all()

    def left(self) -> Part:
        """What is still to do. A node in hand counts as open, and as not yet started. Nothing changes these later."""
        with self.changed:
            entries, abandoned, target = list(self._open), list(self._abandoned), self.context.target
            in_hand = [node.unfinished() for node in self._in_hand.values()]
            started = max(self.started - len(in_hand), 0)
        waiting = [*(node for *_, node in sorted(entries, key=lambda entry: -entry[1])), *in_hand]
        waiting, abandoned = ([node for node in nodes if node.bound <= target] for nodes in (waiting, abandoned))
        return Part(waiting, abandoned, self.unit_gains.copy(), started)

    def reopen(self) -> None:
        """Gives the abandoned nodes another try."""
        with self.changed:
            abandoned, self._abandoned, self._abandoned_bound = self._abandoned, [], inf
            self.settle((), abandoned)

    def clear(self) -> None:
        """Forgets the nodes, once they are another frontier's."""
        with self.changed:
            self._open, self._in_hand, self._abandoned, self._abandoned_bound = [], {}, [], inf

    def _pop(self) -> Node:
        """The best bound; but once the open nodes fill their memory, the newest, so that they stop multiplying."""
        if len(self._open) <= self.context.max_open_nodes:
            return heapq.heappop(self._open)[-1]
        newest = min(self._open, key=lambda entry: entry[1])
        self._open.remove(newest)
        heapq.heapify(self._open)
        return newest[-1]
