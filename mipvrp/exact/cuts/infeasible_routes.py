"""Routes that pricing allows and the verifier does not. Each is cut off by a row once a solution uses it."""

from math import inf

import numpy as np

from mipvrp.exact.master.rows import Constraint, Kind
from mipvrp.exact.pricing.network import Network
from mipvrp.kernels._exact import ArcRow
from mipvrp.model.solution import Route
from mipvrp.model.verifier import check_route


class Refusals:
    """`rows` holds the row of each route refused so far."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self.rows: dict[Route, Constraint] = {}

    def among(self, routes: tuple[Route, ...]) -> list[Constraint]:
        """The rows that forbid the invalid ones among some routes."""
        for route in routes:
            if route not in self.rows and check_route(self._network.instance, route)[1]:
                self.rows[route] = self._forbidding(route)
        return [self.rows[route] for route in routes if route in self.rows]

    def _forbidding(self, route: Route) -> Constraint:
        """A solution that has all the arcs of a route has that route."""
        column = self._network.columns_of([route])
        legs = len(column.arcs)
        row = ArcRow(np.repeat(column.graph, legs), column.arcs, np.ones(legs), directed=True)
        return Constraint(row, -inf, legs - 1, Kind.REFUSAL)
