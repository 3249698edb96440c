"""Pricing by labelling, and what an exact pass allows: fixing arcs and enumerating routes."""

from copy import copy
from dataclasses import dataclass, field
from enum import IntEnum
from math import inf, log, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mipvrp.basics.arrays import Floats, Mask
from mipvrp.exact.context import Context
from mipvrp.exact.master.columns import Columns
from mipvrp.exact.master.rows import Constraint, Kind
from mipvrp.exact.pricing.any_depot import any_depot_graphs, shared_screens
from mipvrp.exact.pricing.ng_sets import Neighbourhoods
from mipvrp.exact.pricing.screening import MakePass, Screen, ScreenedPass, narrowed
from mipvrp.kernels import _exact
from mipvrp.model.specs.building import spec_of


class Effort(IntEnum):
    GREEDY = 0
    QUICK = 1
    THOROUGH = 2
    EXACT = 3


@dataclass(frozen=True)
class Priced:
    """`least` is each graph's least reduced cost, at most 0, and `total` that of a solution's columns together.

    After an exact pass, both are bounds.
    """

    columns: Columns
    least: list[float]
    total: float
    passes: list[_exact.Pass | ScreenedPass] = field(default_factory=list)


class _Request(NamedTuple):
    """What a pass is to find on each graph: the best `most` columns whose reduced cost is `below` a value."""

    duals: _exact.Duals
    effort: Effort
    most: int
    below: float


class _Result(NamedTuple):
    """A pass over one graph. No route with at most `light` of the main sum is below `least_light`."""

    columns: Columns
    least: float
    least_light: float
    light: float
    labelling: _exact.Pass | ScreenedPass | None  # Only an exact pass is kept.


class LabelState(NamedTuple):
    """What a node has made of its pricing problem. The lists have an entry for each graph."""

    reach: list[Floats]
    grown_sets: Neighbourhoods | None
    middle: list[float]
    relaxed: list[bool]


