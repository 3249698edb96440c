"""The entry points of branch-cut-and-price."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import count
from math import inf
from typing import TYPE_CHECKING

from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.exact.cheap_bound import settle_without_routes
from mipvrp.exact.context import Allowance, Context, Watch, memory_share
from mipvrp.exact.loose.search import search_loosely
from mipvrp.exact.master.columns import Columns
from mipvrp.exact.master.lp import NumericalError
from mipvrp.exact.pricing.labelling import LabelPricer
from mipvrp.exact.stages import context_for, frontiers, prepared_tree
from mipvrp.exact.tree.node import Node
from mipvrp.exact.tree.node_solver import NodeSolver
from mipvrp.exact.tree.search import Tree
from mipvrp.exact.tuning import Tuning
from mipvrp.kernels._exact import Exhausted
from mipvrp.model.gate import EVERY_VARIANT, Gate
from mipvrp.model.instance import Instance
from mipvrp.model.runs.run import Run, proof_tolerance
from mipvrp.model.solution import Route
from mipvrp.model.specs.building import spec_of

if TYPE_CHECKING:
    from mipvrp.exact.certifying.recorder import Recorder
    from mipvrp.exact.handover.bookmark import Bookmark

GATE = Gate("bcp", EVERY_VARIANT)
# About so many ways through stations are left between two places.
_WAYS_BY_STATIONS = 8
Grow = Callable[[Tree], None]


def has_whole_orders(run: Run) -> bool:
    """Whether each customer is on one route, so that a solution is a choice among routes that stand by themselves."""
    return not spec_of(run.instance).divisible


def honours_rules(run: Run) -> bool:
    """Whether routes as columns can keep the run's rules. On shared orders they may call for any number of vehicles."""
    return not run.rules or has_whole_orders(run)


def check_supported(run: Run) -> None:
    """Raises UnsupportedError for what the engine cannot honour."""
    GATE.require(run.instance)
    if not honours_rules(run):
        raise UnsupportedError("bcp cannot honour your rules together with split deliveries; use --method mip or cpsat")


def branch_cut_price(
    run: Run,
    improve: Callable[[], None] | None = None,
    tuning: Tuning | None = None,
    watch: Watch | None = None,
    recorder: "Recorder | None" = None,
    bookmark: "Bookmark | None" = None,
    grow: Grow | None = None,
) -> None:
    """Searches until the run is finished, starting from `run.routes`. `improve` asks for a better incumbent.

    Where pricing cannot finish, the bound so far stands and the remaining time goes to `improve`. The search goes on
    from a `bookmark`, and keeps it up to date. `grow` searches each tree, and may have that done elsewhere. A loose
    problem's tree can be neither recorded, saved nor handed out, so it is searched only without those three.
    """
    check_supported(run)
    if settle_without_routes(run) or run.finished:
        return
    may_loosen = not (recorder or bookmark or grow)
    tuning, grow = tuning or Tuning(), grow or Tree.search
    if can_price(run, tuning):
        with suppress(Exhausted, MemoryError):
            resumed = bookmark.resume(tuning) if bookmark else None
            new_context = recorder.context if recorder else context_for
            context = resumed.context if resumed else new_context(run, tuning)
            context.watch, context.keeps_progress = watch or context.watch, bookmark is not None
            if may_loosen:
                search_loosely(context, tuning, improve or (lambda: None))
            for frontier in frontiers(context, resumed):
                if bookmark:
                    bookmark.frontier = frontier
                grow(prepared_tree(frontier, improve or (lambda: None)))
    if not run.finished:
        run.notes.append("Exact pricing could not finish within its limits on size, memory or precision.")
        if improve:
            _leave_to_heuristics(run, improve, tuning)


def priced_routes(run: Run) -> list[Route]:
    """Solves the root alone, raises the run's bound, and returns the feasible routes that were priced on the way."""
    context = _root_context(run, None)
    if context is None:
        return []
    # Without a guess the duals wander, which is slower but gives more varied routes.
    node = replace(Node.on_routes(context), guess=None)
    priced = [node.start.columns]
    context.on_columns = priced.append
    with suppress(Exhausted, NumericalError):
        NodeSolver(context, node, lambda: context.report(node.bound)).solve()
    columns = Columns.joined(priced)
    return context.network.routes(columns.take(context.network.elementary(columns)))


def bound_within(run: Run, work: float, seconds: float) -> None:
    """Raises the run's bound by as much of the root as so much work solves, or so much time if that is more."""
    tuning, deadline = Tuning(), time.monotonic() + seconds
    work -= tuning.work_per_built_arc * arcs_per_pair(run.instance) * len(run.instance.places) ** 2
    context = _root_context(run, None) if work > 0 else None
    if context is None:
        return
    context.allowance, rounds = Allowance(max(work, tuning.work_per_second * seconds)), count()

    def watch(_: float, spent: float) -> None:
        if spent + tuning.work_per_round * next(rounds) > work and time.monotonic() > deadline:
            raise Exhausted

    context.watch, node = watch, Node.on_routes(context)
    solver, first_bound = NodeSolver(context, node, lambda: context.report(node.bound)), node.bound
    with suppress(Exhausted, NumericalError):
        solver.solve()
    if node.bound == first_bound and not run.finished:
        context.watch, context.allowance = lambda bound, spent: None, Allowance(tuning.last_pass_share * work)
        with suppress(Exhausted, NumericalError):
            solver.bound_by_one_pass()
    context.report(node.bound)


def routes_within_gap(run: Run) -> list[Route]:
    """For each set of customers, the cheapest route that can be in a solution no worse than the incumbent.

    Without an incumbent, those of any solution. Raises InputError if they cannot all be listed.
    """
    if not has_whole_orders(run):
        raise UnsupportedError("enumeration cannot honour split deliveries; use pricing or heuristics")
    try:
        context = _root_context(run, run.upper + proof_tolerance(run.upper))
        if context:
            return _enumerate(context)
        if settle_without_routes(run):
            return []
    except (Exhausted, NumericalError):
        pass
    raise InputError("too many routes to enumerate within the limits; start from a better solution, or use pricing")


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
    gap = context.target - certificate.bound
    node.pricer.fix_arcs(certificate.priced, gap, inf)
    columns = node.pricer.enumerate(
        certificate.priced, solver.master.constraints, gap, min(context.tuning.most_listed, context.max_paths)
    )
    return context.network.routes(columns)


def _root_context(run: Run, target: float | None) -> Context | None:
    check_supported(run)
    with suppress(Exhausted):
        if not settle_without_routes(run) and can_price(run, Tuning()):
            return context_for(run, Tuning(), target)
    return None


def can_price(run: Run, tuning: Tuning) -> bool:
    """Whether the pricing graphs fit into memory."""
    by_node = {id(route.clock.windows): route.clock.windows for route in spec_of(run.instance).routes}
    heads = max(sum(map(len, windows)) for windows in by_node.values())
    arcs = arcs_per_pair(run.instance) * (len(run.instance.customers) + 1) * heads
    return arcs <= min(tuning.most_arcs, memory_share(run.limits.memory) / tuning.bytes_per_arc)


def arcs_per_pair(instance: Instance) -> int:
    """Between two customers: for each vehicle type at each depot, one and those by way of depots and stations."""
    types = zip(instance.vehicle_types, spec_of(instance).routes, strict=True)
    arcs = 0
    for vehicle, route in types:
        ways = 1 + min(len(instance.stations), _WAYS_BY_STATIONS) if route.energy else 1
        arcs += len(instance.depots_of(vehicle)) * (ways + ways**2 if route.most_trips > 1 else ways)
    return arcs
