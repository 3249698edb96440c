"""The Lagrangian bound that some duals give to the solutions of one leaf. It holds whatever the duals are."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from math import floor
from threading import Lock

import numpy as np

from mipvrp.certificates._labelling import Graph, least_cost
from mipvrp.certificates.document import LARGEST, Duals, RankOneCut, Refuted, demand
from mipvrp.certificates.problem import Problem
from mipvrp.certificates.resources import ZERO
from mipvrp.certificates.rows import Decision, Reloads, Row, closed_depots, rows_of
from mipvrp.certificates.whole_numbers import HIGHEST, graph_of

_MOST_IN_NG_SET, _MOST_DENOMINATOR, _MOST_ROWS = 64, 100, 5000

Home = tuple[int, int]
Cut = tuple[list[int], int, int, list[int] | None]


class Bounds:
    """Costs are multiplied by the certificate's scale, and rounded down. Several threads may ask at once."""

    def __init__(self, problem: Problem, scale: int, tick: Callable[[], None]) -> None:
        self._problem, self._scale, self._tick = problem, scale, tick
        self._graphs, self._building = cache(self._graph), Lock()

    def passes(self, duals: Duals, path: Sequence[Decision], target: Fraction) -> bool:
        """Whether the duals' value, less what routes of negative reduced cost can take off it, is above the target."""
        problem = self._problem
        demand(len(duals.customers) == len(duals.ng_sets) == problem.size, "it is for another number of customers")
        rows_named = len(duals.capacity_cuts) + len(duals.rank_one_cuts) + len(duals.rows)
        demand(rows_named <= _MOST_ROWS, "a node has too many cuts")
        rows = [(row, dual) for row, dual in rows_of(problem, duals, path) if dual]
        cuts = list(map(self._cut, duals.rank_one_cuts))
        spare = self._value(duals, rows) - target * self._scale
        if spare <= 0:
            return False
        weights = sum(abs(dual * count.weight) + 1 for row, dual in rows for count in row.counts)
        demand(2 * weights + sum(cut[2] for cut in cuts) + LARGEST <= HIGHEST, "a node's duals are too large")
        ng_sets = [[], *(list(problem.distinct(members)) for members in duals.ng_sets)]
        demand(max(map(len, ng_sets)) <= _MOST_IN_NG_SET, f"an ng-set has more than {_MOST_IN_NG_SET} customers")
        closed = closed_depots(path)
        prices = {home: self._prices(home, duals.customers, rows) for home in problem.homes if home[1] not in closed}

        # The hints get the first try, in which each route may take its share of what there is to spare.
        unneeded, cutoff = frozenset(duals.unneeded), max(min(floor(-spare / problem.most_routes) + 1, 0), -HIGHEST)
        while True:
            least, paths = [0] * len(problem.counts), []
            for home, own in prices.items():
                with self._building:
                    graph = self._graphs(home, unneeded.intersection(problem.fleets[home].levels.units))
                found = least_cost(graph, own, problem.leaders, ng_sets, cuts, cutoff, self._tick)
                if found is None:
                    raise Refuted("a node needs more labels than the checker allows")
                least[home[0]] = min(least[home[0]], found[0])
                paths.append(found[1])
            if spare + self._least_total(least) > 0:
                return True
            self._tick()
            grown = [_forbid_cycles(visits, problem.leaders, ng_sets) for visits in paths]
            if not (any(grown) or unneeded or cutoff):
                return False
            unneeded, cutoff = frozenset(), 0

    def _graph(self, home: Home, unneeded: frozenset[str]) -> Graph:
        return graph_of(self._problem.fleets[home], self._scale, self._problem.rivals, unneeded)

    def _value(self, duals: Duals, rows: Sequence[tuple[Row, Fraction]]) -> Fraction:
        """Each dual times its side. A customer may also be skipped, and a depot opened, if that lowers it."""
        problem, value = self._problem, ZERO
        fees = [fee * self._scale for fee in problem.fees]
        for row, dual in rows:
            side = row.least if dual > 0 else row.most
            demand(side is not None, "a dual has the wrong sign")
            value += dual * (side or 0)
            for depot, weight in row.opened:
                fees[depot] -= dual * weight
        for skip, price in zip(problem.skips[1:], duals.customers, strict=True):
            value += price if skip is None else min(Fraction(price), skip * self._scale)
        for cut in duals.rank_one_cuts:
            # In ascending order, so that each packing set ends up with its greatest.
            ranked = sorted(zip(cut.multipliers, cut.customers, strict=True))
            by_set = {problem.leaders[customer]: multiplier for multiplier, customer in ranked}
            value += cut.dual * (sum(by_set.values()) // cut.denominator)
        return value + sum(min(fee, ZERO) for fee in fees)

    def _prices(self, home: Home, customers: Sequence[int], rows: Sequence[tuple[Row, Fraction]]) -> list[int]:
        """What the duals add to an arc: by whether it has a reload on its way, its tail and its head."""
        nodes = self._problem.size + 1
        tables = {reloads: np.zeros((nodes, nodes), np.int64) for reloads in Reloads}
        tables[Reloads.ALIKE][:, 1:] -= np.array(customers, np.int64)
        for row, dual in rows:
            self._tick()
            for count in row.counts:
                if count.is_on(home):
                    tails, heads = np.array(count.tails, np.intp), np.array(count.heads, np.intp)
                    tables[row.reloads][tails[:, None], heads] += floor(-dual * count.weight)
        # An empty trip at either end of a route is no arc to a user's rule.
        ruled, as_two = tables[Reloads.AS_TWO_ARCS], tables[Reloads.AS_TWO_ARCS].copy()
        as_two[1:, 1:] = ruled[1:, :1] + ruled[:1, 1:]
        direct, reloading = tables[Reloads.NOT] + ruled, tables[Reloads.ALONE] + as_two
        prices: list[int] = (np.stack([direct, reloading]) + tables[Reloads.ALIKE]).ravel().tolist()
        return prices

    def _least_total(self, least: Sequence[int]) -> int:
        """As many routes as there can be, the most negative types first."""
        total, left = 0, self._problem.most_routes
        for lowest, (_, most) in sorted(zip(least, self._problem.counts, strict=True)):
            total, left = total + lowest * min(most, left), left - min(most, left)
        return total

    def _cut(self, cut: RankOneCut) -> Cut:
        self._tick()
        nodes, ends = range(self._problem.size + 1), cut.memory or []
        demand(len(self._problem.distinct(cut.customers)) == len(cut.multipliers), "a rank-1 cut lacks a multiplier")
        proper = all(0 <= multiplier < cut.denominator for multiplier in cut.multipliers)
        demand(proper and 0 < cut.denominator <= _MOST_DENOMINATOR, "a rank-1 cut's multipliers are out of range")
        demand(cut.dual <= 0, "a dual has the wrong sign")
        are_nodes = min(ends, default=0) in nodes and max(ends, default=0) in nodes
        demand(len(ends) % 2 == 0 and are_nodes, "a memory is no list of edges")
        multipliers = dict(zip(cut.customers, cut.multipliers, strict=True))
        return [multipliers.get(node, 0) for node in nodes], cut.denominator, -cut.dual, cut.memory


def _forbid_cycles(visits: Sequence[int], leaders: Sequence[int], ng_sets: list[list[int]]) -> bool:
    """Adds to the ng-sets so that a path remembers each customer until its return. Returns whether they grew."""
    grown, last_seen = False, dict[int, int]()
    for position, leader in enumerate(leaders[visit] for visit in visits):
        for between in visits[last_seen.get(leader, position) + 1 : position]:
            if leader not in ng_sets[between] and len(ng_sets[between]) < _MOST_IN_NG_SET:
                ng_sets[between].append(leader)
                grown = True
        last_seen[leader] = position
    return grown
