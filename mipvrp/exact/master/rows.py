"""Rows of the master, and those that every node has."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from math import inf

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.exact.pricing.network import Network
from mipvrp.kernels._exact import ArcRow, FlowRow, RankOneRow, RowSet


class Kind(Enum):
    MODEL = auto()
    BRANCH = auto()
    RULE = auto()
    LAZY = auto()
    CAPACITY = auto()
    COVER = auto()
    RANK_ONE = auto()


@dataclass(frozen=True, eq=False)
class Constraint:
    """`subject` says what a row of the model or of a branch is about, for a certificate."""

    row: FlowRow | ArcRow | RankOneRow
    lower: float
    upper: float
    kind: Kind
    subject: object = None

    @property
    def is_cut(self) -> bool:
        return self.kind in (Kind.LAZY, Kind.CAPACITY, Kind.COVER, Kind.RANK_ONE)


class RowTable:
    """Some constraints, as the kernels take them and with their sides. A master's first ones are the customers'."""

    def __init__(self, network: Network, constraints: Sequence[Constraint]) -> None:
        self.network = network
        self.kernel = RowSet(tuple(c.row for c in constraints), network.vertices, len(network.graphs))
        self.lower = np.array([c.lower for c in constraints], float)
        self.upper = np.array([c.upper for c in constraints], float)

    def dual_value(self, duals: Floats) -> float:
        """The Lagrangian bound without the routes' part, less an allowance for rounding in it and in pricing."""
        sides = np.where(duals > 0, self.lower, np.where(duals < 0, self.upper, 0))
        skipping = np.minimum(0, self.network.skip_costs - duals[: self.network.customers]).sum()
        magnitude = np.abs(duals) @ np.maximum(np.abs(sides), 1)
        return float(duals @ sides + skipping - 2e-13 * magnitude)


def visit_row(network: Network, customer: int) -> FlowRow:
    """Counts the visits to a customer."""
    return FlowRow(range(network.vertices), [customer])


def route_row(network: Network, graphs: list[int] | None = None) -> FlowRow:
    """Counts routes."""
    return FlowRow([0], range(1, network.vertices), graphs or [])


def type_row(network: Network, vehicle_type: int) -> FlowRow:
    """Counts the routes of a vehicle type."""
    graphs = network.graphs_of(vehicle_type)
    return route_row(network, graphs) if graphs else FlowRow([], [])


def model_constraints(network: Network) -> list[Constraint]:
    """A row for each customer's visits, in order, then the fleet's, then the user's."""
    constraints = [
        Constraint(visit_row(network, each), 1, network.most_visits, Kind.MODEL, ("customer", each))
        for each in range(1, network.nodes)
    ]
    fewest = network.fewest_routes
    if fewest > network.most_routes:
        constraints.append(Constraint(FlowRow([], []), 1, inf, Kind.MODEL))
    else:
        constraints.append(Constraint(route_row(network), fewest, network.most_routes, Kind.MODEL, "routes"))
    for kind, route in enumerate(network.spec.routes):
        most = route.most if route.most < network.most_routes else inf
        if route.fewest or most < inf:
            constraints.append(
                Constraint(type_row(network, kind), route.fewest or -inf, most, Kind.MODEL, ("type", kind))
            )
    return constraints + [Constraint(*row, Kind.RULE) for row in network.rule_rows]
