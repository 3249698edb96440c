"""Strengthens one node of the tree: price, fix arcs, enumerate, cut, and again while it pays."""

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf

from mipvrp.exact import cuts
from mipvrp.exact.column_generation import Certificate, ColumnGeneration, Pricer
from mipvrp.exact.columns import Columns
from mipvrp.exact.constraints import Constraint, Kind, model_constraints
from mipvrp.exact.context import Context
from mipvrp.exact.edges import EdgePricer, whole_edges
from mipvrp.exact.inspection import PoolPricer
from mipvrp.exact.master import Master, Snapshot
from mipvrp.exact.pricing import Effort, LabelPricer
from mipvrp.exact.primal import offer_if_integral
from mipvrp.exact.stabilisation import TrustRegion, guess_duals
from mipvrp.kernels._exact import Exhausted
from mipvrp.model.geometry import Floats

logger = logging.getLogger(__name__)


@dataclass
class Node:
    """`bound` holds for the node's solutions. `branch` is its last branching row, which `start` lacks.

    Arcs were last fixed at a gap of `fixed_at`, and enumeration is next worth a try at `enumerate_at`.
    """

    start: Snapshot
    pricer: Pricer
    bound: float = 0.0
    depth: int = 0
    branch: Constraint | None = None
    fixed_at: float = inf
    enumerate_at: float = inf
    centre: Floats | None = None
    work: float = 0.0

    @classmethod
    def on_edges(cls, context: Context) -> "Node":
        """The root of branch-and-cut."""
        network = context.network
        start = Snapshot(tuple(model_constraints(network)), Columns.joined([]), 3 * network.unit)
        return cls(start, EdgePricer.of(context))

    @classmethod
    def on_routes(cls, context: Context) -> "Node":
        """The root of branch-cut-and-price, with the run's routes as its first columns."""
        network, run = context.network, context.run
        start = Snapshot(tuple(model_constraints(network)), network.columns_of(run.routes[-500:]), 3 * network.unit)
        best = run.best
        centre = guess_duals(network, network.columns_of(best.solution.routes)) if best else None
        return cls(start, LabelPricer(context), centre=centre)

    @property
    def is_on_edges(self) -> bool:
        return isinstance(self.pricer, EdgePricer)

    def child(self, start: Snapshot, branch: Constraint) -> "Node":
        return replace(
            self,
            start=start,
            pricer=self.pricer.fork(),
            depth=self.depth + 1,
            branch=branch,
            centre=None,
            work=self.work / 2,
        )


