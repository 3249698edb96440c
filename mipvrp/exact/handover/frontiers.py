"""A frontier, or a part of one, as plain data; and the outline from which its network is built again."""

from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import sha256

import numpy as np

from mipvrp.exact.handover.nodes import NodeReader, nodes_data
from mipvrp.exact.handover.rows import quantity_data, quantity_from
from mipvrp.exact.pricing.network import Network
from mipvrp.exact.stages import context_for
from mipvrp.exact.tree.frontier import Frontier, Part
from mipvrp.exact.tree.node import Node
from mipvrp.exact.tuning import Tuning
from mipvrp.model.runs.packed import Packed, Packer
from mipvrp.model.runs.run import Run


@dataclass(frozen=True)
class Outline:
    """What the nodes of a tree take for granted. They name arcs by number, and `network` is a digest of those."""

    dearest: float
    network: str
    on_edges: bool
    orders_matter: bool

    @classmethod
    def of(cls, frontier: Frontier) -> "Outline":
        context = frontier.context
        return cls(context.dearest, _digest(context.network), frontier.on_edges, frontier.orders_matter)

    def empty_frontier(self, run: Run, tuning: Tuning) -> Frontier | None:
        """One that can take the nodes; None if this installation builds another network."""
        context = context_for(run, tuning, dearest=self.dearest)
        context.orders_matter = self.orders_matter
        return Frontier(context, on_edges=self.on_edges) if _digest(context.network) == self.network else None


def pack(part: Part, frontier: Frontier) -> Packed:
    """A part of a frontier."""
    packer = Packer()
    return packer.packed(
        {
            "tree": nodes_data([*part.open, *part.abandoned], packer),
            "open": len(part.open),
            "unit_gains": [[quantity_data(quantity), *gains] for quantity, gains in part.unit_gains.items()],
            "started": part.started,
            "root_bound": frontier.root_bound,
            "given_up": frontier.given_up,
            "next_turn": frontier.context.work_at_next_turn,
            "lazy_rows": frontier.context.lazy_rows.were_needed,
        }
    )


class Unpacker:
    """Brings parts into one frontier."""

    def __init__(self, frontier: Frontier) -> None:
        self._frontier, self._reader = frontier, NodeReader(frontier.context, frontier.on_edges)

    def settle(self, taken: Sequence[Node], packed: Packed) -> int:
        """Puts a part in the place of some nodes in hand, and returns its `started`."""
        frontier, data = self._frontier, packed.data()
        nodes = self._reader.nodes(data["tree"], packed)
        for each, down, up in data["unit_gains"]:
            # The latest come last, since only those are passed on to workers.
            quantity = quantity_from(each)
            frontier.unit_gains.pop(quantity, None)
            frontier.unit_gains[quantity] = down, up
        frontier.root_bound = max(frontier.root_bound, data["root_bound"])
        frontier.context.work_at_next_turn = max(frontier.context.work_at_next_turn, data["next_turn"])
        frontier.given_up |= data["given_up"]
        frontier.context.lazy_rows.were_needed |= data["lazy_rows"]
        frontier.settle(taken, nodes[: data["open"]], nodes[data["open"] :])
        return int(data["started"])


def _digest(network: Network) -> str:
    """Of what gives an arc's number and its reach their meaning. The last digits of a sum may differ by machine."""
    digest = sha256()
    for graph in network.graphs:
        arcs, main = graph.arcs, graph.sums[0]
        digest.update(f"{graph.vehicle_type} {graph.depot} {len(arcs)} {main.name} {main.horizon:.13g};".encode())
        for values in (arcs.tail, arcs.head, arcs.link, arcs.back, arcs.window):
            digest.update(np.ascontiguousarray(values, "<i4").data)
    return digest.hexdigest()
