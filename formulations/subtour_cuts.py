"""Lima et al. (2016): the capacitated problem. The numbers are those of the paper's equations.

There is an inequality (6) for each set of customers, so they are added as `parts/capacity_cuts.py` finds them violated.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, islice, pairwise

from mipvrp.basics.arrays import Floats
from mipvrp.formulations.load_flow import add_flows
from mipvrp.formulations.parts import loads
from mipvrp.formulations.parts.arc_model import ArcModel
from mipvrp.formulations.parts.arc_variables import columns, shared_arcs
from mipvrp.formulations.parts.capacity_cuts import CapacityCuts
from mipvrp.formulations.parts.each_vehicle import EachVehicle, enough_of_each
from mipvrp.mip.model import Model
from mipvrp.mip.program import Program, Row, Terms
from mipvrp.model.instance import Instance
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.network.paths import tours_on_edges
from mipvrp.model.objective import Objective
from mipvrp.model.solution import Route, Solution

NAME = "subtour-cuts"
# A model that must be complete by itself lists (6) for up to this many sets.
_MOST_LISTED_SETS = 1000


class SubtourCutsByVehicle(EachVehicle):
    """The model as printed, with x_ijk for each vehicle k."""

    cut_name = "lima6_subtour"

    def __init__(self, instance: Instance, objective: Objective, program: Program) -> None:
        # (8) The binaries x_ijk. Their costs make up the objective (1), Σ_i Σ_j Σ_k c_ij x_ijk.
        super().__init__(instance, objective, program, enough_of_each(instance, objective, program))

        # (2) Σ_k Σ_j x_0jk ≤ K
        self.limit_fleet(self.graph.departures(), most="lima2_fleet")

        # (3) Σ_j x_0jk = Σ_j x_j0k ≤ 1: a vehicle leaves and returns once, or stays home.
        for k in self.vehicles:
            k.conserve("lima3_return", [0])
            program.at_most("lima3_one_route", k.key(0), columns(k.out_of[0]), 1)

        # (4) Σ_k Σ_j x_ijk = 1: one vehicle serves each customer.
        for i in self.customers:
            program.equal("lima4_visit", i, columns(self.graph.out_of[i]), 1)

        # (5) Σ_j x_jik − Σ_j x_ijk = 0: a vehicle leaves each customer that it reaches.
        for k in self.vehicles:
            k.conserve("lima5_leave", k.customers)

        # (6) Σ_k Σ_{i,j ∈ S} x_ijk ≤ |S| − v(S), from `separate`. A model that leaves our search must be complete
        # without it, and given (7), only the sets that fit a vehicle can be subtours.
        if program.has_circuits or program.editable:
            room = 1.0001 * self.graph.capacity  # A solver's tolerance stretches (7).
            sets = list(islice(_sets_within(self.goods[0].deliveries.tolist(), room), _MOST_LISTED_SETS + 1))
            if program.has_circuits or len(sets) > _MOST_LISTED_SETS:
                self.forbid_subtours(self.graph.customers)
            else:
                _list_subtour_rows(self, sets)

        # (7) Σ_i d_i Σ_j x_ijk ≤ cv
        for k in self.vehicles:
            self.limit_load("lima7_capacity", k)


class SubtourCuts(ArcModel):
    """The model without the index k, since the vehicles are identical."""

    cut_name = "lima6_subtour"
    load_rows = "lima7", "lima7"

    def __init__(self, instance: Instance, objective: Objective, program: Program) -> None:
        super().__init__(instance, objective, program, len(instance.customers))
        # (8) The binaries x_ij. Their costs make up the objective (1).
        self.graph = graph = shared_arcs(instance, objective, program)

        # (2) Σ_j x_0j ≤ K. (3) follows from (5).
        self.limit_fleet(graph.departures(), most="lima2_fleet")
        # (4) Σ_j x_ji = 1
        for i in self.customers:
            program.equal("lima4_visit", i, columns(graph.into[i]), 1)
        # (5) Σ_j x_ji − Σ_j x_ij = 0
        graph.conserve("lima5_leave", graph.customers)
        # (6) Σ_{i,j ∈ S} x_ij ≤ |S| − v(S): the pairs now, and larger sets from `separate`.
        _list_subtour_rows(self, combinations(graph.customers, 2))
        # (7) needs k. Loads take its place, and make the model complete without the rest of (6).
        if program.has_circuits:
            loads.hand_on(self)
        else:
            add_flows(self, tighten=False)
        self.forbid_subtours(loads.negligible(self))


class SubtourCutsOnEdges(Model):
    """One variable for both directions, so that a route and its reverse are one solution. Only (6) holds capacity."""

    def __init__(self, instance: Instance, objective: Objective, program: Program, fleet: Fleet) -> None:
        super().__init__(instance, objective, program, len(instance.customers))
        # (1) A route leaves each of its nodes once whichever way it is driven, so the two directions average out.
        costs: dict[tuple[int, int], float] = defaultdict(float)
        arcs = zip(fleet.arcs.tail.tolist(), fleet.arcs.head.tolist(), fleet.values.tolist(), strict=True)
        for tail, head, value in arcs:
            costs[min(tail, head), max(tail, head)] += value / 2
        # (8) A route to a single customer drives its edge twice.
        self.edges = {(i, j): program.integer(f"x_{i}_{j}", cost, 1 if i else 2) for (i, j), cost in costs.items()}
        degrees: dict[int, Terms] = defaultdict(dict)
        for (i, j), column in self.edges.items():
            degrees[i][column] = degrees[j][column] = 1.0

        # (2), (3) Σ_j x_0j ≤ 2K
        self.limit_fleet({0: dict.fromkeys(degrees[0], 0.5)}, most="lima2_fleet")
        # (4), (5) Two edges meet at each customer.
        for i in self.customers:
            program.equal("lima4_visit", i, degrees[i], 2)
        # (6), which implies (7), comes from `separate`.
        variables = ((column, *edge) for edge, column in self.edges.items())
        self._cuts = CapacityCuts("lima6_subtour", self, [fleet], variables)

    def decisions(self) -> list[int]:
        return [column for (i, _), column in self.edges.items() if i]

    def separate(self, values: Floats) -> list[Row]:
        return self._cuts.separate(values)

    def decode(self, values: Floats) -> Solution:
        tours = tours_on_edges((i, j, round(values[column])) for (i, j), column in self.edges.items())
        return Solution(tuple(map(Route, tours)))

    def route_columns(self, solution: Solution) -> list[int]:
        legs = (leg for route in solution.routes for leg in pairwise((0, *route.visits, 0)))
        return [self.edges[min(leg), max(leg)] for leg in legs]


def _list_subtour_rows(model: ArcModel, sets: Iterable[Sequence[int]]) -> None:
    """(6) for sets that one vehicle may serve, so with v(S) = 1."""
    for members in sets:
        inside = columns(arc for i in members for j in members for arc in model.graph.between.get((i, j), ()))
        model.program.at_most("lima6_subtour", model.graph.key(*members), inside, len(members) - 1)


def _sets_within(demands: Sequence[float], room: float, members: tuple[int, ...] = ()) -> Iterator[tuple[int, ...]]:
    """The sets of two or more customers that add higher numbers to `members`, and no more demand than `room`."""
    for i in range(max(members, default=0) + 1, len(demands)):
        if demands[i] <= room:
            if members:
                yield (*members, i)
            yield from _sets_within(demands, room - demands[i], (*members, i))
