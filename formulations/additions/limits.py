"""Limits on what a route uses: each of the spec's sums, its reloads, and its time without waiting."""

from collections import defaultdict
from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from mipvrp.formulations.parts.arc_variables import Graph, columns
from mipvrp.mip.program import Terms
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.specs.resources import Sum

# Users know these sums' variables by name. Any other's begin with "sum_", so that they clash with none of the model's.
_DOCUMENTED = ("stops", "distance")


class Limit(NamedTuple):
    """`use` is what each arc adds, by its column. `most` is the limit of each fleet that has one."""

    name: str
    use: Terms
    most: dict[Fleet, float]


def limit_totals(graph: Graph) -> None:
    """Limits what a fleet's routes use together, which for a single vehicle is all there is to it."""
    longest = {fleet: fleet.longest_time for fleet in graph.fleets} if graph.program.strengthened else {}
    for name, use, most in (*_on_sums(graph), *_on_reloads(graph), *_on_time(graph, longest)):
        for fleet, limit in most.items():
            terms = {arc.column: use[arc.column] - (0 if arc.tail else limit) for arc in graph.of_fleet[fleet]}
            graph.program.at_most(f"total_{name}", graph.fleet_key(fleet), terms, 0)


def limit_each_route(graph: Graph) -> None:
    """For vehicles that share their arcs. If they may wait, their times hold the limit on duration instead."""
    may_wait = any(fleet.may_wait for fleet in graph.fleets)
    longest = {} if may_wait else {fleet: fleet.duration_limit for fleet in graph.fleets}
    for limit in (*_on_sums(graph), *_on_reloads(graph), *_on_time(graph, longest)):
        add_running_total(graph, limit)


def add_running_total(graph: Graph, limit: Limit) -> None:
    """Keeps a limit through a variable for what a route has used on reaching each customer."""
    program, (name, use, most) = graph.program, limit
    arcs = [arc for arc in graph.arcs if arc.fleet in most or program.editable]
    entering = {node: [use[arc.column] for arc in graph.into[node]] or [0.0] for node in (0, *graph.customers)}
    highest = max((most.get(arc.fleet, inf) for arc in arcs), default=0.0)
    highest = min(highest, sum(map(max, entering.values())))
    used = {}
    for node in graph.customers:
        lowest = 0.0 if program.editable else min(entering[node])
        used[node] = program.continuous(f"{name}_{graph.key(node)}", name, highest, lowest)
    for arc in arcs:
        if arc.head:
            terms = {used[arc.head]: 1.0} | ({used[arc.tail]: -1.0} if arc.tail else {})
            program.define(name, arc.key, terms, use[arc.column], arc.column)
        elif arc.fleet in most:
            program.at_most(name, arc.key, {used[arc.tail]: 1.0}, most[arc.fleet] - use[arc.column], arc.column)


def _on_sums(graph: Graph) -> Iterator[Limit]:
    """Fleets share the variables of their sums of one name, but each adds its own amounts."""
    by_name: dict[str, dict[Fleet, Sum]] = defaultdict(dict)
    for fleet in graph.fleets:
        for each in fleet.spec.sums:
            by_name[each.name][fleet] = each
    for name, sums in by_name.items():
        use: Terms = {}
        for fleet, arcs in graph.of_fleet.items():
            # A fleet without this limit counts as the first that has it, so that a user's row can read the total.
            each = sums.get(fleet) or next(iter(sums.values()))
            use.update(zip(columns(arcs), fleet.use_of(each, fleet.arcs, fleet.arcs.head).tolist(), strict=True))
        most = {fleet: fleet.sum_limits[name] for fleet in sums}
        yield Limit(name if name in _DOCUMENTED else f"sum_{name}", use, most)


def _on_reloads(graph: Graph) -> Iterator[Limit]:
    # Without empty trips, a route has no more of them than there are customers.
    reloading = (fleet for fleet in graph.fleets if fleet.spec.most_trips > 1)
    limited = [fleet for fleet in reloading if fleet.spec.empty_trips or fleet.spec.most_trips < fleet.nodes - 1]
    if limited:
        most = {fleet: fleet.spec.most_trips - 1.0 for fleet in limited}
        yield Limit("reloads", {arc.column: float(arc.reloads) for arc in graph.arcs}, most)


def _on_time(graph: Graph, longest: dict[Fleet, float]) -> Iterator[Limit]:
    most = {fleet: limit for fleet, limit in longest.items() if limit < inf}
    if most:
        yield Limit("time", {arc.column: arc.time for arc in graph.arcs}, most)
