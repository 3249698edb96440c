"""Zhu's model of simultaneous delivery and pickup. The paper numbers all of it (1), so letters count its lines."""

from mipvrp.formulations.parts import loads
from mipvrp.formulations.parts.arc_model import ArcModel
from mipvrp.formulations.parts.arc_variables import columns, shared_arcs
from mipvrp.mip.program import Program, ones
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective

NAME = "load-flow"


class LoadFlow(ArcModel):
    """Identical vehicles share their variables, so there is no index k."""

    load_rows = "zhu1d", "zhu1g"

    def __init__(self, instance: Instance, objective: Objective, program: Program) -> None:
        super().__init__(instance, objective, program, len(instance.customers))
        # The binaries x_ij. Their costs make up α Σ c_ij x_ij + β Σ x_0j: α is `distance_cost`, and β `fixed_cost`.
        self.graph = graph = shared_arcs(instance, objective, program)

        # (1a) Σ_i x_ij = 1: each customer is served once.
        for j in self.customers:
            program.equal("zhu1a_visit", j, columns(graph.into[j]) | self.skip_term(j), 1)

        # The paper assumes these without a row: a vehicle leaves the customer it reaches, and the fleet suffices.
        graph.conserve("leave", graph.customers)
        self.limit_fleet(graph.departures())

        # (1b) to (1g). CP-SAT searches a load at each customer far better than one on each arc.
        if program.has_circuits:
            loads.hand_on(self)
        else:
            add_flows(self)
        # No flow ties a customer without goods to the depot.
        self.forbid_subtours(loads.negligible(self))


def add_flows(model: ArcModel, tighten: bool = True, unit: str = "load", most: float | None = None) -> None:
    """Adds the load y_ij as two flows: what is still to deliver, and what has been picked up.

    `tighten` needs each customer served once. A flow is at `most` the largest capacity, unless that is given.
    """
    program, graph, (balance, capacity) = model.program, model.graph, model.load_rows
    d, p = model.goods[0].deliveries.tolist(), model.goods[0].pickups.tolist()
    most = graph.capacity if most is None else most
    tighten = tighten and program.strengthened

    # (1b), (1c) Vehicles leave with all deliveries and return with all pickups: no other flow touches the depot.
    delivering, collecting = (list(graph.between) if any(amounts) else [] for amounts in (d, p))
    delivery = {(i, j): program.continuous(f"delivery_{i}_{j}", unit, most) for i, j in delivering if j}
    pickup = {(i, j): program.continuous(f"pickup_{i}_{j}", unit, most) for i, j in collecting if i}
    model.delivery_flow = delivery

    # (1d) Σ_i y_ij + p_j − d_j = Σ_i y_ji, for each flow by itself.
    for name, y, amounts, sign in (("delivery", delivery, d, 1.0), ("pickup", pickup, p, -1.0)):
        for j in model.customers if any(amounts) else ():
            arriving = ones((y[arc.tail, j] for arc in graph.into[j] if (arc.tail, j) in y), sign)
            leaving = ones((y[j, arc.head] for arc in graph.out_of[j] if (j, arc.head) in y), -sign)
            program.equal(f"{balance}_{name}", j, arriving | leaving | model.skip_term(j, amounts[j]), amounts[j])

    # (1g) 0 ≤ y_ij ≤ Q x_ij, of which (1e) and (1f) are the cases at the depot.
    for (i, j), arcs in graph.between.items():
        aboard = ones(y[i, j] for y in (delivery, pickup) if (i, j) in y)
        if aboard:
            # Room that was in use just before the arc, or is needed just after it.
            reserved = max(0.0, d[i] - p[i], p[j] - d[j]) if tighten else 0.0
            room = {arc.column: reserved - arc.fleet.capacity for arc in arcs}
            program.at_most(f"{capacity}_capacity", graph.key(i, j), aboard | room, 0)
        # A vehicle has at least the goods of the arc's own ends on board.
        for name, y, own in (("own_delivery", delivery, d[j]), ("own_pickup", pickup, p[i])):
            if tighten and own:
                program.at_least(name, graph.key(i, j), {y[i, j]: 1.0} | columns(arcs, -own), 0)
