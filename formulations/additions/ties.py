"""The rows for shipments, and for customers who belong together or apart."""

from collections.abc import Iterable

from mipvrp.formulations.additions.limits import Limit, add_running_total
from mipvrp.formulations.parts.arc_model import ArcModel


def add_ties(model: ArcModel) -> None:
    """Customers are on one route, or on one trip, if it has the same first customer."""
    program, graph, ties = model.program, model.graph, model.spec.ties
    if ties.together:
        route = _first_customers(model, "route", by_trip=False)
        _tie(model, "together", route, ((first, other) for first, *others in ties.together for other in others))
    if ties.pairs:
        _tie(model, "shipment", _first_customers(model, "trip", by_trip=True), ties.pairs)
        position = {i: program.continuous(f"position_{i}", "stops", len(model.customers), 1) for i in model.customers}
        for arc in graph.arcs:
            if arc.tail and arc.head:
                advance = {position[arc.head]: 1.0, position[arc.tail]: -1.0}
                program.at_least("position", arc.key, advance, 1, arc.column)
        for origin, destination in ties.pairs:
            program.at_least("loaded_first", origin, {position[destination]: 1.0, position[origin]: -1.0}, 1)
    for number, group in enumerate(map(set, ties.apart), 1):
        meets = {arc.column: float(arc.head in group) for arc in graph.arcs}
        add_running_total(graph, Limit(f"apart{number}", meets, dict.fromkeys(graph.fleets, 1.0)))


def _first_customers(model: ArcModel, name: str, by_trip: bool) -> dict[int, int]:
    """For each customer, a variable with the number of the first customer on its route, or on its trip."""
    program = model.program
    first = {i: program.continuous(f"{name}_{i}", "customer", len(model.customers), 1) for i in model.customers}
    for arc in (arc for arc in model.graph.arcs if arc.head):
        begins = not arc.tail or (by_trip and arc.reloads)
        terms = {first[arc.head]: 1.0} | ({} if begins else {first[arc.tail]: -1.0})
        value = arc.head if begins else 0
        program.at_least(name, f"{arc.key}_least", terms, value, arc.column)
        program.at_most(name, f"{arc.key}_most", terms, value, arc.column)
    return first


def _tie(model: ArcModel, name: str, first: dict[int, int], pairs: Iterable[tuple[int, int]]) -> None:
    """Two customers have the same first customer, and one fleet serves both or neither."""
    program, graph = model.program, model.graph
    for one, other in dict.fromkeys(pairs):
        program.equal(name, graph.key(one, other), {first[one]: 1.0, first[other]: -1.0}, 0)
        graph.balance(f"{name}_fleet", graph.into[one], graph.into[other], one, other)
