"""The variables for the goods on board, and the minimum load."""

from collections.abc import Iterable

from mipvrp.formulations.parts.arc_model import ArcModel
from mipvrp.formulations.parts.arc_variables import Graph
from mipvrp.mip.program import Terms
from mipvrp.model.goods import part
from mipvrp.model.instance import Instance
from mipvrp.model.specs.building import spec_of

Pair = tuple[int, int]


def goods(instance: Instance, dimension: int = 0) -> tuple[list[float], list[float]]:
    """The delivery and the pickup of each node."""
    cargo = spec_of(instance).routes[0].cargo[dimension]
    return cargo.deliveries.tolist(), cargo.pickups.tolist()


def delivered(instance: Instance, graph: Graph) -> Terms:
    """The deliveries of the customers that a graph's routes serve."""
    return {arc.column: part(instance.customers[arc.tail - 1].delivery) for arc in graph.arcs if arc.tail}


def negligible(model: ArcModel) -> list[int]:
    """The customers whose loads do not tie them to the depot: those with few goods, or all if there are reloads."""
    if any(arc.reloads for arc in model.graph.arcs) or model.instance.shipments:
        return model.graph.customers
    delivery, pickup = goods(model.instance)
    return [n for n in model.graph.customers if max(delivery[n], pickup[n]) <= 1e-4 * model.graph.capacity]


def flow_variables(model: ArcModel, name: str, amounts: list[float], pairs: Iterable[Pair]) -> dict[Pair, int]:
    """A variable for one kind of goods between each pair of nodes; none if there are no such goods."""
    unit, most = ("quantity", sum(amounts)) if model.instance.split_deliveries else ("load", model.graph.capacity)
    return {(i, j): model.program.continuous(f"{name}_{i}_{j}", unit, most) for i, j in (pairs if any(amounts) else ())}


def propagate(model: ArcModel, balance: str, capacity: str) -> None:
    """Hands the goods on board from customer to customer. `balance` and `capacity` lead the names of the rows.

    A second dimension has variables such as `delivery2_7`. What a shipment adds and takes counts among the pickups.
    """
    program, graph = model.program, model.graph
    for dimension in range(model.instance.dimensions):
        mark, (delivery, pickup) = f"{dimension + 1}" * bool(dimension), goods(model.instance, dimension)
        pickup = (pickup + spec_of(model.instance).routes[0].cargo[dimension].shipped).tolist()
        most = max((fleet.capacities[dimension] for fleet in graph.fleets), default=0.0)
        aboard = _chain(graph, balance, "delivery", mark, delivery, most)
        collected = _chain(graph, balance, "pickup", mark, pickup, most) if any(pickup) else {}
        for node in graph.customers:
            room = {arc.column: -arc.fleet.capacities[dimension] for arc in graph.into[node]}
            arriving = {aboard[node]: 1.0} | model.skip_term(node, -delivery[node])
            program.at_most(f"{capacity}_capacity{mark}", f"before_{node}", arriving | room, 0)
            if collected:
                leaving = {aboard[node]: 1.0, collected[node]: 1.0} | model.skip_term(node, -max(pickup[node], 0))
                program.at_most(f"{capacity}_capacity{mark}", f"after_{node}", leaving | room, delivery[node])


def _chain(graph: Graph, row: str, name: str, mark: str, amounts: list[float], most: float) -> dict[int, int]:
    """A load at each customer that includes its own goods: deliveries to the trip's end, or pickups from its start."""
    program = graph.program
    load = {
        n: program.continuous(f"{name}{mark}_{n}", f"load{mark}", most, max(amounts[n], 0)) for n in graph.customers
    }
    for arc in graph.arcs:
        owner, other = (arc.tail, arc.head) if name == "delivery" else (arc.head, arc.tail)
        if owner:
            terms = {load[owner]: 1.0} | ({load[other]: -1.0} if other and not arc.reloads else {})
            program.define(f"{row}_{name}{mark}", arc.key, terms, amounts[owner], arc.column)
    return load


def add_route_totals(model: ArcModel) -> None:
    """The minimum load, on what a route delivers from each customer on, over all its trips."""
    program, graph, (delivery, _) = model.program, model.graph, goods(model.instance)
    total = {node: program.continuous(f"delivered_{node}", "total", sum(delivery)) for node in graph.customers}
    for arc in graph.arcs:
        if arc.tail:
            terms = {total[arc.tail]: 1.0} | ({total[arc.head]: -1.0} if arc.head else {})
            program.at_most("delivered", arc.key, terms, delivery[arc.tail], arc.column)
    for first in dict.fromkeys(arc.head for arc in graph.out_of[0]):
        model.underloads |= add_min_load(graph, first, {total[first]: 1.0})


def add_min_load(graph: Graph, first: int | None, load: Terms) -> dict[int, int]:
    """The `load` on leaving for customer `first`, or for any, reaches the minimum or the route pays its penalty.

    Returns the underload binary of each arc that has one.
    """
    arcs = [arc for arc in graph.out_of[0] if arc.fleet.min_load and first in (None, arc.head)]
    terms, underloads = dict(load), {}
    for arc in arcs:
        terms[arc.column] = -arc.fleet.min_load
        if arc.fleet.vehicle.underload_penalty is not None:
            underload = graph.program.integer(f"underload_{arc.key}", arc.fleet.costs.underload)
            graph.program.at_most("underload", arc.key, {underload: 1.0, arc.column: -1.0}, 0)
            terms[underload] = arc.fleet.min_load
            underloads[arc.column] = underload
    if arcs:
        graph.program.at_least("min_load", graph.key(first or 0), terms, 0)
    return underloads