class NodeSolver:
    """`on_progress` is called whenever the node's bound rises."""

    def __init__(self, context: Context, node: Node, on_progress: Callable[[], None] = lambda: None) -> None:
        self._context, self.node, self._on_progress = context, node, on_progress
        self.master = Master(context.network, context.run, node.start)
        if node.branch:
            self.master.add_constraints([node.branch])
        self._stalls = 0
        self._rank_one_rounds = 0

    @property
    def pruned(self) -> bool:
        return self.node.bound > self._context.target

    def relax(self, centre: Floats | None = None, share: float = 0) -> Certificate:
        """Solves the relaxation as it stands. Raises Exhausted if time runs out or pricing cannot finish."""
        generation = ColumnGeneration(self._context, self.master, self.node.pricer, self._raise_bound)
        certificate = generation.converge(TrustRegion(self.master, centre, share))
        self.node.work += generation.work
        if not self.pruned:
            offer_if_integral(self._context, self.master, on_edges=self.node.is_on_edges)
        self._log()
        return certificate

    def strengthen(self, certificate: Certificate) -> None:
        """After `relax`, goes on until the node is pruned or had better branch."""
        while not self.pruned:
            before, centre = self.master.value, self.master.duals
            if self._close_in(certificate):
                certificate = self.relax(centre, self._context.tuning.pool_box)
                continue
            if self._stalled() or not (strengthened := self._cut_and_relax()):
                self.master.solve()
                return
            certificate = strengthened
            gain = (self.master.value - before) / max(min(self._context.target - before, 0.03 * before), 1e-300)
            if self.node.is_on_edges:
                self._stalls = self._stalls + 1 if gain < self._context.tuning.edge_share else 0
            else:
                self._stalls += gain < self._context.tuning.stall_share

    def _stalled(self) -> bool:
        """Whole edge flows cannot be branched on, so they are cut however slowly the bound moves."""
        if self.node.is_on_edges:
            return self._stalls >= (self._context.tuning.edge_stalls if self.node.depth else 20) and not whole_edges(
                self.master.primal
            )
        return self._stalls >= self._context.tuning.stalls

    def _raise_bound(self, bound: float) -> None:
        if bound > self.node.bound:
            self.node.bound = bound
            self._on_progress()

    def _close_in(self, certificate: Certificate) -> bool:
        """Discards what cannot be in a better solution. True if the master was replaced by an enumeration's."""
        context, node, pricer = self._context, self.node, self.node.pricer
        gap = context.target - certificate.bound
        with context.run.timing("enumeration"):
            if isinstance(pricer, PoolPricer):
                gap /= pricer.least_value
                pricer.discard(certificate.duals, gap)
                columns = self.master.columns
                self.master.ban(columns.cost - certificate.duals.prices(*columns.paths) > gap + self.master.tolerance)
                return False
            if not context.tuning.arc_fixing or gap > 0.85 * node.fixed_at:
                return False
            node.fixed_at = gap
            with suppress(Exhausted):
                pricer.fix_arcs(certificate.priced, gap, work=2e8 + 30 * pricer.work[Effort.EXACT])
                self.master.ban(~pricer.allows(self.master.columns))
                if gap < node.enumerate_at and node.depth >= context.tuning.enumeration_depth:
                    node.enumerate_at = 0.8 * gap
                    narrowest, widest = context.tuning.enumeration_width
                    limit = int(
                        min(max(narrowest, node.work / context.tuning.work_per_path), widest, context.max_labels / 2)
                    )
                    self._switch_to(pricer.enumerate(certificate.priced, self.master.constraints, limit))
                    return True
        return False

    def _switch_to(self, enumeration: Columns) -> None:
        """Inspection does not mind memories, so every rank-1 cut gets a full one."""
        start = self.master.snapshot()
        start = replace(start, constraints=tuple(cuts.with_memory(row, []) for row in start.constraints))
        self.master = Master(self._context.network, self._context.run, start)
        self.master.ban(~start.columns.elementary())
        self.node.pricer, self._stalls = PoolPricer(self._context, enumeration), 0

    def _cut_and_relax(self) -> Certificate | None:
        """One round of cuts. None if there are none, or if they made pricing too slow and were taken back."""
        context, master, pricer = self._context, self.master, self.node.pricer
        before, former_pricer = master.snapshot(), pricer.fork()
        with context.run.timing("cuts"):
            support = master.support()
            grown = isinstance(pricer, LabelPricer) and self._forbid_cycles(pricer, *support)
            found = self._separate(*support)
            if not (grown or found):
                return None
            master.drop_slack_cuts(context.tuning.edge_patience if self.node.is_on_edges else context.tuning.patience)
            centre = master.duals[: context.network.customers]
            master.add_constraints(found)
        if isinstance(pricer, PoolPricer):
            return self.relax(centre, 0 if self.node.is_on_edges else context.tuning.pool_box)
        pricer.work_limit = max(context.tuning.rollback_pricing, 3 * pricer.work[Effort.EXACT])
        try:
            return self.relax(centre, context.tuning.box)
        except Exhausted:
            context.check_time()
            self.master, self.node.pricer = Master(context.network, context.run, before), former_pricer
            return None
        finally:
            pricer.work_limit = inf

    def _forbid_cycles(self, pricer: LabelPricer, columns: Columns, values: Floats) -> bool:
        tuning = self._context.tuning
        if pricer.work[Effort.EXACT] > tuning.slow_pricing:
            return False
        if grown := pricer.neighbourhoods.against_cycles(columns, values, tuning.most_neighbours):
            pricer.neighbourhoods = grown
            self.master.ban(~grown.allows(self.master.columns))
        return grown is not None

    def _separate(self, columns: Columns, values: Floats) -> list[Constraint]:
        """Capacity cuts cost pricing nothing, so rank-1 cuts wait until those are few or stall."""
        context, tuning, pricer = self._context, self._context.tuning, self.node.pricer
        found = (
            cuts.capacity_cuts(context, columns, values, on_edges=self.node.is_on_edges)
            if tuning.capacity_cuts or self.node.is_on_edges
            else []
        )
        robust_phase = len(found) > 5 and not (self._rank_one_rounds or self._stalls or self.node.depth)
        if (
            robust_phase
            or self.node.is_on_edges
            or not tuning.rank_one_cuts
            or pricer.work[Effort.EXACT] > tuning.slow_pricing
        ):
            return found
        if not self._rank_one_rounds:
            self._stalls = 0
        self._rank_one_rounds += 1
        pooled = isinstance(pricer, PoolPricer)
        rank_one = cuts.rank_one_cuts(
            context, columns, values, larger=pooled or self._rank_one_rounds + self.node.depth > 2
        )
        if pooled:
            return found + [cuts.with_memory(cut, []) for cut in rank_one]
        return found + cuts.merge_memories(rank_one, self.master.constraints)

    def _log(self) -> None:
        if logger.isEnabledFor(logging.DEBUG):
            master, pricer, run = self.master, self.node.pricer, self._context.run
            kinds = [constraint.kind for constraint in master.constraints]
            size = f"{len(pricer)} routes" if isinstance(pricer, PoolPricer) else f"{pricer.arcs} arcs"
            logger.debug(
                "%.2f s, depth %d: %.2f to %.2f, %d capacity and %d rank-1 cuts, %d columns, %s, pricing work %.1f M",
                run.limits.elapsed(), self.node.depth, self.node.bound, run.upper, kinds.count(Kind.CAPACITY),
                kinds.count(Kind.RANK_ONE), run.counters["columns"], size, pricer.work[Effort.EXACT] / 1e6,
            )  # fmt: skip
