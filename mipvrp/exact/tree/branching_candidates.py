"""What a fractional solution can be branched on. Each quantity is a whole number in every solution."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, floor, inf

import numpy as np

from mipvrp.basics.arrays import Floats
from mipvrp.exact.master.columns import Columns
from mipvrp.exact.master.restricted_master import INTEGRALITY
from mipvrp.exact.master.rows import Constraint, Kind
from mipvrp.exact.pricing.network import Network
from mipvrp.kernels._exact import ArcRow, FlowRow

_CLEARLY_FRACTIONAL = 0.05


@dataclass(frozen=True)
class Flow:
    """The flow from `tails` to `heads` on `graphs` (all if empty)."""

    tails: tuple[int, ...]
    heads: tuple[int, ...]
    graphs: tuple[int, ...] = ()

    def row(self, network: Network) -> FlowRow:
        return network.flow_row(self.tails, self.heads, self.graphs)


@dataclass(frozen=True)
class ArcFlow:
    """The flow on one of a graph's `branching_arcs`."""

    graph: int
    arc: int

    def row(self, network: Network) -> ArcRow:
        arcs = np.flatnonzero(network.branching_arcs(self.graph) == self.arc).astype(np.int32)
        return ArcRow(np.full(len(arcs), self.graph, np.int32), arcs, np.ones(len(arcs)), directed=True)


@dataclass(frozen=True)
class Served:
    """The share of its split order that an optional customer gets: all or nothing."""

    customer: int

    def row(self, network: Network) -> FlowRow | ArcRow:
        return network.share_row(self.customer)


@dataclass(frozen=True)
class Paid:
    """The share that is paid of a depot's fee."""

    depot: int

    def row(self, _: Network) -> FlowRow:
        return FlowRow([], [])


Quantity = Flow | ArcFlow | Served | Paid


@dataclass(frozen=True)
class Candidate:
    """`weight` guesses, before any trial, how much a unit of change costs."""

    family: str
    flow: Quantity
    value: float
    weight: float = 1.0

    @property
    def moves(self) -> tuple[float, float]:
        """How far the value must go down, or up."""
        return self.value - floor(self.value), ceil(self.value) - self.value

    def constraints(self, network: Network) -> tuple[Constraint, Constraint]:
        row = self.flow.row(network)
        paid = ((self.flow.depot, 1.0),) if isinstance(self.flow, Paid) else ()
        below = Constraint(row, -inf, floor(self.value), Kind.BRANCH, self.flow, paid)
        return below, Constraint(row, ceil(self.value), inf, Kind.BRANCH, self.flow, paid)


def clusters(network: Network) -> list[tuple[int, ...]]:
    """The sets of three or more customers that average-linkage clustering forms."""
    apart = network.separation[1:, 1:].copy()
    np.fill_diagonal(apart, inf)
    groups: list[tuple[int, ...]] = [(customer,) for customer in range(1, network.nodes)]
    formed: list[tuple[int, ...]] = []
    for _ in range(network.customers - 2):
        a, b = divmod(int(apart.argmin()), network.customers)
        apart[a] = apart[:, a] = np.average(apart[[a, b]], axis=0, weights=[len(groups[a]), len(groups[b])])
        apart[b] = apart[:, b] = inf
        groups[a] = tuple(sorted((*groups[a], *groups[b])))
        formed.append(groups[a])
    return [group for group in formed if len(group) > 2]


def fractional(
    network: Network, sets: dict[str, list[tuple[int, ...]]], columns: Columns, values: Floats
) -> list[Candidate]:
    """Vehicle counts, assignments, sets and edges."""
    flows = network.flows(columns, values)
    found = [*_counts(network, columns, values), *_edges(network, flows)]
    found += (Candidate("served", Served(c), share) for c, share in network.served_shares(columns, values).items())
    tails, heads = np.nonzero(flows)
    for family, members in sets.items():
        inside = np.zeros((len(members), network.nodes))
        for row, customers in zip(inside, members, strict=True):
            row[list(customers)] = 1
        origins = network.counted_tails(inside)
        # A matrix product would leave BLAS's threads spinning on our cores.
        totals = (origins[:, tails] * inside[:, heads] * flows[tails, heads]).sum(axis=1).tolist()
        for customers, origin, total in zip(members, origins, totals, strict=True):
            flow = Flow(tuple(np.flatnonzero(origin).tolist()), customers)
            found.append(Candidate(family, flow, total, min(len(customers), network.nodes - len(customers))))
    return [candidate for candidate in found if min(candidate.moves) > INTEGRALITY]


def fractional_count(network: Network, columns: Columns, values: Floats) -> Candidate | None:
    """The number of routes if that is clearly fractional, or else that of a vehicle type."""
    routes = np.bincount(columns.graph, values, len(network.graphs))
    for group in _fleets(network):
        candidate = Candidate("count", Flow(tuple(range(network.nodes)), (0,), group), routes[list(group)].sum())
        if min(candidate.moves) > _CLEARLY_FRACTIONAL:
            return candidate
    return None


def fractional_arcs(network: Network, columns: Columns, values: Floats) -> list[Candidate]:
    """The last resort: with a whole flow on every arc, the columns in use are the routes of a solution."""
    flows = np.zeros((len(network.graphs), columns.arcs.max(initial=0) + 1))
    graphs, amounts = columns.graph[columns.owners], values[columns.owners]
    for graph in np.unique(graphs).tolist():
        np.add.at(flows[graph], network.branching_arcs(graph)[columns.arcs[graphs == graph]], amounts[graphs == graph])
    # A rule with widened sides can leave a flow all but whole, and the bound just short of a proof.
    places = _where_fractional(flows) or _where_fractional(flows, INTEGRALITY / 30)
    return [Candidate("arc", ArcFlow(graph, arc), flows[graph, arc]) for graph, arc in places]


def _where_fractional(values: Floats, tolerance: float = INTEGRALITY) -> list[list[int]]:
    places: list[list[int]] = np.argwhere(np.abs(values - np.rint(values)) > tolerance).tolist()
    return places


def _edges(network: Network, flows: Floats) -> Iterator[Candidate]:
    edges = np.triu(flows + flows.T)
    for a, b in _where_fractional(edges):
        yield Candidate("edge", Flow((a, b), (a, b)), edges[a, b], network.separation[a, b] + 1e-9)


def _fleets(network: Network) -> list[tuple[int, ...]]:
    """All graphs, and then those of each vehicle type."""
    by_type = (tuple(network.graphs_of(kind)) for kind in range(len(network.instance.vehicle_types)))
    return [tuple(range(len(network.graphs))), *by_type]


def _counts(network: Network, columns: Columns, values: Floats) -> Iterator[Candidate]:
    """Routes, and visits to each customer: in all, by vehicle type and by graph. Also the customers served."""
    visits = np.zeros((len(network.graphs), network.vertices))
    np.add.at(visits, (columns.graph[columns.owners], columns.stops), values[columns.owners])
    numbers, everywhere = range(len(network.graphs)), tuple(range(network.nodes))
    for group in dict.fromkeys([*_fleets(network), *((number,) for number in numbers)]):
        totals = visits[list(group), : network.nodes].sum(axis=0)
        if len(group) == len(numbers) and network.optional.sum() > 1:
            optional = tuple((1 + np.flatnonzero(network.optional)).tolist())
            yield Candidate("served", Flow(everywhere, optional), totals[list(optional)].sum())
        for (vertex,) in _where_fractional(totals):
            yield Candidate("visit" if vertex else "count", Flow(everywhere, (vertex,), group), totals[vertex])
