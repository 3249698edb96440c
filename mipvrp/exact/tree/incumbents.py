"""Solutions from the master's columns."""

from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.exact.context import SOURCE, Context
from mipvrp.exact.master.columns import Columns
from mipvrp.exact.master.restricted_master import INTEGRALITY, Master
from mipvrp.exact.master.rows import Constraint
from mipvrp.exact.pricing.edges import solution_on_edges
from mipvrp.exact.pricing.network import Network
from mipvrp.model.solution import Solution


def offer_if_integral(context: Context, master: Master, *, on_edges: bool) -> list[Constraint] | None:
    """See `Context.against_whole`."""
    if master.uses_artificials:
        return None
    return context.against_whole(master, solution_on_edges if on_edges else _solution_on_routes)


def _solution_on_routes(network: Network, columns: Columns, values: Floats) -> Solution | None:
    """Columns that differ only in the order and links of their visits count as the cheapest of them."""
    if not columns.elementary().all():
        return None
    totals: dict[tuple[int, frozenset[int]], float] = {}
    cheapest = {}
    for column in np.argsort(-columns.cost, kind="stable").tolist():
        key = int(columns.graph[column]), frozenset(columns.stops[columns.span(column)].tolist())
        totals[key] = totals.get(key, 0) + values[column]
        cheapest[key] = column
    if any(INTEGRALITY < total < 1 - INTEGRALITY for total in totals.values()):
        return None
    chosen = np.array([cheapest[key] for key, total in totals.items() if total > 0.5], np.int64)
    return Solution(tuple(network.routes(columns.take(chosen))))


def solve_pool_mip(context: Context, columns: Columns) -> None:
    """Looks for a better solution among the columns with the set-partitioning MIP."""
    from mipvrp.mip.routes.recombination import recombine

    run = context.run
    # On one thread, a clock must not decide what is found.
    timed = run.limits.threads > 1 or context.tuning.mip_is_timed
    seconds = max(0.5, run.limits.elapsed() / 4) if timed else inf
    routes = context.network.routes(columns.take(columns.elementary()))
    with run.timing("heuristics"):
        recombine(run, routes, min(seconds, run.limits.remaining()), SOURCE)
