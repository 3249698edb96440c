"""Records how long each node of a proof takes on one thread, and simulates that tree on many workers.

The simulation keeps the tree as it is, and hands out nodes and slices as a real cluster's main machine does. That
machine also solves the root. Packing and unpacking each node is timed too.
"""

import argparse
import heapq
import json
import time
from dataclasses import asdict, dataclass, field
from pathlib import Path
from statistics import mean
from unittest.mock import patch

import benchmarks
from benchmarks import Case, row

from mipvrp.exact.handover.frontiers import Unpacker, pack
from mipvrp.exact.tree.frontier import Frontier, Part
from mipvrp.exact.tree.node import Node
from mipvrp.exact.tree.search import Tree
from mipvrp.solving.long_proofs.dispatch import next_slice
from mipvrp.solving.method_choice import open_method
from mipvrp.solving.optimise import optimise

WORKERS = (2, 8, 64, 512)

# A node's bound, and its position in the recording.
Entry = tuple[float, int]


@dataclass
class Recorded:
    """`handling` is what packing and unpacking the node takes. `children` are positions in the recording."""

    bound: float
    seconds: float = 0.0
    handling: float = 0.0
    children: list[int] = field(default_factory=list)


class Recorder:
    """Keeps the nodes of the last tree."""

    def __init__(self) -> None:
        self.nodes: list[Recorded] = []
        self._positions: dict[int, int] = {}

    def grow(self, tree: Tree) -> None:
        frontier, process = tree.frontier, tree._process
        scratch = Frontier(frontier.context, on_edges=frontier.on_edges)
        unpacker, self.nodes = Unpacker(scratch), [Recorded(0.0)]

        def timed(node: Node) -> list[Node]:
            own = self.nodes[self._positions.pop(id(node.kept)) if node.depth else 0]
            began = time.perf_counter()
            if node.depth and node.bound <= frontier.context.target:
                unpacker.settle((), pack(Part([node], (), {}, 0), frontier))
                scratch.clear()
            handled, heuristics = time.perf_counter(), frontier.context.run.seconds["heuristics"]
            children = process(node)
            # On a cluster, heuristics run beside the tree.
            aside = frontier.context.run.seconds["heuristics"] - heuristics
            own.handling, own.seconds = handled - began, time.perf_counter() - handled - aside
            for child in children:
                self._positions[id(child)] = len(self.nodes)
                own.children.append(len(self.nodes))
                self.nodes.append(Recorded(child.bound))
            return children

        with patch.object(tree, "_process", timed):
            tree.search()


def record(case: Case, seconds: float) -> list[Recorded]:
    recorder = Recorder()
    with open_method(case.file, **case.options, method="bcp", threads=1, time_limit=seconds) as (run, method):
        method.grow = recorder.grow
        result = optimise(run, method)
    if result.status != "optimal":
        raise SystemExit(f"no proof: {result.lower_bound} to {result.objective}, after {len(recorder.nodes)} nodes")
    return recorder.nodes


def simulate(nodes: list[Recorded], workers: int, latency: float) -> float:
    """The seconds until the last node is back. Packing a node takes half its `handling`, and so does unpacking it."""
    node_seconds = mean(node.seconds for node in nodes if node.handling)
    now, waiting = nodes[0].seconds, entries(nodes, nodes[0].children)
    running: list[tuple[float, list[Entry]]] = []
    while waiting or running:
        while waiting and len(running) < workers:
            count, seconds = next_slice(len(waiting), workers, node_seconds)
            task = [heapq.heappop(waiting) for _ in range(count)]
            now += transfer(nodes, task)
            took, left = work(nodes, task, seconds)
            heapq.heappush(running, (now + latency + took, left))
        ended, left = heapq.heappop(running)
        now = max(now, ended) + transfer(nodes, left)
        for entry in left:
            heapq.heappush(waiting, entry)
    return now


def work(nodes: list[Recorded], task: list[Entry], seconds: float) -> tuple[float, list[Entry]]:
    """A worker's time for a task, and the nodes that it hands back."""
    searched, left = 0.0, sorted(task)
    while left and searched <= seconds:
        node = nodes[heapq.heappop(left)[1]]
        searched += node.seconds
        left = sorted(left + entries(nodes, node.children))
    return transfer(nodes, task) + searched + transfer(nodes, left), left


def entries(nodes: list[Recorded], positions: list[int]) -> list[Entry]:
    """A node that was pruned unseen has no `handling`, and is never sent."""
    return sorted((nodes[position].bound, position) for position in positions if nodes[position].handling)


def transfer(nodes: list[Recorded], sent: list[Entry]) -> float:
    return sum(nodes[position].handling for _, position in sent) / 2


def longest_path(nodes: list[Recorded]) -> float:
    below = [0.0] * len(nodes)
    for position, node in reversed(list(enumerate(nodes))):
        below[position] = node.seconds + max((below[child] for child in node.children), default=0)
    return below[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    benchmarks.add_folder(parser)
    parser.add_argument("case")
    parser.add_argument("recording", type=Path, help="a JSON file, which is made if it is not there")
    parser.add_argument("--time-limit", type=float, default=3600)
    parser.add_argument("--latency", type=float, default=0.02, help="seconds for a task's way there and back")
    arguments = parser.parse_args()
    if not arguments.recording.exists():
        (case,) = benchmarks.cases(arguments.benchmarks, [arguments.case])
        recorded = record(case, arguments.time_limit)
        arguments.recording.write_text(json.dumps(list(map(asdict, recorded))))
    nodes = [Recorded(**each) for each in json.loads(arguments.recording.read_bytes())]
    total = sum(node.seconds for node in nodes)
    row("nodes solved", 1 + sum(node.handling > 0 for node in nodes))
    for name, seconds in (
        ("all nodes, s", total),
        ("root, s", nodes[0].seconds),
        ("longest path, s", longest_path(nodes)),
        ("handling, s", sum(node.handling for node in nodes)),
    ):
        row(name, seconds)
    row("workers", "seconds", "speed-up")
    for workers in WORKERS:
        seconds = simulate(nodes, workers, arguments.latency)
        row(workers, seconds, total / seconds)


if __name__ == "__main__":
    main()