class LabelPricer:
    """A node's pricing problem. `work` is what the last pass of each effort took."""

    # Whether enumeration keeps the order of least reduced cost, in place of the cheapest.
    _by_reduced_cost = False
    # Whether a pass can return many more columns, and ones that are not negative, for little more work.
    finds_next_best = True

    def __init__(self, context: Context) -> None:
        self._context = context
        graphs = context.network.graphs
        self.neighbourhoods = self._first_sets = Neighbourhoods.nearest(context.network, context.tuning.neighbours)
        self.work = dict.fromkeys(Effort, inf)
        self.work_limit = inf
        ties = spec_of(context.run.instance).ties
        has_open_ends = ties.pairs or ties.together
        self._pass_limits = context.tuning.pass_limits_with_groups if has_open_ends else context.tuning.pass_limits
        if context.network.only_counts_routes:
            # The cheapest arcs are then those to the highest duals, however far away, so none is left out.
            self._pass_limits = tuple((0, labels) for _, labels in self._pass_limits)
        # Near-ties count as dominance, which may hide this much reduced cost at each stop.
        self._tie = 1e-13 * context.network.unit
        self._hidden = 4 * context.network.vertices * self._tie
        self._reach = [np.full(2 * len(graph.arcs), inf) for graph in graphs]
        self._middle = [graph.horizon / 2 for graph in graphs]
        # Under time windows the capacity often never binds, and ignoring it lets far more labels dominate.
        self._relaxed = [graph.can_relax_load for graph in graphs]
        # Heuristic passes do likewise; after a failure, only once an exact pass has succeeded.
        self._relaxes_heuristics = True
        self._any_depot = any_depot_graphs(context.network, context.tuning.depots_per_screen)

    def fork(self) -> "LabelPricer":
        twin = copy(self)
        twin.work, twin._middle, twin._relaxed = dict(self.work), list(self._middle), list(self._relaxed)
        return twin

    @property
    def state(self) -> LabelState:
        grown = None if self.neighbourhoods is self._first_sets else self.neighbourhoods
        return LabelState(self._reach, grown, self._middle, self._relaxed)

    def in_state(self, state: LabelState) -> "LabelPricer":
        twin = self.fork()
        twin._reach, grown, twin._middle, twin._relaxed = state
        twin.neighbourhoods = grown or self._first_sets
        return twin

    @property
    def arcs(self) -> int:
        """How many arcs are left."""
        return sum(int((reach >= 0).sum()) for reach in self._reach) // 2

    @property
    def burden(self) -> float:
        """An exact pass's work, as the limits on cuts weigh it: many light graphs bear cuts better than a heavy one."""
        return self.work[Effort.EXACT] / sqrt(len(self._reach))

    def columns_per_graph(self, most: int = 0) -> int:
        """How many a pass returns at most, as usual or if so many are asked for in all."""
        return max(max(most, self._context.tuning.columns_per_pass) // max(len(self._reach), 1), 20)

    def price(self, duals: _exact.Duals, effort: Effort, most: int = 0, below: float = 0) -> Priced:
        """The best columns with a reduced cost `below` a value. `most` asks for more of them than usual.

        Raises Exhausted if time, `work_limit` or memory runs out.
        """
        context, tuning = self._context, self._context.tuning
        request = _Request(duals, effort, self.columns_per_graph(most), below)
        if effort is Effort.EXACT and self.neighbourhoods is self._first_sets and self.work_limit == inf:
            try:
                return self._price(request, max(tuning.slow_pricing, tuning.shrink_from * self.arcs))
            except _exact.Exhausted:
                context.check_time()
                self.neighbourhoods = Neighbourhoods.nearest(context.network, tuning.neighbours // 2)
        return self._price(request, self.work_limit)

    def _price(self, request: _Request, work_limit: float) -> Priced:
        budget = self._context.budget(work_limit)
        screens = self._shared_screens(request.duals, request.effort)
        results = [self._price_graph(k, request, budget, screens.get(k)) for k in range(len(self._reach))]
        self.work[request.effort] = budget.spent
        columns, least = Columns.joined([result.columns for result in results]), [result.least for result in results]
        passes = [result.labelling for result in results if result.labelling]
        return Priced(columns, least, self._total(results), passes)

    def _total(self, results: list[_Result]) -> float:
        """A solution may have a route for each customer, but few heavy ones, and light ones are seldom negative."""
        network, few_routes = self._context.network, self._context.tuning.few_routes
        total = network.least_total([result.least for result in results], self._context.target if few_routes else inf)
        is_ordered_by_load = all(graph.is_ordered_by_deliveries for graph in network.graphs)
        if few_routes and is_ordered_by_load:
            heavy = network.total_delivery / min((result.light for result in results), default=inf)
            by_heavy = heavy * min((result.least for result in results), default=0)
            total = max(total, by_heavy + network.least_total([result.least_light for result in results]))
        return total - self._hidden

    def allows(self, columns: Columns) -> Mask:
        """Which columns keep to the ng-sets and to the arcs that are left."""
        starts = np.cumsum([0, *(len(reach) for reach in self._reach)])
        owners = columns.owners
        removed = np.concatenate([[], *self._reach])[starts[columns.graph[owners]] + columns.arcs] < 0
        allowed = self.neighbourhoods.allows(columns)
        allowed[owners[removed]] = False
        return allowed

    def exclude(self, vertices: Mask) -> None:
        """Prices no more routes through the vertices."""
        touched = (vertices[graph.arcs.tail] | vertices[graph.arcs.head] for graph in self._context.network.graphs)
        self._reach = [np.where(np.tile(arcs, 2), -1, reach) for arcs, reach in zip(touched, self._reach, strict=True)]

    def close(self, graphs: list[int]) -> None:
        """Prices no more routes on some graphs."""
        self._reach = [np.full_like(reach, -1) if k in graphs else reach for k, reach in enumerate(self._reach)]

    def fix_arcs(self, exact: Priced, gap: float, work: float) -> None:
        """Removes what is only on routes whose reduced cost exceeds `gap`. Raises Exhausted, changing nothing."""
        budget = self._context.budget(work)
        fixed = [labelling.fix_arcs(gap, budget) for labelling in exact.passes]
        self._reach = [narrowed(*pair) for pair in zip(self._reach, fixed, strict=True)]

    def enumerate(self, exact: Priced, constraints: list[Constraint], gap: float, most: int) -> Columns:
        """The elementary routes inside the gap of `fix_arcs`, or a smaller one. Raises Exhausted beyond `most`."""
        network = self._context.network
        signatures = _signatures(self._context, constraints)
        budget, memory = self._context.budget(), self._context.label_memory
        parts = []
        # If the routes are too many, the largest graph shows that soonest.
        for number in sorted(range(len(exact.passes)), key=lambda number: -(self._reach[number] >= 0).sum()):
            paths = exact.passes[number].enumerate(gap, signatures[number], self._by_reduced_cost, most, memory, budget)
            parts.append(network.columns(number, *paths))
            most = max(0, most - len(parts[-1]))
        return Columns.joined(parts)

    def _price_graph(self, number: int, request: _Request, budget: _exact.Budget, shared: Screen | None) -> _Result:
        duals, effort, count, _ = request
        context, exact = self._context, effort is Effort.EXACT
        graph = context.network.graphs[number]
        relaxed = self._is_relaxed(number, effort)
        labelling = self._pass(number, request, relaxed, shared)
        (arcs, offsets), least, least_light, light, forward, backward = labelling.price(count, budget)
        columns = context.network.columns(number, arcs, offsets)
        if relaxed and len(columns) < len(offsets) - 1:
            best = columns.reduced_costs(duals).min(initial=0)
            if best > least / 4:
                self._relaxed[number], self._relaxes_heuristics = not exact, False
                return self._price_graph(number, request, budget, shared)
        self._relaxes_heuristics |= exact and relaxed
        if exact:
            self._middle[number] = _balanced(self._middle[number], graph.horizon, forward, backward)
        return _Result(columns, least, least_light, light, labelling if exact else None)

    def _is_relaxed(self, number: int, effort: Effort) -> bool:
        if effort is Effort.EXACT:
            return self._relaxed[number]
        return self._relaxed[number] and self._relaxes_heuristics and effort > Effort.GREEDY

    def _pass(self, number: int, request: _Request, relaxed: bool, shared: Screen | None) -> _exact.Pass | ScreenedPass:
        duals, effort, _, below = request
        context, graphs = self._context, len(self._reach)
        graph, reach = context.network.graphs[number], self._reach[number]
        is_screened = shared is not None or graph.without_quota is not None
        # The labels of a plain exact pass stay until every graph has had its turn.
        is_kept = effort is Effort.EXACT and not is_screened
        memory = context.label_memory / (graphs if is_kept else min(graphs, 2))
        threads = self._threads(effort, graphs)
        optimism = 1 if effort is Effort.EXACT else context.tuning.optimism[effort]
        settings = _exact.Settings(
            self._middle[number], relaxed, *self._pass_limits[effort], self._tie, memory, threads, below, optimism
        )
        make = self._maker(duals, settings)
        if is_screened:
            return ScreenedPass(context.network, number, duals, reach, make, self._hidden, shared)
        return make(graph.kernel, reach)

    def _shared_screens(self, duals: _exact.Duals, effort: Effort) -> dict[int, Screen]:
        """By the number of each graph that has one. They try all arcs, since so many of those lead home."""
        screens: dict[int, Screen] = {}
        _, labels = self._pass_limits[effort]
        for graph in self._any_depot:
            relaxed = all(self._is_relaxed(number, effort) for number in graph.numbers)
            memory, threads = self._context.label_memory / 2, self._threads(effort, len(self._any_depot))
            settings = _exact.Settings(graph.horizon / 2, relaxed, 0, labels, self._tie, memory, threads)
            screens.update(shared_screens(graph, duals, self._reach, self._maker(duals, settings), self._hidden))
        return screens

    def _threads(self, effort: Effort, graphs: int) -> int:
        """For each of so many graphs that share the work of a pass."""
        is_slow = self.work[effort] > self._context.tuning.parallel_work * graphs
        return 1 + self._context.spare_threads() if is_slow else 1

    def _maker(self, duals: _exact.Duals, settings: _exact.Settings) -> MakePass:
        neighbourhoods = self.neighbourhoods.kernel
        return lambda kernel, reach: _exact.make_pass(kernel, duals, neighbourhoods, reach, settings)


def _balanced(middle: float, horizon: float, forward: int, backward: int) -> float:
    """A middle at which the two directions should have more equal numbers of labels."""
    ratio = max(forward, backward) / max(min(forward, backward), 1)
    if ratio <= 1.2:
        return middle
    share = 0.05 * min(max(log(ratio), 1), 3)
    return middle + share * (horizon - middle if forward < backward else -middle)


def _signatures(context: Context, constraints: list[Constraint]) -> list[NDArray[np.uint64]]:
    """For each graph, weights on its arcs whose sums differ for routes that may not stand in for each other."""
    network, random = context.network, np.random.default_rng(0)
    if context.orders_matter:
        return [random.integers(2**64, size=len(graph.arcs), dtype=np.uint64) for graph in network.graphs]
    rows = [constraint.row for constraint in constraints if constraint.kind in (Kind.BRANCH, Kind.RULE)]
    on_pairs = np.zeros((network.vertices, network.vertices), np.uint64)
    on_arcs = [np.zeros(len(graph.arcs), np.uint64) for graph in network.graphs]
    for row, word in zip(rows, random.integers(2**64, size=len(rows), dtype=np.uint64), strict=True):
        if isinstance(row, _exact.FlowRow):
            on_pairs[np.ix_(row.tails, row.heads)] += word
        elif isinstance(row, _exact.ArcRow):
            graphs, arcs, weights = row.entries
            # Routes with as many arcs of each weight count alike in the row.
            distinct, which = np.unique(weights, return_inverse=True)
            words = random.integers(2**64, size=len(distinct), dtype=np.uint64)[which]
            for number, own in enumerate(on_arcs):
                own[arcs[graphs == number]] += words[graphs == number]
    told_apart = network.packing.told_apart
    on_pairs[:, told_apart] += random.integers(2**64, size=len(told_apart), dtype=np.uint64)
    return [
        own + on_pairs[graph.arcs.tail, graph.arcs.head] for own, graph in zip(on_arcs, network.graphs, strict=True)
    ]
