"""The rows for shipments, and for customers who belong together or apart."""

from collections.abc import Iterable

from mipvrp.formulations.parts.arc_model import ArcModel
from mipvrp.formulations.parts.arc_variables import Arc, columns
from mipvrp.model.specs.building import spec_of


def add_groups(model: ArcModel) -> None:
    """Customers are on one route, or on one trip, if it has the same first customer."""
    instance, program, graph = model.instance, model.program, model.graph
    if together := spec_of(instance).ties.together:
        route = _first_customers(model, "route", by_trip=False)
        _tie(model, "together", route, ((first, other) for first, *others in together for other in others))
    if ends := spec_of(instance).ties.pairs:
        _tie(model, "shipment", _first_customers(model, "trip", by_trip=True), ends)
        position = {i: program.continuous(f"position_{i}", "stops", len(model.customers), 1) for i in model.customers}
        for (tail, head), arcs in graph.between.items():
            for arc in arcs if tail and head else ():
                program.at_least("position", arc.key, {position[head]: 1.0, position[tail]: -1.0}, 1, arc.column)
        for origin, destination in ends:
            program.at_least("loaded_first", origin, {position[destination]: 1.0, position[origin]: -1.0}, 1)
    for number, group in enumerate(spec_of(instance).ties.apart, 1):

        def meets(arc: Arc, members: frozenset[int] = frozenset(group)) -> float:
            return float(arc.head in members)

        graph.limit_each(f"apart{number}", meets, lambda _: 1)


def _first_customers(model: ArcModel, name: str, by_trip: bool) -> dict[int, int]:
    """For each customer, a variable with the number of the first customer on its route, or on its trip."""
    program = model.program
    first = {i: program.continuous(f"{name}_{i}", "customer", len(model.customers), 1) for i in model.customers}
    for arc in (arc for arc in model.graph.arcs if arc.head):
        begins = not arc.tail or (by_trip and arc.reloads)
        terms, value = (
            ({first[arc.head]: 1.0}, arc.head) if begins else ({first[arc.head]: 1.0, first[arc.tail]: -1.0}, 0)
        )
        program.at_least(name, f"{arc.key}_least", terms, value, arc.column)
        program.at_most(name, f"{arc.key}_most", terms, value, arc.column)
    return first


def _tie(model: ArcModel, name: str, first: dict[int, int], pairs: Iterable[tuple[int, int]]) -> None:
    """Two customers have the same first customer, and one fleet serves both or neither."""
    program, graph = model.program, model.graph
    for one, other in dict.fromkeys(pairs):
        program.equal(name, graph.key(one, other), {first[one]: 1.0, first[other]: -1.0}, 0)
        for fleet in graph.fleets:
            ones, others = ([arc for arc in graph.into[node] if arc.fleet is fleet] for node in (one, other))
            program.equal(f"{name}_fleet", graph.fleet_key(fleet, one, other), columns(ones) | columns(others, -1), 0)
