"""Takes the root close to its relaxation's value without a linear program, in a few dozen passes at any size."""

import logging
from dataclasses import replace

import numpy as np

from mipvrp.exact.context import Context
from mipvrp.exact.master.columns import Columns
from mipvrp.exact.master.rows import RowTable
from mipvrp.exact.master.smooth_master import SmoothMaster
from mipvrp.exact.master.stabilisation import rough_duals
from mipvrp.exact.pricing.labelling import Effort, LabelPricer
from mipvrp.exact.tree.node import Node
from mipvrp.kernels._exact import Duals

logger = logging.getLogger(__name__)


def ascend(context: Context, root: Node) -> None:
    """Raises the root's bound with each exact pass, and leaves it a better guess and better columns.

    Raises Exhausted if time runs out or pricing cannot finish.
    """
    tuning, customers, history = context.tuning, context.network.customers, root.history
    guess = rough_duals(context.network)[1:] if root.guess is None else root.guess
    typical = float(np.median(np.abs(guess)))
    if typical == 0:
        return
    assert isinstance(root.pricer, LabelPricer)
    pricer, master = root.pricer, SmoothMaster(RowTable(context.network, root.start.constraints), guess)
    master.add_columns(root.start.columns)
    # A root that was stopped here holds all the ascent's columns, which are too many for the linear program.
    given = context.network.columns_of(list(context.run.routes)) if history.ascent_passes else root.start.columns
    effort = Effort.QUICK if tuning.heuristic_pricing else Effort.EXACT
    while history.ascent_passes < tuning.ascent_passes:
        context.check_time()
        history.ascent_passes += 1
        softness = max(tuning.first_softness * tuning.softness_factor**history.softenings, tuning.last_softness)
        with context.run.timing("pricing"):
            priced = pricer.price(Duals(master.rows.kernel, master.duals), effort, 2 * customers)
        context.work += pricer.work[effort]
        value = master.rows.dual_value(master.duals)
        logger.debug(
            "%.2f s, ascent: %s pass at %.2f, %.2f with its routes, pricing work %.1f M", context.run.limits.elapsed(),
            effort.name.lower(), value, value + priced.total, pricer.work[effort] / 1e6,
        )  # fmt: skip
        if effort is Effort.EXACT:
            root.bound = max(root.bound, value + priced.total)
            context.report(root.bound)
            if softness <= tuning.last_softness and -priced.total <= tuning.ascent_shortfall * value:
                break
        with context.run.timing("master"):
            master.trim_columns(tuning.ascent_columns * customers)
            master.add_columns(priced.columns)
            master.solve(softness * typical, tuning.ascent_reach * softness * typical, tuning.ascent_iterations)
        # Until the duals are nearly right, an exact pass is dear and proves little.
        if effort is Effort.EXACT or len(priced.columns) < customers:
            effort = Effort(min(effort + 1, Effort.EXACT))
            history.softenings += 1
        if context.keeps_progress:
            root.keep(replace(root.start, columns=master.columns), master.duals, root.box)
    master.trim_columns(tuning.handed_columns * customers)
    root.guess, root.box = master.duals, tuning.box_after_ascent
    root.start = replace(root.start, columns=Columns.joined([given, master.columns]))
