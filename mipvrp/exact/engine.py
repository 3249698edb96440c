"""The entry points of branch-cut-and-price."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from math import inf
from typing import TYPE_CHECKING

from mipvrp.exact.cheap_bound import settle_without_routes
from mipvrp.exact.context import Context, Watch, memory_share
from mipvrp.exact.master.columns import Columns
from mipvrp.exact.master.lp import NumericalError
from mipvrp.exact.pricing.edges import suits_edges
from mipvrp.exact.pricing.labelling import LabelPricer
from mipvrp.exact.tree.loose_bound import bound_if_slow
from mipvrp.exact.tree.node import Node
from mipvrp.exact.tree.node_solver import NodeSolver
from mipvrp.exact.tree.search import Tree
from mipvrp.exact.tuning import Tuning
from mipvrp.kernels._exact import Exhausted
from mipvrp.model.errors import InputError, UnsupportedError
from mipvrp.model.run import Run, proof_tolerance
from mipvrp.model.solution import Route

if TYPE_CHECKING:
    from mipvrp.exact.certifying import Recorder


def check_supported(run: Run) -> None:
    """Raises UnsupportedError for rules on split deliveries, which may call for any number of vehicles."""
    if run.instance.split_deliveries and run.rules:
        raise UnsupportedError("bcp cannot honour your rules together with split deliveries; use --method mip or cpsat")


def branch_cut_price(
    run: Run,
    improve: Callable[[], None] | None = None,
    tuning: Tuning | None = None,
    watch: Watch | None = None,
    recorder: "Recorder | None" = None,
) -> None:
    """Searches until the run is finished, starting from `run.routes`. `improve` asks for a better incumbent.

    Where pricing cannot finish, the bound so far stands and the remaining time goes to `improve`.
    """
    check_supported(run)
    if settle_without_routes(run) or run.finished:
        return
    tuning = tuning or Tuning()
    if can_price(run, tuning):
        with suppress(Exhausted, MemoryError):
            context = recorder.context(run, tuning) if recorder else _context(run, tuning)
            context.watch = watch or context.watch
            _search(context, improve or (lambda: None))
    if not run.finished:
        run.notes.append("Exact pricing could not finish within its limits on size, memory or precision.")
        if improve:
            _leave_to_heuristics(run, improve, tuning)


def priced_routes(run: Run) -> list[Route]:
    """Solves the root alone, raises the run's bound, and returns the feasible routes that were priced on the way."""
    if (context := _root_context(run, None)) is None:
        return []
    # Without a guess the duals wander, which is slower but gives more varied routes.
    node = replace(Node.on_routes(context), guess=None)
    priced = [node.start.columns]
    context.on_columns = priced.append
    with suppress(Exhausted, NumericalError):
        NodeSolver(context, node, lambda: context.report(node.bound)).solve()
    columns = Columns.joined(priced)
    return context.network.routes(columns.take(columns.elementary()))


def routes_within_gap(run: Run) -> list[Route]:
    """For each set of customers, the cheapest route that can be in a solution no worse than the incumbent.

    Without an incumbent, those of any solution. Raises InputError if they cannot all be listed.
    """
    if run.instance.split_deliveries:
        raise UnsupportedError("enumeration cannot honour split deliveries; use pricing or heuristics")
    try:
        if context := _root_context(run, run.upper + proof_tolerance(run.upper)):
            return _enumerate(context)
        if settle_without_routes(run):
            return []
    except (Exhausted, NumericalError):
        pass
    raise InputError("too many routes to enumerate within the limits; start from a better solution, or use pricing")


def _search(context: Context, improve: Callable[[], None]) -> None:
    if suits_edges(context.network) and (log_nodes := context.log_nodes_on_edges()) is not None:
        Tree(context, improve, log_nodes).search(Node.on_edges(context))
    if not context.run.finished:
        Tree(context, improve).search(_root_on_routes(context))
    if context.lazy_rows.made and not context.orders_matter and not context.run.finished:
        context.orders_matter = True
        Tree(context, improve).search(Node.on_routes(context))


def _root_on_routes(context: Context) -> Node:
    root, instance = Node.on_routes(context), context.run.instance
    # A user's functions must not be asked about routes that the instance does not have.
    if (instance.shipments or instance.together) and not context.run.rules.has_functions:
        bound_if_slow(context, root)
    if context.network.customers >= context.tuning.ascent_from:
        from mipvrp.exact.tree.dual_ascent import ascend

        with suppress(Exhausted):
            ascend(context, root)
    return root


def _leave_to_heuristics(run: Run, improve: Callable[[], None], tuning: Tuning) -> None:
    """Until the time limit; without one, until they stall."""
    upper, improved_at = run.upper, time.monotonic()
    while not run.finished and (run.limits.deadline < inf or time.monotonic() < improved_at + tuning.patience_seconds):
        improve()
        time.sleep(min(0.05, run.limits.remaining()))
        if run.upper < 0.999 * upper:
            upper, improved_at = run.upper, time.monotonic()


def _enumerate(context: Context) -> list[Route]:
    context.tuning = replace(context.tuning, enumeration_depth=inf)
    node = Node.on_routes(context)
    solver = NodeSolver(context, node, lambda: context.report(node.bound))
    if context.target < context.network.ceiling:
        solver.solve()
    certificate = solver.relax()
    if solver.pruned:
        return []
    assert isinstance(node.pricer, LabelPricer)
    node.pricer.fix_arcs(certificate.priced, context.target - certificate.bound, inf)
    columns = node.pricer.enumerate(
        certificate.priced, solver.master.constraints, min(context.tuning.pool_width, context.max_labels)
    )
    return context.network.routes(columns)


def _context(run: Run, tuning: Tuning, target: float | None = None) -> Context:
    if not run.instance.split_deliveries:
        return Context(run, tuning, target)
    from mipvrp.exact.split.context import SplitContext

    return SplitContext(run, tuning)


def _root_context(run: Run, target: float | None) -> Context | None:
    check_supported(run)
    with suppress(Exhausted):
        return _context(run, Tuning(), target) if not settle_without_routes(run) and can_price(run, Tuning()) else None
    return None


def can_price(run: Run, tuning: Tuning) -> bool:
    """Whether the pricing graphs fit into memory."""
    instance = run.instance
    graphs = sum(len(instance.depots_of(vehicle)) * min(vehicle.max_trips, 2) for vehicle in instance.vehicle_types)
    heads = 1 + sum(len(customer.open_times) for customer in instance.customers)
    arcs = graphs * (len(instance.customers) + 1) * heads
    return arcs <= min(tuning.most_arcs, memory_share(run.limits.memory) / tuning.bytes_per_arc)
