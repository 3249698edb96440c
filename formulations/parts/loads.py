"""The goods on board as a variable at each customer, for models without a vehicle index or flows."""

from mipvrp.formulations.parts.arc_model import ArcModel


def negligible(model: ArcModel) -> list[int]:
    """The customers whose loads do not tie them to the depot: those with few goods, or all if there are reloads."""
    if any(arc.reloads for arc in model.graph.arcs) or model.spec.ties.pairs:
        return model.graph.customers
    delivery, pickup = model.goods[0].deliveries, model.goods[0].pickups
    return [n for n in model.graph.customers if max(delivery[n], pickup[n]) <= 1e-4 * model.graph.capacity]


def hand_on(model: ArcModel) -> None:
    """Hands the goods on board from customer to customer.

    A second dimension has variables such as `delivery2_7`. What a shipment adds and takes counts among the pickups.
    """
    program, graph = model.program, model.graph
    for dimension, goods in enumerate(model.goods):
        mark = str(dimension + 1) if dimension else ""
        name = f"{model.load_rows[1]}_capacity{mark}"
        delivery, pickup = goods.deliveries.tolist(), (goods.pickups + goods.shipped).tolist()
        most = max((fleet.capacities[dimension] for fleet in graph.fleets), default=0.0)
        aboard = _chain(model, "delivery", mark, delivery, most)
        collected = _chain(model, "pickup", mark, pickup, most) if any(pickup) else {}
        for node in graph.customers:
            room = {arc.column: -arc.fleet.capacities[dimension] for arc in graph.into[node]}
            arriving = {aboard[node]: 1.0} | model.skip_term(node, -delivery[node])
            program.at_most(name, f"before_{node}", arriving | room, 0)
            if collected:
                leaving = {aboard[node]: 1.0, collected[node]: 1.0} | model.skip_term(node, -max(pickup[node], 0))
                program.at_most(name, f"after_{node}", leaving | room, delivery[node])


def _chain(model: ArcModel, name: str, mark: str, amounts: list[float], most: float) -> dict[int, int]:
    """A load at each customer that includes its own goods: deliveries to the trip's end, or pickups from its start."""
    program, graph = model.program, model.graph
    load = {
        n: program.continuous(f"{name}{mark}_{n}", f"load{mark}", most, max(amounts[n], 0)) for n in graph.customers
    }
    for arc in graph.arcs:
        owner, other = (arc.tail, arc.head) if name == "delivery" else (arc.head, arc.tail)
        if owner:
            terms = {load[owner]: 1.0} | ({load[other]: -1.0} if other and not arc.reloads else {})
            program.define(f"{model.load_rows[0]}_{name}{mark}", arc.key, terms, amounts[owner], arc.column)
    return load
