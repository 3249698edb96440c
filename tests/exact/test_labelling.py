"""The labelling kernel against plain enumeration, under random duals."""

import random
from itertools import combinations, pairwise, product
from math import inf

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from mipvrp.exact.context import Context
from mipvrp.exact.master.rows import route_row, visit_row
from mipvrp.exact.pricing.labelling import Effort, LabelPricer
from mipvrp.exact.tuning import Tuning
from mipvrp.kernels import _exact
from mipvrp.model.runs.run import Run

from support.brute_force import all_routes
from support.engine import EXAMPLES
from support.random_instances import OBJECTIVES, random_instance, random_objective

SEEDS = st.integers(0, 10**9)
CUSTOMERS = 6
VERTICES = CUSTOMERS + 1


def random_cut(rng):
    denominator = rng.randint(2, 4)
    customers = rng.sample(range(1, VERTICES), rng.randint(3, 5))
    memory = [a * VERTICES + b for a, b in combinations(range(1, VERTICES), 2) if rng.random() < 0.6]
    multipliers = [rng.randint(1, denominator - 1) for _ in customers]
    return _exact.RankOneRow(customers, multipliers, denominator, rng.choice([memory, []]))


def counter(row):
    """A function from a route's visits to its coefficient in the row."""
    if isinstance(row, _exact.FlowRow):
        arcs = set(product(row.tails, row.heads))
        return lambda visits: sum(leg in arcs for leg in pairwise((0, *visits, 0)))
    memory, denominator = set(row.memory), row.denominator
    multipliers = dict(zip(row.customers, row.multipliers, strict=True))

    def coefficient(visits):
        count = remainder = 0
        for tail, head in pairwise((0, *visits)):
            if memory and min(tail, head) * VERTICES + max(tail, head) not in memory:
                remainder = 0
            whole, remainder = divmod(remainder + multipliers.get(head, 0), denominator)
            count += whole
        return count

    return coefficient


class Problem:
    """A random instance under random duals, with every route's reduced cost."""

    def __init__(self, seed, neighbours=CUSTOMERS):
        rng = random.Random(seed)
        instance = random_instance(seed, customers=CUSTOMERS, share=rng.choice([0.05, 0.3]))
        objective = random_objective(seed, OBJECTIVES[:-1])
        context = Context(Run(instance, objective), Tuning(neighbours=neighbours))
        network = self.network = context.network
        assume(network.graphs)
        edge = rng.sample(range(VERTICES), 2)
        flows = [*(visit_row(network, c) for c in range(1, VERTICES)), route_row(network), _exact.FlowRow(edge, edge)]
        flows += [_exact.FlowRow([1], [2], directed=True)] * (rng.random() < 0.3)
        cuts = [random_cut(rng) for _ in range(rng.choice([0, 0, 4, 4, 4, 70]))]
        values = [rng.uniform(-0.2, 0.8) * network.unit for _ in flows]
        values += [-rng.random() * network.unit / len(cuts) for _ in cuts]
        self.rows = (*flows, *cuts)
        self.counters = [counter(row) for row in self.rows]
        self.row_set = _exact.RowSet(self.rows, VERTICES, len(network.graphs))
        self.duals = _exact.Duals(self.row_set, np.array(values))
        self.pricer = LabelPricer(context)
        homes = {(graph.vehicle_type, graph.depot) for graph in network.graphs}
        self.costs = {r: cost for r, cost in all_routes(instance, objective) if (r.vehicle_type, r.depot) in homes}
        prices = {
            visits: sum(value * count(visits) for count, value in zip(self.counters, values, strict=True))
            for visits in {route.visits for route in self.costs}
        }
        self.reduced = {route: cost - prices[route.visits] for route, cost in self.costs.items()}
        self.least = min([0, *self.reduced.values()])


@given(SEEDS)
@settings(max_examples=EXAMPLES // 2)
def test_exact_pricing_finds_the_least_reduced_cost(seed):
    problem = Problem(seed)
    problem.pricer._relaxed = [False] * len(problem.network.graphs)
    priced = problem.pricer.price(problem.duals, Effort.EXACT)
    assert min(priced.least) == pytest.approx(problem.least, abs=1e-7)
    routes = problem.network.routes(priced.columns)
    assert priced.columns.cost == pytest.approx([problem.costs[route] for route in routes])
    reduced = priced.columns.cost - problem.duals.prices(*priced.columns.paths)
    assert reduced == pytest.approx([problem.reduced[route] for route in routes])
    matrix = np.zeros((len(routes), len(problem.rows)))
    columns, rows, values = problem.row_set.coefficients(*priced.columns.paths)
    matrix[columns, rows] = values
    assert matrix.tolist() == [[count(route.visits) for count in problem.counters] for route in routes]


@given(SEEDS, st.integers(0, 3))
@settings(max_examples=EXAMPLES // 2)
def test_fixing_and_enumeration_keep_every_route_inside_the_gap(seed, neighbours):
    problem = Problem(seed, neighbours)
    priced = problem.pricer.price(problem.duals, Effort.EXACT)
    assert min(priced.least) <= problem.least + 1e-7
    gap = problem.least + 0.4 * problem.network.unit
    inside = [route for route, reduced in problem.reduced.items() if reduced < gap - 1e-7]
    problem.pricer.fix_arcs(priced, gap, inf)
    assert problem.pricer.allows(problem.network.columns_of(inside)).sum() == len(inside)

    # A second round starts from the reaches of the first.
    priced = problem.pricer.price(problem.duals, Effort.EXACT)
    problem.pricer.fix_arcs(priced, gap, inf)
    listed = problem.network.routes(problem.pricer.enumerate(priced, [], 10**6))
    assert all(problem.reduced[route] < gap + 1e-7 for route in listed)

    def key(route):
        return route.vehicle_type, route.depot, frozenset(route.visits)

    cheapest = {key(route): problem.costs[route] for route in listed}
    # A route may give way to a cheaper one with the same customers, which may itself fall outside the gap.
    outside = {}
    for route, cost in problem.costs.items():
        if problem.reduced[route] > gap - 1e-7:
            outside[key(route)] = min(cost, outside.get(key(route), inf))
    for route in inside:
        assert min(cheapest.get(key(route), inf), outside.get(key(route), inf)) <= problem.costs[route] + 1e-7
