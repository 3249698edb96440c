"""Rows of the master, and those that every node has."""

from dataclasses import dataclass
from enum import Enum, auto
from math import inf

from mipvrp.exact.pricing.network import Network
from mipvrp.kernels._exact import ArcRow, FlowRow, RankOneRow


class Kind(Enum):
    MODEL = auto()
    BRANCH = auto()
    REFUSAL = auto()
    CAPACITY = auto()
    RANK_ONE = auto()


@dataclass(frozen=True, eq=False)
class Constraint:
    row: FlowRow | ArcRow | RankOneRow
    lower: float
    upper: float
    kind: Kind

    @property
    def is_cut(self) -> bool:
        return self.kind in (Kind.CAPACITY, Kind.RANK_ONE)


def visit_row(network: Network, customer: int) -> FlowRow:
    """Counts the visits to a customer."""
    return FlowRow(range(network.vertices), [customer])


def route_row(network: Network, graphs: list[int] | None = None) -> FlowRow:
    """Counts routes."""
    return FlowRow([0], range(1, network.vertices), graphs or [])


def model_constraints(network: Network) -> list[Constraint]:
    """A row for each customer, in order, then the fleet's."""
    constraints = [
        Constraint(visit_row(network, customer), 1, 1, Kind.MODEL) for customer in range(1, network.vertices)
    ]
    fewest = network.fewest_routes
    if fewest > network.most_routes:
        constraints.append(Constraint(FlowRow([], []), 1, inf, Kind.MODEL))
    else:
        constraints.append(Constraint(route_row(network), fewest, network.most_routes, Kind.MODEL))
    for kind, vehicle in enumerate(network.instance.vehicle_types):
        graphs = network.graphs_of(kind)
        most = inf if vehicle.count is None or vehicle.count >= network.most_routes else vehicle.count
        if vehicle.min_count or most < inf:
            row = route_row(network, graphs) if graphs else FlowRow([], [])
            constraints.append(Constraint(row, vehicle.min_count or -inf, most, Kind.MODEL))
    return constraints
