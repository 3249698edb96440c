"""Records how long each node of a proof takes on one thread, and simulates that tree on many workers.

The simulation keeps the tree as it is. Workers get the open node with the lowest bound, one at a time. The main
machine takes the root, and packs and unpacks every other node, which is timed too.
"""

import argparse
import heapq
import json
import time
from dataclasses import asdict, dataclass, field
from pathlib import Path
from unittest.mock import patch

import benchmarks
from benchmarks import Case, row

import mipvrp
from mipvrp.exact.handover.frontiers import Unpacker, pack
from mipvrp.exact.tree.frontier import Frontier, Part
from mipvrp.exact.tree.node import Node
from mipvrp.exact.tree.search import Tree
from mipvrp.model.solution import Solution
from mipvrp.solving.method_choice import open_method
from mipvrp.solving.optimise import optimise

WORKERS = (1, 2, 8, 64, 512)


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


def record(case: Case, seconds: float, initial: Path | None) -> list[Recorded]:
    recorder = Recorder()
    with open_method(case.file, **case.options, method="bcp", threads=1, time_limit=seconds) as (run, method):
        if initial:
            run.offer(Solution(mipvrp.verify(run.instance, initial).routes), "initial")
        method.grow = recorder.grow
        result = optimise(run, method)
    if result.status != "optimal":
        raise SystemExit(f"no proof: {result.lower_bound} to {result.objective}, after {len(recorder.nodes)} nodes")
    return recorder.nodes


def simulate(nodes: list[Recorded], workers: int, latency: float) -> float:
    """The seconds until the last node is back. Both ends of a task take the node's `handling`."""
    waiting: list[tuple[float, int]] = []
    running, now = [(nodes[0].seconds, 0)], 0.0
    while running:
        ended, position = heapq.heappop(running)
        now = max(now, ended)
        for child in nodes[position].children:
            heapq.heappush(waiting, (nodes[child].bound, child))
        while waiting and len(running) < workers:
            node = nodes[position := heapq.heappop(waiting)[1]]
            now += node.handling
            heapq.heappush(running, (now + bool(node.handling) * latency + node.handling + node.seconds, position))
    return now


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
    parser.add_argument("--initial", type=Path, help="a solution to start from")
    parser.add_argument("--latency", type=float, default=0.02, help="seconds for a task's way there and back")
    arguments = parser.parse_args()
    if not arguments.recording.exists():
        (case,) = benchmarks.cases(arguments.benchmarks, [arguments.case])
        recorded = record(case, arguments.time_limit, arguments.initial)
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
