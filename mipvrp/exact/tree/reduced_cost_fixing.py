"""Discards what cannot be in a better solution: arcs by their reduced cost, and at last all but a list of routes."""

from contextlib import suppress

from mipvrp.exact.context import Context
from mipvrp.exact.master.column_generation import Certificate
from mipvrp.exact.master.columns import Columns
from mipvrp.exact.master.restricted_master import Master
from mipvrp.exact.pricing.inspection import PoolPricer
from mipvrp.exact.pricing.labelling import Effort, LabelPricer
from mipvrp.exact.tree.node import Node
from mipvrp.kernels._exact import Exhausted

# Each is tried again once the gap has shrunk to this share.
_FIX_AGAIN, _ENUMERATE_AGAIN = 0.85, 0.8
_LEAST_WIDTH = 5000
_WORK_PER_PATH = 16000
_WORK_PER_STOP = 40


def close_in(context: Context, node: Node, master: Master, certificate: Certificate) -> Columns | None:
    """Shrinks the node's pricing problem and its master. Returns the enumeration, if one was made just now."""
    pricer, gap = node.pricer, context.target - certificate.bound
    if isinstance(pricer, PoolPricer):
        gap /= pricer.least_value
        pricer.discard(certificate.duals, gap)
        master.ban(master.columns.reduced_costs(certificate.duals) > gap + master.tolerance)
    elif context.tuning.arc_fixing and gap <= _FIX_AGAIN * node.fixed_at:
        node.fixed_at = gap
        with suppress(Exhausted):
            pricer.fix_arcs(certificate.priced, gap, work=2e8 + 30 * pricer.work[Effort.EXACT])
            master.ban(~pricer.allows(master.columns))
            if gap < node.enumerate_at and node.depth >= context.tuning.enumeration_depth:
                node.enumerate_at = _ENUMERATE_AGAIN * gap
                return pricer.enumerate(certificate.priced, master.constraints, _width(context, node, master, pricer))
    return None


def _width(context: Context, node: Node, master: Master, pricer: LabelPricer) -> int:
    """A failure should cost little beside the node's work so far, and a pool little more to price than labels do."""
    stops = context.network.customers / max(master.primal.sum(), 1)
    inspectable = (pricer.work[Effort.EXACT] + master.work) / (_WORK_PER_STOP * stops)
    return int(min(max(_LEAST_WIDTH, min(inspectable, node.work / _WORK_PER_PATH)), context.max_labels / 2))
