"""The set-partitioning LP over elementary routes, and pricing under a user's own duals."""

from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.basics.errors import UnsupportedError
from mipvrp.exact.context import Context
from mipvrp.exact.cuts.fee_cuts import service_cuts
from mipvrp.exact.cuts.separation import capacity_cuts
from mipvrp.exact.engine import can_price, has_whole_orders
from mipvrp.exact.master.column_generation import ColumnGeneration, Pricer
from mipvrp.exact.master.columns import Columns
from mipvrp.exact.master.lp import NumericalError
from mipvrp.exact.master.restricted_master import INTEGRALITY, Master, Snapshot
from mipvrp.exact.master.rows import (
    Constraint,
    Kind,
    count_constraint,
    customer_constraints,
    route_row,
    spec_constraints,
    type_row,
    visit_row,
    weighted_row,
)
from mipvrp.exact.master.rule_duals import RuleRows
from mipvrp.exact.master.stabilisation import TrustRegion, guess_duals
from mipvrp.exact.pricing.elementary import ElementaryPricer
from mipvrp.exact.pricing.inspection import PoolPricer
from mipvrp.exact.pricing.labelling import LabelPricer
from mipvrp.exact.pricing.network import Network
from mipvrp.exact.tuning import Tuning
from mipvrp.kernels import _exact
from mipvrp.model.duals import Duals
from mipvrp.model.runs.run import Run
from mipvrp.model.side_constraints.flow import Flow
from mipvrp.model.side_constraints.legs import driven
from mipvrp.model.solution import Route


@dataclass(frozen=True)
class Relaxed:
    """`bound` is the LP's value if `solved`, `inf` if the LP has no solution, and otherwise what `duals` prove."""

    solved: bool
    bound: float
    duals: Duals
    rule_duals: Floats
    routes: list[Route]
    values: Floats


def pricing_context(run: Run, tuning: Tuning | None = None) -> Context:
    """A context that prunes nothing. Raises UnsupportedError for a problem that is no sum over whole routes."""
    if not has_whole_orders(run):
        raise UnsupportedError("set partitioning over whole routes cannot honour split deliveries")
    run.objective.require_sum("an LP")
    if run.objective.vehicles_first:
        raise UnsupportedError("an LP cannot honour the objective vehicles-then-cost; take vehicles, or cost")
    tuning = replace(tuning or Tuning(), close_enough=0)
    if not can_price(run, tuning):
        raise UnsupportedError(f"{len(run.instance.customers):,} customers are too many to price within the limits")
    # The graphs keep the arcs that the constraints ban, since a ban has a dual too.
    context = Context(Run(run.instance, run.objective, run.limits, run.rules.among(["accept"])), tuning, inf)
    context.run = run
    return context


def kernel_duals(network: Network, duals: Duals) -> _exact.Duals:
    """A user's duals in the form that labelling takes."""
    rows: list[_exact.FlowRow | _exact.ArcRow] = [visit_row(network, [node]) for node in range(1, network.nodes)]
    rows += [type_row(network, kind) for kind in range(len(network.instance.vehicle_types))]
    values = [*duals.customers, *duals.vehicles]
    if duals.arcs is not None:
        legs, owners = driven(network.legs)
        rows.append(network.arc_row(np.bincount(owners, duals.arcs[legs.tail, legs.head]).astype(float)))
        values.append(-1.0)
    for depot, per_visit in enumerate(() if duals.depots is None else duals.depots):
        if per_visit.any() and network.graphs_from(depot):
            rows.append(weighted_row(network, per_visit, network.graphs_from(depot)))
            values.append(-1.0)
    return _exact.Duals(_exact.RowSet(tuple(rows), network.vertices, len(network.graphs)), np.array(values, float))


def solve_relaxation(context: Context, pool: Columns | None = None, cuts: bool = False) -> Relaxed:
    """The LP over all elementary routes, or over a pool. The run hears of each better bound.

    Its incumbent, if any, only speeds this up.
    """
    network, run, tuning = context.network, context.run, context.tuning
    start = network.columns_of(run.best.solution.routes if run.best and pool is None else ())
    with run.limits.setting_up():
        rules = RuleRows(network, run.rules.constraints)
    rows = (*_constraints(network, cuts), *rules.given)
    master = Master(network, run, Snapshot(rows, start, penalty=3 * network.unit))
    pricer: Pricer = LabelPricer(context) if pool is None else PoolPricer(context, pool)
    centre, share = guess_duals(network, start) if len(start) else None, tuning.box_around_guess
    duals, rule_duals = _first_duals(network), np.zeros(len(rules.given))
    bound, columns, values, solved = float(duals.customers.sum()), start, np.ones(len(start)), False

    def keep_if_better(new_bound: float) -> None:
        nonlocal bound, duals, rule_duals
        if new_bound > bound:
            bound = new_bound
            duals, rule_duals = _duals_of(master, rules)
            run.raise_bound(bound)

    run.raise_bound(bound)
    with suppress(_exact.Exhausted, NumericalError):
        while not solved and bound <= network.ceiling:
            ColumnGeneration(context, master, pricer, keep_if_better).converge(
                TrustRegion(master, centre, share, tuning)
            )
            columns, values = master.support()
            centre, share = master.duals, tuning.box_around_last
            if master.uses_artificials:
                break
            found = capacity_cuts(context, columns, values, on_edges=False) if cuts else []
            found += service_cuts(master, INTEGRALITY, tuning.capacity_cuts_per_round)
            if run.rules.separate:
                flow = Flow(run.instance, network.legs_of(columns), values[columns.owners])
                found += rules.separated(run.rules.broken_rows(flow))
            if found:
                master.add_constraints(found)
            elif context.lazy_rows.allows(columns).all():
                solved, bound = True, master.value
                duals, rule_duals = _duals_of(master, rules)
            else:
                pricer = _stricter(context, pricer, columns, values)
                master.ban(~pricer.allows(master.columns))
    if not solved and bound > network.ceiling:
        bound = inf
    valid = context.lazy_rows.allows(columns)
    return Relaxed(solved, bound, duals, rule_duals, network.routes(columns.take(valid)), values[valid])


