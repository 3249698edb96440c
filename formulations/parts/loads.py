"""The goods on board as a variable at each customer, for models without a vehicle index or flows."""

from mipvrp.formulations.parts.arc_model import ArcModel
from mipvrp.formulations.parts.arc_variables import Arc


def negligible(model: ArcModel) -> list[int]:
    """The customers whose loads do not tie them to the depot: those with few goods, or all if there are reloads."""
    if any(arc.reloads for arc in model.graph.arcs) or model.spec.ties.pairs:
        return model.graph.customers
    delivery, pickup = model.goods[0].deliveries, model.goods[0].pickups
    return [n for n in model.graph.customers if max(delivery[n], pickup[n]) <= 1e-4 * model.graph.capacity]


def hand_on(model: ArcModel) -> None:
    """Hands the goods on board from customer to customer.

    A second dimension has variables such as `delivery2_7`. What a shipment adds and takes counts among the pickups,
    and so does an initial load.
    """
    program, graph = model.program, model.graph
    for dimension, goods in enumerate(model.goods):
        mark = _mark(dimension)
        name = f"{model.load_rows[1]}_capacity{mark}"
        delivery, pickup = goods.deliveries.tolist(), (goods.pickups + goods.shipped).tolist()
        most = max((fleet.capacities[dimension] for fleet in graph.fleets), default=0.0)
        starts_loaded = any(fleet.spec.cargo[dimension].initial for fleet in graph.fleets)
        aboard = _chain(model, "delivery", dimension, delivery, most)
        collected = _chain(model, "pickup", dimension, pickup, most) if any(pickup) or starts_loaded else {}
        for node in graph.customers:
            room = {arc.column: -arc.fleet.capacities[dimension] for arc in graph.into[node]}
            arriving = {aboard[node]: 1.0} | model.skip_term(node, -delivery[node])
            room_on_arrival = {arc.column: room[arc.column] + _initial(arc, dimension) for arc in graph.into[node]}
            program.at_most(name, f"before_{node}", arriving | room_on_arrival, 0)
            if collected:
                leaving = {aboard[node]: 1.0, collected[node]: 1.0} | model.skip_term(node, -max(pickup[node], 0))
                program.at_most(name, f"after_{node}", leaving | room, delivery[node])


def _chain(model: ArcModel, name: str, dimension: int, amounts: list[float], most: float) -> dict[int, int]:
    """A load at each customer that includes its own goods: deliveries to the trip's end, or pickups from its start."""
    program, graph, mark = model.program, model.graph, _mark(dimension)
    load = {
        n: program.continuous(f"{name}{mark}_{n}", f"load{mark}", most, max(amounts[n], 0)) for n in graph.customers
    }
    for arc in graph.arcs:
        owner, other = (arc.tail, arc.head) if name == "delivery" else (arc.head, arc.tail)
        if owner:
            terms = {load[owner]: 1.0} | ({load[other]: -1.0} if other and not arc.reloads else {})
            gain = amounts[owner] + (_initial(arc, dimension) if name == "pickup" else 0.0)
            program.define(f"{model.load_rows[0]}_{name}{mark}", arc.key, terms, gain, arc.column)
    return load


def _initial(arc: Arc, dimension: int) -> float:
    """The initial load, on the arc into the first trip's first customer."""
    return 0.0 if arc.tail or arc.reloads else arc.fleet.spec.cargo[dimension].initial


def _mark(dimension: int) -> str:
    return str(dimension + 1) if dimension else ""
