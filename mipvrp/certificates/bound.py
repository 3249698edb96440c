"""The Lagrangian bound that some duals give to the solutions of one node. It holds whatever the duals are."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import product
from math import floor
from typing import NamedTuple

from mipvrp.certificates._labelling import Cut, least_cost
from mipvrp.certificates.document import LARGEST, Branch, Certificate, Duals, RankOneCut
from mipvrp.certificates.problem import RationalInstance, demand

_MOST_IN_NG_SET, _MOST_DENOMINATOR, _MOST_ROWS, _LARGEST_SUM = 32, 100, 5000, 2**59


class Decision(NamedTuple):
    """The side of a branch that a node is on."""

    branch: Branch
    above: bool


class Row(NamedTuple):
    """In each of the node's solutions, the arcs from `tails` to `heads` on these fleets number `least` to `most`."""

    tails: Iterable[int]
    heads: Iterable[int]
    fleets: Sequence[Sequence[int]] | None
    least: int | None
    most: int | None
    dual: int


class Bounds:
    """Costs are multiplied by the certificate's scale, and rounded down."""

    def __init__(self, problem: RationalInstance, certificate: Certificate, tick: Callable[[], None]) -> None:
        self._problem, self._scale, self._tick = problem, certificate.scale, tick
        self._nodes = range(problem.size + 1)
        counted = {(each.vehicle_type, each.depot): self._distinct(each.customers) for each in certificate.counted}
        self._resources = {key: fleet.resources(counted.get(key, ())) for key, fleet in problem.fleets.items()}
        self._costs = {
            key: [[min(floor(cost * self._scale), 4 * LARGEST) for cost in row] for row in fleet.costs]
            for key, fleet in problem.fleets.items()
        }

    def reaches(self, duals: Duals, path: Sequence[Decision], is_enough: Callable[[Fraction], bool]) -> bool:
        """Whether the bound is enough: the duals' value, and what routes of negative reduced cost can take off it."""
        problem = self._problem
        demand(len(duals.customers) == len(duals.ng_sets) == problem.size, "it is for another number of customers")
        demand(len(duals.capacity_cuts) + len(duals.rank_one_cuts) <= _MOST_ROWS, "a node has too many cuts")
        rows = self._rows(duals, path)
        value = Fraction(sum(map(_worth, rows)) + sum(map(self._worth_of_cut, duals.rank_one_cuts)))
        for skip, dual in zip(problem.skips[1:], duals.customers, strict=True):
            value += dual if skip is None else min(Fraction(dual), skip * self._scale)
        if not is_enough(value / self._scale):
            return False
        sizes = (abs(dual) for dual in (*(row.dual for row in rows), *(cut.dual for cut in duals.rank_one_cuts)))
        demand(sum(sizes) + 5 * LARGEST <= _LARGEST_SUM, "a node's duals are too large")
        ng = [[], *map(self._distinct, duals.ng_sets)]
        demand(max(map(len, ng)) <= _MOST_IN_NG_SET, f"an ng-set has more than {_MOST_IN_NG_SET} customers")
        cuts, least = list(map(self._cut, duals.rank_one_cuts)), [0] * len(problem.counts)
        for key in problem.fleets:
            found = least_cost(self._reduced(key, duals.customers, rows), self._resources[key], ng, cuts, self._tick)
            demand(found is not None, "a node needs more labels than the checker allows")
            least[key[0]] = min(least[key[0]], found or 0)
        # As many routes as there can be, the most negative types first.
        left = problem.most_routes
        for lowest, (_, most) in sorted(zip(least, problem.counts, strict=True)):
            value, left = value + lowest * min(most, left), left - min(most, left)
        return is_enough(value / self._scale)

    def _rows(self, duals: Duals, path: Sequence[Decision]) -> list[Row]:
        """The sides come from the instance and the tree. The certificate states none."""
        problem, customers = self._problem, self._nodes[1:]
        demand(len(duals.types) == len(problem.counts), "it is for another number of vehicle types")
        demand(len(duals.branches) == len(path), "a node lacks a dual for each branch above it")
        rows = [Row([0], customers, None, problem.fewest_routes, problem.most_routes, duals.routes)]
        for kind, (counts, dual) in enumerate(zip(problem.counts, duals.types, strict=True)):
            rows.append(Row([0], customers, [key for key in problem.fleets if key[0] == kind], *counts, dual))
        for (branch, above), dual in zip(path, duals.branches, strict=True):
            least, most = (branch.at + 1, None) if above else (None, branch.at)
            tails, heads = self._distinct(branch.tails, 0), self._distinct(branch.heads, 0)
            rows.append(Row(tails, heads, branch.fleets, least, most, dual))
        for cut in duals.capacity_cuts:
            members = self._distinct(cut.customers)
            demand(members, "a capacity cut has no customer")
            rows.append(Row(members, members, None, None, len(members) - problem.routes_for(members), cut.dual))
        return [row for row in rows if row.dual]

    def _reduced(self, fleet: tuple[int, int], prices: Sequence[int], rows: Sequence[Row]) -> list[list[int]]:
        costs = [[cost - price for cost, price in zip(row, (0, *prices), strict=True)] for row in self._costs[fleet]]
        for row in rows:
            self._tick()
            if row.fleets is None or fleet in map(tuple, row.fleets):
                for tail, head in product(row.tails, row.heads):
                    costs[tail][head] -= row.dual
        return costs

    def _worth_of_cut(self, cut: RankOneCut) -> int:
        demand(len(self._distinct(cut.customers)) == len(cut.multipliers), "a rank-1 cut lacks a multiplier")
        proper = all(0 <= multiplier < cut.denominator for multiplier in cut.multipliers)
        demand(proper and 0 < cut.denominator <= _MOST_DENOMINATOR, "a rank-1 cut's multipliers are out of range")
        demand(cut.dual <= 0, "a dual has the wrong sign")
        return cut.dual * (sum(cut.multipliers) // cut.denominator)

    def _cut(self, cut: RankOneCut) -> Cut:
        self._tick()
        nodes, ends = len(self._nodes), cut.memory or []
        demand(len(ends) % 2 == 0 and all(end in self._nodes for end in ends), "a memory is no list of edges")
        memory, multipliers = [cut.memory is None] * nodes**2, dict(zip(cut.customers, cut.multipliers, strict=True))
        for one, other in zip(ends[::2], ends[1::2], strict=True):
            memory[one * nodes + other] = memory[other * nodes + one] = True
        return Cut([multipliers.get(node, 0) for node in self._nodes], cut.denominator, -cut.dual, memory)

    def _distinct(self, nodes: list[int], first: int = 1) -> list[int]:
        known = all(first <= node <= self._problem.size for node in nodes)
        demand(known, "it names a customer that the instance lacks")
        demand(len(set(nodes)) == len(nodes), "a set names a customer twice")
        return nodes


def _worth(row: Row) -> int:
    side = row.least if row.dual > 0 else row.most
    demand(side is not None, "a dual has the wrong sign")
    return row.dual * (side or 0)
