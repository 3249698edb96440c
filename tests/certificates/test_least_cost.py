"""The checker's labelling against trying every route."""

import random
from itertools import pairwise, permutations

from hypothesis import given, settings

from mipvrp.certificates._labelling import Cut, Resource, least_cost

from support.engine import EXAMPLES, SEEDS


def cost_of(route, costs, resources, cuts):
    """0 for a route that breaks a limit."""
    arcs = list(pairwise((0, *route, 0)))
    for use, low, high in resources:
        used = low[0]
        for tail, head in arcs:
            if (used := max(used + use[tail][head], low[head])) > high[head]:
                return 0
    total = sum(costs[tail][head] for tail, head in arcs)
    for multipliers, denominator, penalty, memory in cuts:
        remainder = 0
        for tail, head in arcs:
            count, remainder = divmod(remainder * memory[tail * len(costs) + head] + multipliers[head], denominator)
            total += count * penalty
    return total


@given(SEEDS)
@settings(max_examples=EXAMPLES * 5)
def test_the_least_cost_is_that_of_the_best_route_or_below(seed):
    rng = random.Random(seed)
    nodes = range(rng.randint(2, 6))

    def resource():
        low, end = [rng.choice([0, rng.randint(0, 25)]) for _ in nodes], rng.randint(25, 60)
        high = [end, *(min(opens + rng.choice([3, 12, 60]), end) for opens in low[1:])]
        return [[rng.randint(1, 12) for _ in nodes] for _ in nodes], low, high

    def cut(denominator):
        memory = [rng.random() < 0.8 for _ in range(len(nodes) ** 2)]
        return [0, *(rng.randrange(denominator) for _ in nodes[1:])], denominator, rng.randint(0, 9), memory

    costs = [[rng.randint(-12, 12) for _ in nodes] for _ in nodes]
    resources, cuts = (
        [resource() for _ in range(rng.randint(1, 3))],
        [cut(rng.randint(2, 4)) for _ in range(rng.randint(0, 4))],
    )
    routes = (route for size in nodes[1:] for route in permutations(nodes[1:], size))
    expected = min(0, *(cost_of(route, costs, resources, cuts) for route in routes))

    def least(share):
        ng = [[other for other in nodes[1:] if node and rng.random() < share] for node in nodes]
        return least_cost(
            costs, [Resource(*each) for each in resources], ng, [Cut(*each) for each in cuts], lambda: None
        )

    assert least(1) == expected >= least(0.4)
