"""Capacity and the minimum load, by Zhu's flows of goods on the arcs."""

from collections import defaultdict
from collections.abc import Callable

from mipvrp.formulations.parts.arc_variables import Graph, columns
from mipvrp.formulations.parts.model import Model
from mipvrp.formulations.parts.program import Terms
from mipvrp.model.network.arcs import per_vertex

Flows = dict[tuple[int, int], int]
Ends = Callable[[int, int], tuple[int, int]]


def negligible(model: Model, graph: Graph) -> list[int]:
    """The customers whose goods are too few for a flow to tie them to the depot."""
    threshold = 1e-4 * graph.capacity
    customers = model.instance.customers
    return [n for n in graph.customers if max(customers[n - 1].delivery, customers[n - 1].pickup) <= threshold]


def add_flows(model: Model, graph: Graph) -> Flows:
    """Deliveries flow out of the depot and pickups into it, together within capacity. Returns the delivery flow."""
    whole = not model.instance.split_deliveries
    delivery, pickup = (per_vertex(model.instance, field).tolist() for field in ("delivery", "pickup"))
    deliveries = _flow(model, graph, "delivery", delivery, lambda tail, head: (head, tail))
    pickups = _flow(model, graph, "pickup", pickup, lambda tail, head: (tail, head))
    for (tail, head), arcs in graph.between.items():
        if aboard := {flow[tail, head]: 1.0 for flow in (deliveries, pickups) if (tail, head) in flow}:
            # Room that was in use just before the arc, or is needed just after it.
            reserved = max(0.0, delivery[tail] - pickup[tail], pickup[head] - delivery[head]) if whole else 0.0
            room = {arc.column: reserved - arc.fleet.capacity for arc in arcs}
            model.program.at_most("capacity", graph.key(tail, head), aboard | room, 0)
    return deliveries


def _flow(model: Model, graph: Graph, name: str, amounts: list[float], ends: Ends) -> Flows:
    """One kind of goods. `ends` gives an arc's end whose own goods are on board, and then its other end."""
    if not any(amounts):
        return {}
    program, whole = model.program, not model.instance.split_deliveries
    most = graph.capacity if whole else sum(amounts)
    flows: Flows = {}
    balances: dict[int, Terms] = defaultdict(dict)
    for pair, arcs in graph.between.items():
        owner, other = ends(*pair)
        if owner:
            flows[pair] = program.continuous(f"{name}_{graph.key(*pair)}", "load" if whole else "quantity", most)
            balances[owner][flows[pair]], balances[other][flows[pair]] = 1.0, -1.0
            if whole and amounts[owner]:
                own_goods = {flows[pair]: 1.0} | columns(arcs, -amounts[owner])
                program.at_least(f"own_{name}", graph.key(*pair), own_goods, 0)
    for node, amount in enumerate(amounts[1:], 1):
        program.equal(name, node, balances[node] | model.skip_term(node, amount), amount)
    return flows


def add_customer_loads(model: Model, graph: Graph) -> None:
    """The same flows, each named by the customer that its arc enters or leaves. CP-SAT searches these far better."""
    program = model.program
    delivery, pickup = (per_vertex(model.instance, field).tolist() for field in ("delivery", "pickup"))
    aboard = _chain(graph, "delivery", delivery, lambda tail, head: (tail, head))
    collected = _chain(graph, "pickup", pickup, lambda tail, head: (head, tail)) if any(pickup) else {}
    for node in graph.customers:
        room = {arc.column: -arc.fleet.capacity for arc in graph.into[node]}
        arriving = {aboard[node]: 1.0} | model.skip_term(node, -delivery[node])
        program.at_most("capacity", f"before_{node}", arriving | room, 0)
        if collected:
            leaving = {aboard[node]: 1.0, collected[node]: 1.0} | model.skip_term(node, -pickup[node])
            program.at_most("capacity", f"after_{node}", leaving | room, delivery[node])


def _chain(graph: Graph, name: str, amounts: list[float], ends: Ends) -> dict[int, int]:
    """A load at each customer that includes its own goods. `ends` gives an arc's end with the greater load first."""
    program, most = graph.program, graph.capacity
    load = {node: program.continuous(f"{name}_{node}", "load", most, amounts[node]) for node in graph.customers}
    for arc in graph.arcs:
        owner, other = ends(arc.tail, arc.head)
        if owner:
            terms = {load[owner]: 1.0} | ({load[other]: -1.0} if other else {})
            program.define(name, arc.key, terms, amounts[owner], arc.column)
    return load


def add_min_load(model: Model, graph: Graph, first: int | None, load: Terms) -> dict[int, int]:
    """The `load` on leaving for customer `first`, or for any, reaches the minimum or the route pays its penalty.

    Returns the underload binary of each arc that has one.
    """
    arcs = [arc for arc in graph.out_of[0] if arc.fleet.min_load and first in (None, arc.head)]
    terms, underloads = dict(load), {}
    for arc in arcs:
        terms[arc.column] = -arc.fleet.min_load
        if arc.fleet.vehicle.underload_penalty is not None:
            underload = model.program.integer(f"underload_{arc.key}", arc.fleet.underload_cost)
            model.program.at_most("underload", arc.key, {underload: 1.0, arc.column: -1.0}, 0)
            terms[underload] = arc.fleet.min_load
            underloads[arc.column] = underload
    if arcs:
        model.program.at_least("min_load", graph.key(first or 0), terms, 0)
    return underloads
