"""Rows of the master, and those that every node has."""

from collections.abc import Iterable, Iterator, Sequence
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
    """`subject` says what the row is about, for a certificate.

    Beside the routes, the master has a variable from 0 to 1 for each depot's fee. `paid` has the row's terms in those,
    each a depot and a coefficient.
    """

    row: FlowRow | ArcRow | RankOneRow
    lower: float
    upper: float
    kind: Kind
    subject: object = None
    paid: tuple[tuple[int, float], ...] = ()

    @property
    def is_cut(self) -> bool:
        return self.kind in (Kind.LAZY, Kind.CAPACITY, Kind.COVER, Kind.RANK_ONE)


class RowTable:
    """Some constraints, as the kernels take them and with their sides. A master's first ones are the customers'.

    `paid` has a row of coefficients for each fee.
    """

    def __init__(self, network: Network, constraints: Sequence[Constraint]) -> None:
        self.network = network
        self.kernel = RowSet(tuple(c.row for c in constraints), network.vertices, len(network.graphs))
        self.lower = np.array([c.lower for c in constraints], float)
        self.upper = np.array([c.upper for c in constraints], float)
        self.paid = np.zeros((len(network.fees), len(constraints)))
        for position, constraint in enumerate(constraints if len(network.fees) else ()):
            for depot, coefficient in constraint.paid:
                self.paid[depot, position] = coefficient

    def dual_value(self, duals: Floats) -> float:
        """The Lagrangian bound without the routes' part, less an allowance for rounding in it and in pricing."""
        sides = np.where(duals > 0, self.lower, np.where(duals < 0, self.upper, 0))
        skipping = np.minimum(0, self.network.skip_costs - duals[: self.network.customers]).sum()
        paying = np.minimum(0, self.network.fees - self.paid @ duals).sum()
        magnitude = np.abs(duals) @ (np.maximum(np.abs(sides), 1) + np.abs(self.paid).sum(axis=0))
        return float(duals @ sides + skipping + paying - 2e-13 * magnitude)


def visit_row(network: Network, nodes: Iterable[int], graphs: Iterable[int] = ()) -> FlowRow:
    """Counts the visits to some nodes, on some graphs or on all. Each route visits node 0 once."""
    return FlowRow(range(network.vertices), list(nodes), list(graphs))


def weighted_row(network: Network, per_visit: Floats, graphs: list[int]) -> FlowRow:
    """Adds an amount for each visit to a node, on some graphs."""
    return FlowRow(range(network.vertices), np.flatnonzero(per_visit).tolist(), graphs, weights=per_visit.tolist())


def route_row(network: Network, graphs: list[int] | None = None) -> FlowRow:
    """Counts routes."""
    return FlowRow([0], range(1, network.vertices), graphs or [])


def type_row(network: Network, vehicle_type: int) -> FlowRow:
    """Counts the routes of a vehicle type."""
    graphs = network.graphs_of(vehicle_type)
    return route_row(network, graphs) if graphs else FlowRow([], [])


def count_constraint(row: FlowRow, fewest: float, most: float, subject: object = None) -> Constraint:
    """The simplex method does not notice sides that cross, so an empty row that needs 1 stands in for those."""
    if fewest > most:
        return Constraint(FlowRow([], []), 1, inf, Kind.MODEL, subject)
    return Constraint(row, fewest, most, Kind.MODEL, subject)


def model_constraints(network: Network) -> list[Constraint]:
    """A row for each customer's visits, in order, then the fleet's, then the spec's, then the user's."""
    constraints = customer_constraints(network)
    constraints.append(count_constraint(route_row(network), network.fewest_routes, network.most_routes, "routes"))
    for kind, route in enumerate(network.spec.routes):
        most = route.most if route.most < network.most_routes else inf
        if route.fewest or most < inf:
            constraints.append(count_constraint(type_row(network, kind), route.fewest or -inf, most, ("type", kind)))
    return [*constraints, *spec_constraints(network), *(Constraint(*row, Kind.RULE) for row in network.rule_rows)]


def customer_constraints(network: Network) -> list[Constraint]:
    """A row for each customer. A leader's may be that of its choice, and the other members' are then empty."""
    return [
        Constraint(visit_row(network, counted), 1, network.most_visits, Kind.MODEL, ("customer", customer))
        for customer, counted in enumerate(network.packing.counted[1:], 1)
    ]


def spec_constraints(network: Network) -> Iterator[Constraint]:
    """The rows of the remaining choices, and of each depot's fee and stocks."""
    for choice in network.packing.other_choices:
        row = visit_row(network, choice.members)
        yield Constraint(row, 1 if choice.required else -inf, 1, Kind.MODEL, ("choice", choice))
    for depot in sorted({graph.depot for graph in network.graphs}):
        yield from _depot_constraints(network, depot)


def _depot_constraints(network: Network, depot: int) -> Iterator[Constraint]:
    graphs, has_fee = network.graphs_from(depot), bool(len(network.fees) and network.fees[depot])

    def at_most(row: FlowRow, most: float, subject: object) -> Constraint:
        """A depot has only as much as is paid of its fee."""
        if has_fee:
            return Constraint(row, -inf, 0, Kind.MODEL, subject, paid=((depot, -most),))
        return Constraint(row, -inf, most, Kind.MODEL, subject)

    if has_fee:
        yield Constraint(FlowRow([], []), -inf, 1, Kind.MODEL, paid=((depot, 1.0),))
        yield at_most(visit_row(network, [0], graphs), network.most_routes, ("routes from", depot))
    for stock in network.spec.stocks:
        if stock.widened[depot] < inf:
            scale = 2.0 ** -np.ceil(np.log2(stock.per_visit.max()))
            row = weighted_row(network, scale * stock.per_visit, graphs)
            yield at_most(row, scale * stock.widened[depot], ("stock", depot, stock, scale))
