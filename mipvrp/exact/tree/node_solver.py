"""Strengthens one node of the tree: price, fix arcs, enumerate, cut, and again while it pays."""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import inf

from mipvrp.basics.arrays import Floats
from mipvrp.exact.context import Context
from mipvrp.exact.cuts.rounds import CutRounds
from mipvrp.exact.cuts.separation import with_memory
from mipvrp.exact.master.column_generation import Certificate, ColumnGeneration
from mipvrp.exact.master.columns import Columns
from mipvrp.exact.master.restricted_master import Master
from mipvrp.exact.master.rows import Kind
from mipvrp.exact.master.stabilisation import TrustRegion
from mipvrp.exact.pricing.inspection import PoolPricer
from mipvrp.exact.pricing.labelling import Effort, LabelPricer
from mipvrp.exact.pricing.network import Network
from mipvrp.exact.tree.branching_candidates import Candidate, fractional_count
from mipvrp.exact.tree.incumbents import offer_if_integral
from mipvrp.exact.tree.node import Node, Trial
from mipvrp.exact.tree.reduced_cost_fixing import fix_and_enumerate
from mipvrp.kernels._exact import Exhausted
from mipvrp.model.runs.run import Fractional

logger = logging.getLogger(__name__)


class NodeSolver:
    """`on_progress` is called whenever the node's bound rises, and `on_round` before each round of cuts. `count` is set
    if the node is to branch on that at once.

    The public methods raise Exhausted if time runs out or pricing cannot finish; the bound so far stays valid.
    """

    def __init__(
        self, context: Context, node: Node, on_progress: Callable[[], None], on_round: Callable[[], None] = lambda: None
    ) -> None:
        self._context, self.node, self._on_progress, self._on_round = context, node, on_progress, on_round
        self._rounds = CutRounds(context, node)
        self._separations = 0
        self.count: Candidate | None = None
        self.master = Master(context.network, context.run, node.start)
        if node.branch:
            self.master.add_constraints([node.branch])

    @property
    def pruned(self) -> bool:
        return self.node.bound > self._context.target

    def relax(self, centre: Floats | None = None, guessed: bool = False, roughly: bool = False) -> Certificate:
        """Solves the relaxation as it stands, starting near the duals `centre`."""
        generation = ColumnGeneration(self._context, self.master, self.node.pricer, self._raise_bound)
        tuning = self._context.tuning
        share = self.node.box if guessed else tuning.box_around_last
        region = TrustRegion(self.master, None if self.node.is_on_edges else centre, share, tuning)
        certificate = generation.converge(
            region, lambda: self._rounds.cut_early(self.master), lambda: self._keep(*region.place), roughly
        )
        while self._offer():
            certificate = generation.converge(region)
        self.node.work += generation.work
        if not self.node.is_on_edges and not self.pruned:
            self._context.run.fractional = partial(_fractional, self._context.network, *self.master.support())
        self._log()
        return certificate

    def bound_by_one_pass(self) -> None:
        """Raises the bound by an exact pass under the duals of the master as it stands."""
        ColumnGeneration(self._context, self.master, self.node.pricer, self._raise_bound).price_exactly()

    def solve(self) -> None:
        """Goes on until the node is pruned, or had better branch on its master's solution."""
        if self.node.trial:
            self._strengthen(self._relax_on_trial(self.node.guess, guessed=True))
        else:
            self._strengthen(self.relax(self.node.guess, guessed=True, roughly=True))
        if self.count:
            return
        solved_for = None
        while not self.pruned and not self._is_worth_branching() and solved_for != self._context.target:
            solved_for = self._context.target
            self.relax()

    def _strengthen(self, certificate: Certificate | None) -> None:
        while certificate and not self.pruned:
            self._keep()
            self._on_round()
            if self.pruned:
                return
            self.count = self._decisive_count()
            if self.count:
                return
            with self._context.run.timing("enumeration"):
                enumeration = fix_and_enumerate(self._context, self.node, self.master, certificate)
            if enumeration is not None:
                certificate = self._switch_to(enumeration)
                continue
            centre, was_rough = self.master.duals, certificate.is_rough
            certificate = self._cut_and_relax(centre)
            if certificate is None and was_rough:
                certificate = self.relax(centre)

    def _decisive_count(self) -> Candidate | None:
        """Among a few long routes, a part of one does more to the bound than rounds of cuts can mend."""
        master, tuning = self.master, self._context.tuning
        is_far = self._context.target > (1 + tuning.large_gap) * master.value
        has_few_routes = master.primal.sum() <= tuning.few_vehicles
        if not (is_far and has_few_routes and isinstance(self.node.pricer, LabelPricer)) or master.breaks_other_rows:
            return None
        return fractional_count(self._context.network, *master.support())

    def _keep(self, centre: Floats | None = None, box: float = 0.0) -> None:
        if self._context.keeps_progress:
            self.node.keep(self.master.snapshot(), centre, box)

    def _is_worth_branching(self) -> bool:
        """Pricing may stop short of the optimum. If the master then looks no better than the incumbent, it goes on."""
        self.master.solve()
        while self._offer():
            self.relax()
        return self.master.value <= self._context.target and not self.master.uses_artificials

    def _offer(self) -> bool:
        """Offers a whole solution. Returns whether lazy rows were added to cut off the master's solution."""
        context, master = self._context, self.master
        if self.pruned:
            return False
        rows = offer_if_integral(context, master, on_edges=self.node.is_on_edges)
        if not rows and not master.uses_artificials and self._separations < context.tuning.separation_rounds:
            rows = context.lazy_rows.against_flow(*master.support(), master.constraints)
            self._separations += bool(rows)
        # Otherwise a refused route may have stood in for a valid one, and the node's bound must stay as it is.
        if not rows or not context.orders_matter:
            return False
        master.add_constraints(rows)
        return True

    def _raise_bound(self, bound: float) -> None:
        if bound > self.node.bound:
            if self.node.trail and isinstance(self.node.pricer, LabelPricer):
                self.node.trail.keep(bound, self.master.constraints, self.master.duals, self.node.pricer)
            self.node.bound = bound
            self._on_progress()

    def _switch_to(self, enumeration: Columns) -> Certificate:
        """Inspection does not mind memories, so every rank-1 cut gets a full one."""
        start, centre = self.master.snapshot(), self.master.duals
        start = replace(start, constraints=tuple(with_memory(row, []) for row in start.constraints))
        self.master = Master(self._context.network, self._context.run, start)
        self.node.pricer = PoolPricer(self._context, enumeration)
        self.master.ban(~self.node.pricer.allows(start.columns))
        self._rounds.renew()
        return self.relax(centre)

    def _cut_and_relax(self, centre: Floats | None) -> Certificate | None:
        """One round of cuts, starting near the duals `centre`. None if there are no cuts."""
        context, master, pricer = self._context, self.master, self.node.pricer
        work_limit = max(context.tuning.rollback_work, 3 * pricer.work[Effort.EXACT])
        trial = Trial(master.snapshot(), pricer.fork(), master.value, work_limit)
        with context.run.timing("cuts"):
            if not self._rounds.tighten(master):
                return None
        self.node.trial = trial
        return self._relax_on_trial(centre)

    def _relax_on_trial(self, centre: Floats | None, guessed: bool = False) -> Certificate | None:
        """A round that makes pricing too slow is taken back, and a lighter one is tried."""
        context, node, trial = self._context, self.node, self.node.trial
        assert trial
        node.pricer.work_limit = trial.work_limit
        try:
            certificate = self.relax(centre, guessed, roughly=True)
        except Exhausted:
            context.check_time()
            self.master, node.pricer = Master(context.network, context.run, trial.start), trial.pricer.fork()
            node.trial = None
            if not self._rounds.spare_pricing():
                return None
            self.master.solve()
            return self._cut_and_relax(centre)
        node.pricer.work_limit, node.trial = inf, None
        self._rounds.record(trial.value, self.master.value)
        return certificate

    def _log(self) -> None:
        if logger.isEnabledFor(logging.DEBUG):
            pricer, run = self.node.pricer, self._context.run
            kinds = [constraint.kind for constraint in self.master.constraints]
            size = f"{len(pricer)} in the pool" if isinstance(pricer, PoolPricer) else f"{pricer.arcs} arcs"
            logger.debug(
                "%.2f s, depth %d: %.2f to %.2f, %d capacity and %d rank-1 cuts, %d columns, %s, pricing work %.1f M",
                run.limits.elapsed(), self.node.depth, self.node.bound, run.upper, kinds.count(Kind.CAPACITY),
                kinds.count(Kind.RANK_ONE), run.counters["columns"], size, pricer.work[Effort.EXACT] / 1e6,
            )  # fmt: skip


def _fractional(network: Network, columns: Columns, values: Floats) -> Fractional:
    elementary = columns.elementary()
    return network.routes(columns.take(elementary)), values[elementary]
