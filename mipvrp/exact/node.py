"""Strengthens one node of the tree: price, fix arcs, enumerate, cut, and again while it pays."""

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from mipvrp.exact import cuts
from mipvrp.exact.column_generation import Certificate, ColumnGeneration, Pricer
from mipvrp.exact.columns import Columns
from mipvrp.exact.constraints import Constraint, Kind, model_constraints
from mipvrp.exact.context import Context
from mipvrp.exact.inspection import PoolPricer
from mipvrp.exact.master import Master, Snapshot
from mipvrp.exact.pricing import Effort, LabelPricer
from mipvrp.exact.primal import offer_if_integral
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

    @classmethod
    def root(cls, context: Context) -> "Node":
        network = context.network
        columns = network.columns_of(list(context.run.routes))
        return cls(Snapshot(tuple(model_constraints(network)), columns, 3 * network.unit), LabelPricer(context))

    def child(self, start: Snapshot, branch: Constraint) -> "Node":
        return replace(self, start=start, pricer=self.pricer.fork(), depth=self.depth + 1, branch=branch)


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

    def relax(self, centre: Floats | None = None) -> Certificate:
        """Solves the relaxation as it stands. Raises Exhausted if time runs out or pricing cannot finish."""
        certificate = ColumnGeneration(self._context, self.master, self.node.pricer, self._raise_bound).converge(centre)
        if not self.pruned:
            offer_if_integral(self._context, self.master)
        self._log()
        return certificate

    def strengthen(self, certificate: Certificate) -> None:
        """After `relax`, goes on until the node is pruned or had better branch."""
        while not self.pruned:
            before = self.master.value
            if self._close_in(certificate):
                certificate = self.relax()
                continue
            if self._stalls >= self._context.tuning.stalls or not (strengthened := self._cut_and_relax()):
                self.master.solve()
                return
            certificate = strengthened
            gap = min(self._context.target - before, 0.03 * before)
            self._stalls += self.master.value - before < self._context.tuning.stall_share * gap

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
                    node.enumerate_at = 0.7 * gap
                    limit = min(context.tuning.enumeration_labels, context.max_labels)
                    self._switch_to(pricer.enumerate(certificate.priced, self.master.constraints, limit), certificate)
                    return True
        return False

    def _switch_to(self, enumeration: Columns, certificate: Certificate) -> None:
        """Inspection does not mind memories, so every rank-1 cut gets a full one."""
        pricer = PoolPricer(self._context, enumeration)
        pairs = zip(self.master.constraints, self.master.duals, strict=True)
        constraints = tuple(cuts.with_memory(row, []) for row, dual in pairs if dual or not row.is_cut)
        start = Snapshot(constraints, pricer.cheapest(certificate.duals, 3 * len(constraints)), self.master.penalty)
        self.master = Master(self._context.network, self._context.run, start)
        self.node.pricer, self._stalls = pricer, 0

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
            master.drop_constraints(master.slack_cuts())
            centre = np.concatenate([master.duals, np.zeros(len(found))])
            master.add_constraints(found)
        if isinstance(pricer, PoolPricer):
            return self.relax()
        pricer.work_limit = max(context.tuning.rollback_pricing, 3 * pricer.work[Effort.EXACT])
        try:
            return self.relax(centre)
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
        found = cuts.capacity_cuts(context, columns, values) if tuning.capacity_cuts else []
        robust_phase = len(found) > 5 and not (self._rank_one_rounds or self._stalls or self.node.depth)
        if robust_phase or not tuning.rank_one_cuts or pricer.work[Effort.EXACT] > tuning.slow_pricing:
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
