"""The variables for the goods on board, and the minimum load."""

from collections.abc import Callable, Iterable

from mipvrp.formulations.parts.arc_model import ArcModel
from mipvrp.formulations.parts.arc_variables import Graph
from mipvrp.formulations.parts.program import Terms
from mipvrp.model.instance import Instance
from mipvrp.model.network.arcs import per_vertex

Pair = tuple[int, int]


def goods(instance: Instance) -> tuple[list[float], list[float]]:
    """The delivery and the pickup of each node."""
    return per_vertex(instance, "delivery").tolist(), per_vertex(instance, "pickup").tolist()


def delivered(instance: Instance, graph: Graph) -> Terms:
    """The deliveries of the customers that a graph's routes serve."""
    return {arc.column: instance.customers[arc.tail - 1].delivery for arc in graph.arcs if arc.tail}


def negligible(model: ArcModel) -> list[int]:
    """The customers whose goods are too few for their loads to tie them to the depot."""
    delivery, pickup = goods(model.instance)
    return [n for n in model.graph.customers if max(delivery[n], pickup[n]) <= 1e-4 * model.graph.capacity]


def flow_variables(model: ArcModel, name: str, amounts: list[float], pairs: Iterable[Pair]) -> dict[Pair, int]:
    """A variable for one kind of goods between each pair of nodes; none if there are no such goods."""
    unit, most = ("quantity", sum(amounts)) if model.instance.split_deliveries else ("load", model.graph.capacity)
    return {(i, j): model.program.continuous(f"{name}_{i}_{j}", unit, most) for i, j in (pairs if any(amounts) else ())}


def propagate(model: ArcModel, balance: str, capacity: str) -> None:
    """Hands the goods on board from customer to customer. `balance` and `capacity` lead the names of the rows."""
    program, graph, (delivery, pickup) = model.program, model.graph, goods(model.instance)
    aboard = _chain(graph, balance, "delivery", delivery, lambda tail, head: (tail, head))
    collected = _chain(graph, balance, "pickup", pickup, lambda tail, head: (head, tail)) if any(pickup) else {}
    for node in graph.customers:
        room = {arc.column: -arc.fleet.capacity for arc in graph.into[node]}
        arriving = {aboard[node]: 1.0} | model.skip_term(node, -delivery[node])
        program.at_most(f"{capacity}_capacity", f"before_{node}", arriving | room, 0)
        if collected:
            leaving = {aboard[node]: 1.0, collected[node]: 1.0} | model.skip_term(node, -pickup[node])
            program.at_most(f"{capacity}_capacity", f"after_{node}", leaving | room, delivery[node])


def _chain(graph: Graph, row: str, name: str, amounts: list[float], ends: Callable[..., Pair]) -> dict[int, int]:
    """A load at each customer that includes its own goods. `ends` gives an arc's end with the greater load first."""
    program, most = graph.program, graph.capacity
    load = {node: program.continuous(f"{name}_{node}", "load", most, amounts[node]) for node in graph.customers}
    for arc in graph.arcs:
        owner, other = ends(arc.tail, arc.head)
        if owner:
            terms = {load[owner]: 1.0} | ({load[other]: -1.0} if other else {})
            program.define(f"{row}_{name}", arc.key, terms, amounts[owner], arc.column)
    return load


def add_min_load(graph: Graph, first: int | None, load: Terms) -> dict[int, int]:
    """The `load` on leaving for customer `first`, or for any, reaches the minimum or the route pays its penalty.

    Returns the underload binary of each arc that has one.
    """
    arcs = [arc for arc in graph.out_of[0] if arc.fleet.min_load and first in (None, arc.head)]
    terms, underloads = dict(load), {}
    for arc in arcs:
        terms[arc.column] = -arc.fleet.min_load
        if arc.fleet.vehicle.underload_penalty is not None:
            underload = graph.program.integer(f"underload_{arc.key}", arc.fleet.underload_cost)
            graph.program.at_most("underload", arc.key, {underload: 1.0, arc.column: -1.0}, 0)
            terms[underload] = arc.fleet.min_load
            underloads[arc.column] = underload
    if arcs:
        graph.program.at_least("min_load", graph.key(first or 0), terms, 0)
    return underloads
