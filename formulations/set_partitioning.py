"""Yusuf, Baba and Iksan: choose whole routes so that each customer is on exactly one.

The numbers are those of the paper's equations.
"""

from collections.abc import Iterable

from mipvrp.mip.program import Program
from mipvrp.mip.routes.whole_routes import WholeRoutes
from mipvrp.model.instance import Instance
from mipvrp.model.objective import Objective
from mipvrp.model.side_constraints.rulebook import Rules
from mipvrp.model.solution import Route

NAME = "set-partitioning"


class SetPartitioning(WholeRoutes):
    """`routes` are the sets R_k, each route with its share of the objective.

    (4) to (9), on time, distance, capacity, load factor and fuel ports, concern one route at a time, so the sets hold
    only routes that keep them.
    """

    def __init__(
        self,
        instance: Instance,
        objective: Objective,
        program: Program,
        routes: Iterable[tuple[Route, float]],
        rules: Rules | None = None,
    ) -> None:
        # (10) The binaries u_r. Their costs make up the objective (1): fuel, and the penalty for a low load.
        super().__init__(instance, objective, program, routes, rules)

        # (2) Σ_r w_ir u_r = 1: each port is on one route.
        for i in self.customers:
            program.equal("yusuf2_visit", i, self.calls[i] | self.skip_term(i), 1)

        # (3) Σ_{r ∈ R_k} u_r = 1 for a ship k; for a vehicle type, the sum lies between `min_count` and `count`.
        self.limit_fleet(self.departures, most="yusuf3_fleet", least="yusuf3_min_count")
