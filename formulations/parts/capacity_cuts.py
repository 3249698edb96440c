"""Lima's inequalities (6): a set S of customers is entered by at least the v(S) vehicles that it needs."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from mipvrp.basics.arrays import Floats
from mipvrp.mip.model import Model
from mipvrp.mip.program import FREE, Program, Row, ones
from mipvrp.mip.solvers.highs import HighsSession
from mipvrp.mip.solvers.session import Budget, News
from mipvrp.model.network.fleets import Fleet
from mipvrp.model.network.shares import route_shares

Sets = NDArray[np.bool_]

_VIOLATION, _EXACT_VIOLATION = 1e-3, 1e-5
_MOST_CUTS = 60
# Keeps a sum that is a whole number of vehicles from rounding up.
_ROUNDING = 1e-13
# How much a growing set favours large demands, in each attempt to find a violated one.
_APPETITES = (0.0, 0.5, 1.0, 2.0, -0.5)


class CapacityCuts:
    """Separates the inequalities over variables given as (column, tail, head), whether arcs or edges."""

    def __init__(self, name: str, model: Model, fleets: Sequence[Fleet], variables: Iterable[Sequence[int]]) -> None:
        self.name, self.program, self.visited_once = name, model.program, model.visits_once
        self.columns, self.tails, self.heads = np.array(list(variables), dtype=np.int64).reshape(-1, 3).T
        self.required = np.r_[False, ~model.spec.optional[1:]]
        self.shares = route_shares(model.instance, fleets).T

    def separate(self, values: Floats) -> list[Row]:
        """The most violated inequalities found. It finds one in any integer solution with a subtour or overload."""
        weights = self._weights(values)
        for sets in self._candidates(weights):
            rows = self._violated(sets, weights, _VIOLATION)
            if rows:
                return rows
        return []

    def separate_exactly(self, values: Floats, budget: Budget) -> list[Row]:
        """Finds one whenever there is one, if no customer is optional and only the deliveries limit a route."""
        rows = self.separate(values)
        if rows:
            return rows
        weights = self._weights(values)
        return self._violated(_most_violated(weights, self.shares[:, 0], budget), weights, _EXACT_VIOLATION)

    def _weights(self, values: Floats) -> Floats:
        """How much is driven between each two nodes, either way."""
        weights = np.zeros((len(self.required), len(self.required)))
        np.add.at(weights, (self.tails, self.heads), values[self.columns])
        return weights + weights.T

    def _violated(self, sets: Sets, weights: Floats, least: float) -> list[Row]:
        violation = 2 * self._vehicles(sets) - ((sets @ weights) * ~sets).sum(axis=1)
        violated = {sets[k].tobytes(): sets[k] for k in np.argsort(-violation) if violation[k] > least}
        return [self._row(members) for members in list(violated.values())[:_MOST_CUTS]]

    def _candidates(self, weights: Floats) -> Iterator[Sets]:
        """Families of sets, the cheapest to find first."""
        if len(weights) > 1:
            yield np.vstack([_components(weights), self._grown(weights, _APPETITES[0])])
            yield np.vstack([self._grown(weights, appetite) for appetite in _APPETITES[1:]])
            beyond_cuts = [_beyond_minimum_cut(weights, share) for share in self.shares.T if share.any()]
            yield np.array(beyond_cuts, bool).reshape(-1, len(weights))

    def _vehicles(self, sets: Sets) -> Floats:
        filled = np.ceil((sets @ self.shares).max(axis=1) - _ROUNDING)
        return np.asarray(np.maximum(filled, (sets & self.required).any(axis=1)))

    def _grown(self, weights: Floats, appetite: float) -> Sets:
        """From each customer, adds the most attached one again and again; keeps the most violated set on the way."""
        sets = np.eye(len(weights), dtype=bool)[1:]
        rows, degrees, bonus = np.arange(len(sets)), weights.sum(axis=1), appetite * self.shares.max(axis=1)
        attached, boundary, goods = weights[1:].copy(), degrees[1:].copy(), self.shares[1:].copy()
        best, best_violation = sets.copy(), 2 * self._vehicles(sets) - boundary
        for _ in range(len(sets) - 1):
            self.program.tick(len(sets))
            score = np.where(sets, -np.inf, attached + bonus * (attached > 0) - degrees / 2)
            chosen = 1 + score[:, 1:].argmax(axis=1)
            sets[rows, chosen] = True
            boundary += degrees[chosen] - 2 * attached[rows, chosen]
            attached += weights[chosen]
            goods += self.shares[chosen]
            violation = 2 * np.maximum(np.ceil(goods.max(axis=1) - _ROUNDING), self.required[1:]) - boundary
            better = violation > best_violation + 1e-9
            best[better], best_violation[better] = sets[better], violation[better]
        return best

    def _row(self, members: Sets) -> Row:
        """The cut on the arcs inside the set as the paper has it, or on those across its border if they are fewer."""
        vehicles = float(self._vehicles(members[None])[0])
        inside = self.columns[members[self.tails] & members[self.heads]]
        border = self.columns[members[self.tails] != members[self.heads]]
        if self.visited_once and self.required[members].all() and 0 < len(inside) < len(border):
            return Row(self.name, ones(inside.tolist()), upper=int(members.sum()) - vehicles)
        # A reload between two members crosses the border twice.
        return Row(self.name, {x: float(times) for x, times in Counter(border.tolist()).items()}, lower=2 * vehicles)


def _most_violated(weights: Floats, shares: Floats, budget: Budget) -> Sets:
    """The sets that a solver meets while it minimises the weight across a set's border, less twice its vehicles."""
    program, nodes = Program("separation"), len(weights)
    member = [program.integer(f"member_{node}", upper=1 if node else 0) for node in range(nodes)]
    program.at_least("some", 0, ones(member), 1)
    # The set's goods overflow so many vehicles, and it needs one more.
    full = program.integer("full", cost=-2.0, upper=nodes)
    program.at_least("overflow", 0, dict(zip(member, shares.tolist(), strict=True)) | {full: -1 - 1e-6}, 0)
    for i, j in np.argwhere(np.triu(weights) > 1e-9).tolist():
        crosses = program.continuous(f"crosses_{i}_{j}", FREE, 1, cost=weights[i, j])
        for inside, outside in ((i, j), (j, i)):
            program.at_least("crosses", crosses, {crosses: 1.0, member[inside]: -1.0, member[outside]: 1.0}, 0)
    heard: list[News] = []
    heard.append(HighsSession(program.columns, program.rows).solve(None, budget, heard.append))
    return np.array([news.values[member] > 0.5 for news in heard if news.values is not None], bool).reshape(-1, nodes)


def _components(weights: Floats) -> Sets:
    """The customers' connected components once the depot is taken away."""
    import networkx as nx

    support = nx.from_numpy_array(weights > 1e-6)
    support.remove_node(0)
    return np.array([np.isin(np.arange(len(weights)), list(part)) for part in nx.connected_components(support)])


def _beyond_minimum_cut(weights: Floats, shares: Floats) -> Sets:
    """The set that most violates the inequality without rounding, by a minimum cut from the depot."""
    import networkx as nx

    sink = len(weights)
    # Whole capacities, because networkx's flows are exact only on those.
    capacities = np.zeros((sink + 1, sink + 1), dtype=np.int64)
    capacities[:sink, :sink], capacities[:sink, sink] = 1e6 * weights, 2e6 * shares
    graph = nx.from_numpy_array(capacities, create_using=nx.DiGraph, edge_attr="capacity")
    _, (_, far_side) = nx.minimum_cut(graph, 0, sink)
    return np.isin(np.arange(sink), list(far_side))
