"""Zhu's model of simultaneous delivery and pickup. The paper numbers all of it (1), so letters count its lines."""

from mipvrp.formulations.parts import loads
from mipvrp.formulations.parts.arc_model import ArcModel
from mipvrp.formulations.parts.arc_variables import columns, shared_arcs
from mipvrp.mip.program import Program, ones
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective

NAME = "load-flow"
# Without windows nobody waits, so `latest_start` and duration are plain.
HONOURED = (
    "pickups", "optional customers", "several depots", "several vehicle types", "parallel links", "missing arcs",
    "open routes", "forbidden customers", "min_count", "min_load_factor", "latest_start", "time objective",
    "duration objective",
)  # fmt: skip


class LoadFlow(ArcModel):
    """Identical vehicles share their variables, so there is no index k."""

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
            loads.propagate(self, "zhu1d", "zhu1g")
        if not program.has_circuits or any(fleet.min_load for fleet in graph.fleets):
            add_flows(self, "zhu1d", "zhu1g")
        # No flow ties a customer without goods to the depot.
        self.forbid_subtours(loads.negligible(self))


def add_flows(model: ArcModel, balance: str, capacity: str, tighten: bool = True) -> None:
    """Adds the load y_ij as two flows: what is still to deliver, and what has been picked up.

    `balance` and `capacity` are the equations that lead the rows' names. `tighten` needs each customer served once.
    """
    program, graph, (d, p) = model.program, model.graph, loads.goods(model.instance)
    # (1b), (1c) Vehicles leave with all deliveries and return with all pickups: no other flow touches the depot.
    delivery = loads.flow_variables(model, "delivery", d, [(i, j) for i, j in graph.between if j])
    pickup = loads.flow_variables(model, "pickup", p, [(i, j) for i, j in graph.between if i])

    # (1d) Σ_i y_ij + p_j − d_j = Σ_i y_ji, for each flow by itself.
    for name, y, amounts, sign in (("delivery", delivery, d, 1.0), ("pickup", pickup, p, -1.0)):
        for j in model.customers if any(amounts) else ():
            arriving = ones((y[arc.tail, j] for arc in graph.into[j] if (arc.tail, j) in y), sign)
            leaving = ones((y[j, arc.head] for arc in graph.out_of[j] if (j, arc.head) in y), -sign)
            program.equal(f"{balance}_{name}", j, arriving | leaving | model.skip_term(j, amounts[j]), amounts[j])

    # (1g) 0 ≤ y_ij ≤ Q x_ij, of which (1e) and (1f) are the cases at the depot.
    for (i, j), arcs in graph.between.items():
        if aboard := ones(y[i, j] for y in (delivery, pickup) if (i, j) in y):
            # Room that was in use just before the arc, or is needed just after it.
            reserved = max(0.0, d[i] - p[i], p[j] - d[j]) if tighten else 0.0
            room = {arc.column: reserved - arc.fleet.capacity for arc in arcs}
            program.at_most(f"{capacity}_capacity", graph.key(i, j), aboard | room, 0)
        # A vehicle has at least the goods of the arc's own ends on board.
        for name, y, own in (("own_delivery", delivery, d[j]), ("own_pickup", pickup, p[i])):
            if tighten and own:
                program.at_least(name, graph.key(i, j), {y[i, j]: 1.0} | columns(arcs, -own), 0)

    # Beyond the paper: the minimum load, on the first arc of each route.
    for j in () if model.instance.split_deliveries else dict.fromkeys(arc.head for arc in graph.out_of[0]):
        model.underloads |= loads.add_min_load(graph, j, {delivery[0, j]: 1.0} if delivery else {})
