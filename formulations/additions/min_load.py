"""A route delivers its minimum load, or pays its penalty."""

from collections.abc import Sequence
from math import inf

from mipvrp.formulations.parts.arc_model import ArcModel
from mipvrp.formulations.parts.arc_variables import Arc
from mipvrp.formulations.parts.each_vehicle import EachVehicle
from mipvrp.mip.program import Terms


def add_min_load_by_vehicle(model: EachVehicle) -> None:
    for vehicle in model.vehicles:
        _require(model, vehicle.key(0), vehicle.out_of[0], model.load_of(vehicle))


def add_min_load_by_first_customer(model: ArcModel) -> None:
    """For vehicles that share their arcs. The load is the flow on the first arc, or without flows a running total."""
    flow = model.delivery_flow
    loads = _route_totals(model) if flow is None else {head: y for (tail, head), y in flow.items() if not tail}
    for first in dict.fromkeys(arc.head for arc in model.graph.out_of[0]):
        _require(model, str(first), model.graph.between[0, first], {loads[first]: 1.0} if loads else {})


def _route_totals(model: ArcModel) -> dict[int, int]:
    """What a route delivers from each customer on, over all its trips."""
    program, graph, delivery = model.program, model.graph, model.goods[0].deliveries.tolist()
    total = {node: program.continuous(f"delivered_{node}", "total", sum(delivery)) for node in graph.customers}
    for arc in graph.arcs:
        if arc.tail:
            terms = {total[arc.tail]: 1.0} | ({total[arc.head]: -1.0} if arc.head else {})
            program.at_most("delivered", arc.key, terms, delivery[arc.tail], arc.column)
    return total


def _require(model: ArcModel, key: str, departures: Sequence[Arc], load: Terms) -> None:
    """`load` is that of a route which begins with one of the `departures`."""
    program, terms = model.program, dict(load)
    arcs = [arc for arc in departures if arc.fleet.min_load]
    for arc in arcs:
        terms[arc.column] = -arc.fleet.min_load
        if arc.fleet.costs.underload < inf:
            underload = program.integer(f"underload_{arc.key}", arc.fleet.costs.underload)
            model.underloads[arc.column] = underload
            program.at_most("underload", arc.key, {underload: 1.0, arc.column: -1.0}, 0)
            terms[underload] = arc.fleet.min_load
    if arcs:
        program.at_least("min_load", key, terms, 0)
