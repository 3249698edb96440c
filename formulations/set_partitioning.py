"""Yusuf, Baba and Iksan: choose whole routes so that each customer is on exactly one.

The numbers are those of the paper's equations.
"""

from mipvrp.mip.routes.whole_routes import WholeRoutes

NAME = "set-partitioning"


class SetPartitioning(WholeRoutes):
    """(10) The binaries u_r, for the routes r of the sets R_k. Their costs make up the objective (1).

    (4) to (9), on time, distance, capacity, load factor and fuel ports, concern one route at a time, so the sets hold
    only routes that keep them.
    """

    def add_rows(self) -> None:
        # (2) Σ_r w_ir u_r = 1: each port is on one route.
        for i in self.customers:
            self.program.equal("yusuf2_visit", i, self.calls[i] | self.skip_term(i), 1)

        # (3) Σ_{r ∈ R_k} u_r = 1 for a ship k; for a vehicle type, the sum lies between `min_count` and `count`.
        self.limit_fleet(self.departures, most="yusuf3_fleet", least="yusuf3_min_count")