def _first_duals(network: Network) -> Duals:
    """Each customer's cheapest way in, or its penalty. No route is negative under these, so their sum is a bound."""
    entering = np.r_[0, network.skip_costs]
    entering[[choice.members[0] for choice in network.packing.merged]] = 0
    for graph in network.graphs:
        np.minimum.at(entering, graph.arcs.head, graph.costs)
    return Duals(np.nan_to_num(entering[1:], posinf=0), np.zeros(len(network.instance.vehicle_types)), None)


def _stricter(context: Context, pricer: Pricer, columns: Columns, values: Floats) -> LabelPricer:
    """Larger ng-sets are the cheap way to an elementary solution. Only where they fail is pricing itself elementary."""
    assert isinstance(pricer, LabelPricer)
    grown = pricer.neighbourhoods.against_cycles(columns, values, context.tuning.most_neighbours)
    if grown:
        pricer.neighbourhoods = grown
        return pricer
    elementary = ElementaryPricer(context)
    elementary.neighbourhoods = pricer.neighbourhoods
    return elementary


def _constraints(network: Network, cuts: bool) -> list[Constraint]:
    """The customers, the vehicle types, `max_routes` and the spec's rows; with cuts, also that on all customers."""
    instance = network.instance
    constraints = customer_constraints(network)
    for kind, route in enumerate(network.spec.routes):
        constraints.append(count_constraint(type_row(network, kind), route.fewest or -inf, route.most))
    # Without `max_routes`, a limit that never binds keeps the master bounded while its duals are confined.
    most = network.vertices if instance.max_routes is None else instance.max_routes
    constraints.append(Constraint(route_row(network), -inf, most, Kind.MODEL))
    constraints += spec_constraints(network)
    # With reloads, its dual would be no cost on the arcs from the depot.
    if cuts and not network.has_reloads:
        constraints.append(Constraint(route_row(network), network.fewest_routes, inf, Kind.CAPACITY))
    return constraints


def _duals_of(master: Master, rules: RuleRows) -> tuple[Duals, Floats]:
    """The prices of routes, and the duals of the user's constraints, which are folded into those too.

    The dual of `max_routes` goes to every type, a choice's to its members, and the capacity cuts' to the arcs.
    """
    network = master.network
    own, vehicles, (routes,), rest = np.split(
        master.duals, np.cumsum([network.customers, len(network.instance.vehicle_types), 1])
    )
    arcs = np.zeros((network.vertices, network.vertices))
    by_node, depots = np.zeros(network.nodes), np.zeros((len(network.instance.depots), network.nodes))
    for counted, dual in zip(network.packing.counted[1:], own, strict=True):
        by_node[counted] += dual
    for cut, dual in zip(master.constraints[len(master.duals) - len(rest) :], rest, strict=True):
        if cut.kind is Kind.RULE:
            continue
        if isinstance(cut.row, _exact.FlowRow) and cut.kind is not Kind.CAPACITY:
            per_visit = np.array(cut.row.weights) if cut.row.weights else np.isin(range(network.nodes), cut.row.heads)
            if cut.row.graphs:
                depots[network.graphs[cut.row.graphs[0]].depot] -= dual * per_visit
            else:
                by_node += dual * per_visit
        elif isinstance(cut.row, _exact.FlowRow):
            arcs[np.ix_(cut.row.tails, cut.row.heads)] -= dual
        elif isinstance(cut.row, _exact.ArcRow):
            at = network.first_arcs[cut.row.entries[0]] + cut.row.entries[1]
            arcs[network.legs.tail[at], network.legs.head[at]] -= dual
    prices = Duals(by_node[1:], vehicles + routes, arcs, depots)
    dual_of = dict(zip(master.constraints, master.duals.tolist(), strict=True))
    rules.fold(dual_of, prices)
    return prices, rules.slopes(dual_of)
