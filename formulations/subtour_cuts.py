"""Lima's model of the capacitated problem, whose inequalities (6) are added as they are found to be violated."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from mipvrp.formulations.parts.arc_model import VisitOnce
from mipvrp.formulations.parts.capacity_cuts import CapacityCuts
from mipvrp.formulations.parts.model import Model
from mipvrp.formulations.parts.program import Program, Row, Terms
from mipvrp.model.geometry import Floats
from mipvrp.model.instance import Instance
from mipvrp.model.network.fleets import Fleet, fleets_with_arcs
from mipvrp.model.network.paths import tours_on_edges
from mipvrp.model.objective import Objective
from mipvrp.model.solution import Route, Solution

NAME = "subtour-cuts"
EQUATIONS = {
    "fleet": "lima2",
    "visit": "lima4",
    "leave": "lima5",
    "subtour": "lima6",
    "capacity": "lima7",
    "delivery": "lima7",
}
HONOURED = ("missing arcs", "min_count", "latest_start", "time objective", "duration objective")


def subtour_cuts(instance: Instance, objective: Objective, program: Program) -> Model:
    """The model on edges where that will do, else on arcs with (7). Only the latter is complete without cuts."""
    symmetric = all(np.array_equal(m, m.T) for m in (instance.distance_matrix, instance.duration_matrix))
    if (
        symmetric
        and not program.editable
        and not program.has_circuits
        and (fleets := fleets_with_arcs(instance, objective))
    ):
        return Edges(instance, objective, program, fleets[0])
    return VisitOnce(instance, objective, program)


class Edges(Model):
    """One variable for both directions, so that a route and its reverse are one solution. Only (6) holds capacity."""

    def __init__(self, instance: Instance, objective: Objective, program: Program, fleet: Fleet) -> None:
        super().__init__(instance, objective, program, len(instance.customers))
        # A route leaves each of its nodes once whichever way it is driven, so the two directions average out.
        costs: dict[tuple[int, int], float] = defaultdict(float)
        arcs = zip(fleet.arcs.tail.tolist(), fleet.arcs.head.tolist(), fleet.values.tolist(), strict=True)
        for tail, head, value in arcs:
            costs[min(tail, head), max(tail, head)] += value / 2
        # A route to a single customer drives its edge twice.
        self.edges = {(i, j): program.integer(f"x_{i}_{j}", cost, 1 if i else 2) for (i, j), cost in costs.items()}
        self.decisions = [column for (i, _), column in self.edges.items() if i]
        degrees: dict[int, Terms] = defaultdict(dict)
        for (i, j), column in self.edges.items():
            degrees[i][column] = degrees[j][column] = 1.0
        for number in range(1, len(instance.customers) + 1):
            program.equal("visit", number, degrees[number], 2)
        self.limit_fleet({0: dict.fromkeys(degrees[0], 0.5)})
        self._cuts = CapacityCuts(instance, fleet.capacity, ((column, *edge) for edge, column in self.edges.items()))

    def separate(self, values: Floats) -> list[Row]:
        """See `Model`."""
        return self._cuts.separate(values)

    def decode(self, values: Floats) -> Solution:
        """See `Model`."""
        tours = tours_on_edges((i, j, round(values[column])) for (i, j), column in self.edges.items())
        return Solution(tuple(map(Route, tours)))

    def route_columns(self, solution: Solution) -> list[int]:
        """See `Model`."""
        legs = (leg for route in solution.routes for leg in pairwise((0, *route.visits, 0)))
        return [self.edges[min(leg), max(leg)] for leg in legs]
