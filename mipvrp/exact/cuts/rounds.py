"""Decides which cuts a node gets in each round, and when more would not pay."""

from mipvrp.exact.context import Context
from mipvrp.exact.cuts import separation
from mipvrp.exact.master.columns import Columns
from mipvrp.exact.master.restricted_master import Master
from mipvrp.exact.master.rows import Constraint
from mipvrp.exact.pricing.edges import whole_edges
from mipvrp.exact.pricing.labelling import Effort, LabelPricer
from mipvrp.exact.tree.node import Node
from mipvrp.model.geometry import Floats

# From this much work for an exact pass, rank-1 cuts get the smallest memories; from the second, they stop.
_DEAR_PRICING, _SLOW_PRICING = 3e7, 1.5e8
# A round that closes less than this share of the gap is a stall. Rounds on edges are cheap.
_STALL, _STALL_ON_EDGES = 0.03, 0.01
_STALLS, _STALLS_AT_EDGE_ROOT = 3, 20
# Cuts on edges come back often, so they may stay slack for this many rounds.
_PATIENCE_ON_EDGES = 8
_FEW_CUTS = 5
_EARLY_ROUNDS = 8


class CutRounds:
    def __init__(self, context: Context, node: Node) -> None:
        self._context, self._node = context, node
        self._stalls = 0
        self._rank_one_rounds = 0
        self._early = _EARLY_ROUNDS if context.tuning.capacity_cuts and not (node.depth or node.is_on_edges) else 0

    def tighten(self, master: Master) -> bool:
        """Changes a solved master and its pricer so as to cut off its solution. False if it did not."""
        if self._stalled(master):
            return False
        support = master.support()
        grown = self._forbid_cycles(master, *support)
        found = self._separate(master, *support)
        if grown or found:
            master.drop_slack_cuts(_PATIENCE_ON_EDGES if self._node.is_on_edges else 1)
            master.add_constraints(found)
        return grown or bool(found)

    def cut_early(self, master: Master) -> bool:
        """Adds capacity cuts to a root that heuristic pricing has nearly solved, while they are many."""
        if not self._early:
            return False
        with self._context.run.timing("cuts"):
            found = separation.capacity_cuts(self._context, *master.support(), on_edges=False)
            self._early = self._early - 1 if len(found) > _FEW_CUTS else 0
            if self._early:
                master.drop_slack_cuts(1)
                master.add_constraints(found)
        return bool(self._early)

    def record(self, before: float, after: float) -> None:
        """Notes how a round moved the master's value. A poor incumbent must not make every round a stall."""
        gain, gap = after - before, max(min(self._context.target - before, 0.03 * before), 0)
        if self._node.is_on_edges:
            self._stalls = self._stalls + 1 if gain <= _STALL_ON_EDGES * gap else 0
        else:
            self._stalls += gain <= _STALL * gap

    def renew(self) -> None:
        self._stalls = 0

    def _stalled(self, master: Master) -> bool:
        """Whole edge flows cannot be branched on, so they are cut however slowly the bound moves."""
        if not self._node.is_on_edges:
            return self._stalls >= _STALLS
        most = _STALLS if self._node.depth else _STALLS_AT_EDGE_ROOT
        return self._stalls >= most and not whole_edges(master.primal)

    def _forbid_cycles(self, master: Master, columns: Columns, values: Floats) -> bool:
        pricer = self._node.pricer
        if not isinstance(pricer, LabelPricer) or pricer.work[Effort.EXACT] > _SLOW_PRICING:
            return False
        if grown := pricer.neighbourhoods.against_cycles(columns, values, self._context.tuning.most_neighbours):
            pricer.neighbourhoods = grown
            master.ban(~grown.allows(master.columns))
        return grown is not None

    def _separate(self, master: Master, columns: Columns, values: Floats) -> list[Constraint]:
        context, node = self._context, self._node
        if node.is_on_edges:
            return separation.capacity_cuts(context, columns, values, on_edges=True)
        found = (
            separation.capacity_cuts(context, columns, values, on_edges=False) if context.tuning.capacity_cuts else []
        )
        # Capacity cuts cost pricing nothing, so rank-1 cuts wait until those are few or stall.
        too_early = len(found) > _FEW_CUTS and not (self._rank_one_rounds or self._stalls or node.depth)
        work = node.pricer.work[Effort.EXACT]
        if too_early or not context.tuning.rank_one_cuts or work > _SLOW_PRICING:
            return found
        if not self._rank_one_rounds:
            self.renew()
        self._rank_one_rounds += 1
        if not isinstance(node.pricer, LabelPricer):
            rank_one = separation.rank_one_cuts(context, columns, values, larger=True, vertex_memory=False)
            return found + [separation.with_memory(cut, []) for cut in rank_one]
        larger = self._rank_one_rounds + node.depth > 2
        rank_one = separation.rank_one_cuts(context, columns, values, larger=larger, vertex_memory=work < _DEAR_PRICING)
        return found + separation.merge_memories(rank_one, master.constraints)
