"""A node of the search tree."""

from dataclasses import dataclass, replace
from math import inf

from mipvrp.exact.context import Context
from mipvrp.exact.master.column_generation import Pricer
from mipvrp.exact.master.columns import Columns
from mipvrp.exact.master.restricted_master import Snapshot
from mipvrp.exact.master.rows import Constraint, model_constraints
from mipvrp.exact.master.stabilisation import guess_duals
from mipvrp.exact.pricing.edges import EdgePricer
from mipvrp.exact.pricing.labelling import LabelPricer
from mipvrp.exact.tree.trail import Trail
from mipvrp.model.geometry import Floats


@dataclass
class Node:
    """`bound` holds for the node's solutions. `branch` is its last branching row, which `start` lacks.

    `guess` is where the customers' duals may lie, give or take `box` times their mean. Arcs were last fixed at a gap
    of `fixed_at`, and enumeration is next worth a try at `enumerate_at`. `work` went into this node, and in part into
    those above it.
    """

    start: Snapshot
    pricer: Pricer
    bound: float = 0.0
    depth: int = 0
    branch: Constraint | None = None
    guess: Floats | None = None
    box: float = 0.0
    fixed_at: float = inf
    enumerate_at: float = inf
    work: float = 0.0
    trail: Trail | None = None

    @classmethod
    def on_edges(cls, context: Context) -> "Node":
        """The root of branch-and-cut."""
        return cls(_first_master(context, [], Columns.joined([])), EdgePricer.of(context))

    @classmethod
    def on_routes(cls, context: Context) -> "Node":
        """The root of branch-cut-and-price, with the run's routes as its first columns."""
        network, best = context.network, context.run.best
        guess = guess_duals(network, network.columns_of(best.solution.routes)) if best else None
        start = _first_master(context, context.order_rows(), network.columns_of(list(context.run.routes)))
        box, trail, context.trail = context.tuning.box_around_guess, context.trail, None
        return cls(start, LabelPricer(context), context.run.bound, guess=guess, box=box, trail=trail)

    @property
    def is_on_edges(self) -> bool:
        return isinstance(self.pricer, EdgePricer)

    def child(self, start: Snapshot, branch: Constraint) -> "Node":
        pricer, depth = self.pricer.fork(), self.depth + 1
        return replace(
            self,
            start=start,
            pricer=pricer,
            depth=depth,
            branch=branch,
            guess=None,
            work=self.work / 2,
            trail=self.trail and self.trail.child(branch),
        )


def _first_master(context: Context, orders: list[Constraint], columns: Columns) -> Snapshot:
    return Snapshot(
        (*orders, *model_constraints(context.network)[len(orders) :]), columns, penalty=3 * context.network.unit
    )
