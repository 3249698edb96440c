"""A node of the search tree."""

from dataclasses import dataclass, field, replace
from math import inf

from mipvrp.basics.arrays import Floats
from mipvrp.exact.context import Context
from mipvrp.exact.master.column_generation import Pricer
from mipvrp.exact.master.columns import Columns
from mipvrp.exact.master.restricted_master import Snapshot
from mipvrp.exact.master.rows import Constraint
from mipvrp.exact.master.stabilisation import guess_duals
from mipvrp.exact.pricing.edges import EdgePricer
from mipvrp.exact.pricing.labelling import LabelPricer
from mipvrp.exact.tree.trail import Trail


@dataclass
class History:
    """What a node has been through, so that one that is taken up again does not start over."""

    tried_loosely: bool = False
    ascent_passes: int = 0
    softenings: int = 0
    ascended: bool = False
    early_rounds: int = 0
    rounds: int = 0
    rank_one_rounds: int = 0
    stalls: int = 0
    burdens_pricing: bool = False
    spares_pricing: bool = False


@dataclass(frozen=True)
class Trial:
    """What a node goes back to if the latest round of cuts makes a pass take more than `work_limit`."""

    start: Snapshot
    pricer: Pricer
    value: float
    work_limit: float


@dataclass
class Node:
    """`bound` holds for the node's solutions. `branch` is its last branching row, which `start` lacks.

    `guess` is where the customers' duals may lie, give or take `box` times their mean. Arcs were last fixed at a gap
    of `fixed_at`, and enumeration is next worth a try at `enumerate_at`. `work` went into this node, and in part into
    those above it. While a node is being solved, `kept` is a copy to go on from, which nothing changes.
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
    history: History = field(default_factory=History)
    trial: Trial | None = None
    kept: "Node | None" = None

    @classmethod
    def on_edges(cls, context: Context) -> "Node":
        """The root of branch-and-cut."""
        return cls(_first_master(context, Columns.joined([]), on_edges=True), EdgePricer.of(context))

    @classmethod
    def on_routes(cls, context: Context) -> "Node":
        """The root of branch-cut-and-price, with the run's routes as its first columns."""
        network, best = context.network, context.run.best
        guess = guess_duals(network, network.columns_of(best.solution.routes)) if best else None
        start = _first_master(context, network.columns_of(list(context.run.routes)), on_edges=False)
        box, trail, context.trail = context.tuning.box_around_guess, context.trail, None
        return cls(start, LabelPricer(context), context.run.bound, guess=guess, box=box, trail=trail)

    @property
    def is_on_edges(self) -> bool:
        return isinstance(self.pricer, EdgePricer)

    def copy(self) -> "Node":
        """One that can be solved without changing this one."""
        return replace(self, pricer=self.pricer.fork(), history=replace(self.history), kept=None)

    def keep(self, start: Snapshot, guess: Floats | None, box: float) -> None:
        """Notes how far the node has come. `start` has all its rows, the last branch too."""
        self.kept = replace(self.copy(), start=start, branch=None, guess=guess, box=box)

    def unfinished(self) -> "Node":
        """What is left to do of a node that is being solved, from any thread."""
        assert self.kept
        return replace(self.kept, bound=self.bound)

    def child(self, start: Snapshot, branch: Constraint) -> "Node":
        return replace(
            self.copy(),
            start=start,
            depth=self.depth + 1,
            branch=branch,
            guess=None,
            work=self.work / 2,
            trail=self.trail and self.trail.child(branch),
            history=History(),
        )


def _first_master(context: Context, columns: Columns, *, on_edges: bool) -> Snapshot:
    return Snapshot(context.first_rows(on_edges), columns, penalty=3 * context.network.unit)
